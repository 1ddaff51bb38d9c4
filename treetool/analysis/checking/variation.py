"""Finding the same words, between the same neighbours, analysed in two ways.

This is the method of variation n-grams (Dickinson and Meurers 2003). If "the owl" is an NP ten
times between "saw" and "fly", and once is no phrase, that once is suspect. Repeated word sequences
are found by growing them one word at a time, in groups that split where the next word differs.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from treetool.analysis.checking.suspects import CheckedTree, Suspect

LONGEST = 20  # words, without their neighbours
_WIDEST_CONTEXT = 5  # further words on each side that count as evidence
_COMPARED = 20  # occurrences of the usual analysis, to find such words
_BOUNDARY = None  # stands between sentences
NO_BRACKET = "no phrase"


def variations(corpus: list[CheckedTree]) -> Iterator[Suspect]:
    """Yield each occurrence that differs from the usual analysis, or from an equally common one.

    The score grows with the majority, and with the length of the context that the two share.
    """
    text: list[str | None] = [_BOUNDARY]  # all the sentences, end to end
    owners: list[tuple[CheckedTree, int]] = []  # for each position after the first
    analyses: dict[tuple[int, int], str] = {}  # the labels over a start and a length, top down
    for checked in corpus:
        offset, before, ends = len(text), checked.words_before, checked.tree.ends
        for node in checked.below_wrapper:
            length = before[ends[node]] - before[node]
            if 0 < length <= LONGEST:
                span = offset + before[node], length
                above, label = analyses.get(span), checked.labels[node]
                analyses[span] = f"{above} over {label}" if above else label
        text += *checked.words, _BOUNDARY
        owners += [(checked, offset)] * (len(checked.words) + 1)

    def repeated(starts: Iterable[int], distance: int) -> Iterator[list[int]]:
        """Group the positions by the word at this distance from them, and drop the lone ones."""
        groups = defaultdict(list)
        for start in starts:
            groups[text[start + distance]].append(start)
        return (group for group in groups.values() if len(group) > 1)

    words = (start for start, word in enumerate(text) if word is not _BOUNDARY)
    groups = [group for same in repeated(words, 0) for group in repeated(same, -1)]
    for length in range(1, LONGEST + 1):
        inside = (group for group in groups if text[group[0] + length - 1] is not _BOUNDARY)
        groups = [group for same in inside for group in repeated(same, length)]
        for group in groups:
            found = [analyses.get((start, length), NO_BRACKET) for start in group]
            if found.count(found[0]) == len(found):
                continue
            counts = Counter(found)
            ((usual, most),) = counts.most_common(1)
            examples = [at for at, each in zip(group, found, strict=True) if each == usual]
            for start, analysis in zip(group, found, strict=True):
                if analysis == usual:
                    continue
                contexts = {
                    at: _shared_context(text, start, at, length) for at in examples[:_COMPARED]
                }
                best = min(contexts, key=lambda at: (-contexts[at], at))
                shared = contexts[best]
                others = len(group) - most
                score = 2 * math.log(most / others) + 0.65 * shared + (4 if length == 1 else 1)
                if score > 0:
                    checked, offset = owners[start - 1]
                    example = owners[best - 1][0].tree.place
                    message = (
                        f"{analysis} here ({counts[analysis]}×), but {usual} between the same "
                        f"words elsewhere ({most}×{f', as at {example}' if example else ''})"
                    )
                    yield Suspect(score, checked, start - offset, start - offset + length, message)


def _shared_context(text: list[str | None], one: int, other: int, length: int) -> int:
    """Count the further words that two occurrences have in common, beyond their next neighbours."""
    count = 0
    for neighbour, step in ((-1, -1), (length, 1)):
        for at in range(neighbour, neighbour + step * _WIDEST_CONTEXT, step):
            if text[one + at] is _BOUNDARY or text[one + at + step] != text[other + at + step]:
                break
            count += 1
    return count
