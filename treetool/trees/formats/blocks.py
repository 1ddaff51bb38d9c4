"""Cutting a file of bracketed trees into blocks: the fewest whole lines whose brackets balance.

A block is usually one tree, on one line or many. Comments and SGML between trees are taken out of
the lines and kept beside them. If a tree lacks a bracket, counting would run on to the end of the
file, so the layout is consulted too: a root wrapper at the margin starts a new block.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from treetool.errors import Place, TreetoolError
from treetool.trees.compact import BLANKS

_COMMENT_START = r"[#%<\ufeff\x1a]|;;|//|\*x\*|/~?\*"
# What may stand between trees. A comment of several lines is left open, as `opened`.
BETWEEN_TREES = re.compile(
    r"""(?: [\s\ufeff\x1a]+
          | (?:[#%]|;;|//|\*x\*).*
          | /\*.*?\*/ | /~\*.*?\*~/ | <!--.*?--> | (?P<opened>/\*|/~\*|<!--).*
          | <[^<>]*> \s* (?: [^(<]*(?=<|$) | [^(<][^<]*(?=</) )?  # SGML, with a header's text
        )*""",
    re.VERBOSE,
)
_COMMENT_ENDS = {"/*": "*/", "/~*": "*~/", "<!--": "-->"}
_AFTER_TREE = re.compile(rf"\)[{BLANKS}]*(?={_COMMENT_START})")
_COMMENT = re.compile(r"<!--(.*?)(?:-->|$)|<[^<>]*>|/~?\*(.*?)(?:\*~?/|$)|(?:#|%+|;;+|//)(.*)")
_SGML_ID = re.compile(r"""<s\s+id\s*=\s*["']?([^\s"'>]+)""", re.IGNORECASE)
_WRAPPER = re.compile(r"\s*+\(\s*+(ROOT|TOP|S1|)\s*+(?:\(|$)")


class Block(NamedTuple):
    """The lines of one tree, or of several that share lines, without comments."""

    lines: list[str]
    place: Place  # of the first line
    depth: int  # how many brackets are left open; negative if too many are closed
    comments: tuple[str, ...] = ()  # those before it and on its lines, without their marks
    id: str | None = None  # from SGML before it, such as <S ID=1>


def blocks(
    lines: Iterable[str], start: Place, ends: Callable[[list[str], str], bool] | None = None
) -> Iterator[Block]:
    """Give each block as soon as its last line arrives.

    An unclosed tree ends where its root wrapper stands again, no further indented, or where `ends`
    says so of its lines and the next one.
    """
    held: list[str] = []
    between: list[str] = []  # what was cut out since the last block
    depth = margin = 0
    first, opened = start, ""

    def block() -> Block:
        about = _comments_and_id(between) if between else ((), None)
        between.clear()
        return Block(held, first, depth, *about)

    for number, line in enumerate(lines, start.line):
        if opened:
            comment, closed, line = line.partition(_COMMENT_ENDS[opened])
            between.append(f"#{comment}")
            if not closed:
                if held:
                    held.append("")  # so that later lines keep their numbers
                continue
        if held and (
            (_indent(line) <= margin and _starts_again(held[0], line))
            or (ends and ends(held, line))
        ):
            yield block()
            held, depth = [], 0
        line, opened = _without_comments(line, depth, between)
        if not held:
            first, margin = Place(start.file, number), _indent(line)
            if not line.strip():
                continue
        held.append(line)
        depth += line.count("(") - line.count(")")
        if depth <= 0:
            yield block()
            held, depth = [], 0
    if held:
        yield block()
    if opened:
        message = f"the comment that starts with {opened} never ends; add {_COMMENT_ENDS[opened]}"
        raise TreetoolError(message, first)


def _comments_and_id(between: list[str]) -> tuple[tuple[str, ...], str | None]:
    """Pick the comments, and any ID in SGML, out of what stood between two trees."""
    found = (groups for text in between for groups in _COMMENT.findall(text))
    names = _SGML_ID.findall(" ".join(between))
    comments = filter(None, ("".join(groups).strip() for groups in found))
    return tuple(comments), names[-1] if names else None


def isolate_damage(found: Iterable[Block]) -> Iterator[Block]:
    """Cut the blocks anew, so that a broken tree is one block and takes no other tree with it.

    Brackets are no guide there, so this goes by the layout. It reads one block ahead.
    """
    group: list[Block] = []
    for whole in found:
        parts = blocks(whole.lines, whole.place, _ends_by_layout) if whole.depth > 0 else [whole]
        for block in parts:
            if group and not _continues(group, block):
                yield from _joined(group)
                group = []
            group.append(block)
    yield from _joined(group)


def _ends_by_layout(held: list[str], line: str) -> bool:
    """Tell whether an unclosed tree ends before this line, which is a comment or a new tree."""
    if not line.lstrip().startswith("("):
        return _indent(line) <= _indent(held[0]) and bool(re.match(_COMMENT_START, line.lstrip()))
    if not held[-1].strip() or (_WRAPPER.match(line) and _WRAPPER.match(held[0])):
        return True
    return _indent(line) <= _indent(held[0]) and not _WRAPPER.match(held[0])


def _continues(group: list[Block], block: Block) -> bool:
    """Tell whether the block looks like a part of the tree that began the group."""
    first, line = group[0].lines[0], block.lines[0]
    if line.lstrip().startswith(")"):
        return True
    apart = block.comments or block.place.line > group[-1].place.line + len(group[-1].lines)
    return not apart and _indent(line) > _indent(first) and not _WRAPPER.match(line)


def _joined(group: list[Block]) -> list[Block]:
    """Join the blocks that are the parts of one tree which closed too early, and keep the rest."""
    pieces = max((at for at, block in enumerate(group, 1) if block.depth < 0), default=0)
    if not pieces:
        return group
    lines: list[str] = []
    for block in group[:pieces]:
        lines += [""] * (block.place.line - group[0].place.line - len(lines)) + block.lines
    depth = sum(block.depth for block in group[:pieces])
    return [Block(lines, group[0].place, depth), *group[pieces:]]


def _starts_again(first: str, line: str) -> bool:
    """Tell whether the line starts with the same root wrapper as the line `first`."""
    new = _WRAPPER.match(line)
    old = new and _WRAPPER.match(first)
    return bool(new and old and new[1] == old[1])


def _without_comments(line: str, depth: int, cut: list[str]) -> tuple[str, str]:
    """Move the comments outside a line's trees to `cut`. `depth` brackets are open before it.

    Return the rest of the line, and the opening of a comment that it leaves unclosed, such as `/*`.
    """
    if (depth > 0 or line.startswith("(")) and not _AFTER_TREE.search(line):
        return line, ""
    kept, done, opened = [line[: _indent(line)]], _indent(line), ""
    for at in [done, *[match.end() for match in _AFTER_TREE.finditer(line)]]:
        if at < done:
            continue
        kept.append(line[done:at])
        depth += kept[-1].count("(") - kept[-1].count(")")
        done = at
        if depth <= 0 and (between := BETWEEN_TREES.match(line, at)):
            done, opened = between.end(), between["opened"] or ""
            if between[0]:
                cut.append(between[0])
    return "".join([*kept, line[done:]]), opened


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip(BLANKS))
