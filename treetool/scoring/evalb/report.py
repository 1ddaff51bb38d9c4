"""EVALB's standard output, byte for byte: a line for each sentence, and then two summaries.

Warnings on the logger add what that output hides, such as sentences that were left out.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import NamedTuple

from treetool.errors import Place, TreetoolError
from treetool.progress import log
from treetool.scoring.brackets import percent
from treetool.scoring.evalb import debugging
from treetool.scoring.evalb.lines import Line, analyse
from treetool.scoring.evalb.parameters import Parameters
from treetool.scoring.evalb.rules import SentenceResult, Status, score
from treetool.trees.compact import ROOT_LABELS

_RULE = "=" * 76
_HEAD = (
    "  Sent.                        Matched  Bracket   Cross        Correct Tag",
    " ID  Len.  Stat. Recal  Prec.  Bracket gold test Bracket Words  Tags Accracy",
    _RULE,
)
_SUMMARY_TITLES = (
    *(f"Number of {kind}sentence" for kind in ("", "Error ", "Skip  ", "Valid ")),
    *(f"Bracketing {measure}" for measure in ("Recall", "Precision", "FMeasure")),
    *("Complete match", "Average crossing", "No crossing", "2 or less crossing"),
    "Tagging accuracy",
)
_COUNTS = ("matched", "gold", "test", "crossing", "words", "correct_tags")

Totals = Counter[str | Status]


class Summary(NamedTuple):
    """The figures of one of the report's summaries. Rates are percentages of valid sentences."""

    sentences: int
    errors: int
    skipped: int
    valid: int
    recall: float
    precision: float
    f1: float
    exact_match: float
    crossing: float  # the mean for a sentence
    no_crossing: float
    little_crossing: float  # two or fewer
    tagging_accuracy: float

    @classmethod
    def of(cls, totals: Totals) -> "Summary":
        """Work out the figures from counts that were added up over sentences."""
        valid = totals[Status.VALID]
        recall, precision = (percent(totals["matched"], totals[side]) for side in ("gold", "test"))
        return cls(
            totals["sentences"],
            totals[Status.ERROR],
            totals[Status.SKIP],
            valid,
            recall,
            precision,
            2 * precision * recall / (precision + recall) if recall else 0.0,
            percent(totals["complete"], valid),
            totals["crossing"] / max(valid, 1),
            percent(totals["no crossing"], valid),
            percent(totals["little crossing"], valid),
            percent(totals["correct_tags"], totals["words"]),
        )


def report(
    gold: Iterable[Line],
    test: Iterable[Line],
    parameters: Parameters,
    sums: tuple[Totals, Totals] | None = None,
) -> Iterator[str]:
    """Score the lines and yield the report. Past `MAX_ERROR` errors, raise before the summary.

    A caller who wants the figures too passes two empty counters as `sums`. They receive the totals
    of all sentences and those of the short ones.
    """
    everything, short = sums or (Totals(), Totals())
    roots = set[str]()
    errors = _Errors(parameters.max_error)
    yield from _HEAD
    for number, (gold_line, test_line) in enumerate(zip_longest(gold, test), 1):
        analyses = [analyse(line) for line in (gold_line, test_line) if gold_line and line]
        for analysis in analyses if parameters.debug > 1 else ():
            yield from debugging.labels(analysis, parameters)
        if not gold_line or not test_line:
            errors.add_surplus(
                number, "gold" if gold_line else "test", (gold_line or test_line).location
            )
            break
        result = score(analyses[0], analyses[1], parameters)
        if parameters.debug > 1:
            yield from debugging.trace(result, parameters)
        for message in result.errors:
            errors.add(number, message, test_line.location)
        yield _sentence(number, result)
        if parameters.debug > 0:
            yield from debugging.tables(result, parameters)
        _add(result, everything)
        if result.length <= parameters.cutoff_len:
            _add(result, short)
        roots.update(_counted_roots(result))
    yield from (_RULE, _sums(everything), "=== Summary ===")
    yield from _summary("All", everything)
    yield from _summary(f"len<={parameters.cutoff_len}", short)
    _warn(everything, roots)


class _Errors:
    """A log of errors, in EVALB's words. Like EVALB, it stops at the second one past the limit."""

    def __init__(self, limit: int) -> None:
        self._limit, self._count = limit, 0

    def add(self, number: int, message: str, location: Place) -> None:
        log.warning(f"{number} : {message}")
        self._count += 1
        if self._count > self._limit + 1:
            raise TreetoolError(
                f"too many errors for MAX_ERROR {self._limit}; raise it with -e N after any -p, "
                "or score every sentence with `treetool eval`",
                location,
            )

    def add_surplus(self, number: int, longer: str, location: Place) -> None:
        self.add(number, f"Number of lines unmatch (too many lines in {longer} file)", location)
        log.warning(
            f"{location}: warning: this line and all after it are left out, as the other file has "
            "ended; give one test line for each gold line"
        )


def _add(result: SentenceResult, totals: Totals) -> None:
    totals["sentences"] += 1
    totals[result.status] += 1
    if result.status == Status.VALID:
        for name in _COUNTS:
            totals[name] += getattr(result, name)
        totals["complete"] += result.matched == result.gold == result.test
        totals["no crossing"] += result.crossing == 0
        totals["little crossing"] += result.crossing <= 2


def _sentence(number: int, result: SentenceResult) -> str:
    matched, gold, test, crossing, words, tags = (getattr(result, name) for name in _COUNTS)
    return (
        f"{number:4}  {result.length:3}    {result.status.value}  {percent(matched, gold):6.2f} "
        f"{percent(matched, test):6.2f}   {matched:3}    {gold:3}  {test:3}    "
        f"{crossing:3}   {words:4}  {tags:4}   {percent(tags, words):6.2f}"
    )


def _sums(totals: Totals) -> str:
    matched, gold, test, crossing, words, tags = (totals[name] for name in _COUNTS)
    brackets = (
        f"{percent(matched, gold):22.2f} {percent(matched, test):6.2f} "
        f"{matched:6} {gold:5} {test:5}  {crossing:5}"
    )
    return f"{brackets if gold and test else ''}  {words:5} {tags:5}   {percent(tags, words):6.2f}"


def _summary(title: str, totals: Totals) -> Iterator[str]:
    summary = Summary.of(totals)
    yield from ("", f"-- {title} --")
    for name, value in zip(_SUMMARY_TITLES, summary, strict=True):
        figure = "-nan" if name.endswith("FMeasure") and not value else value
        yield f"{name:25} = {figure:{'6.2f' if isinstance(figure, float) else '>6'}}"


def _counted_roots(result: SentenceResult) -> Iterator[str]:
    """Yield the labels of the root wrappers that are counted as brackets in the totals."""
    for side in result.sides if result.status == Status.VALID else ():
        for label, _, _ in side.analysis.brackets[:1]:
            if label in ROOT_LABELS and label not in side.deleted:
                yield label


def _warn(totals: Totals, roots: set[str]) -> None:
    if left_out := totals[Status.ERROR] + totals[Status.SKIP]:
        log.warning(
            f"warning: {left_out} of {totals['sentences']} sentences are left out of the totals "
            f"({totals[Status.ERROR]} with errors, {totals[Status.SKIP]} skipped); "
            "`treetool eval` scores them all"
        )
    for label in sorted(roots):
        advice = f"add DELETE_LABEL {label} to the parameters, or " if label else ""
        log.warning(
            f"warning: {label or 'the blank root'} is being counted as a bracket, which distorts "
            f"the scores; {advice}use `treetool eval`"
        )
