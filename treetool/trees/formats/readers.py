"""Reading one file: finding out its format, and calling that format's reader.

The format is the one that `--from` names, or that the lines before the first tree show, or that the
file's extension suggests. Otherwise it is Penn's brackets, which are read here, in any of the
conventions of `conventions.py`. A reader yields each tree, or in its place an error.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from importlib import import_module
from itertools import chain, islice
from typing import NamedTuple

from treetool.errors import Place, TreetoolError, UsageError
from treetool.extensions import extension_of, format_named
from treetool.trees.compact import CompactTree
from treetool.trees.formats import square
from treetool.trees.formats.blocks import blocks, isolate_damage
from treetool.trees.formats.conventions import (
    CONVENTIONS,
    HAS_LEMMAS,
    Convention,
    interpret,
    with_penn_escapes,
)
from treetool.trees.formats.discbracket import has_positions, with_words_inside
from treetool.trees.formats.notation import Found, InputWarning, build_trees, regular_tree
from treetool.trees.formats.signs import first_sign
from treetool.trees.notes import NO_ORIGIN, Origin
from treetool.trees.transforms.cleaning import id_of


class Format(NamedTuple):
    """A way to write trees, other than in plain brackets."""

    reader: str  # its module and function; the module is imported only for a file that needs it
    header: str  # a pattern for a line before the first tree, or the first one, that names it


FORMATS = {
    "export": Format("negra.read_export", r"#FORMAT\s+\d|#BO[ST]\s"),
    "tiger": Format("tiger.read_tiger", r".*<(?:graph|terminals)[\s>]"),
    "alpino": Format("xml_readers.read_alpino", r".*<alpino_ds[\s>]"),
    "corenlp-xml": Format("xml_readers.read_corenlp_xml", r".*<sentences>\s*$|.*<CharacterOffsetB"),
    "corenlp": Format("corenlp.read_corenlp", r"Sentence #\d+ \(\d+ tokens"),
    "sinica": Format("sinica.read_sinica", r"(?:#\d\S*\s+)?[^\s()<#%;/{]+\([^\s()]+:\S+\)(?:#|$)"),
    "ontonotes": Format("ontonotes.read_ontonotes", r"#begin document|(?:[^\s(]+\s+){5}\(TOP\S*\*"),
    "json": Format("records.read_json", r'\s*(?:\[\s*)?\{\s*(?:"|$)|\s*\[\s*$'),
    "square": Format("readers.read_square", square.OPENING),
}
_CONVENTIONS_BY_EXTENSION = {"tbf": "cess", "prd": "prd"}
_PENN = Convention()
_ALIASES = {"negra": "export", "tiger-xml": "tiger"}
_BEFORE_HEADER = re.compile(r"\s*$|[#%]|Document")
_TREE_IN_MARKUP = re.compile(r">\s*\((?:[^\s()<]*\s*(?:\(|$)|[A-Z][-A-Z0-9$]*\s[^<]*\))")
_HEADER_LINES = 20_000  # TIGER lists all its tags before the first sentence
_FIRST_TREES, _THEN_ONE_IN = 100, 100  # which trees of a file get a thorough look for signs


def convention_named(names: str) -> Convention:
    """Look up a name of `--from`, or several with commas. A format's name adds nothing."""
    convention = Convention()
    for name in re.findall(r"separator=.|[^,]+", names) or [""]:
        if re.fullmatch(r"separator=[^\s()]", name):
            convention = convention.plus(Convention(separator=name[-1]))
        elif name in CONVENTIONS:
            convention = convention.plus(CONVENTIONS[name])
        elif _ALIASES.get(names, names) not in FORMATS:
            known = ", ".join([*CONVENTIONS, "separator=CHARACTER", *FORMATS])
            raise UsageError(f"there is no format {name!r} to read; choose from {known}")
    return convention


def read_file(
    lines: Iterator[str], file: str, given: str | None, skip_bad: bool, first_line: int = 1
) -> Found:
    """Yield a file's trees and errors. Its format is the one `given`, or else is detected.

    The lines of brackets or JSON may begin at a later `first_line`, between two trees.
    """
    name, head = _ALIASES.get(given or "", given), list[str]()
    if name not in FORMATS:
        name = _named_by_header(lines, head, file) or name
    name = name or named_by_extension(file)
    if not given and head and has_positions(head[-1]):
        name = "discbracket"
    if name in FORMATS:
        module, function = FORMATS[name].reader.split(".")
        read = getattr(import_module(f"{__package__}.{module}"), function)
        if name == "json":  # of these formats, only JSON is ever read from the middle
            return read(chain(head, lines), file, first_line)
        return read(chain(head, lines), file)
    look_for_signs = "penn" not in (given or "").split(",")
    return read_brackets(chain(head, lines), file, name, skip_bad, look_for_signs, first_line)


