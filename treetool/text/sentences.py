"""The record of a sentence, and reading sentences from lines of tokens or from documents.

Tokenized input has one sentence a line, which `lines.py` takes apart. Raw input is read by
`documents/` and cut up by `tokenization/`, and each of its sentences remembers where it stood.
"""

from __future__ import annotations

import os
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any, NamedTuple

from treetool.errors import Place, TreetoolError, UsageError
from treetool.files import PathLike, counted, display_name, expand, read_lines
from treetool.progress import log
from treetool.text.lines import TOKEN, second_cell, split_id, split_tags, unless_trees, whole_trees
from treetool.trees.arguments import TreeLike, format_tree
from treetool.trees.compact import escape_brackets
from treetool.trees.constraints import Constraint, in_order
from treetool.trees.partial import Insertion, read_partial_tree

if TYPE_CHECKING:
    from treetool.text.documents import Document, ReadingOptions
    from treetool.text.tokenization import Style

    # A partial tree, or triples of a label, a start and an end.
    Constraints = TreeLike | Iterable[tuple[str, int, int]]


class Sentence(NamedTuple):
    """The words to parse, with what the user knows of them and where they came from.

    `words` is a list of strings, and `tags` may give a tag for each. `id` becomes the ID of the
    parse, and `constraints` are (label, start, end) triples that the parse must hold. `place` is
    the file and line that the sentence was read from.

    A sentence that was cut from raw text has its `document`, its original `text`, and for each word
    the `offsets` of its first character and of the one after its last. `columns` has the other
    cells of its row, if the document came from a table.
    """

    words: list[str]
    tags: list[str] | None = None
    place: Place | None = None
    id: str | None = None
    number: int | None = None  # in its document, from 1
    offsets: list[tuple[int, int]] | None = None  # of each word, in the characters of its document
    constraints: Sequence[Constraint] = ()  # the brackets that its parse must hold
    document: str | None = None  # the name of the file or row that it was cut from
    text: str | None = None  # as it was written, from its first word to its last
    columns: dict[str, Any] | None = None  # the other cells of its row
    known_words: float | None = None  # the share of its words that an English model knows
    insertions: Sequence[Insertion] = ()  # the empty elements that came with its constraints

    @classmethod
    def of(
        cls,
        words: Sequence[str] | Sentence,
        tags: Sequence[str] | None = None,
        constraints: Constraints | None = None,
    ) -> Sentence:
        """Make a sentence of a caller's words, and refuse any that could not stand in a tree."""
        given = words if isinstance(words, Sentence) else cls(words)  # type: ignore[arg-type]
        tokens, tags = _tokens(given.words, "word"), given.tags if tags is None else tags
        tags = None if tags is None else _tokens(tags, "tag")
        if tags is not None and len(tags) != len(tokens):
            raise TreetoolError(f"{len(tokens)} words but {len(tags)} tags; give one tag a word")
        brackets: Any = given.constraints if constraints is None else constraints
        if isinstance(brackets, str) or hasattr(brackets, "label"):
            text = brackets if isinstance(brackets, str) else format_tree(brackets)
            leaves, brackets, insertions, name = read_partial_tree(text)
            given = given._replace(insertions=insertions, id=name if given.id is None else given.id)
            if leaves != list(map(escape_brackets, tokens)):
                raise TreetoolError("the partial tree has other words than the sentence; give all")
        name = None if given.id is None else str(given.id)
        brackets = in_order(brackets, len(tokens))
        return given._replace(words=tokens, tags=tags, id=name, constraints=brackets)

    def escaped(self) -> Sentence:
        """Return the sentence with its words and tags as a tree holds them."""
        if not self.tags and "(" not in (text := "".join(self.words)) and ")" not in text:
            return self
        tags = None if self.tags is None else list(map(escape_brackets, self.tags))
        return self._replace(words=list(map(escape_brackets, self.words)), tags=tags)

    def origin(self) -> dict[str, Any]:
        """Return the keys of JSON that lead back to the text.

        Those that are not known are left out.
        """
        file, line = self.place or (None, None)
        source = {"file": file, "line": line, "sentence": self.number}
        keys = {
            "id": self.id,
            "document": self.document,
            "text": self.text,
            "columns": self.columns,
            "source": None if self.offsets is None else source,
            "offsets": self.offsets,
            "known_words": self.known_words,
        }
        return {key: value for key, value in keys.items() if value is not None}


