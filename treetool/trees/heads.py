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
_TREES_WATCHED, _FEWEST_PHRASES = 200, 10  # what a warning about the fit rests on
_PUNCTUATION = frozenset({",", ":", ".", "``", "''", "-LRB-", "-RRB-", "HYPH", "-NONE-"})


class HeadScan(NamedTuple):
    """One line of a head table.

    `left` and `right` scan from that side for each label in turn. `left-any` and `right-any`
    scan once, for any of the labels.
    """

    direction: str
    labels: tuple[str, ...]

    def order(self, count: int) -> range:
        """The positions of `count` children, from this search's side."""
        return range(count) if self.direction.startswith("left") else range(count - 1, -1, -1)

    def find(self, children: Sequence[str]) -> int | None:
        """The position of the child that this line picks, if any."""
        at_once = self.direction.endswith("any")
        for wanted in [self.labels] if at_once else [(label,) for label in self.labels]:
            for position in self.order(len(children)):
                if children[position] in wanted:
                    return position
        return None


class HeadRules:
    """A head table. Each line is `PARENT DIRECTION LABEL…`, and the first line to match wins."""

    def __init__(
        self, lines: Iterable[str], source: str = "head rules", first_conjunct: bool = True
    ) -> None:
        """With `first_conjunct`, a head that follows `X CC` gives way to X."""
        self.first_conjunct = first_conjunct
        self.lines: list[str] = []
        self._searches: dict[str, list[HeadScan]] = {}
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
            search = HeadScan(fields[1], tuple(fields[2:]))
            for parent in fields[0].split(","):
                self._searches.setdefault(parent, []).append(search)
        if not self.lines:
            raise TreetoolError("no head rules; write PARENT DIRECTION LABEL…", Place(source))

    @classmethod
    def read(cls, path: PathLike) -> HeadRules:
        """The table in a file."""
        return cls(read_lines(path), display_name(path))

    def position(self, parent: str, children: Sequence[str]) -> int:
        """Which of the children's categories is the head of `parent`."""
        searches = self._searches_of(parent)
        for search in searches:
            if (head := search.find(children)) is not None:
                break
        else:
            order = searches[-1].order(len(children))
            head = next((i for i in order if children[i] not in _PUNCTUATION), order[0])
        follows = (
            head >= 2 and children[head - 1] == "CC" and children[head - 2] not in _PUNCTUATION
        )
        return head - 2 if follows and self.first_conjunct else head

    def rank(self, parent: str, child: str) -> int:
        """Conjuncts aside, the head has the least rank: the leftmost if even, else rightmost."""
        passed = 0
        for direction, labels in self._searches_of(parent):
            if child in labels:
                passed += 0 if direction.endswith("any") else labels.index(child)
                return 2 * passed + direction.startswith("right")
            passed += len(labels)
        return 2 * (passed + (child in _PUNCTUATION)) + direction.startswith("right")

    def _searches_of(self, parent: str) -> list[HeadScan]:
        return self._searches.get(parent) or self._searches.get("*") or [HeadScan("left", ())]

    def head_among(self, label: str, children: Sequence[tuple[str, str]]) -> int:
        """Do the same for labels as a tree has them. Each child is a label and its kind."""
        if len(children) == 1:
            return 0
        return _position(self, _parent_category(label), tuple(starmap(bare_category, children)))

    def head_position(self, label: str, children: Sequence[Tree | str]) -> int:
        """Do the same for the children of an `nltk.Tree`."""
        return self.head_among(label, [_label_and_kind(child) for child in children])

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
        """The same trees, with a warning if the table has no rule for most phrases in the first."""
        rest, asked, missed = iter(trees), 0, 0
        for given in islice(rest, _TREES_WATCHED):
            yield given
            tree = clean_compact(as_compact(given))
            labels, kinds = tree.labels, tree.kinds
            for node in islice(tree.nodes(PHRASE), tree.has_wrapper, None):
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
        """Whether a line picks a child, or names only a side. Our own `*` is a mere default."""
        searches = self._searches.get(
            parent, [] if self is COLLINS else self._searches.get("*", [])
        )
        return any(not each.labels or each.find(children) is not None for each in searches)

    def head_child(self, tree: Tree) -> Tree | str:
        """Return the child that heads a node of an `nltk.Tree`, which may be binarized."""
        children, stack = [], tree[::-1]
        while stack:
            if isinstance(child := stack.pop(), str) or chain_of(child.label()):
                children.append(child)
            else:
                stack += child[::-1]
        return children[self.head_position(tree.label(), children)]

    def head_tag(self, tree: Tree) -> Tree:
        """Return the tag over the head word of a node of an `nltk.Tree`."""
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
    return (
        (node, WORD) if isinstance(node, str) else (node.label(), TAG if is_tag(node) else PHRASE)
    )


@lru_cache(maxsize=1 << 16)
def bare_category(label: str, kind: str) -> str:
    """Take the marks off a label, and off a phrase's its function tags and indices too."""
    return "" if kind == WORD else category(label) if kind == TAG else clean_label(category(label))


@lru_cache(maxsize=1 << 16)
def _parent_category(label: str) -> str:
    parsed = parse_label(label)
    return clean_label(parsed.marks.get("over", (parsed.category,))[-1])


COLLINS = HeadRules(_COLLINS.splitlines())
