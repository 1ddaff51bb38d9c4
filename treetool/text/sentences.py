"""Reading sentences: tokenized, tagged or raw."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, repeat
from typing import TYPE_CHECKING, Any, NamedTuple

from treetool.errors import Place, TreetoolError, UsageError
from treetool.files import PathLike, display_name, expand, read_lines
from treetool.trees.constraints import Constraint, in_order, read_partial_tree
from treetool.trees.nodes import BLANKS, TreeLike, escape_brackets, format_tree

if TYPE_CHECKING:
    from treetool.text.tokenization import Style, Tokenized

    # A partial tree, or triples of a label, a start and an end.
    Constraints = TreeLike | Iterable[tuple[str, int, int]]

_TOKEN = re.compile(f"[^{BLANKS}]+")
_QUOTED = re.compile(r'"(?! )(?:[^"]|"")++"')
_OPENING = r"\([A-Z][^\s()a-z]*+"
# Two opening brackets, a label stuck to one of them; or a root wrapper alone on its line.
_TREE = re.compile(rf"\s*(?:(?:\(|{_OPENING})\s*{_OPENING}(?:[\s(]|$)|\((?:ROOT|TOP|S1|S)\s*$)")
_HEADER = re.compile(r"\s*(?:\(?\s*$|[#<]|;;|\*x\*|/\*)")


class Sentence(NamedTuple):
    """The words to parse, with what the user knows of them and where they came from."""

    words: list[str]
    tags: list[str] | None = None
    place: Place | None = None
    id: str | None = None
    number: int | None = None  # in its file, from 1
    offsets: list[tuple[int, int]] | None = None  # of each word, in the characters of its text
    constraints: Sequence[Constraint] = ()  # the brackets that its parse must hold

    @classmethod
    def of(
        cls,
        words: Sequence[str] | Sentence,
        tags: Sequence[str] | None = None,
        constraints: Constraints | None = None,
    ) -> Sentence:
        """A caller's words or sentence, unless they could not stand in a tree."""
        given = words if isinstance(words, Sentence) else cls(words)  # type: ignore[arg-type]
        tokens, tags = _tokens(given.words, "word"), given.tags if tags is None else tags
        tags = None if tags is None else _tokens(tags, "tag")
        if tags is not None and len(tags) != len(tokens):
            raise TreetoolError(f"{len(tokens)} words but {len(tags)} tags; give one tag a word")
        brackets: Any = given.constraints if constraints is None else constraints
        if isinstance(brackets, str) or hasattr(brackets, "label"):
            text = brackets if isinstance(brackets, str) else format_tree(brackets)
            leaves, brackets = read_partial_tree(text)
            if leaves != list(map(escape_brackets, tokens)):
                raise TreetoolError("the partial tree has other words than the sentence; give all")
        name = None if given.id is None else str(given.id)
        brackets = in_order(brackets, len(tokens))
        return given._replace(words=tokens, tags=tags, id=name, constraints=brackets)

    def escaped(self) -> Sentence:
        """The sentence with its words and tags as a tree holds them."""
        if not self.tags and "(" not in (text := "".join(self.words)) and ")" not in text:
            return self
        tags = None if self.tags is None else list(map(escape_brackets, self.tags))
        return self._replace(words=list(map(escape_brackets, self.words)), tags=tags)

    def origin(self) -> dict[str, Any]:
        """The keys of JSON that lead back to the text."""
        keys: dict[str, Any] = {} if self.id is None else {"id": self.id}
        if self.offsets is not None:
            file, line = self.place or (None, None)
            source = {"file": file, "line": line, "sentence": self.number}
            keys.update(source=source, offsets=self.offsets)
        return keys