def read_sentences(
    *paths: PathLike,
    tagged: bool = False,
    raw: bool = False,
    encoding: str | None = None,
    ids: bool = False,
    constraints: bool = False,
    style: Style | None = None,
    text_column: str | None = None,
    id_column: str | None = None,
    lines: bool = False,
    skip_bad: bool = False,
    keep_empty: bool = False,
) -> Iterator[Sentence]:
    """Yield a `Sentence` for each line of some files, blank ones too, as soon as it arrives.

    By default a line is words with spaces between them, or with `tagged` word/TAG tokens. With
    `ids`, it begins with an ID and a tab. With `constraints`, it is a partial tree, which may go on
    in indented lines.

    With `raw`, the files are documents (text, Markdown, HTML or Word), which are split and
    tokenized in the `style` of a model. With `text_column` they are tables (CSV, TSV or JSON
    lines), and each row is a document, named by its `id_column`. With `lines`, each line of a
    document is one sentence. With `keep_empty`, a document with no text gives one with no words.

    The path `-` is standard input, and `encoding` is by default UTF-8. A file that cannot be read
    raises `TreetoolError`, unless `skip_bad` says to go on without it.
    """
    kinds = list(compress(("tagged", "raw", "constraints"), (tagged, raw, constraints)))
    if len(kinds) > 1:
        raise UsageError(f"--{kinds[0]} and --{kinds[1]} are two kinds of input; give one")
    names = [os.fspath(path) for path in paths]
    if raw:
        from treetool.text.documents import ReadingOptions

        options = ReadingOptions(encoding, text_column, id_column, ids, lines, skip_bad)
        yield from _raw_sentences(names, options, style, keep_empty)
        return
    for flag, given in {"text-column": text_column, "id-column": id_column, "lines": lines}.items():
        if given not in (None, False):
            raise UsageError(f"--{flag} is for text that is not yet tokenized; add --raw")
    for path in _tokenized_files(names, encoding, skip_bad):
        name = display_name(path)
        read = read_lines(path, encoding)
        numbered = whole_trees(read) if constraints else enumerate(unless_trees(read, name), 1)
        for number, line in numbered:
            place = Place(name, number)
            key, line = split_id(line, place) if ids else (None, line)
            if constraints:
                words, brackets, empty, own = read_partial_tree(line, place)
                key = key or own
                yield Sentence(words, None, place, key, constraints=brackets, insertions=empty)
            else:
                tokens = TOKEN.findall(second_cell(line, place) if ids else line)
                words, tags = split_tags(tokens, place) if tagged else (tokens, None)
                yield Sentence(words, tags, place, key)


def split_text(text: str, style: Style | None = None, *, lines: bool = False) -> list[Sentence]:
    """Split a string into sentences, each with its `text` and with `offsets` into the string."""
    from treetool.text.tokenization import Style, split_string

    return [
        Sentence(list(words), number=number, offsets=words.offsets, text=words.text)
        for number, words in enumerate(split_string(text, style or Style(), lines), 1)
    ]


def _tokenized_files(paths: list[str], encoding: str | None, skip_bad: bool) -> list[str]:
    """Return the files to read.

    Where there are several, those that are not text are named first.
    """
    files = list(expand(paths))
    if len(files) > 1:
        from treetool.text.documents.checking import readable_files

        files = readable_files(files, lambda file: deque(read_lines(file, encoding), 0), skip_bad)
    if paths and not files:
        raise _no_text(paths)
    return files


def _raw_sentences(
    paths: list[str], options: ReadingOptions, style: Style | None, keep_empty: bool
) -> Iterator[Sentence]:
    from treetool.text.documents import read_documents
    from treetool.text.tokenization import Style

    style, has_text, empty_rows, empty_files = style or Style(), False, 0, []
    read: Counter[str] = Counter()
    for document in read_documents(paths, options):
        sentence = None
        for sentence in _sentences_of(document, style, options.lines):
            if options.ids:  # a line's sentences share its ID, and are numbered through the file
                read[document.file] += 1
                sentence = sentence._replace(id=document.id, number=read[document.file])
            yield sentence
        if sentence is None and keep_empty:
            yield Sentence([], document=document.name, columns=document.columns)
        if sentence is not None:
            has_text = True
        elif document.columns is None:
            empty_files.append(document.file)
        else:
            empty_rows += 1
    if paths and not has_text:
        raise _no_text(paths)
    for file in empty_files:
        log.warning(f"{file}: the file has no text")
    if empty_rows:
        log.warning(f"{counted(empty_rows, 'row')} had no text")


def _sentences_of(document: Document, style: Style, one_a_line: bool) -> Iterator[Sentence]:
    """Yield the sentences of a document.

    An ID is the document's, a comma and the sentence's number.
    """
    from treetool.text.tokenization import split_document

    found = split_document(document.lines, style, one_a_line, counts_lines=document.is_plain)
    for number, words in enumerate(found, 1):
        yield Sentence(
            list(words),
            place=Place(document.file, words.line),
            id=document.id and f"{document.id},{number}",
            number=number,
            offsets=words.offsets,
            document=document.name,
            text=words.text,
            columns=document.columns,
        )


def _no_text(paths: list[str]) -> TreetoolError:
    place = Place(display_name(paths[0])) if len(paths) == 1 else None
    return TreetoolError(
        "there is no text in the input; give a file or folder that has some", place
    )


def _tokens(given: Iterable[str], kind: str) -> list[str]:
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        advice = "split the string first" if isinstance(given, str) else f"got {given!r}"
        raise UsageError(f"a sentence is a list of {kind}s; {advice}")
    tokens = list(given)
    for token in tokens:
        if not (isinstance(token, str) and TOKEN.fullmatch(token)):
            rule = "give strings that are not empty and hold no white space"
            raise TreetoolError(f"{token!r} cannot be a {kind}; {rule}")
    return tokens
