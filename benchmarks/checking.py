"""How many planted errors `check` finds: `python -m benchmarks.checking --craft DIR`.

Each error goes in a tree of its own, at a node drawn evenly from those of the corpus where it can
stand, with no regard to whether the result looks odd. New labels are drawn by their frequency.
"""

import random
import re
import string
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import click

import treetool
from benchmarks.setting import craft_option
from treetool.analysis.checking import Finding
from treetool.trees.compact import PHRASE, TAG, CompactTree
from treetool.trees.editing.draft import Draft
from treetool.trees.formats.sources import read_compact
from treetool.trees.node import Node
from treetool.trees.search.hits import FoundNode, SearchedTree
from treetool.trees.transforms.cleaning import clean_label

ERRORS, FINDINGS = 200, 400
_INDEX, _FUNCTION_TAG = re.compile(r"-[0-9]+$"), re.compile(r"-[A-Z]+")


class Planted(NamedTuple):
    """An error, with the line of its tree and the words of the node that was changed."""

    kind: str
    line: int
    start: int
    end: int


class Mistakes:
    """Each method makes one kind of mistake at a node, and says whether it could."""

    def __init__(self, trees: list[CompactTree], seed: int) -> None:
        self.random = random.Random(seed)
        self.tags = [tag for tree in trees for tag in tree.tags() if tag != "-NONE-"]
        self.phrases = [label for tree in trees for label in tree.labels_of(PHRASE)[1:]]
        self.tags_of = defaultdict(list)
        for tree in trees:
            for word, tag in zip(tree.words(), tree.tags(), strict=True):
                self.tags_of[word].append(tag)
        self.kinds: dict[str, Callable[[Node, Node], bool]] = {
            "A tag that the word has elsewhere": self.confuse_tag,
            "Any other tag": self.change_tag,
            "Another category": self.change_category,
            "A function tag lost, added or changed": self.change_function_tag,
            "A bracket lost": self.drop_bracket,
            "A bracket added": self.add_bracket,
            "A child attached too high or too low": self.reattach,
            "An empty element lost": self.drop_empty,
            "An index lost or changed": self.change_index,
            "A label mistyped": self.mistype,
        }

    def _relabel(self, node: Node, labels: list[str]) -> bool:
        """Give the node one of the labels that it does not have."""
        if not any(label != node.label for label in labels):
            return False
        old = node.label
        while node.label == old:
            node.label = self.random.choice(labels)
        return True

    def confuse_tag(self, node: Node, _: Node) -> bool:
        return _is_tag(node) and self._relabel(node, self.tags_of[node.children[0].label])

    def change_tag(self, node: Node, _: Node) -> bool:
        return _is_tag(node) and self._relabel(node, self.tags)

    def change_category(self, node: Node, _: Node) -> bool:
        rest = node.label.removeprefix(clean_label(node.label))
        others = [clean_label(label) + rest for label in self.random.sample(self.phrases, 20)]
        return _is_phrase(node) and self._relabel(node, others)

    def change_function_tag(self, node: Node, _: Node) -> bool:
        """The label becomes another that its category has in the corpus."""
        category, index = clean_label(node.label), "".join(_INDEX.findall(node.label))
        others = [
            category + "".join(_FUNCTION_TAG.findall(label)) + index
            for label in self.random.sample(self.phrases, 200)
            if clean_label(label) == category
        ]
        return _is_phrase(node) and self._relabel(node, others)

    def drop_bracket(self, node: Node, parent: Node) -> bool:
        if possible := _is_phrase(node):
            at = parent.children.index(node)
            parent.children[at : at + 1] = node.children
        return possible

    def add_bracket(self, node: Node, parent: Node) -> bool:
        at = parent.children.index(node)
        row = slice(at, at + self.random.randint(1, 3))
        label = clean_label(self.random.choice(self.phrases))
        parent.children[row] = [Node(label, parent.children[row])]
        return True

    def reattach(self, node: Node, parent: Node) -> bool:
        """The node leaves the end of its parent's last child, or joins its previous sister."""
        at = parent.children.index(node)
        if self.random.random() < 0.5:
            if possible := _is_phrase(node) and len(node.children) > 1:
                parent.children.insert(at + 1, node.children.pop())
        elif possible := at > 0 and _is_phrase(parent.children[at - 1]):
            parent.children[at - 1].children.append(parent.children.pop(at))
        return possible

    def drop_empty(self, node: Node, parent: Node) -> bool:
        labels = [child.label for child in node.children]
        if possible := labels == ["-NONE-"] and len(parent.children) > 1:
            parent.children.remove(node)
        return possible

    def change_index(self, node: Node, _: Node) -> bool:
        others = [_INDEX.sub(index, node.label) for index in ("", "", "", "-1", "-2", "-3")]
        return self._relabel(node, others)

    def mistype(self, node: Node, _: Node) -> bool:
        """A letter is lost, doubled, changed, or swapped with the next."""
        label, letter = node.label, self.random.choice(string.ascii_uppercase)
        at = self.random.randrange(len(label))
        before, here, after = label[:at], label[at], label[at + 1 :]
        slips = [after, here * 2 + after, letter + after, after[:1] + here + after[1:]]
        return here.isalpha() and self._relabel(node, [before + s for s in slips if before + s])


