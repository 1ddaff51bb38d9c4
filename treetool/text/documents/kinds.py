"""Telling what kind of file a user has given us, and naming the kinds that we cannot read."""

import re

from treetool.errors import Place, TreetoolError
from treetool.extensions import extension_of
from treetool.files import display_name

_KINDS = {
    "markdown": "md markdown mdown mkd rmd qmd",
    "html": "html htm xhtml",
    "word": "docx",
    "table": "csv tsv tab jsonl ndjson json",
}
_SAVE_AS = "save it as .docx or as plain text"
_SAVE_AS_CSV = "save it as CSV, and give --text-column"
_NO_TEXT = "give text, Markdown, HTML, Word or a table"
# Each kind that we refuse has its extensions, a pattern for its first bytes, and our advice.
_REFUSED = {
    "a PDF file": ("pdf", rb"%PDF-", "extract its text first, as with pdftotext"),
    "an RTF file": ("rtf", rb"\{\\rtf", _SAVE_AS),
    "an old Word file (.doc)": ("doc dot", None, _SAVE_AS),
    "a Word template or macro file": ("dotx docm dotm", None, _SAVE_AS),
    "an OpenDocument file": ("odt ott fodt odp", None, _SAVE_AS),
    "an Apple Pages file": ("pages", None, _SAVE_AS),
    "an Excel spreadsheet": ("xlsx xls xlsm xlsb", None, _SAVE_AS_CSV),
    "an OpenDocument spreadsheet": ("ods", None, _SAVE_AS_CSV),
    "a Parquet table": ("parquet", None, _SAVE_AS_CSV),
    "a PowerPoint file": ("pptx ppt", None, "save its outline as plain text"),
    "an EPUB book": ("epub", None, "convert it to plain text, as with pandoc"),
    "a LaTeX file": ("tex", None, "convert it to plain text, as with pandoc"),
    "a Jupyter notebook": ("ipynb", None, "export it as Markdown"),
    "a web archive": ("mht mhtml webarchive", None, "save it as HTML"),
    "an XML file": ("xml", None, "extract its text first"),
    "an image": ("png jpg jpeg gif tif tiff bmp webp heic svg", rb"\x89PNG|\xff\xd8\xff", _NO_TEXT),
    "a sound or video file": ("mp3 wav m4a flac ogg mp4 mov", None, _NO_TEXT),
    "an old or password-protected Office file": ("", rb"\xd0\xcf\x11\xe0", _SAVE_AS),
    "a ZIP archive": ("zip", rb"PK\x03\x04", "unpack it, or if it is a Word file, name it .docx"),
    "a compressed archive": ("tar tgz bz2 xz zst 7z rar", None, "unpack it first"),
}


def kind_of(path: str, first_bytes: bytes) -> str:
    """Return "text", "markdown", "html", "word" or "table". Any other kind is refused by name."""
    ending = extension_of(path)
    kind = next((kind for kind, endings in _KINDS.items() if ending in endings.split()), "text")
    if not (kind == "word" and first_bytes.startswith(b"PK")):
        refuse_unreadable(path, first_bytes)
    return kind


def refuse_unreadable(path: str, first_bytes: bytes) -> None:
    """Refuse a file whose name or first bytes show a kind that we do not read."""
    ending = extension_of(path)
    for name, (endings, signature, advice) in _REFUSED.items():
        if ending in endings.split() or (signature and re.match(signature, first_bytes)):
            message = f"this is {name}, which treetool does not read; {advice}"
            raise TreetoolError(message, Place(display_name(path)))
