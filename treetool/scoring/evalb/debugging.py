"""What EVALB adds to its report when `DEBUG` is set.

At 1 it lists each sentence's words and brackets in tables. At 2 it also traces each step of the
comparison. Both are rebuilt here from a `SentenceResult`, so that the scoring stays plain.
"""

import re
from collections.abc import Iterator
from itertools import accumulate, zip_longest

from treetool.scoring.brackets import Bracket
from treetool.scoring.evalb.lines import TOKEN, Analysis
from treetool.scoring.evalb.parameters import Parameters
from treetool.scoring.evalb.rules import SentenceResult, Side, Status, pair_brackets, short_label
from treetool.trees.compact import BLANKS

UNMATCHED, MATCHED, DELETED, NOT_COMPARED = 0, 1, 5, 9
_SPACE = re.compile(f"[{BLANKS}]")


def tables(result: SentenceResult, parameters: Parameters) -> Iterator[str]:
    """List the words, and then the brackets, with gold and test side by side."""
    tags = [side.kept(side.analysis.tags) for side in result.sides]
    agree = list(map(parameters.eq_label.alike, *tags))
    words = [
        [
            word
            and f"{at:3} : {int(agree[at]) if result.compared else NOT_COMPARED} : "
            f"{_padded(own[at], 6)}  {_padded(word, 16)}"
            for at, word in enumerate(side.kept(side.analysis.words))
        ]
        for side, own in zip(result.sides, tags, strict=True)
    ]
    both = _Brackets(result, parameters)
    brackets = [
        [
            f"{at:3} : {states[at]} : {start:3}  {end:3}  {_padded(label, 6)}"
            for at, (label, start, end) in enumerate(found)
        ]
        for found, states in zip(both.found, both.states, strict=True)
    ]
    yield (" " * 11).join(
        f"-<{n}>---(wn{n}={len(words[n - 1]):3}, bn{n}={len(brackets[n - 1]):3})-" for n in (1, 2)
    )
    for (gold, test), blank in [(words, 40), (brackets, 32)]:
        for left, right in zip_longest(gold, test, fillvalue=""):
            yield (left + " " * 6 if left else " " * blank) + right
        yield ""
    yield "=" * 8


def labels(analysis: Analysis, parameters: Parameters) -> Iterator[str]:
    """Yield the first part of the trace: each label as it is read, with any word after it."""
    before = [*accumulate(Side(analysis, parameters).scored, initial=0)]
    text, read = analysis.line.text, 0
    for token in TOKEN.finditer(text):
        if token[1] is not None and _SPACE.match(text, token.end(1)):
            yield f"label={token[1]}, word={token[2] or ''}, wid={before[read]}"
        read += token[2] is not None


def trace(result: SentenceResult, parameters: Parameters) -> Iterator[str]:
    """Yield the rest of the trace: the quotes put back, and the brackets tried."""
    yield ""
    originals = [Side(side.analysis, parameters) for side in result.sides]
    if result.status != Status.SKIP and sum(originals[0].scored) != sum(originals[1].scored):
        yield from _quotes(result, originals)
    if result.compared:
        both = _Brackets(result, parameters)
        yield from _attempts(both)
        yield from _crossings(both)


