"""The HTML page about one parser or two. It holds its own style, script and data.

Python writes the scores, the tables and the plot (sections.py, breakdowns.py, plots.py). The
sentences go into the page as JSON (sentences.py), and its scripts list them and draw their trees.
"""

from collections.abc import Iterator, Sequence
from importlib.resources import files

from treetool.errors import UsageError
from treetool.markup import Markup, data_block, element, page_start
from treetool.scoring.comparison import Comparison
from treetool.scoring.parseval import Scores
from treetool.scoring.report.breakdowns import breakdowns
from treetool.scoring.report.sections import confusion_panels, headline, length_panel
from treetool.scoring.report.sentences import sentence_records
from treetool.scoring.rules import PUNCTUATION

_SCRIPTS = ("trees.js", "search.js", "tables.js", "sentences.js")


def report_page(
    result: Scores | Comparison,
    *,
    gold: str = "the gold trees",
    names: Sequence[str] | None = None,
    seed: int = 0,
) -> str:
    """The HTML page of `eval --html` or `compare --html`, for a result of either function.

    `gold` and `names` are what the page calls the treebank and the parsers.
    """
    if not isinstance(result, Scores | Comparison):
        raise UsageError("a page shows scores; give a result of evaluate or compare")
    systems = [result.a, result.b] if isinstance(result, Comparison) else [result]
    names = names or (["first parser", "second parser"] if systems[1:] else ["The parser"])
    if isinstance(names, str) or len(names) != len(systems):
        raise UsageError("the names do not fit the scores; give a list with one for each parser")
    title = "Parser comparison" if systems[1:] else "Parser evaluation"
    parts = [
        page_start(f"{title}: {gold}", _asset("page.css")),
        element("header", element("h1", title), element("p", *_scope(systems[0], gold))),
        headline(result, names, seed),
        element("div", *breakdowns(systems), class_="cards wide"),
        element("div", *length_panel(systems), *confusion_panels(systems), class_="cards"),
        _asset("sentences.html"),
        data_block("data", list(sentence_records(systems))),
        element("script", Markup("".join(map(_asset, _SCRIPTS)))),
    ]
    return "\n".join(parts)


def _scope(scores: Scores, gold: str) -> Iterator[str]:
    """What was scored, and each rule that is not the default."""
    count, rules = scores.sentences, scores.rules
    yield f"{count:,} sentence{'s' * (count != 1)} of {gold}"
    if rules.max_length is not None:
        yield f" · up to {rules.max_length:,} words (--max-length {rules.max_length})"
    if rules.discontinuous:
        yield " · phrases as sets of words"
    if rules.punctuation not in (None, PUNCTUATION):
        tags = " ".join(sorted(rules.punctuation or ()))
        yield f" · ignoring the tags {tags}" if tags else " · punctuation counts"


def _asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")
