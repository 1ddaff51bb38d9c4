"""Reading trees from XML a sentence at a time, and the formats of Alpino and CoreNLP.

The parser keeps only the element that it is in, so a corpus of any size needs little memory.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from xml.etree.ElementTree import Element, ParseError, TreeBuilder
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from treetool.errors import Place, TreetoolError
from treetool.trees.compact import ROOT, CompactTree
from treetool.trees.formats.node_lists import field_value, finished_tree
from treetool.trees.formats.notation import Found, parse_compact
from treetool.trees.node import Node
from treetool.trees.notes import Notes, Origin

_FED_AT_ONCE = 1 << 16  # characters; a whole corpus may stand on one line


def read_alpino(lines: Iterable[str], file: str) -> Found:
    """Give each sentence of Alpino's XML, which Lassy uses too, or what is wrong with it."""
    return read_elements(lines, file, "alpino_ds", _alpino)


def read_corenlp_xml(lines: Iterable[str], file: str) -> Found:
    """Give the tree in each `parse` element, or what is wrong with it."""
    return read_elements(lines, file, "parse", _bracketed)


class _Collector:
    """A target for the parser that keeps only the elements with one name, and their lines."""

    def __init__(self, name: str) -> None:
        self.parser = DefusedXMLParser(target=self)
        self.found: list[tuple[Element, int]] = []
        self._name, self._builder = name, TreeBuilder()
        self._depth = self._line = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition("}")[2]  # less any namespace
        if not self._depth and name == self._name:
            self._builder, self._line = TreeBuilder(), self.parser.parser.CurrentLineNumber
        if self._depth or name == self._name:
            self._builder.start(name, attributes)
            self._depth += 1

    def data(self, text: str) -> None:
        if self._depth:
            self._builder.data(text)

    def end(self, name: str) -> None:
        if self._depth:
            element = self._builder.end(name.rpartition("}")[2])
            self._depth -= 1
            if not self._depth:
                self.found.append((element, self._line))


def read_elements(
    lines: Iterable[str], file: str, name: str, build: Callable[[Element, Place], CompactTree]
) -> Found:
    """Give the tree that `build` makes of each element with this name, or what is wrong with it."""
    collector = _Collector(name)

    def finished() -> Found:
        while collector.found:
            element, line = collector.found.pop(0)
            try:
                yield build(element, Place(file, line))
            except TreetoolError as error:
                yield TreetoolError(error.message, Place(file, line))

    blank = 0  # lines before the declaration, where XML allows none
    try:
        for number, line in enumerate(lines):
            if blank == number and not line.strip():
                blank += 1
                continue
            for start in range(0, len(line), _FED_AT_ONCE):
                collector.parser.feed(line[start : start + _FED_AT_ONCE])
                yield from finished()
            # Those blank lines are fed after the declaration, so later lines keep their numbers.
            collector.parser.feed("\n" * (1 + blank) if number == blank else "\n")
        collector.parser.close()
    except ParseError as error:
        yield from finished()
        message = f"the XML breaks off here ({ErrorString(error.code)}), and so does the reading"
        yield TreetoolError(f"{message}; mend it", Place(file, error.position[0]))
    except DefusedXmlException:
        message = "the XML declares entities, which are not read; write them out"
        yield TreetoolError(message, Place(file, number + 1))
    yield from finished()


def _alpino(sentence: Element, place: Place) -> CompactTree:
    """Build one sentence. A node that has only an index becomes a secondary edge."""
    elements = [*sentence.iter("node")]
    terminals = [element for element in elements if "word" in element.attrib]
    if not terminals or not all(each.get("begin", "").isdecimal() for each in terminals):
        raise TreetoolError("the sentence needs words, each with a number as its `begin`")
    nodes, words = {}, []
    for element in sorted(terminals, key=lambda each: int(each.attrib["begin"])):
        get = element.get
        notes = Notes(get("lemma") or get("root", ""), get("postag", ""))
        words.append(Node.word(get("word", ""), notes))
        nodes[element] = Node(get("pos") or get("pt") or "--", words[-1:])
    for element in reversed(elements):
        if children := [nodes[child] for child in element if child in nodes]:
            nodes[element] = Node(element.get("cat", ""), children)
    indexed = {element.get("index"): node for element, node in nodes.items()}
    for key, (element, node) in enumerate(nodes.items(), 1):
        node.note(function=field_value(element.get("rel")), key=key)
        for child in element:
            if child not in nodes and (shared := indexed.get(child.get("index", ""))):
                shared.note(secondary=(*shared.notes.secondary, (child.get("rel", ""), key)))
    root = nodes[elements[0]]
    if root.label == "top":
        root.label = ROOT
        root.note(function="")
    tree, names = (
        finished_tree(root, words, place),
        (s.get("sentid") for s in sentence.iter("sentence")),
    )
    tree.id, tree.origin = sentence.get("id") or next(names, None), Origin("alpino")
    return tree


def _bracketed(element: Element, place: Place) -> CompactTree:
    tree = parse_compact(element.text or "")
    tree.place, tree.origin = place, Origin("corenlp-xml")
    return tree
