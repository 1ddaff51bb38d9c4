"""Finding the head child of a phrase, by a table of rules such as Collins's.

The line `VP left TO VBD VB` says: in a VP, look from the left for a TO, then for a VBD, then for a
VB. If no line of the parent's finds a child, the head is the first one from the last line's side
that is not punctuation. Rules see bare categories, without function tags, indices or marks.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice, starmap
from typing import TYPE_CHECKING, NamedTuple

from treetool.errors import Place, TreetoolError, UsageError
from treetool.files import PathLike, display_name, read_lines
from treetool.progress import log
from treetool.trees.arguments import AnyTree, as_compact
from treetool.trees.compact import PHRASE, TAG, WORD, CompactTree
from treetool.trees.nltk_trees import is_tag
from treetool.trees.transforms.cleaning import clean_compact, clean_label
from treetool.trees.transforms.marks import category, chain_of, parse_label, real_children

if TYPE_CHECKING:
    from nltk import Tree

# Collins (1999), appendix A. NML and NX follow his rule for NP. The lines for * serve
# the labels that the table lacks.
_COLLINS = """
ADJP left NNS QP NN $ ADVP JJ VBN VBG ADJP JJR NP JJS DT FW RBR RBS SBAR RB
ADVP right RB RBR RBS FW ADVP TO CD JJR JJ IN NP JJS NN
CONJP right CC RB IN
FRAG right
INTJ left
LST right LS :
NAC left NN NNS NNP NNPS NP NAC EX $ CD QP PRP VBG JJ JJS JJR ADJP FW
NP,NML,NX right-any NN NNP NNPS NNS NX NML POS JJR
NP,NML,NX left NP
NP,NML,NX right-any $ ADJP PRN
NP,NML,NX right CD
NP,NML,NX right-any JJ JJS RB QP
PP right IN TO VBG VBN RP FW
PRN left
PRT right RP
QP left $ IN NNS NN JJ RB DT CD NCD QP JJR JJS
RRC right VP NP ADVP ADJP PP
S left TO IN VP S SBAR ADJP UCP NP
SBAR left WHNP WHPP WHADVP WHADJP IN DT S SQ SINV SBAR FRAG
SBARQ left SQ S SINV SBARQ FRAG
SINV left VBZ VBD VBP VB MD VP S SINV ADJP NP
SQ left VBZ VBD VBP VB MD VP SQ
UCP right
VP left TO VBD VBN MD VBZ VB VBG VBP VP ADJP NN NNS NP
WHADJP left CC WRB JJ ADJP
WHADVP right CC WRB
WHNP left WDT WP WP$ WHADJP WHPP WHNP
WHPP right IN TO FW
* left S VP NP
"""
_DIRECTIONS = ("left", "right", "left-any", "right-any")
# A warning that a table does not fit a treebank needs enough phrases in its first trees.
_TREES_CHECKED, _FEWEST_PHRASES = 200, 10
_PUNCTUATION = frozenset({",", ":", ".", "``", "''", "-LRB-", "-RRB-", "HYPH", "-NONE-"})


class HeadScan(NamedTuple):
    """One line of a head table.

    `left` and `right` scan from that side for each label in turn. `left-any` and `right-any`
    scan once, for any of the labels.
    """

    direction: str
    labels: tuple[str, ...]

    def order(self, count: int) -> range:
        """Give the positions of `count` children, starting from this line's side."""
        return range(count) if self.direction.startswith("left") else range(count - 1, -1, -1)

    def find(self, children: Sequence[str]) -> int | None:
        """Return the position of the child that this line picks, or None."""
        at_once = self.direction.endswith("any")
        for wanted in [self.labels] if at_once else [(label,) for label in self.labels]:
            for position in self.order(len(children)):
                if children[position] in wanted:
                    return position
        return None


