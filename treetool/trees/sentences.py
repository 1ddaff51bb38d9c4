"""Reading sentences: tokenized, tagged or raw."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from treetool.errors import Place, TreetoolError, UsageError
from treetool.files import PathLike, display_name, expand, read_lines
from treetool.trees.nodes import BLANKS, escape_brackets

_TOKEN = re.compile(f"[^{BLANKS}]+")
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

    @classmethod
    def of(cls, words: "Sequence[str] | Sentence", tags: Sequence[str] | None = None) -> "Sentence":
        """A caller's words or sentence, unless they could not stand in a tree."""
        sentence = words if isinstance(words, Sentence) else cls(words)  # type: ignore[arg-type]
        tokens, tags = _tokens(sentence.words, "word"), sentence.tags if tags is None else tags
        tags = None if tags is None else _tokens(tags, "tag")
        if tags is not None and len(tags) != len(tokens):
            raise TreetoolError(f"{len(tokens)} words but {len(tags)} tags; give one tag a word")
        name = None if sentence.id is None else str(sentence.id)
        return sentence._replace(words=tokens, tags=tags, id=name)

    def escaped(self) -> "Sentence":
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
    *paths: PathLike, tagged: bool = False, raw: bool = False, encoding: str | None = None
) -> Iterator[Sentence]:
    """One sentence for each line, blank ones too, as soon as the line arrives.

    `raw` text is split and tokenized instead, a paragraph at a time.
    """
    if tagged and raw:
        raise UsageError("--tagged and --raw are two kinds of input; give one")
    for path in expand(paths):
        name = display_name(path)
        lines = _unless_trees(read_lines(path, encoding), name)
        if raw:
            from treetool.trees.tokenization import split_text

            yield from (Sentence(words, None, Place(name, at)) for at, words in split_text(lines))
            continue
        for number, line in enumerate(lines, 1):
            tokens, place = _TOKEN.findall(line), Place(name, number)
            yield _tagged(tokens, place) if tagged else Sentence(tokens, None, place)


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


def _tagged(tokens: list[str], place: Place) -> Sentence:
    """The tag follows the last slash, so a word may hold slashes."""
    words, tags = [], []
    for token in tokens:
        word, _, tag = token.rpartition("/")
        if not word or not tag:
            message = f"{token!r} is not word/TAG; tag every word, or leave out --tagged"
            raise TreetoolError(message, place)
        words.append(word)
        tags.append(tag)
    return Sentence(words, tags, place)


def _unless_trees(lines: Iterable[str], name: str) -> Iterator[str]:
    """The same lines, unless the first one after any header shows another kind of file."""
    in_header = True
    for number, line in enumerate(lines, 1):
        if in_header and _TREE.match(line):
            raise TreetoolError(
                "these are trees, not sentences; get their words with `treetool sentences`",
                Place(name, number),
            )
        if in_header and line.startswith("treetool-model "):
            message = "this is a model, not sentences; name the model first, then the sentences"
            raise TreetoolError(message, Place(name, number))
        in_header = in_header and bool(_HEADER.match(line))
        yield line
