"""Writing a changed tree in the style of the text that it replaces in a file.

Each format that can be changed in place has a `FileStyle`, which finds a tree's text and writes a
new one like it. Two checks guard the result. The old tree, written in that style, must hold every
word of the old text, or the text has something that our readers do not keep. And the new text must
read back as the new tree.
"""

from __future__ import annotations

import html
import json
import re
from abc import ABC, abstractmethod
from functools import cache

from treetool.errors import TreetoolError
from treetool.trees.compact import BLANKS, ROOT, CompactTree
from treetool.trees.crossing import as_crossed
from treetool.trees.formats.blocks import BETWEEN_TREES
from treetool.trees.formats.discbracket import with_positions
from treetool.trees.formats.layouts import aligned, indented
from treetool.trees.formats.negra import export_rows
from treetool.trees.formats.node_lists import NodeList
from treetool.trees.formats.notation import InputWarning
from treetool.trees.formats.psd import with_lemmas
from treetool.trees.formats.readers import FORMATS, convention_named, read_file
from treetool.trees.formats.records import BRACKETED, NESTED, bracketed_record, json_line
from treetool.trees.formats.tiger import graph_lines
from treetool.trees.transforms.cleaning import id_of, metadata_nodes

_LETTERS = re.compile(r"[^\W\d_]+")
_TOKEN = re.compile(rf"[^(){BLANKS}]+")


class FileStyle(ABC):
    """How the trees of one format stand in a file."""

    extent: re.Pattern[str]  # of one tree

    def __init__(self, name: str) -> None:
        self.name = name

    def find(self, text: str, start: int) -> tuple[int, int]:
        """Give the offsets of the first tree at or after `start`."""
        return match.span() if (match := self.extent.search(text, start)) else (start, start)

    @abstractmethod
    def written(self, old: str, tree: CompactTree) -> str:
        """Write a tree in the style of some old text."""

    def contents(self, text: str) -> list[str]:
        """List what a tree's text says, as against how it is laid out and numbered."""
        return _LETTERS.findall(text)

    def rewritten(self, old: str, tree: CompactTree) -> str:
        """Write a tree in the place of the old text, or raise an error that names the loss."""
        kept = set(self.contents(self.written(old, self._read(old))))
        if lost := [each for each in self.contents(old) if each not in kept]:
            raise TreetoolError(f"{lost[0]!r} would not be written back as it stands")
        new = self.written(old, tree)
        if _what_must_survive(self._read(new), like=tree) != _what_must_survive(tree, like=tree):
            raise TreetoolError(f"{self.name} cannot hold the changed tree")
        return new

    def _read(self, text: str) -> CompactTree:
        found = read_file(iter(text.split("\n")), "", self.name, skip_bad=False)
        items = [each for each in found if not isinstance(each, InputWarning)]
        if len(items) != 1 or not isinstance(items[0], CompactTree):
            raise TreetoolError(f"{self.name} cannot hold the changed tree")
        return items[0]


def _what_must_survive(tree: CompactTree, like: CompactTree) -> object:
    """Reduce a tree to what must read back the same: its brackets, its words and their lemmas.

    A format may add a root, and an `ID` node for the name that it holds, so those are evened out.
    """
    if not id_of(like):
        tree = tree.without(node + 1 for node in metadata_nodes(tree) if tree.labels[node] == "ID")
    lemmas = [notes.lemma for notes in tree.word_notes()]
    return str(as_crossed(tree.under_root())), tree.words(), lemmas


