"""Cutting a treebank file into blocks: the fewest whole lines whose brackets balance."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from treetool.errors import Place, TreetoolError
from treetool.trees.compact import BLANKS

_COMMENT_START = r"[#%<\ufeff\x1a]|;;|//|\*x\*|/~?\*"
# What may stand between trees. A comment of several lines is left open, as `opened`.
_BETWEEN_TREES = re.compile(
    r"""(?: [\s\ufeff\x1a]+
          | (?:[#%]|;;|//|\*x\*).*
          | /\*.*?\*/ | /~\*.*?\*~/ | <!--.*?--> | (?P<opened>/\*|/~\*|<!--).*
          | <[^<>]*> \s* (?: [^(<]*(?=<|$) | [^(<][^<]*(?=</) )?  # SGML, with a header's text
        )*""",
    re.VERBOSE,
)
_COMMENT_ENDS = {"/*": "*/", "/~*": "*~/", "<!--": "-->"}
_AFTER_TREE = re.compile(rf"\)[{BLANKS}]*(?={_COMMENT_START})")
_WRAPPER = re.compile(r"\s*+\(\s*+(ROOT|TOP|S1|)\s*+(?:\(|$)")


class Block(NamedTuple):
    """The lines of one tree, or of several that share lines, without comments."""

    lines: list[str]
    place: Place  # of the first line
    depth: int  # how many brackets are left open; negative if too many are closed


def blocks(lines: Iterable[str], start: Place, by_indent: bool = False) -> Iterator[Block]:
    """Each block, as soon as its last line arrives.

    An unclosed tree ends where its root wrapper stands again, no further indented. With
    `by_indent`, any bracket that is no further indented ends it.
    """
    held: list[str] = []
    depth = margin = 0
    first, opened = start, ""
    for number, line in enumerate(lines, start.line):
        if opened:
            if _COMMENT_ENDS[opened] not in line:
                held += [""] if held else []
                continue
            line, opened = line.partition(_COMMENT_ENDS[opened])[2], ""
        if held and _indent(line) <= margin and _starts_again(held[0], line, by_indent):
            yield Block(held, first, depth)
            held, depth = [], 0
        line, opened = _without_comments(line, depth)
        if not held:
            first, margin = Place(start.file, number), _indent(line)
            if not line.strip():
                continue
        held.append(line)
        depth += line.count("(") - line.count(")")
        if depth <= 0:
            yield Block(held, first, depth)
            held, depth = [], 0
    if held:
        yield Block(held, first, depth)
    if opened:
        message = f"the comment that starts with {opened} never ends; add {_COMMENT_ENDS[opened]}"
        raise TreetoolError(message, first)


def isolate_damage(found: Iterable[Block]) -> Iterator[Block]:
    """The same lines, cut so that a broken tree is one block and takes no other tree with it.

    Brackets are no guide there, so this goes by the layout, and reads one block ahead.
    """
    group: list[Block] = []
    for whole in found:
        swallows = whole.depth > 0 and not _WRAPPER.match(whole.lines[0])
        for block in blocks(whole.lines, whole.place, by_indent=True) if swallows else [whole]:
            if group and not _continues(group[0].lines[0], block.lines[0]):
                yield from _joined(group)
                group = []
            group.append(block)
    yield from _joined(group)


def _continues(first: str, line: str) -> bool:
    """Whether the line looks like a part of the tree that began on `first`."""
    if line.lstrip().startswith(")"):
        return True
    return _indent(line) > _indent(first) and not _WRAPPER.match(line)


def _joined(group: list[Block]) -> list[Block]:
    """The blocks as one if they are the pieces of a tree that closed too early."""
    if all(block.depth >= 0 for block in group):
        return group
    lines: list[str] = []
    for block in group:
        lines += [""] * (block.place.line - group[0].place.line - len(lines)) + block.lines
    return [Block(lines, group[0].place, sum(block.depth for block in group))]


def _starts_again(first: str, line: str, by_indent: bool) -> bool:
    """Whether the line starts a tree like the one that began on `first`."""
    if by_indent:
        return line.lstrip().startswith("(")
    new = _WRAPPER.match(line)
    old = new and _WRAPPER.match(first)
    return bool(new and old and new[1] == old[1])


def _without_comments(line: str, depth: int) -> tuple[str, str]:
    """The line less the comments outside its trees, and the start of one that it leaves open."""
    if (depth > 0 or line.startswith("(")) and not _AFTER_TREE.search(line):
        return line, ""
    kept, done, opened = [line[: _indent(line)]], _indent(line), ""
    for at in [done, *[match.end() for match in _AFTER_TREE.finditer(line)]]:
        if at < done:
            continue
        kept.append(line[done:at])
        depth += kept[-1].count("(") - kept[-1].count(")")
        done = at
        if depth <= 0 and (between := _BETWEEN_TREES.match(line, at)):
            done, opened = between.end(), between["opened"] or ""
    return "".join([*kept, line[done:]]), opened


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip(BLANKS))
