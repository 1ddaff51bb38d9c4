"""Trees in square brackets, as syntax textbooks and their drawing tools write them.

    [TP [DP_i the cat] [VP [DP t_i] [V chased] [DP^ a mouse]]]

The text is first rewritten with round brackets, so that the reader of Penn's trees can build it,
with the same comments, limits and errors. Then the textbook's marks become the treebank's, which
every command understands:

    (TP (DP-1 the cat) (VP (DP (-NONE- t-1)) (V chased) (DP a mouse)))

A subscript as it was written, and the `^` that asks for a triangle, are kept for drawing, as the
attributes `subscript` and `triangle` in the node's notes.
"""

from __future__ import annotations

import re
from itertools import count

from treetool.errors import TreetoolError
from treetool.trees.compact import CompactTree, escape_brackets
from treetool.trees.node import Node
from treetool.trees.notes import Origin

SUBSCRIPT, TRIANGLE = "subscript", "triangle"
# A line that opens a tree. JSON's `[{`, `["` and `[1`, and a log's `[main]`, are not that.
OPENING = r"""\s*\[[\s\[]*(?![{"\d])[^\s\[\]]+(?:[\s\[]|$)"""

_ROUND = str.maketrans("[]", "()")
_ESCAPED_OR_PLAIN = re.compile(r"\\([\[\]])|(_\{[^{}]*\})|[^\\_]+")
_INDEX = re.compile(r"[^\W\d_]|[0-9]+")  # one letter, or a number
_SUBSCRIPTED = re.compile(r"(.*?[^\\])_(?:\{([^{}]+)\}|([^_{}]+))")
_TRACES = frozenset({"t", "e", "_", "__", "___"})  # if they have an index
SILENT = frozenset({"PRO", "∅", "Ø"})  # empty elements that are no traces


def with_round_brackets(line: str) -> str:
    """Rewrite a line for the reader of Penn's trees. Any kind of space separates words."""

    def rewritten(part: re.Match[str]) -> str:
        escaped, in_braces = part.groups()
        if in_braces:
            return re.sub(r"\s", "\N{NO-BREAK SPACE}", in_braces)
        return escaped or re.sub(r"\s", " ", part[0]).translate(_ROUND)

    is_comment = line.lstrip().startswith(("#", "%"))
    return line if is_comment else _ESCAPED_OR_PLAIN.sub(rewritten, escape_brackets(line))


def reworded(error: TreetoolError) -> TreetoolError:
    """Make a message of that reader speak of the brackets that the user wrote."""
    message = error.message.replace("-LRB- and -RRB-", r"\[ and \]")
    message = message.replace("the missing )", "the missing ]")
    message = re.sub(r"'\(.*\)'", lambda shown: f"'[{shown[0][2:-2]}]'", message)
    return TreetoolError(message, error.place)


def interpreted(tree: CompactTree) -> CompactTree:
    """Turn the subscripts, triangles and traces of a tree into a treebank's labels and notes."""
    nodes = Node.all_of(tree)
    subscripts = {node: _take_marks(node) for node in nodes}
    numbers = _numbers([each for each in subscripts.values() if _INDEX.fullmatch(each)])
    for node, subscript in subscripts.items():
        if subscript and not node.is_word:
            node.label += f"-{numbers.get(subscript, subscript)}"
        for at, child in enumerate(node.children if node.label != "-NONE-" else ()):
            index = numbers.get(subscripts[child])
            has_index = index or (len(node.children) == 1 and subscript in numbers)
            is_trace = has_index and child.label in _TRACES and not child.children
            if is_trace or (child.is_word and child.label in SILENT):
                text = f"{child.label}-{index}" if is_trace and index else child.label
                node.children[at] = Node("-NONE-", [Node.word(text, child.notes)])
    made = nodes[0].compact(tree)
    made.origin = Origin("square")
    return made


def _take_marks(node: Node) -> str:
    """Move a node's subscript and triangle from its label to its notes. Return the subscript.

    A word such as `snake_case` has no subscript, unless that is an index or stands in braces.
    """
    text, marks = node.label, {}
    if not node.is_word:
        text = re.sub(r"^[._](?=[^\W\d_])", "", text)  # as in qtree's [.NP and in print's [_NP
        text, carets = re.subn(r"^\^(?=.)|(?<=[^\\])\^(?=_|$)", "", text)
        first = node.children[0] if node.children else None
        if first and first.is_word and re.match(r"\^.", first.label):
            first.label, carets = first.label[1:], 1
        if carets:
            marks[TRIANGLE] = "yes"
    match = _SUBSCRIPTED.fullmatch(text)
    if match and (match[2] or not node.is_word or _INDEX.fullmatch(match[3])):
        text, marks[SUBSCRIPT] = match[1], match[2] or match[3]
    node.label = re.sub(r"\\([_^])", r"\1", text)
    node.note(attributes=tuple(marks.items()))
    return marks.get(SUBSCRIPT, "")


def _numbers(indices: list[str]) -> dict[str, str]:
    """Give each index a number. One that is a number keeps it, and letters take the free ones."""
    free = (str(number) for number in count(1) if str(number) not in indices)
    return {index: index if index.isdecimal() else next(free) for index in dict.fromkeys(indices)}
