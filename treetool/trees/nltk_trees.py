"""Copying between compact trees and `nltk.Tree`, which is what the public functions take and give.

What is known about a tree becomes attributes of the nltk root: `place`, `id`, `comments`, `origin`,
and `notes`, which is a list for its words. Each subtree also keeps its own `node_notes`, so that a
lemma stays with its word when a caller rearranges the tree. nltk is slow to import, and most
commands never need it.
"""

from __future__ import annotations

import sys
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from treetool.trees.nesting import END, PHRASE, TAG, WORD, with_tags
from treetool.trees.notes import NO_NOTES, NO_ORIGIN, Notes

if TYPE_CHECKING:
    from nltk import Tree

_TREE_FIELDS = ("place", "id", "comments", "origin")


def to_nltk(tree: Any, make: type[Tree] | None) -> Tree:
    """Build the nltk tree, or one of the class `make`, for a compact tree."""
    make = make or _nltk_tree()
    label = iter(tree.labels).__next__
    children: list[Tree | str] = []
    above = []
    for kind in tree.nesting.replace(TAG + WORD, TAG):
        if kind == TAG:
            children.append(make(label(), [label()]))
        elif kind == PHRASE:
            above.append((label(), children))
            children = []
        elif kind == END:
            name, siblings = above.pop()
            siblings.append(make(name, children))
            children = siblings
        else:
            children.append(label())
    root = children[0]
    fields = ((name, getattr(tree, name)) for name in _TREE_FIELDS)
    vars(root).update({name: value for name, value in fields if value and value is not NO_ORIGIN})
    vars(root)["_repr_svg_"] = partial(_drawn, root)  # nltk's own needs the package svgling
    if tree.notes:
        vars(root)["notes"] = tree.word_notes()
        _put_notes_on(root, tree)
    return root


def fields_of(root: Tree) -> dict[str, Any]:
    """Give the fields of the compact tree for any kind of nltk tree."""
    labels: list[str] = []
    nesting: list[str] = []
    stack = [iter([root])]
    while stack:
        for node in stack[-1]:
            if isinstance(node, str):
                labels.append(node)
                nesting.append(WORD)
            else:
                labels.append(node.label())
                nesting.append(PHRASE)
                stack.append(iter(node))
                break
        else:
            stack.pop()
            nesting.append(END)
    known = vars(root)
    fields = {name: known[name] for name in _TREE_FIELDS if name in known}
    notes = _notes_on(root) if "node_notes" in known else ()
    return {"labels": labels, "nesting": with_tags("".join(nesting[:-1])), "notes": notes, **fields}


def is_tag(node: Tree | str) -> bool:
    """Tell whether a node of an nltk tree is a tag, that is, a label over exactly one word."""
    # Indexing a Tree runs Python code, and this is asked of every node.
    return len(node) == 1 and not isinstance(node, str) and isinstance(next(iter(node)), str)


def _put_notes_on(root: Tree, tree: Any) -> None:
    """Give each nltk node a list of its own notes and then those of its words."""
    stack = [(root, 0)]
    while stack:
        subtree, node = stack.pop()
        subtree.node_notes = [tree.notes[node]]
        for child, number in zip(subtree, tree.children(node), strict=True):
            if isinstance(child, str):
                subtree.node_notes.append(tree.notes[number])
            else:
                stack.append((child, number))


def _notes_on(root: Tree) -> list[Notes]:
    """Collect what `_put_notes_on` left. A node that the caller added has no notes."""
    found: list[Notes] = []
    stack: list[Tree | Notes] = [root]
    while stack:
        if isinstance(node := stack.pop(), Notes):
            found.append(node)
            continue
        notes = iter(vars(node).get("node_notes", ()))
        found.append(next(notes, NO_NOTES))
        stack += [next(notes, NO_NOTES) if isinstance(c, str) else c for c in node][::-1]
    return found


@cache
def _nltk_tree() -> type[Tree]:
    """Import `nltk.Tree`. In a notebook, ask IPython to draw subtrees as well as our roots."""
    from nltk import Tree

    if (ipython := sys.modules.get("IPython")) and (shell := ipython.get_ipython()):
        shell.display_formatter.formatters["image/svg+xml"].for_type(Tree, _drawn)
    return Tree


def _drawn(tree: Tree) -> str:
    """Draw the picture that Jupyter shows."""
    import treetool  # a public name is imported on first use, so this module stays at the bottom

    return treetool.draw(tree, "svg")
