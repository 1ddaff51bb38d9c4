"""PARSEVAL: how many of a parser's brackets are in the gold trees, and the reverse."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from treetool.errors import Place, TreetoolError, UsageError
from treetool.scoring.brackets import (
    Bracket,
    Counts,
    Sides,
    count_by_kind,
    crossing,
    matching,
    percent,
    renumber,
)
from treetool.scoring.flattening import flatten
from treetool.scoring.full import MEASURES, annotation_of, sides
from treetool.trees.nodes import place_of

if TYPE_CHECKING:
    from nltk import Tree

PUNCTUATION = frozenset({",", ":", ".", "``", "''"})
_END: Any = object()


@dataclass(frozen=True)
class SentenceScore(Counts):
    """One test tree against its gold tree. Brackets count positions among the `scored` words."""

    number: int  # its position in the input, from 1
    words: list[str]  # punctuation included
    scored: list[bool]  # for each word, whether it counts
    gold_tags: list[str]  # for each word; "" where it has none
    test_tags: list[str]
    gold_brackets: list[Bracket]
    test_brackets: list[Bracket]
    crossing: int
    failed: bool
    full: dict[str, Sides] = field(default_factory=dict)  # what each of `MEASURES` counts

    @property
    def length(self) -> int:
        """The number of words, punctuation included."""
        return len(self.words)

    @property
    def exact(self) -> bool:
        """Whether both sides have the same brackets."""
        return not self.failed and self.matched == self.gold == self.test

    @property
    def correct_tags(self) -> int:
        """How many scored words have the gold tag."""
        rows = zip(self.scored, self.gold_tags, self.test_tags, strict=True)
        return 0 if self.failed else sum(counts and gold == test for counts, gold, test in rows)


@dataclass(frozen=True, repr=False)
class Scores(Counts):
    """The totals over some sentences. Rates are percentages."""

    exact_match: float
    tagging_accuracy: float
    crossing: float  # the mean number of crossing brackets in a parsed sentence
    sentences: int
    failed: int
    by_sentence: list[SentenceScore]
    full: dict[str, Counts] = field(default_factory=dict)  # for each of `MEASURES`, if asked for

    @classmethod
    def of(cls, sentences: Iterable[SentenceScore], measures: Iterable[str] = ()) -> Scores:
        """Add up the scores of sentences."""
        rows = list(sentences)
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
            full={name: Counts.total(row.full[name].counts for row in rows) for name in measures},
        )

    @property
    def function_tag_f1(self) -> float:
        """F1 of the function tags on the brackets that are right."""
        return self._full_f1("function_tag")

    @property
    def empty_f1(self) -> float:
        """F1 of the empty elements, by kind, position and category."""
        return self._full_f1("empty")

    @property
    def antecedent_f1(self) -> float:
        """F1 of the empty elements together with their antecedents."""
        return self._full_f1("antecedent")

    def _full_f1(self, measure: str) -> float:
        if not self.full:
            raise UsageError("only brackets were scored; call evaluate with full=True")
        return self.full[measure].f1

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
        return count_by_kind(row.full[measure] for row in self.by_sentence)

    def by_length(self, width: int = 10) -> dict[str, Scores]:
        """The totals for each band of lengths, such as "11-20", shortest first."""
        bands = defaultdict(list)
        for row in self.by_sentence:
            bands[(row.length - 1) // width * width].append(row)
        return {
            f"{low + 1}-{low + width}": Scores.of(bands[low], self.full) for low in sorted(bands)
        }

    def __repr__(self) -> str:
        figures = ", ".join(f"{name}={round(value, 2)}" for name, value in self.summary().items())
        return f"Scores({figures})"


def evaluate(
    gold: Iterable[Tree],
    test: Iterable[Tree | None],
    *,
    labeled: bool = True,
    max_length: int | None = None,
    keep_punctuation: bool = False,
    punctuation: Collection[str] = PUNCTUATION,
    full: bool = False,
) -> Scores:
    """Score test trees against gold trees. A failed parse is None or has no words.

    Both sides are restored and cleaned first. Words whose gold tag is in `punctuation` are
    ignored, the root wrapper is no bracket, and PRT counts as ADVP. With `full`, function tags,
    empty elements and their antecedents are scored too.
    """
    if full and not labeled:
        raise UsageError("function tags belong to labels; drop --unlabeled or --full")
    ignored = frozenset(() if keep_punctuation else punctuation)
    rows = (
        _score(number, wanted, found, labeled, ignored, full)
        for number, (wanted, found) in enumerate(pair_trees(gold, test), 1)
    )
    return Scores.of(
        (row for row in rows if row.words and (max_length is None or row.length <= max_length)),
        MEASURES if full else (),
    )


def pair_trees(
    gold: Iterable[Tree], test: Iterable[Tree | None]
) -> Iterator[tuple[Tree, Tree | None]]:
    """The trees side by side. It is an error if one side runs out first."""
    for paired, (wanted, found) in enumerate(zip_longest(gold, test, fillvalue=_END)):
        if wanted is _END or found is _END:
            extra, short = (found, "gold") if wanted is _END else (wanted, "test")
            start = "" if not extra else f" ({_excerpt(flatten(extra).words, 0)})"
            raise TreetoolError(
                f"tree {paired + 1}{start} has no partner: the {short} trees end after {paired}; "
                "give one test tree for each gold tree, with (()) for a failed parse",
                place_of(extra),
            )
        yield wanted, found


def _score(
    number: int,
    gold_tree: Tree,
    test_tree: Tree | None,
    labeled: bool,
    ignored: frozenset[str],
    full: bool,
) -> SentenceScore:
    gold, test = flatten(gold_tree), flatten(test_tree)
    literal = test.words != gold.words and flatten(test_tree, True).words == gold.words
    if literal:
        test = flatten(
            test_tree, True
        )  # a parser tagged a real * or 0 as if it were an empty element
    if test.words and test.words != gold.words:
        raise mismatch(number, gold.words, test.words, place_of(gold_tree), place_of(test_tree))
    scored = [tag not in ignored for tag in gold.tags]
    wanted, found = renumber(gold.brackets, scored), renumber(test.brackets, scored)
    if not labeled:
        wanted, found = ([Bracket("", *b[1:]) for b in side] for side in (wanted, found))
    items = {}
    if full:
        parse = annotation_of(test_tree if test.words else None, scored, literal)
        items = sides(annotation_of(gold_tree, scored), parse, set(wanted) & set(found))
    return SentenceScore(
        matched=matching(wanted, found).total(),
        gold=len(wanted),
        test=len(found),
        number=number,
        words=gold.words,
        scored=scored,
        gold_tags=gold.tags,
        test_tags=test.tags or [""] * len(scored),
        gold_brackets=wanted,
        test_brackets=found,
        crossing=len(crossing(wanted, found)),
        failed=not test.words,
        full=items,
    )


def mismatch(
    number: int, gold: list[str], test: list[str], gold_place: Place | None, place: Place | None
) -> TreetoolError:
    """The error for two trees of different sentences, which shows where they part."""
    at = next(i for i, pair in enumerate(zip_longest(gold, test)) if pair[0] != pair[1])
    return TreetoolError(
        f"sentence {number} differs at word {at + 1}: the test tree has {_excerpt(test, at)} where "
        f"{gold_place or 'the gold tree'} has {_excerpt(gold, at)}; "
        "parse the words that `treetool sentences` gives for the gold trees",
        place,
    )


def _excerpt(words: list[str], start: int) -> str:
    shown = " ".join(words[start : start + 4]) + (" ..." if len(words) > start + 4 else "")
    return f'"{shown}"' if shown else "no more words"