def read_sentences(
    *paths: PathLike,
    tagged: bool = False,
    raw: bool = False,
    encoding: str | None = None,
    ids: bool = False,
    constraints: bool = False,
    style: Style | None = None,
) -> Iterator[Sentence]:
    """One sentence for each line, blank ones too, as soon as the line arrives.

    `raw` text is split and tokenized instead, in a `style`; a folder's sentences get IDs.
    With `ids`, a line begins with an ID and a tab. With `constraints`, it is a partial tree,
    which may go on in indented lines.
    """
    kinds = list(compress(("tagged", "raw", "constraints"), (tagged, raw, constraints)))
    if len(kinds) > 1:
        raise UsageError(f"--{kinds[0]} and --{kinds[1]} are two kinds of input; give one")
    if raw:
        yield from _raw_sentences([os.fspath(path) for path in paths], ids, style, encoding)
        return
    for path in expand(paths):
        name = display_name(path)
        lines = read_lines(path, encoding)
        lines = lines if constraints else _unless_trees(lines, name)
        for number, line in _whole_trees(lines) if constraints else enumerate(lines, 1):
            place = Place(name, number)
            key, line = _split_id(line, place) if ids else (None, line)
            if constraints:
                words, brackets = read_partial_tree(line, place)
                yield Sentence(words, None, place, key, constraints=brackets)
            else:
                tokens = _TOKEN.findall(_second_cell(line, place) if ids else line)
                words, tags = _split_tags(tokens, place) if tagged else (tokens, None)
                yield Sentence(words, tags, place, key)


def _raw_sentences(
    paths: list[str], ids: bool, style: Style | None, encoding: str | None
) -> Iterator[Sentence]:
    """If a folder is read, each ID is the file's name, a comma and the sentence's number."""
    from treetool.text.tokenization import Style, split_lines

    style, has_folder = style or Style(), any(map(os.path.isdir, paths))
    for path in expand(paths):
        name = display_name(path)
        short = os.path.relpath(path, paths[0]) if has_folder and len(paths) == 1 else name
        lines = _unless_trees(read_lines(path, encoding), name)
        found = (
            _split_items(lines, name, style)
            if ids
            else zip(repeat(None), split_lines(lines, style))
        )
        for number, (key, words) in enumerate(found, 1):
            key = key or (f"{short},{number}" if has_folder else None)
            yield Sentence(list(words), None, Place(name, words.line), key, number, words.offsets)


def _split_items(
    lines: Iterable[str], name: str, style: Style
) -> Iterator[tuple[str | None, Tokenized]]:
    """The sentences of each line's text, with that line's ID."""
    from treetool.text.tokenization import Passage, split_passage

    end = 0
    for number, line in enumerate(lines, 1):
        key, text = _split_id(line, Place(name, number))
        passage = Passage(text, end + len(line) - len(text), number)
        yield from zip(repeat(key), split_passage(passage, style))
        end += len(line) + 1


def _split_id(line: str, place: Place) -> tuple[str | None, str]:
    key, tab, rest = line.partition("\t")
    if line.strip(BLANKS) and not (tab and key.strip()):
        message = "the line does not begin with an ID and a tab; add them, or leave out --ids"
        raise TreetoolError(message, place)
    return _unquoted(key.strip()) or None, rest


def _second_cell(rest: str, place: Place) -> str:
    if "\t" in rest.strip(BLANKS):
        message = "the line has a third column; keep the ID and the sentence alone, as with cut -f"
        raise TreetoolError(message, place)
    return _unquoted(rest.strip(BLANKS))


def _unquoted(cell: str) -> str:
    """A cell less the quotes that R or a spreadsheet put around it. A token's stand apart."""
    return cell[1:-1].replace('""', '"') if _QUOTED.fullmatch(cell) else cell


def _whole_trees(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Each line with its number, and with the indented lines that close its brackets."""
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


def _tokens(given: Iterable[str], kind: str) -> list[str]:
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        advice = "split the string first" if isinstance(given, str) else f"got {given!r}"
        raise UsageError(f"a sentence is a list of {kind}s; {advice}")
    tokens = list(given)
    for token in tokens:
        if not (isinstance(token, str) and _TOKEN.fullmatch(token)):
            rule = "give strings that are not empty and hold no white space"
            raise TreetoolError(f"{token!r} cannot be a {kind}; {rule}")
    return tokens


def _split_tags(tokens: list[str], place: Place) -> tuple[list[str], list[str]]:
    """The tag follows the last slash, so a word may hold slashes."""
    words, tags = [], []
    for token in tokens:
        word, _, tag = token.rpartition("/")
        if not word or not tag:
            message = f"{token!r} is not word/TAG; tag every word, or leave out --tagged"
            raise TreetoolError(message, place)
        words.append(word)
        tags.append(tag)
    return words, tags


def _unless_trees(lines: Iterable[str], name: str) -> Iterator[str]:
    """The same lines, unless the first one after any header shows another kind of file."""
    in_header = True
    for number, line in enumerate(lines, 1):
        if in_header and _TREE.match(line):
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
