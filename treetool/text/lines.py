"""Taking apart one line of input: its ID, its tokens and their tags, or its partial tree."""

import re
from collections.abc import Iterable, Iterator

from treetool.errors import Place, TreetoolError
from treetool.trees.compact import BLANKS

TOKEN = re.compile(f"[^{BLANKS}]+")
_QUOTED = re.compile(r'"(?! )(?:[^"]|"")++"')
_OPENING = r"\([A-Z][^\s()a-z]*+"
# A tree starts with two opening brackets and a label, or with a root label alone on its line.
# Text can start with ((LAUGHTER)) or ((DOOR SLAMS)), in which no bracket opens after the label.
_TREE = re.compile(
    rf"""\s* (?! \(\( [^()]* \)\) (?!\s*\)) )
    (?: (?:\(|{_OPENING}) \s* {_OPENING} (?:[\s(]|$) | \((?:ROOT|TOP|S1|S)\s*$ )""",
    re.VERBOSE,
)
_HEADER = re.compile(r"\s*(?:\(?\s*$|[#<]|;;|\*x\*|/\*)")


def split_id(line: str, place: Place) -> tuple[str | None, str]:
    """Return the ID before a line's first tab, and the rest. A blank line has no ID."""
    key, tab, rest = line.partition("\t")
    if line.strip(BLANKS) and not (tab and key.strip()):
        message = "the line does not begin with an ID and a tab; add them, or leave out --ids"
        raise TreetoolError(message, place)
    return _unquoted(key.strip()) or None, rest


def second_cell(rest: str, place: Place) -> str:
    """Return the tokenized sentence that follows an ID."""
    if "\t" in rest.strip(BLANKS):
        message = "the line has a third column; keep the ID and the sentence alone, as with cut -f"
        raise TreetoolError(message, place)
    return _unquoted(rest.strip(BLANKS))


def is_quoted(cell: str) -> bool:
    """Say whether R or a spreadsheet put quotes around a cell.

    Quotes that are tokens stand apart.
    """
    return bool(_QUOTED.fullmatch(cell))


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if is_quoted(cell) else cell


def whole_trees(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Yield each line with its number, and with the indented lines that close its brackets."""
    numbered, several = enumerate(lines, 1), False
    for first, text in numbered:
        if several and not text.strip(BLANKS):
            continue  # a blank line after a tree of several lines is layout, and no sentence
        parts, depth = [text], _depth(text)
        while depth > 0 and (line := next(numbered, (0, ""))[1])[:1].isspace():
            parts.append(line)
            depth += _depth(line)
        several = len(parts) > 1
        yield first, " ".join(parts)


def _depth(text: str) -> int:
    return text.count("(") - text.count(")")


def split_tags(tokens: list[str], place: Place) -> tuple[list[str], list[str]]:
    """Return the words and tags of `word/TAG` tokens.

    The last slash counts, so a word may hold some.
    """
    words, tags = [], []
    for token in tokens:
        word, _, tag = token.rpartition("/")
        if not word or not tag:
            message = f"{token!r} is not word/TAG; tag every word, or leave out --tagged"
            raise TreetoolError(message, place)
        words.append(word)
        tags.append(tag)
    return words, tags


def unless_trees(lines: Iterable[str], name: str) -> Iterator[str]:
    """Pass on the lines, unless the first one after any header shows another kind of file."""
    in_header = True
    for number, line in enumerate(lines, 1):
        if in_header and _TREE.match(line.lstrip("\ufeff")):
            raise TreetoolError(
                "these are trees, not sentences; get their words with `treetool sentences`, "
                "or parse them with --constraints",
                Place(name, number),
            )
        if in_header and line.startswith("treetool-model "):
            message = "this is a model, not sentences; name the model first, then the sentences"
            raise TreetoolError(message, Place(name, number))
        in_header = in_header and bool(_HEADER.match(line))
        yield line
