"""TIGER-XML, in which a sentence lists its words and then its phrases, each with its edges.

    <s id="s1"><graph root="c">
      <terminals><t id="a" word="Es" pos="PPER"/><t id="b" word="regnet" pos="VVFIN"/></terminals>
      <nonterminals>
        <nt id="c" cat="S"><edge label="SB" idref="a"/><edge label="HD" idref="b"/></nt>
      </nonterminals>
    </graph></s>

A sentence's `id` must be unique, and no bare number. Where that changes a tree's name, we write the
name in the first line of its `comment`, as `id=1042`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from xml.etree.ElementTree import Element
from xml.sax.saxutils import quoteattr

from treetool.errors import Place, TreetoolError
from treetool.trees.compact import ROOT, CompactTree
from treetool.trees.formats.ids import SERIAL_NUMBER, DistinctIds
from treetool.trees.formats.node_lists import (
    FIRST_PHRASE,
    NodeList,
    field_value,
    finished_tree,
    root_over,
    secondary_edges,
    written_label,
)
from treetool.trees.formats.notation import Found
from treetool.trees.formats.xml_readers import read_elements
from treetool.trees.node import Node
from treetool.trees.notes import Notes, Origin

_UNDERSTOOD = frozenset({"id", "word", "lemma", "pos", "morph", "cat", "comment"})
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ATTRIBUTE_NAME = re.compile(r"[^\W\d][\w.-]*")


def read_tiger(lines: Iterable[str], file: str) -> Found:
    """Give each sentence, or what is wrong with it."""
    return read_elements(lines, file, "s", _sentence)


def _sentence(sentence: Element, place: Place) -> CompactTree:
    tree = _tree(sentence, place)
    tree.id = sentence.get("id")
    comments = list(filter(None, sentence.get("comment", "").split("\n")))
    if comments and comments[0].startswith("id="):
        tree = tree.with_id_node(comments.pop(0).removeprefix("id="))
    elif tree.id and not SERIAL_NUMBER.fullmatch(tree.id):
        tree = tree.with_id_node(tree.id)
    others = dict(_other_attributes(sentence))
    tree.comments = tuple(comments)
    tree.origin = Origin("tiger", details={"attributes": others} if others else {})
    return tree


def _tree(sentence: Element, place: Place) -> CompactTree:
    terminals, phrases = [*sentence.iter("t")], [*sentence.iter("nt")]
    words = [Node.word(each.get("word", ""), _lexical_notes(each)) for each in terminals]
    nodes: dict[str | None, Node] = {}
    for element, word in zip(terminals, words, strict=True):
        nodes[element.get("id")] = Node(element.get("pos") or "--", [word])
    for element in phrases:
        nodes[element.get("id")] = Node(element.get("cat", ""), [], _lexical_notes(element))
    if len(nodes) < len(terminals) + len(phrases) or sentence.find("graph") is None:
        raise TreetoolError("the sentence needs a <graph> in which each node has an id of its own")
    tops, keys = dict(nodes), {name: key for key, name in enumerate(nodes, 1)}
    for element in [*terminals, *phrases]:
        node = nodes[element.get("id")]
        node.note(comment=element.get("comment", ""), attributes=_other_attributes(element))
        for edge in [*element.iter("edge"), *element.iter("secedge")]:
            if (name := edge.get("idref")) not in nodes:
                raise TreetoolError(f"an edge leads to {name!r}, which is no node here; mend it")
            if edge.tag == "secedge":  # these point from the child to the parent
                node.note(secondary=(*node.notes.secondary, (edge.get("label", ""), keys[name])))
                nodes[name].note(key=keys[name])
            else:
                node.children.append(nodes[name])
                nodes[name].note(function=field_value(edge.get("label")))
                tops.pop(name, None)
    return finished_tree(root_over([*tops.values()]), words, place, [*nodes.values()])


def _lexical_notes(element: Element) -> Notes:
    lemma = element.get("lemma", "")
    return Notes("" if lemma == "--" else lemma, field_value(element.get("morph")))


def _other_attributes(element: Element) -> tuple[tuple[str, str], ...]:
    return tuple(pair for pair in element.items() if pair[0] not in _UNDERSTOOD)


def tiger_lines(trees: Iterable[CompactTree]) -> Iterator[str]:
    """Write the trees as one corpus, each with an `id` of its own."""
    yield from ('<?xml version="1.0" encoding="UTF-8"?>', '<corpus id="corpus">', "<body>")
    distinct = DistinctIds()
    for count, tree in enumerate(trees, 1):
        nodes, name = NodeList.of(tree), tree.id or str(count)
        is_serial = SERIAL_NUMBER.fullmatch(name)
        unique = distinct(f"s{name}" if name.isdecimal() else name, warn=bool(tree.id))
        is_lost = nodes.has_id_node if is_serial else unique != name
        comment = "\n".join([f"id={name}", *tree.comments] if is_lost else tree.comments)
        others = tree.origin.details.get("attributes")
        values = {"id": unique, "comment": comment}
        yield f"<{_opening('s', values, others if isinstance(others, dict) else {}, tree)}>"
        yield from graph_lines(nodes, f"s{count}", tree)
        yield "</s>"
    yield from ("</body>", "</corpus>")


def graph_lines(nodes: NodeList, prefix: str, tree: CompactTree) -> Iterator[str]:
    """Write the `graph` element of a sentence. The IDs of its nodes start with the `prefix`."""
    tags, phrases, root = nodes.tags, nodes.phrases, nodes.phrases[-1]
    numbered = [*enumerate(tags, 1), *enumerate(phrases, max(FIRST_PHRASE, len(tags) + 1))]
    ids = {node: f"{prefix}_{number}" for number, node in numbered}
    secondary = secondary_edges([*tags, *phrases])

    def element(name: str, node: Node, children: list[Node], **values: str) -> Iterator[str]:
        edges = [("edge", written_label(child)[1], child) for child in children]
        edges += [("secedge", function, parent) for function, parent in secondary[node]]
        values = {"id": ids[node], **values, "comment": node.notes.comment}
        opening = _opening(name, values, dict(node.notes.attributes), tree)
        yield f"      <{opening}{'>' if edges else '/>'}"
        for kind, function, other in edges:
            values = {"label": function or "--", "idref": ids[other]}
            yield f"        <{_opening(kind, values, {}, tree)}/>"
        if edges:
            yield f"      </{name}>"

    yield f"  <graph root={quoteattr(ids[root])}>"
    yield "    <terminals>"
    for tag in tags:
        word = tag.children[0]
        text, pos = written_label(word)[0], written_label(tag)[0]
        lemma, morphology = word.notes.lemma or "--", word.notes.morphology or "--"
        yield from element("t", tag, [], word=text, lemma=lemma, pos=pos, morph=morphology)
    yield "    </terminals>"
    yield "    <nonterminals>"
    for node in phrases:
        category = "VROOT" if node is root and node.label == ROOT else written_label(node)[0]
        lemma, morphology = node.notes.lemma, node.notes.morphology
        yield from element("nt", node, node.children, cat=category, lemma=lemma, morph=morphology)
    yield "    </nonterminals>"
    yield "  </graph>"


def _opening(
    name: str, values: Mapping[str, str], others: Mapping[str, str], tree: CompactTree
) -> str:
    """Write an element's name and attributes, leaving out those of our `values` that are empty."""
    pairs = [(key, value) for key, value in values.items() if value]
    pairs += [
        (key, str(value))
        for key, value in others.items()
        if key not in _UNDERSTOOD and _ATTRIBUTE_NAME.fullmatch(key)
    ]
    text = " ".join([name, *(f"{key}={quoteattr(value)}" for key, value in pairs)])
    if found := _NOT_IN_XML.search(text):
        message = f"XML cannot hold the character {found[0]!r}; remove it, or use --to json"
        raise TreetoolError(message, tree.place)
    return text
