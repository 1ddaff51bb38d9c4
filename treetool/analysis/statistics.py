"""Counting what a treebank holds: the sizes of its trees, and its labels, tags, words and rules.

A rule is a phrase's label followed by its children's, so `(NP (DT the) (NN owl))` has the rule
`("NP", "DT", "NN")`. Counts of several parts of a treebank can be added up.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate, chain

from treetool.trees.arguments import TreeLike, each_compact
from treetool.trees.compact import END, PHRASE, ROOT_LABELS, TAG, WORD, CompactTree
from treetool.trees.streams import TreeStream
from treetool.trees.transforms.cleaning import clean_compact

Rule = tuple[str, ...]  # a label, then its children


def stats(trees: TreeLike | Iterable[TreeLike] | TreeStream, *, as_is: bool = False) -> Statistics:
    """Count the sentences, words, labels, tags and rules of one tree or many, as `Statistics`.

    The trees are cleaned of empty elements and function tags first, unless `as_is` is true.
    """
    total = Statistics()
    for part in TreeStream.of(trees).summaries(Statistics.of if as_is else _of_cleaned):
        total.update(part)
    return total


def _of_cleaned(trees: Iterable[CompactTree]) -> Statistics:
    return Statistics.of(map(clean_compact, trees))


@dataclass(repr=False)
class Statistics:
    """The result of `stats`: six `Counter`s of what a treebank holds.

    `lengths` counts sentences by their number of words, and `depths` by the most labels above one
    word. `labels` counts the labels of phrases, and `rules` their rules, such as
    `("NP", "DT", "NN")`. `tags` and `words` count those. A root wrapper is no phrase, and adds no
    rule or depth.
    """

    lengths: Counter[int] = field(default_factory=Counter)
    depths: Counter[int] = field(default_factory=Counter)  # the most labels above one word
    labels: Counter[str] = field(default_factory=Counter)
    tags: Counter[str] = field(default_factory=Counter)
    words: Counter[str] = field(default_factory=Counter)
    rules: Counter[Rule] = field(default_factory=Counter)  # of phrases, not of tags

    @classmethod
    def of(cls, trees: TreeLike | Iterable[TreeLike]) -> Statistics:
        """Count the trees as they are. Ties keep the order in which levels are met from the top."""
        counts = cls()
        for tree in each_compact(trees):
            labels, nesting = tree.labels, tree.nesting
            if labels[0] in ROOT_LABELS or not tree:
                labels, nesting = (
                    labels[1:],
                    nesting[1:-1] if tree.has_wrapper or not tree else WORD,
                )
            rules, tags, words = _by_level(labels, nesting)
            counts.rules.update(chain.from_iterable(rules))
            counts.tags.update(chain.from_iterable(tags))
            counts.words.update(chain.from_iterable(words))
            counts.lengths[nesting.count(WORD)] += 1
            counts.depths[len(tags) if tags[-1] else len(tags) - 1] += 1
        for rule, count in counts.rules.items():
            counts.labels[rule[0]] += count
        return counts

    def update(self, other: Statistics) -> None:
        """Add the counts of `other` to these, in place."""
        for name, counter in vars(self).items():
            counter.update(getattr(other, name))

    def summary(self) -> dict[str, float]:
        """Give the totals, and the least, mean and greatest sizes, by name."""
        lengths, depths = self.lengths or Counter([0]), self.depths or Counter([0])
        return {
            "sentences": self.lengths.total(),
            "tokens": self.words.total(),
            "word_types": len(self.words),
            "phrases": self.labels.total(),
            "label_types": len(self.labels),
            "tag_types": len(self.tags),
            "rule_types": len(self.rules),
            "min_length": min(lengths),
            "median_length": _median(lengths),
            "mean_length": _mean(lengths),
            "max_length": max(lengths),
            "mean_depth": _mean(depths),
            "max_depth": max(depths),
        }

    def unseen(self, known: Statistics) -> dict[str, float]:
        """Give the percentages of these words and rules that another treebank, `known`, lacks.

        The keys are "unseen_word_tokens", "unseen_word_types", and the same two for rules.
        """
        rates = {}
        for name in ("word", "rule"):
            ours, theirs = getattr(self, f"{name}s"), getattr(known, f"{name}s")
            new = [count for item, count in ours.items() if item not in theirs]
            rates[f"unseen_{name}_tokens"] = 100 * sum(new) / max(ours.total(), 1)
            rates[f"unseen_{name}_types"] = 100 * len(new) / max(len(ours), 1)
        return rates

    def __repr__(self) -> str:
        return f"<Statistics of {self.lengths.total()} sentences>"


def _mean(counts: Counter[int]) -> float:
    return sum(value * count for value, count in counts.items()) / counts.total()


def _median(counts: Counter[int]) -> float:
    values = sorted(counts)
    so_far = list(accumulate(map(counts.__getitem__, values)))
    middle = (so_far[-1] - 1) // 2, so_far[-1] // 2
    return sum(values[bisect_right(so_far, rank)] for rank in middle) / 2


def _by_level(
    labels: list[str], nesting: str
) -> tuple[list[list[Rule]], list[list[str]], list[list[str]]]:
    """List the rules, the tags and the words at each depth of some sister trees."""
    unread = labels[::-1]
    rules: list[list[Rule]] = [[]]
    tags: list[list[str]] = [[]]
    words: list[list[str]] = [[], []]
    rule: list[str] = []  # of the open phrase, so far
    above = []
    level = deepest = 0
    for kind in nesting.replace(TAG + WORD, TAG):
        if kind == TAG:
            tag = unread.pop()
            rule.append(tag)
            tags[level].append(tag)
            words[level + 1].append(unread.pop())
        elif kind == PHRASE:
            above.append(rule)
            rule.append(unread[-1])
            rule = [unread.pop()]
            level += 1
            if level > deepest:
                deepest = level
                rules.append([])
                tags.append([])
                words.append([])
        elif kind == END:
            level -= 1
            rules[level].append(tuple(rule))
            rule = above.pop()
        else:
            rule.append(quoted(unread[-1]))
            words[level].append(unread.pop())
    return rules, tags, words


def quoted(word: str) -> str:
    """Write a word that has no tag as a rule names it."""
    return f"'{word}'"


def format_rule(rule: Rule) -> str:
    """Write a rule as in `NP -> DT NN`."""
    return " ".join([rule[0], "->", *rule[1:]])