class HeadRules:
    """A table of rules that pick the head child of each phrase.

    Each line is `PARENT DIRECTION LABEL…`. PARENT is a category, several with commas between them,
    or `*` for any other. The DIRECTION `left` or `right` looks from that side for each label in
    turn, and `left-any` or `right-any` looks once for any of them. The first line to find a child
    wins. If none does, the head is the first child from the last line's side that is not
    punctuation.

    `lines` holds the table's text, without comments.
    """

    def __init__(
        self, lines: Iterable[str], source: str = "head rules", first_conjunct: bool = True
    ) -> None:
        """Make a table from its `lines`. Blank ones, and those that start with #, are skipped.

        With `first_conjunct`, a head that follows `X CC` gives way to X. Raises `TreetoolError`,
        which names the `source`, if a line is no rule or there are none.
        """
        self.first_conjunct = first_conjunct
        self.lines: list[str] = []
        self._scans: dict[str, list[HeadScan]] = {}
        for number, line in enumerate(lines, 1):
            fields = line.split()
            if not fields or fields[0].startswith("#"):
                continue
            if len(fields) < 2 or fields[1] not in _DIRECTIONS:
                raise TreetoolError(
                    "not a head rule; write PARENT DIRECTION LABEL…, "
                    f"where DIRECTION is one of {', '.join(_DIRECTIONS)}",
                    Place(source, number),
                )
            self.lines.append(" ".join(fields))
            scan = HeadScan(fields[1], tuple(fields[2:]))
            for parent in fields[0].split(","):
                self._scans.setdefault(parent, []).append(scan)
        if not self.lines:
            raise TreetoolError("no head rules; write PARENT DIRECTION LABEL…", Place(source))

    @classmethod
    def read(cls, path: PathLike) -> HeadRules:
        """Read a table from a file. Raises `TreetoolError`, with the line, if that fails."""
        return cls(read_lines(path), display_name(path))

    def position(self, parent: str, children: Sequence[str]) -> int:
        """Return the index of the head among `children`. They and `parent` are bare categories."""
        scans = self._scans_of(parent)
        for scan in scans:
            if (head := scan.find(children)) is not None:
                break
        else:
            order = scans[-1].order(len(children))
            head = next((i for i in order if children[i] not in _PUNCTUATION), order[0])
        is_later_conjunct = (
            head >= 2 and children[head - 1] == "CC" and children[head - 2] not in _PUNCTUATION
        )
        return head - 2 if is_later_conjunct and self.first_conjunct else head

    def rank(self, parent: str, child: str) -> int:
        """Rank a child's category as a head of `parent`, for a parser that meets children singly.

        Conjuncts aside, the child with the lowest rank is the head. Of several with that rank, it
        is the leftmost if the rank is even, and the rightmost if it is odd.
        """
        passed = 0
        for direction, labels in self._scans_of(parent):
            if child in labels:
                passed += 0 if direction.endswith("any") else labels.index(child)
                return 2 * passed + direction.startswith("right")
            passed += len(labels)
        return 2 * (passed + (child in _PUNCTUATION)) + direction.startswith("right")

    def _scans_of(self, parent: str) -> list[HeadScan]:
        return self._scans.get(parent) or self._scans.get("*") or [HeadScan("left", ())]

    def head_among(self, label: str, children: Sequence[tuple[str, str]]) -> int:
        """Return the index of the head, given labels that may have function tags and marks.

        `label` is the parent's, and each child is a label and its kind: `PHRASE`, `TAG` or `WORD`.
        """
        if len(children) == 1:
            return 0
        return _position(self, _parent_category(label), tuple(starmap(bare_category, children)))

    def head(self, tree: CompactTree, node: int) -> int:
        """Find the child that heads a phrase or a tag of a compact tree."""
        children, labels, kinds = tree.children(node), tree.labels, tree.kinds
        if len(children) == 1:
            return children[0]
        categories = tuple([bare_category(labels[child], kinds[child]) for child in children])
        return children[_position(self, _parent_category(labels[node]), categories)]

    def lowest_head(self, tree: CompactTree, node: int) -> int:
        """Follow the heads down to the node over the head word, past any pieces of binary rules."""
        labels, kinds = tree.labels, tree.kinds
        while children := real_children(tree, node):
            position = self.head_among(labels[node], [(labels[at], kinds[at]) for at in children])
            if kinds[children[position]] == WORD:
                break
            node = children[position]
        return node

    def watch(self, trees: Iterable[AnyTree]) -> Iterator[AnyTree]:
        """Pass the trees on, and warn if most phrases of the first ones have no rule."""
        rest, asked, missed = iter(trees), 0, 0
        for given in islice(rest, _TREES_CHECKED):
            yield given
            tree = clean_compact(as_compact(given))
            labels, kinds = tree.labels, tree.kinds
            for node in islice(tree.nodes(PHRASE), 1 if tree.has_wrapper else 0, None):
                children = [bare_category(labels[at], kinds[at]) for at in tree.children(node)]
                if len(children) > 1:
                    asked += 1
                    missed += not self._covers(_parent_category(labels[node]), children)
        if asked >= _FEWEST_PHRASES and 2 * missed > asked:
            log.warning(
                f"the head rules do not fit these labels: {missed / asked:.0%} of phrases fall to "
                "the default; learn a table with `treetool heads TREES -o FILE`, "
                "and give it as --head-rules FILE"
            )
        yield from rest

    def _covers(self, parent: str, children: list[str]) -> bool:
        """Tell whether some line picks a child, or names only a side.

        The `*` line of the built-in table does not count, since it is only a default.
        """
        default = [] if self is COLLINS else self._scans.get("*", [])
        scans = self._scans.get(parent, default)
        return any(not each.labels or each.find(children) is not None for each in scans)

    def head_child(self, tree: Tree) -> Tree | str:
        """Return the child that heads a node of an `nltk.Tree`: a subtree, or the word of a tag.

        If the tree is binarized, the head is chosen among the children that the node had before.
        """
        children, stack = [], tree[::-1]
        while stack:
            if isinstance(child := stack.pop(), str) or chain_of(child.label()):
                children.append(child)
            else:
                stack += child[::-1]
        return children[self.head_among(tree.label(), list(map(_label_and_kind, children)))]

    def head_tag(self, tree: Tree) -> Tree:
        """Return the tag over the head word of a node of an `nltk.Tree`, as a subtree."""
        while tree and not isinstance(child := self.head_child(tree), str):
            tree = child
        return tree


def as_head_rules(rules: HeadRules | PathLike | None) -> HeadRules:
    """Return the head table that a caller gave or named by its path, or Collins's for None."""
    if isinstance(rules, HeadRules):
        return rules
    if isinstance(rules, str | os.PathLike):
        return HeadRules.read(rules)
    if rules is not None:
        raise UsageError(f"head_rules is {rules!r}; give the path of a head table")
    return COLLINS


_position = lru_cache(maxsize=1 << 16)(HeadRules.position)


def _label_and_kind(node: Tree | str) -> tuple[str, str]:
    if isinstance(node, str):
        return node, WORD
    return node.label(), TAG if is_tag(node) else PHRASE


@lru_cache(maxsize=1 << 16)
def bare_category(label: str, kind: str) -> str:
    """Take the marks off a label, and off a phrase's its function tags and indices too."""
    return "" if kind == WORD else category(label) if kind == TAG else clean_label(category(label))


@lru_cache(maxsize=1 << 16)
def _parent_category(label: str) -> str:
    parsed = parse_label(label)
    return clean_label(parsed.marks.get("over", (parsed.category,))[-1])


COLLINS = HeadRules(_COLLINS.splitlines())
