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
    """Return the HTML page that `eval --html` or `compare --html` writes, as a string.

    `result` comes from `evaluate` or `compare`. `gold` is what the page calls the treebank, and
    `names` lists a name for each parser. `seed` fixes the bootstrap behind a single parser's
    interval. The page needs no other file and no network. Raises `TreetoolError` if there is not
    one name for each parser.
    """
    if not isinstance(result, Scores | Comparison):
        raise UsageError("a page shows scores; give a result of evaluate or compare")
    systems = [result.a, result.b] if isinstance(result, Comparison) else [result]
    paired = len(systems) == 2
    names = names or (["first parser", "second parser"] if paired else ["The parser"])
    if isinstance(names, str) or len(names) != len(systems):
        raise UsageError("the names do not fit the scores; give a list with one for each parser")
    title = "Parser comparison" if paired else "Parser evaluation"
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
    """Say what was scored, and name each rule that is not the default."""
    count, rules = scores.sentences, scores.rules
    yield f"{count:,} sentence{'' if count == 1 else 's'} of {gold}"
    if rules.max_length is not None:
        yield f" · up to {rules.max_length:,} words (--max-length {rules.max_length})"
    if rules.discontinuous:
        yield " · phrases as sets of words"
    if rules.punctuation not in (None, PUNCTUATION):
        tags = " ".join(sorted(rules.punctuation or ()))
        yield f" · ignoring the tags {tags}" if tags else " · punctuation counts"


def _asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")
