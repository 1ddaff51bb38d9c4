"""Reading trees as EVALB does: each line is one sentence, even if its brackets do not balance.

So this does not use the treebank reader, which would refuse such a line.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from treetool.errors import Place, TreetoolError
from treetool.files import PathLike, display_name, expand, read_lines
from treetool.progress import log
from treetool.scoring.brackets import Bracket
from treetool.trees.compact import BLANKS
from treetool.trees.formats.blocks import Block, blocks

UNCLOSED = -1  # the end of a bracket that the line leaves open

_TEXT, _SPACE = rf"[^(){BLANKS}]", rf"[{BLANKS}]"
# An opening bracket with its label, and with its word and closing bracket if it is a tag;
# or else a closing bracket or a bare word. Unlike a tree, a line may have a tag with no word.
TOKEN = re.compile(rf"\(({_TEXT}*+)(?:{_SPACE}++({_TEXT}*+){_SPACE}*+\))?|(\)|{_TEXT}++)")
_SPACE_BEFORE_LABEL = re.compile(rf"\({_SPACE}++(?={_TEXT})")


class Line(NamedTuple):
    """The text of one sentence."""

    text: str
    location: Place


@dataclass
class Analysis:
    """All that a line says, before anything is deleted."""

    line: Line
    words: list[str] = field(default_factory=list)
    tags: list[str] = field(default_factory=list)
    brackets: list[Bracket] = field(default_factory=list)  # parents before children
    balanced: bool = True


def analyse(line: Line) -> Analysis:
    """Read the words and brackets of a line. A word without a tag is fatal, as it is in EVALB."""
    found = Analysis(line)
    words, brackets = found.words, found.brackets
    unclosed: list[tuple[int, str, int]] = []
    for token in TOKEN.finditer(line.text):
        label, word, other = token.groups()
        if word is not None:
            words.append(word)
            found.tags.append(label)
        elif other is None:
            unclosed.append((len(brackets), label, len(words)))
            brackets.append(Bracket(label, len(words), UNCLOSED))
        elif other != ")":
            raise TreetoolError(
                f"{other[:30]!r} is not a word with a tag of its own, and EVALB reads no others; "
                "give trees with (TAG word), or score with `treetool eval`",
                line.location,
            )
        elif unclosed:
            position, label, start = unclosed.pop()
            brackets[position] = Bracket(label, start, len(words))
        else:
            found.balanced = False
    found.balanced &= not unclosed
    return found


def read_sentence_lines(path: PathLike, encoding: str | None, needed: bool = False) -> list[Line]:
    """Read the lines of a file or folder. If they are `needed`, some must not be blank."""
    lines = list(_lines(path, encoding))
    if needed and not any(line.text.strip() for line in lines):
        message = "no trees in the input; give a file of bracketed trees"
        raise TreetoolError(message, Place(display_name(path)))
    return lines


def _lines(path: PathLike, encoding: str | None) -> Iterator[Line]:
    """Yield the lines of each file. A well-formed tree over several lines becomes one."""
    for file in expand([path]):
        name, texts = display_name(file), list(read_lines(file, encoding, keep_bytes=True))
        if all(map(_stands_alone, texts)) or not (trees := _joined_trees(texts, name)):
            yield from (Line(text, Place(name, at)) for at, text in enumerate(texts, 1))
        else:
            log.info(f"{name}: not one tree a line, as EVALB needs; scoring its {len(trees)} trees")
            yield from trees


def _stands_alone(text: str) -> bool:
    text = text.strip(BLANKS)
    return text[:1] + text[-1:] in ("", "()") and text.count("(") == text.count(")")


def _joined_trees(texts: list[str], name: str) -> list[Line]:
    """Put each tree on a line of its own. If any tree is broken, return no lines at all."""
    try:
        found = list(blocks(texts, Place(name, 1)))
    except TreetoolError:
        return []
    if any(block.depth for block in found):
        return []
    return [tree for block in found for tree in _trees(block)]


def _trees(block: Block) -> Iterator[Line]:
    """Yield the trees of a block, and any text after them, which `analyse` will refuse."""
    text = _SPACE_BEFORE_LABEL.sub("(", " ".join(block.lines))
    depth = start = 0
    for bracket in re.finditer("[()]", text):
        depth += 1 if bracket[0] == "(" else -1
        if depth == 0:
            yield Line(text[start : bracket.end()], block.place)
            start = bracket.end()
    if text[start:].strip(BLANKS):
        yield Line(text[start:], block.place)
