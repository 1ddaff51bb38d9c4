"""Trees in XML: TIGER-XML, which is also written, Alpino's and CoreNLP's."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from xml.etree.ElementTree import Element, ParseError, TreeBuilder
from xml.parsers.expat import ErrorString
from xml.sax.saxutils import quoteattr

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from treetool.errors import Place, TreetoolError
from treetool.trees.compact import ROOT, CompactTree
from treetool.trees.formats.graphs import Graph, Node, for_table, from_table, stated
from treetool.trees.formats.negra import FIRST_PHRASE
from treetool.trees.formats.notation import parse_compact

Found = Iterator[CompactTree | Graph | TreetoolError]

_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def read_tiger(lines: Iterable[str], file: str) -> Found:
    """Each sentence of TIGER-XML, or what is wrong with it."""
    return _read(lines, file, "s", _tiger)


def read_alpino(lines: Iterable[str], file: str) -> Found:
    """Each sentence of Alpino's XML, which Lassy uses too."""
    return _read(lines, file, "alpino_ds", _alpino)


def read_corenlp_xml(lines: Iterable[str], file: str) -> Found:
    """The tree in each `parse` element."""
    return _read(lines, file, "parse", _bracketed)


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
            self.found += [] if self._depth else [(element, self._line)]


def _read(
    lines: Iterable[str],
    file: str,
    name: str,
    build: Callable[[Element, Place], CompactTree | Graph],
) -> Found:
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
            collector.parser.feed(line + "\n" * (1 + blank * (blank == number)))
            yield from finished()
        collector.parser.close()
    except ParseError as error:
        yield from finished()
        message = f"the XML breaks off here ({ErrorString(error.code)}), and so does the reading"
        yield TreetoolError(f"{message}; mend it", Place(file, error.position[0]))
    except DefusedXmlException:
        message = "the XML declares entities, which are not read; write them out"
        yield TreetoolError(message, Place(file, number + 1))
    yield from finished()


def _tiger(sentence: Element, place: Place) -> Graph:
    terminals, phrases = [*sentence.iter("t")], [*sentence.iter("nt")]
    nodes: dict[str | None, Node] = {}
    for position, element in enumerate(terminals):
        word = _noted(Node(element.get("word", ""), position=position), element)
        nodes[element.get("id")] = Node(element.get("pos") or "--", [word])
    for element in phrases:
        nodes[element.get("id")] = _noted(Node(element.get("cat", "")), element)
    if len(nodes) < len(terminals) + len(phrases) or sentence.find("graph") is None:
        raise TreetoolError("the sentence needs a <graph> in which each node has an id of its own")
    tops = dict(nodes)
    for element in [*terminals, *phrases]:
        node = nodes[element.get("id")]
        node.comment = element.get("comment", "")
        for edge in [*element.iter("edge"), *element.iter("secedge")]:
            if (name := edge.get("idref")) not in nodes:
                raise TreetoolError(f"an edge leads to {name!r}, which is no node here; mend it")
            if edge.tag == "secedge":  # these point from the child to the parent
                node.secondary.append((edge.get("label", ""), nodes[name]))
            else:
                node.children.append(nodes[name])
                nodes[name].function = stated(edge.get("label"))
                tops.pop(name, None)
    comments = tuple(filter(None, sentence.get("comment", "").split("\n")))
    about = Graph(Node(ROOT), place, sentence.get("id"), comments)
    return from_table([*tops.values()], len(nodes) + len(terminals), about)


def _noted(node: Node, element: Element) -> Node:
    node.lemma = lemma if (lemma := element.get("lemma", "")) != "--" else ""
    node.morphology = stated(element.get("morph"))
    return node


def _alpino(sentence: Element, place: Place) -> Graph:
    """A node with only an index shares another: that is a secondary edge."""
    elements = [*sentence.iter("node")]
    terminals = [element for element in elements if "word" in element.attrib]
    if not terminals or not all(each.get("begin", "").isdecimal() for each in terminals):
        raise TreetoolError("the sentence needs words, each with a number as its `begin`")
    nodes = {}
    for position, element in enumerate(
        sorted(terminals, key=lambda each: int(each.attrib["begin"]))
    ):
        get = element.get
        word = Node(get("word", ""), position=position, morphology=get("postag", ""))
        word.lemma = get("lemma") or get("root", "")
        nodes[element] = Node(get("pos") or get("pt") or "--", [word])
    for element in reversed(elements):
        if children := [nodes[child] for child in element if child in nodes]:
            nodes[element] = Node(element.get("cat", ""), children)
    indexed = {element.get("index"): node for element, node in nodes.items()}
    for element, node in nodes.items():
        node.function = stated(element.get("rel"))
        for child in element:
            if child not in nodes and (shared := indexed.get(child.get("index", ""))):
                shared.secondary.append((child.get("rel", ""), node))
    root = nodes[elements[0]]
    if root.label == "top":
        root.label, root.function = ROOT, ""
    name = sentence.get("id") or next(
        (each.get("sentid") for each in sentence.iter("sentence")), None
    )
    return Graph(root, place, name).checked()


def _bracketed(element: Element, place: Place) -> CompactTree:
    tree = parse_compact(element.text or "")
    tree.place = place
    return tree


def tiger_lines(trees: Iterable[CompactTree | Graph]) -> Iterator[str]:
    """The trees as one corpus of TIGER-XML."""
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<corpus id="corpus">'
    yield "<body>"
    for count, tree in enumerate(trees, 1):
        lines = list(_sentence_lines(tree, count))
        if found := _NOT_IN_XML.search("".join(lines)):
            message = f"XML cannot hold the character {found[0]!r}; remove it, or use --to json"
            raise TreetoolError(message, tree.place)
        yield from lines
    yield "</body>"
    yield "</corpus>"


def _sentence_lines(tree: CompactTree | Graph, count: int) -> Iterator[str]:
    graph, tags, phrases = for_table(tree)
    numbered = [*enumerate(tags, 1), *enumerate(phrases, max(FIRST_PHRASE, len(tags) + 1))]
    ids = {node: f"s{count}_{number}" for number, node in numbered}

    def element(name: str, node: Node, edges: list[Node], **values: str) -> Iterator[str]:
        links = [("edge", child.function, child) for child in edges]
        links += [("secedge", function, parent) for function, parent in node.secondary]
        opening = _tag(name, id=ids[node], **values, comment=node.comment)
        yield f"      <{opening}{'>' if links else '/>'}"
        for kind, function, other in links:
            yield f"        <{_tag(kind, label=function or '--', idref=ids[other])}/>"
        yield from [f"      </{name}>"] if links else []

    name = graph.id or str(count)
    comment = "\n".join(graph.comments)
    yield f"<{_tag('s', id='s' + name if name.isdecimal() else name, comment=comment)}>"
    yield f"  <{_tag('graph', root=ids[graph.root])}>"
    yield "    <terminals>"
    for tag in tags:
        word = tag.children[0]
        notes = {"lemma": word.lemma or "--", "pos": tag.label, "morph": word.morphology or "--"}
        yield from element("t", tag, [], word=word.label, **notes)
    yield "    </terminals>"
    yield "    <nonterminals>"
    for node in phrases:
        category = "VROOT" if node is graph.root and node.label == ROOT else node.label
        yield from element("nt", node, node.children, cat=category, morph=node.morphology)
    yield "    </nonterminals>"
    yield "  </graph>"
    yield "</s>"


def _tag(name: str, /, **values: str) -> str:
    return " ".join(
        [name, *(f"{key}={quoteattr(value)}" for key, value in values.items() if value)]
    )
