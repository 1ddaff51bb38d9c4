"""Drawing trees as SVG, alone or in an HTML page. All lengths are in pixels."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from treetool.columns import printable, width
from treetool.markup import Markup, element, page_start
from treetool.trees.compact import unescape_brackets
from treetool.trees.drawing.boxes import Box, Figure
from treetool.trees.drawing.layout import ArrowRoute, lay_out, routes
from treetool.trees.transforms.cleaning import words

FONT_SIZE, TEXTBOOK_SIZE, SUBSCRIPT_SIZE = 14, 16, 11
LEVEL_HEIGHT, GAP, MARGIN, _LANE_HEIGHT = 40, 12, 12, 10
_TEXTBOOK_FONT = "'Libertinus Serif', 'Times New Roman', Times, serif"
_PAGE_STYLE = """
:root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif }
figure { margin: 1.5rem; overflow-x: auto }
figure { content-visibility: auto; contain-intrinsic-size: auto 30em }
figcaption { position: sticky; left: 0 }
small { display: block; opacity: .7 }
svg { max-width: 100%; height: auto }
label { position: fixed; z-index: 1; top: 0; right: 0; padding: .2em .8em; background: Canvas }
@media screen { body:has(:checked) svg { max-width: none } }
@media print { label { display: none } figure { break-inside: avoid } }
"""


class PlacedText(NamedTuple):
    """A text in a picture. It is centred on `x`, and its baseline is at `y`."""

    text: str
    subscript: str
    x: int
    y: int
    is_italic: bool
    is_right_to_left: bool


class Picture(NamedTuple):
    """One tree, ready to be written. Its size includes the margins."""

    lines: list[Markup]  # the branches and the arrows
    labels: list[PlacedText]
    width: int
    height: int
    is_textbook: bool

    def group(self) -> Markup:
        """Write the lines and the labels as one element."""
        font = (
            {"font_family": _TEXTBOOK_FONT, "font_size": TEXTBOOK_SIZE} if self.is_textbook else {}
        )
        return element("g", *self.lines, *map(_text, self.labels), **font)

    def image(self) -> Markup:
        """Write an image of this tree alone."""
        return _image(self.group(), self.width, self.height)


def svg_lines(figures: Iterable[Figure]) -> Iterator[str]:
    """Draw one image, with the trees one below another."""
    groups, widest, top = [], 0, 0
    for picture in map(picture_of, figures):
        groups.append(element("g", picture.group(), transform=f"translate(0 {top})"))
        widest, top = max(widest, picture.width), top + picture.height
    yield _image(Markup("\n".join(groups)), widest, top)


def html_lines(figures: Iterable[Figure]) -> Iterator[str]:
    """Draw one page, with each tree under its sentence. A wide tree shrinks to fit the window."""
    yield page_start("Trees", _PAGE_STYLE)
    yield element("label", Markup('<input type="checkbox">'), " Wide trees at full size")
    for number, figure in enumerate(figures, 1):
        sentence = " ".join(words(figure.tree))
        sentence = unescape_brackets(sentence) if figure.is_textbook else sentence
        location = element("small", figure.tree.place or number)
        caption = element("figcaption", location, element("bdi", sentence))
        yield element("figure", caption, picture_of(figure).image(), id=f"tree-{number}")


def picture_of(figure: Figure) -> Picture:
    """Lay a figure out, and draw it."""
    textbook = figure.is_textbook
    full_width = lay_out(figure, _serif_width if textbook else plain_width, GAP, hanging=textbook)
    baselines, found = _baselines(figure), routes(figure)
    labels = []
    branches: list[str] = []
    for box in figure.root.walk():
        is_italic = box.is_trace if textbook else not box.children
        is_right_to_left = (textbook or " " in box.text) and _reads_from_the_right(box.text)
        position = box.middle, baselines[box.level]
        labels.append(PlacedText(box.text, box.subscript, *position, is_italic, is_right_to_left))
        branches += _branches(box, baselines, air=2 * textbook)
    stroke = {"stroke_linejoin": "round"} if textbook else {"opacity": "0.6"}
    lines = [element("path", d="".join(branches), fill="none", stroke="currentColor", **stroke)]
    lines += [_arrow(route, baselines) for route in found]
    height = max([baselines[0], *(_lane(route, baselines) for route in found)])
    return Picture(lines, labels, full_width + 2 * MARGIN, height + 2 * MARGIN, textbook)


def _image(content: Markup, width: int, height: int) -> Markup:
    return element(
        "svg",
        content,
        xmlns="http://www.w3.org/2000/svg",
        width=width,
        height=height,
        viewBox=f"{-MARGIN} {-MARGIN} {width} {height}",
        font_family="Helvetica, Arial, sans-serif",
        font_size=FONT_SIZE,
        text_anchor="middle",
        fill="currentColor",
    )


def _baselines(figure: Figure) -> list[int]:
    """Give each level's baseline. In a textbook's tree, wide branches get more height."""
    heights = [LEVEL_HEIGHT] * (figure.root.level + 1)
    for box in figure.root.walk() if figure.is_textbook else ():
        heights[box.level] = max(heights[box.level], LEVEL_HEIGHT + extra_height(box))
    return list(accumulate(reversed(heights[1:]), initial=FONT_SIZE))[::-1]


def extra_height(box: Box) -> int:
    """Say how much more height the branches under a box need, if they are not to lie flat."""
    spread = box.children[-1].right - box.children[0].left if box.children else 0
    return min(spread // 16, LEVEL_HEIGHT)


def _reads_from_the_right(text: str) -> bool:
    """Whether the first letter is Arabic, Hebrew or the like, so that a last stop goes left."""
    directions = () if text.isascii() else map(unicodedata.bidirectional, text)
    return next((each for each in directions if each in ("L", "R", "AL")), "L") != "L"


def _text(label: PlacedText) -> Markup:
    parts = [label.text]
    if label.subscript:
        parts.append(element("tspan", label.subscript, dy=3, font_size=SUBSCRIPT_SIZE))
    style = {"font_style": "italic"} if label.is_italic else {}
    style |= {"direction": "rtl"} if label.is_right_to_left else {}
    return element("text", *parts, x=label.x, y=label.y, **style)


def _branches(box: Box, baselines: list[int], air: int) -> Iterator[str]:
    """Yield the path data of the lines under a box. A branch slants for one level, then drops.

    `air` is more space between a line and the labels at its ends.
    """
    start = f"M{box.middle} {baselines[box.level] + 5 + air}"
    if box.is_triangle:
        first, last = box.children[0], box.children[-1]
        yield f"{start}L{first.left} {baselines[first.level] - FONT_SIZE - 2 - air}H{last.right}Z"
        return
    for child in box.children:
        turn = baselines[box.level - 1]
        yield f"{start}L{child.middle} {turn - FONT_SIZE - air}v{baselines[child.level] - turn}"


def _lane(route: ArrowRoute, baselines: list[int]) -> int:
    return baselines[route.floor.level] + 16 + route.lane * _LANE_HEIGHT


def _arrow(route: ArrowRoute, baselines: list[int]) -> Markup:
    """Draw an arrow with round corners. A bracket under several leaves shows that it means all."""
    start, end, lane = route.trace.middle, route.end, _lane(route, baselines)
    bend = 5 if end > start else -5
    start += 7 * route.side
    tip = baselines[route.lowest.level] + 8
    line = f"M{start} {baselines[route.trace.level] + 8}V{lane - 5}q0 5 {bend} 5"
    line += f"H{end - bend}q{bend} 0 {bend} -5V{tip + 6}"
    if len(route.antecedent) > 1:
        line += f"M{route.antecedent[0].left} {tip - 4}v4H{route.antecedent[-1].right}v-4"
    shaft = element("path", d=line, fill="none", stroke="currentColor")
    return element("g", shaft, element("path", d=f"M{end} {tip}l3 8h-6Z"), class_="arrow")


def plain_width(box: Box) -> int:
    """Guess generously at the width of a box, since the viewer chooses the font."""
    text = box.text + box.subscript
    broad = sum(character.isupper() or character in "mw%@&—" for character in text)
    return round(FONT_SIZE * (0.58 * width(printable(text)) + 0.25 * broad))


def _serif_width(box: Box) -> int:
    """Guess more closely, for a font like Times, so that a triangle is as wide as its words."""
    parts = (box.text, TEXTBOOK_SIZE), (box.subscript, SUBSCRIPT_SIZE)
    return round(sum(size * sum(map(_serif_ems, printable(text))) for text, size in parts))


@cache
def _serif_ems(character: str) -> float:
    if unicodedata.category(character) == "Mc":  # a vowel sign beside its letter, as in Devanagari
        return 0.35
    if not character.isascii():
        is_cased = character.lower() != character.upper()  # Latin, Greek and Cyrillic
        narrow = 0.54 if is_cased or width(character) > 1 else 0.62
        return narrow * width(character) + 0.22 * character.isupper()
    if character in " !'(),-./:;I[]`fijlrt|":
        return 0.31
    return 0.9 if character in "%&@MWmw" else 0.7 if character.isupper() else 0.5
