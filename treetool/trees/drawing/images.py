"""Drawing trees as PNG and PDF, with Typst.

The lines of a picture go to Typst as SVG. The labels it sets itself, since it joins the letters of
scripts such as Devanagari rightly only then. It brings a font for Latin, Greek and Cyrillic, and
finds others among the system's. All text reaches it as data, so none can act as a command.
"""

from __future__ import annotations

import json
import unicodedata
from collections.abc import Iterable
from types import ModuleType
from typing import Any

from treetool.columns import printable
from treetool.errors import TreetoolError, import_extra
from treetool.progress import log
from treetool.trees.drawing.boxes import Figure
from treetool.trees.drawing.svg import (
    FONT_SIZE,
    MARGIN,
    SUBSCRIPT_SIZE,
    TEXTBOOK_SIZE,
    Picture,
    picture_of,
)

MOST_PIXELS = 100_000_000  # in a PNG image, which is held in memory at four bytes for each
_SCALE = 2  # pixels of a PNG image for each of the SVG's, which keeps small text sharp
# The program that sets the pictures. An SVG pixel is 1/96 of an inch.
_PROGRAM = b"""
#let (pictures, margin, subscript_size, one_page) = json(bytes(sys.inputs.data))
#let px = 1in / 96
#set document(date: none)
#set page(width: auto, height: auto, margin: 0pt)
#set text(top-edge: "baseline", bottom-edge: "baseline")
#let drawn(picture) = block({
  set text(size: picture.size * px, font: picture.fonts)
  image(bytes(picture.lines), format: "svg", width: picture.width * px)
  for (body, subscript, x, y, is_italic, is_right_to_left) in picture.labels {
    let lowered = text(size: subscript_size * px, baseline: 3 * px, subscript)
    set text(style: "italic") if is_italic
    set text(dir: rtl) if is_right_to_left
    let shift = (x + margin - picture.width / 2) * px
    place(top + center, dx: shift, dy: (y + margin) * px, [#body#lowered])
  }
})
#if one_page { stack(..pictures.map(drawn)) } else { pictures.map(drawn).join(pagebreak()) }
"""
_PLAIN = {"size": FONT_SIZE, "fonts": ["Helvetica", "Arial", "Liberation Sans", "Libertinus Serif"]}
_TEXTBOOK = {"size": TEXTBOOK_SIZE, "fonts": ["Libertinus Serif"]}
_SAMPLE = b"#set document(date: datetime(year: 2000, month: 1, day: 1))\n#sys.inputs.text"


def png_bytes(figures: Iterable[Figure]) -> bytes:
    """Draw one image, with the trees one below another on white."""
    typst, pictures, height, widest = import_extra("typst", "images"), [], 0, 0
    for picture in map(picture_of, figures):
        pictures.append(picture)
        height, widest = height + picture.height, max(widest, picture.width)
        if widest * height * _SCALE**2 > MOST_PIXELS:
            raise TreetoolError(
                f"the PNG image would have over {MOST_PIXELS:,} pixels; "
                "draw fewer trees with --limit, or write PDF or HTML"
            )
    return _compiled(typst, pictures, format="png", ppi=96 * _SCALE)


def pdf_bytes(figures: Iterable[Figure]) -> bytes:
    """Draw a document with a page for each tree, cut to its size."""
    typst = import_extra("typst", "images")
    return _compiled(typst, list(map(picture_of, figures)), format="pdf", pdf_tags=False)


def _compiled(typst: ModuleType, pictures: list[Picture], **options: Any) -> bytes:
    if not pictures:
        raise TreetoolError("there are no trees to draw; give one or more")
    fonts, records = typst.Fonts(), list(map(_record, pictures))
    texts = (text for record in records for label in record["labels"] for text in label[:2])
    _warn_of_missing_font(typst, fonts, set("".join(texts)))
    data = json.dumps([records, MARGIN, SUBSCRIPT_SIZE, options["format"] == "png"])
    return bytes(typst.compile(_PROGRAM, sys_inputs={"data": data}, font_paths=fonts, **options))


def _record(picture: Picture) -> dict[str, Any]:
    """Describe a picture to the program."""
    return {
        "lines": picture._replace(labels=[]).image(),
        "labels": [(printable(text), printable(sub), *rest) for text, sub, *rest in picture.labels],
        "width": picture.width,
        **(_TEXTBOOK if picture.is_textbook else _PLAIN),
    }


def _warn_of_missing_font(typst: ModuleType, fonts: Any, characters: set[str]) -> None:
    """Say if a character will be an empty box. Typst tells that only by refusing to write PDF/A."""

    def can_show(text: str) -> bool:
        try:
            typst.compile(
                _SAMPLE, sys_inputs={"text": text}, font_paths=fonts, pdf_standards="a-2b"
            )
        except typst.TypstError:
            return False
        return True

    suspects = sorted(sign for sign in characters if not sign.isascii() and sign.isprintable())
    if suspects and not can_show(" ".join(suspects)):
        while half := len(suspects) // 2:
            suspects = suspects[half:] if can_show(" ".join(suspects[:half])) else suspects[:half]
        log.warning(
            f"no font here has {suspects[0]} ({unicodedata.name(suspects[0], 'unnamed').lower()}), "
            "so it is drawn as a box; install a font for its script, such as one of Noto's"
        )
