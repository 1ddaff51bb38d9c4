"""Reading documents: files of text, Markdown, HTML or Word, and the rows of tables.

`read_documents` lists the files, reads each once to check it, and then reads them again as a
stream. Every kind of file comes out the same way, as lines of text that know their offset in the
document and their line in the file. `kinds` tells the kinds apart, and each has a module here.
"""

import os
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from functools import partial

from treetool.errors import TreetoolError, UsageError
from treetool.files import counted, display_name, expand, first_bytes, read_exact_lines
from treetool.progress import log
from treetool.text.documents.checking import is_garbled, is_pipe, readable_files
from treetool.text.documents.document import Document, ReadingOptions
from treetool.text.documents.kinds import kind_of, refuse_unreadable
from treetool.text.documents.markup import Paragraph, html_paragraphs, markdown_paragraphs, prose_of
from treetool.text.documents.names import RowIds, distinct_ids, document_name
from treetool.text.documents.rows import unless_table
from treetool.text.documents.tables import id_documents, table_documents
from treetool.text.documents.word import word_paragraphs
from treetool.text.lines import unless_trees
from treetool.text.tokenization.passages import Passage, lines_of, located

_HTML_START = re.compile(r"\s*<(?:!doctype\s+)?html[\s>]", re.IGNORECASE)


def read_documents(paths: list[str], options: ReadingOptions) -> Iterator[Document]:
    """Yield the documents in some files and folders.

    No document comes before all have been checked.
    A row always has an ID, and a file has one if any of the paths is a folder.
    """
    if options.id_column is not None and options.text_column is None:
        raise UsageError("--id-column is for a table; name its text too, with --text-column")
    if options.ids and options.text_column is not None:
        raise UsageError("--ids and --text-column do not go together; use --id-column")
    files = list(expand(paths))
    readable = readable_files(files, partial(_check, options=options), options.skip_bad)
    names = {file: document_name(file, paths) for file in files}
    ids = distinct_ids(names.values()) if any(map(os.path.isdir, paths)) else {}
    skipped = Counter(file=len(files) - len(readable))
    row_ids = RowIds()
    for file in readable:
        name = names[file]
        for found in _documents(file, options, f"{name}:" if len(files) > 1 else ""):
            if isinstance(found, Document):
                is_row = found.columns is not None
                if is_row and options.id_column is not None:
                    row_ids.notice(found)
                yield found if is_row else found._replace(name=name, id=ids.get(name))
            elif options.skip_bad:
                skipped["row"] += 1
                log.warning(f"{found.place}: skipped the row: {found.message}")
            else:
                raise found
    if skipped.total():
        what = " and ".join(counted(count, noun) for noun, count in skipped.items() if count)
        log.warning(f"skipped {what} that could not be read", extra={"last": True})


def _check(file: str, options: ReadingOptions) -> None:
    """Read a file to its end. With `skip_bad`, bad rows spoil it only if it has no others."""
    if options.encoding and is_garbled(file, options.encoding):
        log.warning(
            f"{display_name(file)}: this looks like UTF-8, which --encoding {options.encoding} "
            "garbles; read it in a run of its own"
        )
    first_error, has_document = None, False
    for found in _documents(file, options):
        if isinstance(found, Document):
            has_document = True
            deque(found.lines, maxlen=0)
        elif options.skip_bad:
            first_error = first_error or found
        else:
            raise found
    if first_error and not has_document:
        raise first_error


def _documents(
    file: str, options: ReadingOptions, row_prefix: str = ""
) -> Iterable[Document | TreetoolError]:
    """Return the documents of one file, with an error in place of each bad row."""
    name, encoding = display_name(file), options.encoding
    kind = kind_of(file, b"" if is_pipe(file) else first_bytes(file))
    if kind == "word":
        return [_of_paragraphs(word_paragraphs(file), name)]
    if kind == "html":
        return [_of_paragraphs(html_paragraphs(file, encoding), name)]
    if kind == "markdown" and not options.ids:
        return [_of_paragraphs(markdown_paragraphs(file, encoding, options.lines), name)]
    if options.text_column is not None or (kind == "table" and not options.ids):
        lines = read_exact_lines(file, encoding, keep_line_ends=True)
        return table_documents(lines, name, row_prefix, options)
    return _of_text(read_exact_lines(file, encoding), name, options.ids)


def _of_text(lines: Iterator[str], file: str, has_ids: bool) -> Iterable[Document | TreetoolError]:
    """Read plain text, unless its first line shows another kind of file than its name did."""
    first = next(lines, "")
    refuse_unreadable(file, first.encode())
    lines = unless_table(first, lines, file, has_ids)
    if _HTML_START.match(first):
        return [_of_paragraphs(prose_of("".join(lines)), file)]
    text = located(unless_trees(lines, file))
    return id_documents(text, file) if has_ids else [Document(file, file, text, is_plain=True)]


def _of_paragraphs(paragraphs: Iterable[Paragraph], file: str) -> Document:
    """Return a document whose text is these paragraphs, each followed by a blank line."""
    lines, offset = [], 0
    for number, text in paragraphs:
        lines += [
            Passage(line.text, offset + line.offset, number) for line in lines_of(text + "\n\n")
        ]
        offset += len(text) + 2
    return Document(file, file, lines)
