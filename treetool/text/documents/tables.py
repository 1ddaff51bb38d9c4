"""Making a document of each row of a table, or of each line of an ID and a text."""

from collections.abc import Iterable, Iterator

from treetool.errors import Place, TreetoolError
from treetool.text.documents.document import Document, ReadingOptions
from treetool.text.documents.rows import TableRow, read_rows
from treetool.text.lines import is_quoted, split_id
from treetool.text.tokenization.passages import Passage, lines_of


def table_documents(
    lines: Iterable[str], file: str, prefix: str, options: ReadingOptions
) -> Iterator[Document | TreetoolError]:
    """Yield a document or an error for each row.

    Without IDs, a row's name is `prefix` and its number.
    """
    required = [name for name in (options.text_column, options.id_column) if name is not None]
    for number, row in enumerate(read_rows(lines, file, required), 1):
        if isinstance(row, TreetoolError):
            yield row
            continue
        try:
            yield _document(row, file, f"{prefix}{number}", options)
        except TreetoolError as error:
            yield error


def _document(row: TableRow, file: str, name: str, options: ReadingOptions) -> Document:
    text = _cell(row, str(options.text_column), file)
    if options.id_column is not None:
        name = _cell(row, options.id_column, file)
        if text.strip() and not name.strip():
            message = f"the row has nothing in {options.id_column!r}; give every row an ID"
            raise TreetoolError(message, Place(file, row.line))
    taken = (options.text_column, options.id_column)
    columns = {column: cell for column, cell in row.cells.items() if column not in taken}
    lines = [line._replace(line=row.line) for line in lines_of(text)]
    return Document(name, file, lines, columns, id=name)


def _cell(row: TableRow, column: str, file: str) -> str:
    """Return a cell as text. JSON's null is an empty cell."""
    cell = row.cells[column]
    if isinstance(cell, list | dict):
        message = f"{column!r} holds a list or an object; name a column of text"
        raise TreetoolError(message, Place(file, row.line))
    return "" if cell is None else str(cell)


def id_documents(lines: Iterable[Passage], file: str) -> Iterator[Document | TreetoolError]:
    """Yield a document or an error for each line of an ID, a tab and text.

    Offsets count in the file.
    """
    for line in lines:
        whole = line.text.rstrip()
        try:
            name, text = split_id(line.text, Place(file, line.line))
        except TreetoolError as error:
            yield error
            continue
        text = text.strip()
        cell = Passage(text, line.offset + len(whole) - len(text), line.line)
        if is_quoted(text):
            cell = Passage(text[1:-1], cell.offset + 1, cell.line, doubles_quotes=True)
        if name is not None:
            yield Document(name, file, [cell], {}, id=name)
