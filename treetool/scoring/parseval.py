"""PARSEVAL: how many of a parser's brackets are in the gold trees, and the reverse."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from operator import eq
from typing import TYPE_CHECKING

from treetool.arguments import check_choice, check_number
from treetool.errors import UsageError
from treetool.scoring.brackets import (
    Bracket,
    Counts,
    Sides,
    Span,
    count_by_kind,
    crossing,
    matching,
    percent,
)
from treetool.scoring.flattening import Flat, extra_in_parse, flat_without
from treetool.scoring.full import MEASURES, annotation_of, sides
from treetool.scoring.pairing import Trees, mismatch, pair_trees
from treetool.scoring.tables import html_table, titled
from treetool.trees.compact import CompactTree
from treetool.trees.transforms.cleaning import extra_words

if TYPE_CHECKING:
    from treetool.scoring.error_kinds import Mistake

PUNCTUATION = frozenset({",", ":", ".", "``", "''"})


@dataclass(frozen=True)
class ScoringRules:
    """What is scored."""

    labeled: bool = True
    max_length: int | None = None
    ignored: frozenset[str] = PUNCTUATION  # the gold tags of the words that do not count
    full: bool = False

    def __post_init__(self) -> None:
        if self.max_length is not None:
            check_number("max_length", self.max_length)
        if self.full and not self.labeled:
            raise UsageError("function tags belong to labels; drop --unlabeled or --full")

    def covers(self, length: int) -> bool:
        """Whether a sentence of so many words is scored."""
        return length > 0 and (self.max_length is None or length <= self.max_length)


def ignored_tags(keep_punctuation: bool, punctuation: Collection[str]) -> frozenset[str]:
    """The tags to leave out, from the arguments of `evaluate`."""
    if keep_punctuation:
        return frozenset()
    is_name = isinstance(punctuation, str) and any(map(str.isalpha, punctuation))
    if is_name or not isinstance(punctuation, Iterable):
        raise UsageError(f"punctuation is {punctuation!r}; give a list of tags")
    return frozenset(punctuation)


@dataclass(frozen=True)
class SentenceScore(Counts):
    """One test tree against its gold tree. Brackets count positions among the `scored` words."""

    number: int  # the position of the gold tree in the input, from 1
    gold_tree: Flat
    test_tree: Flat
    scored: list[bool]  # for each word, whether it counts
    labeled: bool
    crossing: int
    full: dict[str, Sides]  # what each of `MEASURES` counts, if they were asked for

    @property
    def words(self) -> list[str]:
        """The words, punctuation included."""
        return self.gold_tree.words

    @property
    def length(self) -> int:
        """How many there are."""
        return len(self.scored)

    @property
    def failed(self) -> bool:
        """Whether there is no parse."""
        return not self.test_tree.words

    @property
    def gold_tags(self) -> list[str]:
        """For each word its gold tag, or "" if it has none."""
        return self.gold_tree.tags

    @property
    def test_tags(self) -> list[str]:
        """The same in the parse."""
        return self.test_tree.tags or [""] * self.length

    @cached_property
    def gold_brackets(self) -> list[Bracket]:
        """The brackets that are scored in the gold tree, children first."""
        return list(map(Bracket._make, _spans(self.gold_tree, self.scored, self.labeled)))

    @cached_property
    def test_brackets(self) -> list[Bracket]:
        """The same in the parse."""
        return list(map(Bracket._make, _spans(self.test_tree, self.scored, self.labeled)))

    @property
    def exact(self) -> bool:
        """Whether both sides have the same brackets."""
        return not self.failed and self.matched == self.gold == self.test

    @property
    def merit(self) -> float:
        """F1, but 100 for a parse where there is no bracket to get wrong."""
        return 100.0 if self.exact else self.f1

    @property
    def correct_tags(self) -> int:
        """How many scored words have the gold tag."""
        return sum(compress(map(eq, self.gold_tree.tags, self.test_tree.tags), self.scored))


@dataclass(frozen=True, repr=False)
class Scores(Counts):
    """The totals over some sentences. Rates are percentages."""

    exact_match: float
    tagging_accuracy: float
    crossing: float  # the mean number of crossing brackets in a parsed sentence
    sentences: int
    failed: int
    by_sentence: list[SentenceScore]
    rules: ScoringRules = field(default_factory=ScoringRules)
    full: dict[str, Counts] = field(default_factory=dict)  # for each of `MEASURES`, if asked for

    @classmethod
    def of(cls, sentences: Iterable[SentenceScore], rules: ScoringRules | None = None) -> Scores:
        """Add up the scores of sentences."""
        rows, rules = list(sentences), rules or ScoringRules()
        measures = MEASURES if rules.full else ()
        failed = sum(row.failed for row in rows)
        return cls(
            matched=sum(row.matched for row in rows),
            gold=sum(row.gold for row in rows),
            test=sum(row.test for row in rows),
            exact_match=percent(sum(row.exact for row in rows), len(rows)),
            tagging_accuracy=percent(
                sum(row.correct_tags for row in rows), sum(sum(row.scored) for row in rows)
            ),
            crossing=sum(row.crossing for row in rows) / max(len(rows) - failed, 1),
            sentences=len(rows),
            failed=failed,
            by_sentence=rows,
            rules=rules,
            full={name: Counts.total(row.full[name].counts for row in rows) for name in measures},
        )

    @property
    def function_tag_f1(self) -> float:
        """F1 of the function tags on the brackets that are right."""
        return self.full[self._measure("function_tag")].f1

    @property
    def empty_f1(self) -> float:
        """F1 of the empty elements, by kind, position and category."""
        return self.full[self._measure("empty")].f1

    @property
    def antecedent_f1(self) -> float:
        """F1 of the empty elements together with their antecedents."""
        return self.full[self._measure("antecedent")].f1

    def _measure(self, name: str) -> str:
        check_choice("measure", name, MEASURES)
        if not self.full:
            raise UsageError("only brackets were scored; call evaluate with full=True")
        return name

    @cached_property
    def mistakes(self) -> list[list[Mistake]]:
        """The errors in each sentence. They are named after labels, so they need them."""
        from treetool.scoring.error_kinds import mistakes

        return [mistakes(row) if self.rules.labeled else [] for row in self.by_sentence]

    def summary(self) -> dict[str, float]:
        """The figures by name, as `eval --json` gives them."""
        names: tuple[str, ...] = (
            "exact_match",
            "tagging_accuracy",
            "crossing",
            "sentences",
            "failed",
        )
        names += tuple(f"{measure}_f1" for measure in self.full)
        return super().summary() | {name: getattr(self, name) for name in names}

    def by_label(self) -> dict[str, Counts]:
        """The counts for each label, commonest in the gold trees first."""
        return count_by_kind(Sides(r.gold_brackets, r.test_brackets) for r in self.by_sentence)

    def by_kind(self, measure: str) -> dict[str, Counts]:
        """The counts of one of the `full` measures, for each function tag or kind of element."""
        measure = self._measure(measure)
        return count_by_kind(row.full[measure] for row in self.by_sentence)

    def by_length(self, width: int = 10) -> dict[str, Scores]:
        """The totals for each band of lengths, such as "11-20", shortest first."""
        bands = defaultdict(list)
        for row in self.by_sentence:
            bands[(row.length - 1) // width * width].append(row)
        return {
            f"{low + 1}-{low + width}": Scores.of(bands[low], self.rules) for low in sorted(bands)
        }

    def __repr__(self) -> str:
        figures = ", ".join(f"{name}={round(value, 2)}" for name, value in self.summary().items())
        return f"Scores({figures})"

    def _repr_html_(self) -> str:
        return html_table([("", "Score"), *titled(self.summary())])


def evaluate(
    gold: Trees,
    test: Trees,
    *,
    labeled: bool = True,
    max_length: int | None = None,
    keep_punctuation: bool = False,
    punctuation: Collection[str] = PUNCTUATION,
    full: bool = False,
) -> Scores:
    """Score test trees against gold trees. A failed parse is None or has no words.

    Trees are paired by ID if they have IDs, or else in order, and are restored and cleaned. Words
    whose gold tag is in `punctuation` are ignored, the root wrapper is no bracket, and PRT counts
    as ADVP. With `full`, function tags, empty elements and their antecedents are scored too.
    """
    rules = ScoringRules(labeled, max_length, ignored_tags(keep_punctuation, punctuation), full)
    rows = (_score(number, *pair, rules) for number, pair in enumerate(pair_trees(gold, test), 1))
    return Scores.of((row for row in rows if rules.covers(row.length)), rules)


def _score(
    number: int, gold_tree: CompactTree, test_tree: CompactTree, rules: ScoringRules
) -> SentenceScore:
    gold_extra = extra_words(gold_tree)
    gold = flat_without(gold_tree, gold_extra)
    test_extra = extra_in_parse(test_tree, gold.words)
    test = flat_without(test_tree, test_extra)
    if test.words and test.words != gold.words:
        raise mismatch(number, gold.words, test.words, gold_tree.place, test_tree.place)
    test.words[:] = test.words and gold.words  # one copy of each word is enough to keep
    scored = [tag not in rules.ignored for tag in gold.tags]
    wanted, found = _spans(gold, scored, rules.labeled), _spans(test, scored, rules.labeled)
    matched, crossed = _compare(wanted, found)
    items = {}
    if rules.full:
        annotated = annotation_of(gold_tree, gold_extra, scored)
        items = sides(annotated, annotation_of(test_tree, test_extra, scored), {*wanted} & {*found})
    counts = matched, len(wanted), len(found)
    return SentenceScore(*counts, number, gold, test, scored, rules.labeled, crossed, items)


def _compare(gold: list[Span], test: list[Span]) -> tuple[int, int]:
    """How many test brackets match a gold one, and how many cross one."""
    if gold == test:
        return len(gold), 0
    in_gold, in_test = set(gold), set(test)
    if len(in_gold) < len(gold) or len(in_test) < len(test):  # some bracket stands twice
        return matching(gold, test).total(), len(crossing(gold, test))
    # A bracket that both trees have crosses nothing in either.
    missing, wrong = in_gold - in_test, in_test - in_gold
    return len(test) - len(wrong), len(crossing(missing, wrong)) if missing and wrong else 0


def _spans(tree: Flat, scored: list[bool], labeled: bool) -> list[Span]:
    spans = tree.spans(scored)
    return spans if labeled else [("", start, end) for _, start, end in spans]
