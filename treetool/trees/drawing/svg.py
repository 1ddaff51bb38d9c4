"""Trees as SVG, alone or in an HTML page."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from treetool.columns import printable, width
from treetool.markup import Markup, element, page_start
from treetool.trees.drawing.layout import lay_out
from treetool.trees.transforms.cleaning import words

if TYPE_CHECKING:
    from nltk import Tree

_FONT_SIZE, _LEVEL_HEIGHT, _GAP, _MARGIN = 14, 40, 12, 12  # in pixels
_PAGE_STYLE = """
:root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif }
figure { margin: 1.5rem; overflow-x: auto }
figure { content-visibility: auto; contain-intrinsic-size: auto 30em }
figcaption { position: sticky; left: 0 }
small { display: block; opacity: .7 }
"""


class _Picture(NamedTuple):
    content: Markup
    width: int
    height: int


def svg_lines(trees: Iterable[Tree]) -> Iterator[str]:
    """One SVG image, with the trees one below another."""
    groups, widest, top = [], 0, 0
    for picture in map(_picture, trees):
        groups.append(element("g", picture.content, transform=f"translate(0 {top})"))
        widest, top = max(widest, picture.width), top + picture.height
    yield _image(_Picture(Markup("\n".join(groups)), widest, top))


def html_lines(trees: Iterable[Tree]) -> Iterator[str]:
    """One page, with each tree under its sentence and its place in the input."""
    yield page_start("Trees", _PAGE_STYLE)
    for number, tree in enumerate(trees, 1):
        place = element("small", getattr(tree, "place", None) or number)
        caption = element("figcaption", place, element("bdi", " ".join(words(tree))))
        yield element("figure", caption, _image(_picture(tree)), id=f"tree-{number}")


def _image(picture: _Picture) -> Markup:
    return element(
        "svg",
        picture.content,
        xmlns="http://www.w3.org/2000/svg",
        width=picture.width,
        height=picture.height,
        viewBox=f"{-_MARGIN} {-_MARGIN} {picture.width} {picture.height}",
        font_family="Helvetica, Arial, sans-serif",
        font_size=_FONT_SIZE,
        text_anchor="middle",
        fill="currentColor",
    )


def _picture(tree: Tree) -> _Picture:
    root, full_width = lay_out(tree, _pixels, _GAP)
    branches, texts = [], []
    for box in root.walk():
        baseline = (root.level - box.level) * _LEVEL_HEIGHT + _FONT_SIZE
        style = {} if box.children else {"font_style": "italic"}
        texts.append(element("text", box.text, x=box.middle, y=baseline, **style))
        for child in box.children:
            # A branch slants for one level and then drops, so that it crosses no other.
            turn = baseline + _LEVEL_HEIGHT - _FONT_SIZE
            drop = (box.level - child.level - 1) * _LEVEL_HEIGHT
            branches.append(f"M{box.middle} {baseline + 5}L{child.middle} {turn}v{drop}")
    path = element("path", d="".join(branches), fill="none", stroke="currentColor", opacity="0.6")
    height = root.level * _LEVEL_HEIGHT + _FONT_SIZE + 2 * _MARGIN
    return _Picture(element("g", path, *texts), full_width + 2 * _MARGIN, height)


def _pixels(text: str) -> int:
    """A generous guess at the width of a text, since the viewer chooses the font."""
    broad = sum(character.isupper() or character in "mw%@&—" for character in text)
    return round(_FONT_SIZE * (0.58 * width(printable(text)) + 0.25 * broad))
