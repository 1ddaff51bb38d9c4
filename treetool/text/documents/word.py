"""The prose of a Word file: its paragraphs, those in tables and text boxes, and then its notes.

Tracked changes are read as if they were accepted. Headers, footers and comments are left out.
"""

import os
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from treetool.errors import Place, TreetoolError
from treetool.files import display_name, reporting
from treetool.text.documents.markup import Paragraph

LARGEST_GROWTH = 50_000_000  # how many bytes larger a file may be once it is unpacked
# python-docx assumes a sound file, so a part or an attribute that is missing raises any of these.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError),
    *(KeyError, ValueError, TypeError, AttributeError),
)
# Word stores a text box twice, the second time as a `Fallback` for old programs.
_PARAGRAPHS = ".//w:p[not(ancestor::*[local-name()='Fallback'])]"
_HIDDEN = "w:rPr/w:vanish[not(@w:val='0' or @w:val='false' or @w:val='off')]"
_RUNS = f".//w:r[not(ancestor::w:del or ancestor::w:moveFrom or {_HIDDEN})]"
# python-docx gives a line feed only for a plain break, and would join the words around the others.
_OTHER_BREAKS = ".//w:br[@w:type]"


def word_paragraphs(path: str) -> list[Paragraph]:
    """Return the paragraphs of a `.docx` file, each with its number in place of a line."""
    from docx.opc.exceptions import OpcError
    from lxml.etree import LxmlError

    place = Place(display_name(path))
    try:
        with reporting(place.file, "read"):
            _check_size(path, place)
            texts = [text for part in _parts(path) for text in _texts(part)]
    except (OpcError, LxmlError, *_DAMAGE) as error:
        message = "this is not a Word file, or it is damaged; open it and save it again as .docx"
        raise TreetoolError(message, place) from error
    return [(number, text.strip()) for number, text in enumerate(texts, 1) if text.strip()]


def _check_size(path: str, place: Place) -> None:
    """Refuse a small archive that would fill the memory, before any of it is held there."""
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > os.path.getsize(path) + LARGEST_GROWTH:
            message = (
                f"this Word file is too large: it unpacks to {size // 10**6:,} MB, and the limit "
                f"is {LARGEST_GROWTH // 10**6} MB more than its own size; save it as plain text"
            )
            raise TreetoolError(message, place)
        if archive.testzip():  # which reads in small pieces, and finds a size that is false
            raise zipfile.BadZipFile


def _parts(path: str) -> Iterator[Any]:
    """Yield the XML of the body, the footnotes and the endnotes."""
    import docx
    from docx.opc.constants import RELATIONSHIP_TYPE
    from docx.oxml import parse_xml

    document = docx.Document(path)
    yield document.element
    for kind in (RELATIONSHIP_TYPE.FOOTNOTES, RELATIONSHIP_TYPE.ENDNOTES):
        for relation in document.part.rels.values():
            if relation.reltype == kind:
                yield parse_xml(relation.target_part.blob)


def _texts(part: Any) -> Iterator[str]:
    from docx.oxml.ns import nsmap, qn
    from lxml.etree import XPath

    for page_or_column in XPath(_OTHER_BREAKS, namespaces=nsmap)(part):
        del page_or_column.attrib[qn("w:type")]
    runs = XPath(_RUNS, namespaces=nsmap)
    for paragraph in XPath(_PARAGRAPHS, namespaces=nsmap)(part):
        # A text box is a paragraph of its own within another.
        own = (run for run in runs(paragraph) if next(run.iterancestors(qn("w:p"))) is paragraph)
        yield "".join(run.text for run in own)
