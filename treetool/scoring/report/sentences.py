"""The data that the page's script needs to list the sentences and draw their trees."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from treetool.columns import printable
from treetool.scoring.brackets import AnyBracket, GappedBracket
from treetool.scoring.error_kinds import Mistake
from treetool.scoring.parseval import Scores
from treetool.scoring.scored_trees import ScoredTree
from treetool.scoring.sentence_scores import SentenceScore

Record = dict[str, Any]


def sentence_records(systems: Sequence[Scores]) -> Iterator[Record]:
    """Yield a record for each scored sentence, with its words, its gold tree and its parses.

    A tree is its tags and its phrases, children first, as [label, start, end, marks]. In a parse
    the marks are 1 for a wrong phrase. In the gold tree they have bit n set if parse n lacks it. A
    phrase with a gap has the positions of its words as a fifth item.
    """
    for index, rows in enumerate(zip(*(each.by_sentence for each in systems), strict=True)):
        first = rows[0]
        missing = [Counter(row.gold_brackets) - Counter(row.test_brackets) for row in rows]
        yield {
            "number": first.number,
            "id": printable(first.gold_tree.id or ""),
            "words": list(map(printable, first.words)),
            "gold": _tree(first.gold_tree, first, first.gold_brackets, missing),
            "parses": [
                _parse(row, system.mistakes[index])
                for system, row in zip(systems, rows, strict=True)
            ],
        }


def _parse(row: SentenceScore, errors: list[Mistake]) -> Record:
    wrong = Counter(row.test_brackets) - Counter(row.gold_brackets)
    return {
        "tree": None if row.failed else _tree(row.test_tree, row, row.test_brackets, [wrong]),
        "mistagged": row.mistagged,
        "f1": round(row.ranking_f1, 3),
        "faults": row.faults,
        "errors": [_error(each, row.scored_positions) for each in errors if each.start < each.end],
    }


def _error(error: Mistake, among_all: list[int]) -> Record:
    """Make the record of an error, with its start and end among all words, punctuation included."""
    return error._asdict() | {
        "start": among_all[error.start],
        "end": among_all[error.end - 1] + 1,
        "labels": sorted(map(printable, error.labels)),
        "correction": printable(error.correction),
    }


def _tree(
    tree: ScoredTree,
    row: SentenceScore,
    scored: list[AnyBracket],
    faulty: list[Counter[AnyBracket]],
) -> Record:
    """Make the record of a tree over all its words.

    `scored` are its brackets without punctuation. Bit n of a phrase's marks is set if its bracket
    is in `faulty[n]`.
    """
    phrases, as_scored = [], iter(scored)
    for phrase in tree.brackets():
        marks = 0
        if any(row.scored[at] for at in phrase.positions):
            bracket = next(as_scored)
            for bit, remaining in enumerate(faulty):
                marks |= (remaining[bracket] > 0) << bit
                remaining[bracket] -= 1
        words = [phrase.positions] if isinstance(phrase, GappedBracket) else []
        phrases.append([printable(phrase.label), phrase.start, phrase.end, marks, *words])
    return {"tags": list(map(printable, tree.tags)), "phrases": phrases}
