"""The prose of HTML and Markdown, as paragraphs without their markup.

Markdown is first turned into HTML, block by block, so both lose the same things: tags, code
blocks, formulas, scripts, styles, comments and images. A link leaves its text, and inline code
its words.
"""

import re
from collections.abc import Iterator
from html.parser import HTMLParser

from treetool.errors import Place, TreetoolError, UsageError
from treetool.files import display_name, read_text
from treetool.text.tokenization.english import word_set

Paragraph = tuple[int, str]  # the line of the file where it starts, and its text

# The content of these elements is not prose.
_HIDDEN = word_set(
    "script style pre template noscript title svg math iframe textarea select audio video canvas"
)
# These may be hidden by an attribute too. They must have an end tag, which shows where that stops.
_MAY_BE_HIDDEN = word_set("a aside div footer form header nav ol section span table ul")
_NO_DISPLAY = re.compile(r"display\s*:\s*none", re.IGNORECASE)
# These elements start and end a paragraph. Any other stands within one.
_BLOCKS = word_set(
    """address article aside blockquote body button caption center dd details dialog div dl dt
    fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 header hr legend li main menu nav ol p
    pre section summary table td th tr ul"""
)
_SPACES = re.compile(r"[ \t\n\f\r]+")
_LINE_BREAK = re.compile(r" *\n *")
_CHARSET = re.compile(r"""<(?:meta\s[^>]*charset|\?xml\s[^>]*encoding)=["']?([\w-]+)""", re.I)
_WESTERN = ("iso-8859-1", "latin1", "us-ascii")  # the HTML standard reads these as cp1252


def html_paragraphs(path: str, encoding: str | None) -> list[Paragraph]:
    """Read the paragraphs of an HTML file, in the encoding that it declares, if any."""
    declared = None if encoding else _CHARSET.search(read_text(path, keep_bytes=True))
    if not declared:
        return prose_of(read_text(path, encoding))
    try:
        return prose_of(
            read_text(path, "cp1252" if declared[1].lower() in _WESTERN else declared[1])
        )
    except UsageError:
        message = f"the page declares the unknown encoding {declared[1]!r}; give --encoding"
        raise TreetoolError(message, Place(display_name(path))) from None


def prose_of(html: str) -> list[Paragraph]:
    """Return the paragraphs of a page, or of a piece of one."""
    parser = _ProseParser()
    # A browser skips Word's <![if ...]> and the like, but some versions of the parser refuse them.
    parser.feed(html.replace("<![", "<!-["))
    parser.close()
    parser.end_paragraph()
    return parser.paragraphs


def markdown_paragraphs(path: str, encoding: str | None, keep_lines: bool) -> Iterator[Paragraph]:
    """Yield the paragraphs of a Markdown file.

    With `keep_lines`, their wrapped lines stay apart.
    """
    from markdown_it import MarkdownIt
    from mdit_py_plugins.dollarmath import dollarmath_plugin
    from mdit_py_plugins.footnote import footnote_plugin
    from mdit_py_plugins.front_matter import front_matter_plugin
    from mdit_py_plugins.tasklists import tasklists_plugin

    markdown = MarkdownIt("commonmark", {"breaks": keep_lines, "maxNesting": 100})
    markdown.enable(["table", "strikethrough"]).use(front_matter_plugin).use(tasklists_plugin)
    markdown.use(footnote_plugin, inline=False, move_to_end=False)
    markdown.use(dollarmath_plugin, allow_blank_lines=False).disable("math_inline")  # $5 is money
    markdown.add_render_rule("footnote_ref", lambda *_: "")
    for token in markdown.parse(read_text(path, encoding)):
        if token.type in ("inline", "html_block"):
            html = markdown.renderer.render([token], markdown.options, {})
            lines_before = token.map[0] if token.map else 0
            for line, text in prose_of(html):
                yield lines_before + line, text


def _hides(attributes: list[tuple[str, str | None]]) -> bool:
    """Say whether an element's attributes keep a browser from ever showing it."""
    given = dict(attributes)
    is_hidden = given.get("hidden", "until-found") != "until-found"
    return is_hidden or bool(_NO_DISPLAY.search(given.get("style") or ""))


class _ProseParser(HTMLParser):
    """Collects the text that a browser would show, and parts it where a block starts or ends."""

    def __init__(self) -> None:
        super().__init__()
        self.paragraphs: list[Paragraph] = []
        self._pieces: list[str] = []  # of the paragraph that is being read
        self._first_line = 1
        self._hidden: list[str] = []  # the open elements whose content is not prose

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _HIDDEN or (tag in _MAY_BE_HIDDEN and (tag in self._hidden or _hides(attrs))):
            self._hidden.append(tag)
        if tag in _BLOCKS:
            self.end_paragraph()
        elif tag == "br" and self._pieces:
            self._pieces.append("\n")

    def handle_endtag(self, tag: str) -> None:
        if tag in self._hidden:
            while self._hidden.pop() != tag:
                pass
        if tag in _BLOCKS:
            self.end_paragraph()

    def handle_data(self, data: str) -> None:
        if self._hidden or not (self._pieces or data.strip()):
            return
        if not self._pieces:
            self._first_line = self.getpos()[0] + data.removesuffix(data.lstrip()).count("\n")
        self._pieces.append(_SPACES.sub(" ", data))

    def end_paragraph(self) -> None:
        """Add the text since the last paragraph, if there is any, as a new one."""
        if self._pieces:
            text = _LINE_BREAK.sub("\n", re.sub("  +", " ", "".join(self._pieces)))
            self.paragraphs.append((self._first_line, text.strip()))
            self._pieces = []
