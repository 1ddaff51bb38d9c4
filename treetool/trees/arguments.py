"""The forms in which public functions take trees and head rules."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from treetool.errors import UsageError
from treetool.files import PathLike
from treetool.trees.heads import COLLINS, HeadRules

if TYPE_CHECKING:
    from nltk import Tree


def as_tree(tree: Tree | str) -> Tree:
    """A tree of any of nltk's classes as it is, or the tree that a string spells."""
    if isinstance(tree, str):
        from treetool.trees.reader import parse_tree

        return parse_tree(tree)
    if not _is_tree(tree):
        raise UsageError(f"a {type(tree).__name__} is no tree; give an nltk.Tree or its text")
    return tree


def as_trees(trees: Tree | str | Iterable[Tree | str]) -> Iterator[Tree]:
    """Each of several trees, or the only one, as `as_tree` gives it."""
    alone = isinstance(trees, str) or _is_tree(trees) or not isinstance(trees, Iterable)
    return iter([as_tree(trees)]) if alone else map(as_tree, trees)


def as_head_rules(rules: HeadRules | PathLike | None) -> HeadRules:
    """A head table as it is, the one in a file, or for None Collins's."""
    if isinstance(rules, HeadRules):
        return rules
    if isinstance(rules, str | os.PathLike):
        return HeadRules.read(rules)
    if rules is not None:
        raise UsageError(f"head_rules is {rules!r}; give the path of a head table")
    return COLLINS


def _is_tree(value: object) -> bool:
    return isinstance(value, list) and hasattr(value, "label")  # importing nltk would be slow
