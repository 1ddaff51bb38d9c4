"""The Sinica Treebank, which has one tree a line, with a role before each category.

    #1:1.[0] S(agent:NP(Head:Nab:鳥)|Head:VA11:飛)#。(PERIODCATEGORY)

The punctuation after the tree is no part of it, and is kept as a comment.
"""

import re
from collections.abc import Iterable

from treetool.errors import Place, TreetoolError
from treetool.trees.compact import CompactTree
from treetool.trees.formats.node_lists import by_line, finished_tree
from treetool.trees.formats.notation import Found
from treetool.trees.node import Node
from treetool.trees.notes import Notes, Origin

_LINE = re.compile(r"(?:#(\S+)\s+)?(.*?\))(?:#(.*))?")


def read_sinica(lines: Iterable[str], file: str) -> Found:
    """Give the tree of each line, or what is wrong with it."""
    return by_line(lines, file, _tree)


def _tree(line: str, place: Place) -> CompactTree:
    fault = TreetoolError("not a Sinica tree; write one a line, as in #1 NP(Head:Nab:WORD)#")
    if not (match := _LINE.fullmatch(line)):
        raise fault
    above, words = [Node("")], []
    for token in re.findall(r"[^()|]*\(|\)|[^()|]+", match[2]):
        *roles, last = token.strip().removesuffix("(").split(":")
        if token.endswith("("):
            above[-1].children.append(Node(last, [], Notes(function=":".join(roles))))
            above.append(above[-1].children[-1])
        elif token == ")" and len(above) > 1:
            above.pop()
        elif roles and len(above) > 1:
            words.append(Node.word(last))
            notes = Notes(function=":".join(roles[:-1]))
            above[-1].children.append(Node(roles[-1], words[-1:], notes))
        else:
            raise fault
    if len(above) > 1 or len(above[0].children) != 1:
        raise fault
    tree = finished_tree(above[0].children[0], words, place)
    tree.id, tree.origin = match[1], Origin("sinica")
    tree.comments = [match[3]] if match[3] else []
    return tree