def named_by_extension(file: str) -> str:
    """Name the format or convention that a file's name suggests."""
    if (named := format_named(file)) in ("export", "discbracket"):
        return named
    return _CONVENTIONS_BY_EXTENSION.get(extension_of(file), "penn")


def _named_by_header(lines: Iterator[str], head: list[str], file: str) -> str | None:
    """Name the format that the lines before the first tree show, if any. They go into `head`."""
    is_markup = False
    for line in islice(lines, _HEADER_LINES):
        head.append(line)
        if line.lstrip().startswith("("):
            return None
        for name, form in FORMATS.items():
            if re.match(form.header, line):
                return name
        is_markup |= line.lstrip().startswith("<")
        if _TREE_IN_MARKUP.search(line) or not (is_markup or _BEFORE_HEADER.match(line)):
            return None
    if is_markup:
        formats = "TIGER's, Alpino's or CoreNLP's, or trees in brackets"
        raise TreetoolError(f"this XML holds no trees; give {formats}", Place(file, 1))
    return None


def read_brackets(
    lines: Iterable[str],
    file: str,
    name: str = "penn",
    skip_bad: bool = False,
    look_for_signs: bool = False,
    first_line: int = 1,
) -> Found:
    """Yield the trees and errors of bracketed text, in the convention with this `name`.

    With `look_for_signs`, a tree that seems to follow another convention brings a warning.
    """
    convention = convention_named(name)
    count = 0 if first_line == 1 else _FIRST_TREES
    origin = NO_ORIGIN if convention == _PENN else Origin(name)
    warning: InputWarning | None = None  # about the coming tree; a convention may settle it
    if convention.positions:
        lines = map(with_words_inside, lines)
    if convention.escapes:
        lines = (with_penn_escapes(line, convention) for line in lines)
    for item in _penn_trees(iter(lines), Place(file, first_line), skip_bad):
        if isinstance(item, TreetoolError):
            if isinstance(item, InputWarning):
                warning = warning or item
            else:
                yield item
            continue
        if HAS_LEMMAS in item.comments:
            convention = convention.plus(CONVENTIONS["icepahc"])
            origin = Origin(f"{name},icepahc" if name != "penn" else "icepahc")
            item.comments = [comment for comment in item.comments if comment != HAS_LEMMAS]
        item.id, item.origin = id_of(item) or item.id, origin
        try:
            tree = item if convention == _PENN else interpret(item, convention)
        except TreetoolError as error:
            yield error
            continue
        count += 1
        thorough = count <= _FIRST_TREES or count % _THEN_ONE_IN == 0
        if look_for_signs and not convention.positions and (sign := first_sign(tree, thorough)):
            if sign.is_fatal:
                yield TreetoolError(str(sign), tree.place)
                continue
            yield InputWarning(str(sign), tree.place, sign.convention)
        elif warning and "()" in tree.nesting:
            yield warning
        warning = None
        yield tree


def _penn_trees(lines: Iterator[str], start: Place, skip_bad: bool) -> Found:
    """Yield trees and errors, taking the text as Penn's.

    For as long as each line is one regular tree, there is no need to cut the text into blocks.
    """
    file = start.file
    for number, line in enumerate(() if skip_bad else lines, start.line):
        start = Place(file, number)
        if (tree := regular_tree(line, start)) is not None:
            yield tree
        elif line:
            lines = chain([line], lines)
            break
    found = blocks(lines, start)
    for block in isolate_damage(found) if skip_bad else found:
        comments = block.comments
        for item in build_trees(block):
            if isinstance(item, CompactTree):
                item.id, item.comments, comments = block.id, comments, ()
            yield item


def read_square(lines: Iterable[str], file: str) -> Found:
    """Read trees such as `[S [NP the cat] [VP sat]]`. An empty bracket is usual in these."""
    for item in _penn_trees(map(square.with_round_brackets, lines), Place(file, 1), skip_bad=True):
        if isinstance(item, CompactTree):
            yield square.interpreted(item)
        elif not isinstance(item, InputWarning):
            yield square.reworded(item)