def _is_phrase(node: Node) -> bool:
    return bool(node.children[0].children)


def _is_tag(node: Node) -> bool:
    return not _is_phrase(node) and node.label != "-NONE-"


def plant(trees: list[CompactTree], seed: int, errors: int = ERRORS) -> list[Planted]:
    """Spoil some of the trees in the list, with each kind of mistake in turn."""
    mistakes, planted = Mistakes(trees, seed), dict[int, Planted]()
    kinds = list(mistakes.kinds)
    sites = [
        (number, node)
        for number, tree in enumerate(trees)
        for node, kind in enumerate(tree.kinds)
        if node and kind in (PHRASE, TAG)
    ]
    while len(planted) < errors:
        number, node = mistakes.random.choice(sites)
        if number in planted:
            continue
        tree, kind = trees[number], kinds[len(planted) % len(kinds)]
        draft = Draft(tree)
        if mistakes.kinds[kind](draft.nodes[node], draft.nodes[tree.parents[node]]):
            draft.refresh()
            assert tree.place
            where = FoundNode(SearchedTree(tree), node)
            trees[number] = draft.tree
            planted[number] = Planted(kind, tree.place.line, where.start, where.end)
    return list(planted.values())


def is_found(error: Planted, findings: list[Finding]) -> bool:
    """Whether a finding is on or beside its words, or names the index that lost its partner."""
    return any(
        (finding.start <= error.end and error.start <= finding.end)
        or (finding.kind == "index" and error.kind.startswith(("An index", "An empty")))
        for finding in findings
        if finding.line == error.line
    )


@click.command()
@craft_option
@click.option("--seed", "seeds", multiple=True, default=[2, 3], help="One for each trial.")
@click.option("--model", type=click.Path(exists=True), help="A model for `check --model`.")
def main(craft: Path, seeds: list[int], model: str | None) -> None:
    """Plant 200 errors in the training set, and count those among the first 400 findings."""
    sound = list(read_compact(craft / "train.mrg"))
    hits, totals, by_trial = Counter[str](), Counter[str](), []
    for seed in seeds:
        planted = plant(trees := list(sound), seed)
        findings = treetool.check(trees, treetool.load(model) if model else None)[:FINDINGS]
        caught = [error for error in planted if is_found(error, findings)]
        totals.update(error.kind for error in planted)
        hits.update(error.kind for error in caught)
        by_trial.append(str(len(caught)))
    print("| Error | Planted | Found |\n|---|---|---|")
    for kind, total in totals.items():
        print(f"| {kind} | {total} | {hits[kind]} |")
    print(f"| All | {totals.total()} | {hits.total()} ({', '.join(by_trial)}) |")


if __name__ == "__main__":
    main()
