"""What the page's script needs to list the sentences and draw their trees."""

from collections.abc import Iterator, Sequence
from itertools import compress, count
from typing import Any

from treetool.columns import printable
from treetool.scoring.brackets import Bracket
from treetool.scoring.error_kinds import Mistake
from treetool.scoring.flattening import Flat
from treetool.scoring.parseval import Scores, SentenceScore
from treetool.scoring.repair import Repair

Record = dict[str, Any]


def sentence_records(systems: Sequence[Scores]) -> Iterator[Record]:
    """For each scored sentence, its words, its gold tree and its parses.

    A tree is its tags and its phrases, children first, as [label, start, end, marks]. In a parse
    the marks are 1 for a wrong phrase. In the gold tree they have bit n set if parse n lacks it.
    """
    for index, rows in enumerate(zip(*(each.by_sentence for each in systems), strict=True)):
        first = rows[0]
        drafts = [Repair.of(row.gold_brackets, row.test_brackets) for row in rows]
        missing = [draft.missing for draft in drafts]
        yield {
            "number": first.number,
            "id": printable(first.gold_tree.id or ""),
            "words": list(map(printable, first.words)),
            "gold": _tree(first.gold_tree, first, first.gold_brackets, missing),
            "parses": [
                _parse(row, draft, system.mistakes[index])
                for system, row, draft in zip(systems, rows, drafts, strict=True)
            ],
        }


def _parse(row: SentenceScore, draft: Repair, found: list[Mistake]) -> Record:
    places = list(compress(count(), row.scored))
    return {
        "tree": None if row.failed else _tree(row.test_tree, row, row.test_brackets, [draft.wrong]),
        "mistagged": [at for at in places if row.test_tags[at] != row.gold_tags[at]],
        "f1": round(row.merit, 3),
        "faults": draft.faults,
        "labels": sorted({printable(bracket.label) for bracket in draft.wrong + draft.missing}),
        "errors": [
            (kind, brackets, places[start], places[end - 1] + 1)
            for kind, brackets, start, end in found
            if start < end
        ],
    }


def _tree(
    flat: Flat, row: SentenceScore, scored: list[Bracket], faulty: list[list[Bracket]]
) -> Record:
    """A tree over all its words, with a mark for each list of `faulty` brackets."""
    phrases: list[list[Any]] = [[printable(b.label), b.start, b.end, 0] for b in flat.brackets]
    counted = [phrase for phrase in phrases if any(row.scored[phrase[1] : phrase[2]])]
    for bit, pending in enumerate(map(list, faulty)):
        for phrase, bracket in zip(counted, scored, strict=True):
            if bracket in pending:
                pending.remove(bracket)
                phrase[3] |= 1 << bit
    return {"tags": list(map(printable, flat.tags)), "phrases": phrases}