class _Brackets:
    """Every bracket of both sides, deleted ones too, and what became of each."""

    def __init__(self, result: SentenceResult, parameters: Parameters) -> None:
        self.found = [side.positioned(side.analysis.brackets) for side in result.sides]
        self.states = [[NOT_COMPARED] * len(found) for found in self.found]
        self.texts = [_Layout(side).texts for side in result.sides]
        self.partners: dict[int, int] = {}
        if not result.compared:
            return
        for side, found, states in zip(result.sides, self.found, self.states, strict=True):
            for at, (label, start, end) in enumerate(found):
                if start != end:
                    label = short_label(label)
                    found[at] = Bracket(label, start, end)
                states[at] = DELETED if start == end or label in side.deleted else UNMATCHED
        gold, test = self.counted(0), self.counted(1)
        chosen = pair_brackets(list(gold.values()), list(test.values()), parameters)
        positions = list(test)
        for at, partner in zip(gold, chosen, strict=True):
            if partner is not None:
                self.partners[at] = positions[partner]
                self.states[0][at] = self.states[1][positions[partner]] = MATCHED

    def counted(self, side: int) -> dict[int, Bracket]:
        """Return the brackets of side 0 (gold) or 1 (test) that were not deleted, by index."""
        return {at: b for at, b in enumerate(self.found[side]) if self.states[side][at] != DELETED}

    def note(self, title: str, side: int, at: int) -> str:
        _, start, end = self.found[side][at]
        return f"  {title}[{start}-{end - 1}]: {self.texts[side][at]}"


class _Layout:
    """How the words and brackets of a side stand in its line."""

    def __init__(self, side: Side) -> None:
        self.texts: list[str] = []  # for each bracket, what follows its label
        self.around: list[tuple[int, list[int]]] = []  # for each word: brackets begun, and open
        text, unclosed = side.analysis.line.text, dict[int, int]()
        for token in TOKEN.finditer(text):
            if token[2] is not None:
                self.around.append((len(self.texts), list(unclosed)))
            elif token[3] is None:
                unclosed[len(self.texts)] = token.end()
                self.texts.append("")
            elif unclosed:
                at, start = unclosed.popitem()
                self.texts[at] = text[start : token.start()]


def _quotes(result: SentenceResult, originals: list[Side]) -> Iterator[str]:
    for pair in zip_longest(*[side.quotes() for side in originals]):
        for side, quote in zip(originals, pair, strict=True):
            if quote:
                at, index = quote
                yield f"{index}: {side.analysis.tags[at]} - {side.analysis.words[at]}"
    for changed, at in result.put_back:
        side = originals[result.sides.index(changed)]
        begun, unclosed = _Layout(side).around[at]
        yield f"bra={begun}, ind={sum(side.scored[: at + 1])}"
        for position, (_, start, end) in enumerate(side.positioned(side.analysis.brackets)):
            yield f"bracket[{position}]={{{start},{end}}}"
        yield f"endslen={len(unclosed)}"
        side.scored[at] += 1


def _attempts(both: _Brackets) -> Iterator[str]:
    """Replay EVALB's search, in which each gold bracket tries the test brackets in turn."""
    before, states = (
        [DELETED if state == DELETED else UNMATCHED for state in side] for side in both.states
    )
    mislabelled = set()
    for i, gold in enumerate(both.found[0]):
        spanned = before[i] == DELETED
        for j, test in enumerate(both.found[1]):
            yield (
                f"1.res={before[i]}, 2.res={states[j]}, 1.start={gold.start}, "
                f"2.start={test.start}, 1.end={gold.end}, 2.end={test.end}"
            )
            if before[i] == states[j] == UNMATCHED and gold[1:] == test[1:]:
                spanned = True
                if both.partners.get(i) == j:
                    states[j] = MATCHED
                    break
                mislabelled.add(j)
                yield both.note("LABEL", 0, i)
        if not spanned:
            yield both.note("BRACKET", 0, i)
    for j, state in enumerate(states):
        if state == UNMATCHED and j not in mislabelled:
            yield both.note("EXTRA", 1, j)


def _crossings(both: _Brackets) -> Iterator[str]:
    gold, last = both.counted(0), None
    for _, start, end in both.counted(1).values():
        for i, (_, left, right) in gold.items():
            if left < start < right < end or start < left < end < right:
                if i != last:
                    yield both.note("CROSSING", 0, i)
                last = i
                break


def _padded(text: str, width: int) -> str:
    """Pad a text to a width in bytes, which is how EVALB measures its columns."""
    return text + " " * (width - len(text.encode(errors="surrogateescape")))
