"""Preparing the training trees, so that every estimator gets them in the same form.

A treebank may come as distributed, or cleaned, annotated or binarized. Its root may be blank, `TOP`
or missing. `Treebank.compact` evens all that out, and remembers the root so that parses can be
written in the same style.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from treetool.errors import Place, TreetoolError
from treetool.trees.arguments import TreeLike, each_compact
from treetool.trees.compact import BLANKS, ROOT, WORD, CompactTree, escape_brackets
from treetool.trees.transforms.cleaning import clean_compact
from treetool.trees.transforms.marks import restore_compact

_UNUSUAL = re.compile(f"[{BLANKS}()\0]")


class Treebank:
    """Trees as the user gave them. If they are a stream, they can be asked for once."""

    def __init__(self, trees: Iterable[TreeLike]) -> None:
        self._source = trees
        self._roots: Counter[str] = Counter()

    @property
    def root(self) -> str:
        """The commonest root wrapper among the trees read, or "" if most have none."""
        return max(sorted(self._roots), key=self._roots.__getitem__)

    def compact(self, *, keep_marks: bool = False, **keep: bool) -> Iterator[CompactTree]:
        """Yield each tree that has words: restored, cleaned, fully tagged and under `ROOT`.

        `keep` takes the flags of `clean`.
        """
        place = None
        for tree in each_compact(self._source):
            place = tree.place
            if not keep_marks and "{" in "".join(tree.labels):
                tree = restore_compact(tree)
            if not (tree := clean_compact(tree, **keep)):
                continue
            tree.require_tags()
            _require_tokens(tree)
            if tree.has_wrapper:
                self._roots[tree.labels[0] or ROOT] += 1
                yield tree.remade([ROOT, *tree.labels[1:]])
            else:
                self._roots[""] += 1
                yield tree.under_root()
        if not self._roots:
            message = "no trees with words to train on; give a file or folder of bracketed trees"
            raise TreetoolError(message, place and Place(place.file))


def _require_tokens(tree: CompactTree) -> None:
    """Refuse a word or a label, in a tree that a program built, that no model file could hold."""
    tokens = tree.labels[tree.has_wrapper :]
    if all(tokens) and not _UNUSUAL.search("".join(tokens)):
        return
    for token, kind in zip(tokens, tree.kinds[tree.has_wrapper :], strict=True):
        if not token or _UNUSUAL.search(escape_brackets(token) if kind == WORD else token):
            rule = "none may be empty or hold white space, and no label a bracket"
            raise TreetoolError(f"{token!r} cannot be a word or a label; {rule}", tree.place)
