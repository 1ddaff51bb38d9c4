"""How deep a tree is, in four senses. One walk over the tree gives all of them.

Take `(S (NP (DT The) (NN owl)) (VP (VBZ hunts) (NP (NNS mice))) (. .))`. Punctuation is neither a
word nor a sister, and the root wrapper is no phrase.

- Yngve's (1960) depth of a word is the number of right sisters that it and its ancestors have:
  2, 1, 1 and 0.
- Frazier's (1985) score of a word is 1 for each phrase that it begins, or 1.5 if the phrase's label
  starts with S: 2.5, 0, 1 and 1.
- The depth of the tree is the greatest number of labels above one word: 4.
- The length of a dependency is the distance in words between a word and its head, by Collins's
  rules: 1, 1 and 1. The head of the sentence has none.
"""

from functools import lru_cache
from typing import NamedTuple

from treetool.trees.compact import PHRASE, TAG, WORD, CompactTree
from treetool.trees.heads import COLLINS

PUNCTUATION = frozenset({",", ".", ":", "``", "''", "-LRB-", "-RRB-", "HYPH", "NFP", "SU"})

_head_child = lru_cache(maxsize=1 << 16)(COLLINS.position)


class DepthSums(NamedTuple):
    """The measures of a tree as sums, so that those of several trees can be added."""

    sentences: int
    words: int
    dependencies: int
    yngve: int
    frazier: float
    depth: int
    dependency_length: int

    def means(self) -> dict[str, float | None]:
        """Divide each sum by the number of things that it is over."""
        return {
            "yngve": ratio(self.yngve, self.words),
            "frazier": ratio(self.frazier, self.words),
            "depth": ratio(self.depth, self.sentences),
            "dependency_length": ratio(self.dependency_length, self.dependencies),
        }


def ratio(above: float, below: float) -> float | None:
    """Divide, but a ratio over zero is missing."""
    return above / below if below else None


def depth_sums(tree: CompactTree) -> DepthSums:
    """Measure a bare tree that has a root wrapper, and a tag over each word."""
    next_label = iter(tree.labels).__next__
    words = yngve = depth = lengths = 0
    frazier = 0.0
    # The open phrase has `start` words before it. Of its children so far we keep the labels, and
    # the positions of their head words, or None for those with no words.
    label, start = "", 0
    children: list[str] = []
    heads: list[int | None] = []
    above: list[tuple[str, int, list[str], list[int | None]]] = []
    for kind in tree.nesting.replace(TAG + WORD, TAG):
        if kind == TAG:
            children.append(tag := next_label())
            next_label()
            if tag in PUNCTUATION:
                heads.append(None)
            else:
                heads.append(words)
                yngve += words - start  # it is a right sister for each earlier word of the phrase
                words += 1
        elif kind == PHRASE:
            above.append((label, start, children, heads))
            label, start, children, heads = next_label(), words, [], []
            depth = max(depth, len(above))
        else:
            head = heads[0] if len(heads) == 1 else None
            if len(heads) > 1 and (linked := [each for each in heads if each is not None]):
                head = heads[_head_child(label, tuple(children))]
                head = linked[0] if head is None else head
                lengths += sum([abs(each - head) for each in linked])
            closed, first = label, start
            label, start, children, heads = above.pop()
            children.append(closed)
            heads.append(head)
            if head is not None and above:
                yngve += first - start
                frazier += 1.5 if closed[0] == "S" else 1
    return DepthSums(
        int(bool(tree)), words, max(words - 1, 0), yngve, frazier, depth * bool(tree), lengths
    )