class BracketStyle(FileStyle):
    """Brackets. Of the conventions, lemmas after a hyphen and positions can be written."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.convention = convention_named(name)
        has_backslashes = any("\\(" in pair for pair in self.convention.escapes)
        self.extent = re.compile(r"\\[()]|[()]" if has_backslashes else "[()]")

    def find(self, text: str, start: int) -> tuple[int, int]:
        skipped = BETWEEN_TREES.match(text, start)
        start = end = text.index("(", skipped.end() if skipped else start)
        depth = 0
        for bracket in self.extent.finditer(text, start):
            depth += {"(": 1, ")": -1}.get(bracket[0], 0)  # an escaped bracket counts for nothing
            end = bracket.end()
            if not depth:
                break
        has_words_after = self.convention.positions and "=" not in text[start:end]
        return start, text.index("\n", end) if has_words_after else end

    def contents(self, text: str) -> list[str]:
        return re.findall(rf"\(?[^(){BLANKS}]+", re.sub(r"\(\s+", "(", text))

    def written(self, old: str, tree: CompactTree) -> str:
        tree = with_lemmas(tree) if self.convention.hyphen_lemmas else tree
        tree = with_positions(tree) if self.convention.positions else tree
        new = str(tree)
        is_blank = re.match(r"\(\s*\(", old) and new.startswith(f"({ROOT} (")
        new = new.replace(ROOT, "", 1) if is_blank else new
        if _nesting(old) == _nesting(new):  # only labels differ, so each space can stay
            tokens = iter(_TOKEN.findall(new))
            return _TOKEN.sub(lambda _: next(tokens), old)
        if "\n" not in old:
            return new
        is_aligned = ")" in old.partition("\n")[0]
        return (aligned if is_aligned else indented)(tree, blank_root=bool(is_blank))


def _nesting(text: str) -> list[str]:
    return re.findall(r"[()w]", _TOKEN.sub("w", text))


class ExportStyle(FileStyle):
    """NEGRA's export, in the file's own version. The `#BOS` and `#EOS` lines stay."""

    extent = re.compile(r"#BOS\b.*?^[ \t]*#EOS\b[^\n]*", re.DOTALL | re.MULTILINE)

    def written(self, old: str, tree: CompactTree) -> str:
        first, *rows, last = old.split("\n")
        has_lemmas = any(len(row.partition("%%")[0].split()) % 2 == 0 for row in rows[:1])
        return "\n".join([first, *export_rows(NodeList.of(tree), has_lemmas), last])


class TigerStyle(FileStyle):
    """TIGER-XML. The sentence's `graph` is written anew, at the same indentation."""

    extent = re.compile(r"<s[\s>].*?</s\s*>", re.DOTALL)
    _graph = re.compile(r"([ \t]*)<graph\b([^>]*)>.*</graph\s*>", re.DOTALL)
    _reference = re.compile(r"""\s+(?:id|idref|root)\s*=\s*(?:"[^"]*"|'[^']*')""")

    def contents(self, text: str) -> list[str]:
        return super().contents(html.unescape(self._reference.sub("", text)))

    def written(self, old: str, tree: CompactTree) -> str:
        if not (graph := self._graph.search(old)):
            raise TreetoolError("the tree's <graph> was not found")
        name = re.search(r"""\bid\s*=\s*["']([^"']+)""", old)
        first, *rest = graph_lines(NodeList.of(tree), html.unescape(name[1]) if name else "s", tree)
        lines = [first[:-1] + self._reference.sub("", graph[2]) + ">", *rest]
        if "\n" in graph[0]:
            new = "\n".join(graph[1] + line.removeprefix("  ") for line in lines)
        else:
            new = graph[1] + "".join(map(str.strip, lines))
        return old[: graph.start()] + new + old[graph.end() :]


class JsonStyle(FileStyle):
    """JSON lines. A tree that was a string in brackets, as `parse` writes it, stays one."""

    extent = re.compile(r"\{.*\}")

    def contents(self, text: str) -> list[str]:
        return super().contents(json.dumps(json.loads(text), ensure_ascii=False))

    def written(self, old: str, tree: CompactTree) -> str:
        record = json.loads(old)
        is_bracketed = isinstance(record["tree"], str)
        new = bracketed_record(tree) if is_bracketed else json.loads(json_line(tree))
        if str(record.get("id")) == tree.id:  # it may be a number in the file
            del new["id"]
        record |= new
        if "offsets" not in new:
            record.pop("offsets", None)
        return json.dumps(record, ensure_ascii=False)


@cache
def style_of(format: str) -> FileStyle | None:
    """Give the style for the `format` of an origin, or None if we only read that format."""
    if format in (NESTED, BRACKETED):
        return JsonStyle(NESTED)
    if format in FORMATS:
        return {"export": ExportStyle(format), "tiger": TigerStyle(format)}.get(format)
    return BracketStyle(format or "penn")
