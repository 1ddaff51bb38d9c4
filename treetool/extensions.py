"""The format that a file's extension stands for. Case and a last `.gz` make no difference."""

from __future__ import annotations

import os

_OWN_NAMES = "png pdf svg html json tsv csv conllu export discbracket"
_NEVER_WRITTEN = "jpg jpeg gif bmp tif tiff webp eps ps doc docx odt rtf xls xlsx ods pptx parquet"
# A format's usual extension comes before its others.
_FORMATS = {
    **{"mrg": "penn", "ptb": "penn", "psd": "penn", "xml": "tiger", "dbr": "discbracket"},
    **{name: name for name in f"{_OWN_NAMES} {_NEVER_WRITTEN}".split()},
    **{"htm": "html", "tex": "latex", "md": "markdown", "jsonl": "json", "negra": "export"},
}


def extension_of(path: str | None) -> str:
    """Give a file's extension in small letters, without its dot."""
    return os.path.splitext((path or "").lower().removesuffix(".gz"))[1][1:]


def format_named(path: str | None) -> str | None:
    """Name the format that a file's extension stands for. One such as `.txt` stands for none."""
    return _FORMATS.get(extension_of(path))


def usual_extension(format: str) -> str | None:
    """Give the extension for a format, if it has one of its own."""
    return next((extension for extension, name in _FORMATS.items() if name == format), None)
