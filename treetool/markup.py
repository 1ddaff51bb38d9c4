"""Writing HTML and SVG so that text stays text: whatever is not `Markup` is escaped."""

import json
from html import escape

from treetool.columns import printable

_OFFLINE = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'"


class Markup(str):
    """Source that is ready to stand in a page."""


def element(tag: str, /, *children: object, **attributes: object) -> Markup:
    """Write an element, escaping its children and attributes unless they are `Markup`.

    In an attribute's name, `_` stands for `-` and a final one is dropped, so
    `element("p", "a<b", class_="x")` gives `<p class="x">a&lt;b</p>`.
    """
    pairs = "".join(
        f' {name.rstrip("_").replace("_", "-")}="{_source(value)}"'
        for name, value in attributes.items()
    )
    return Markup(f"<{tag}{pairs}>{''.join(map(_source, children))}</{tag}>")


def page_start(title: str, style: str) -> Markup:
    """Write an HTML page up to the start of its content. The page needs no closing tags."""
    return Markup(
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_OFFLINE}">\n'
        f"{element('title', title)}\n{element('style', Markup(style))}\n<body>"
    )


def data_block(name: str, value: object) -> Markup:
    """Embed JSON for the page's script. It holds no `<`, so no text in it can end the block."""
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":")).replace("<", r"\u003c")
    return element("script", Markup(text), type="application/json", id=name)


def _source(value: object) -> str:
    if isinstance(value, Markup):
        return value
    return f"{round(value, 1):.10g}" if isinstance(value, float) else escape(printable(str(value)))
