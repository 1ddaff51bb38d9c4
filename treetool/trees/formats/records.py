"""Trees as JSON, one object a line. It holds all that any other format does."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

from treetool.errors import Place, TreetoolError
from treetool.trees.compact import CompactTree
from treetool.trees.formats.graphs import Graph, Node
from treetool.trees.formats.notation import parse_compact
from treetool.trees.transforms.cleaning import id_of

_NOTES = ("function", "lemma", "morphology", "comment")


def json_line(tree: CompactTree | Graph) -> str:
    """The tree with its ID and comments. A word and its tag are one object."""
    graph = Graph.of(tree)
    nodes = graph.root.walk()
    targets = dict.fromkeys(parent for node in nodes for _, parent in node.secondary)
    keys = {node: key for key, node in enumerate(targets, 1)}
    made: dict[Node, dict[str, Any]] = {}
    record: dict[str, Any]
    for node in reversed(nodes):
        if node.is_word:
            record = {"word": node.label, "position": node.position}
        elif node.is_tag:
            record = {"label": node.label, **made.pop(node.children[0])}
        else:
            record = {"label": node.label, "children": [made.pop(each) for each in node.children]}
        more = {name: getattr(node, name) for name in _NOTES}
        more["key"] = keys.get(node)
        more["secondary"] = [{"function": name, "parent": keys[to]} for name, to in node.secondary]
        made[node] = record | {name: value for name, value in more.items() if value}
    about = {"id": graph.id, "comments": graph.comments}
    record = {name: value for name, value in about.items() if value} | {"tree": made[graph.root]}
    try:
        return json.dumps(record, ensure_ascii=False)
    except RecursionError:
        raise TreetoolError("the tree is too deep for JSON; use --to penn", graph.place) from None


def from_json(line: str, place: Place) -> CompactTree | Graph:
    """The reverse. A `tree` that is a string, as `parse --json` writes it, is in brackets."""
    try:
        record = json.loads(line)
        given = record["tree"]
        tree = parse_compact(_text(given)) if isinstance(given, str) else Graph(_root(given))
        tree.place = place
        tree.id = None if record.get("id") is None else _text(str(record["id"]))
        tree.comments = tuple("\n".join(map(_text, record.get("comments", ()))).splitlines())
    except (ValueError, OverflowError, LookupError, TypeError, AttributeError, RecursionError):
        message = "not a tree in JSON; write one object a line, as `convert --to json` does"
        raise TreetoolError(message, place) from None
    if isinstance(tree, Graph):
        return tree.checked()
    tree.id = tree.id or id_of(tree)
    return tree


def _root(given: dict[str, Any]) -> Node:
    holder, words = Node(""), 0
    stack = [(holder, given)]
    keyed: dict[Any, Node] = {}
    links: list[tuple[Node, Iterable[dict[str, Any]]]] = []
    while stack:
        parent, record = stack.pop()
        node = noted = Node(_text(record.get("label", "")))
        if "word" in record:
            noted = Node(_text(record["word"]), position=int(record.get("position", words)))
            node.children.append(noted)
            words += 1
        else:
            stack += [(node, child) for child in reversed(record["children"])]
        node.function, noted.lemma, noted.morphology, node.comment = (
            _text(record.get(name, "")) for name in _NOTES
        )
        parent.children.append(node if node.label or parent is holder else noted)
        if not node.is_tag:
            keyed[record.get("key")] = node
        links.append((node, record.get("secondary", ())))
    for node, edges in links:
        node.secondary = [(_text(edge["function"]), keyed[edge["parent"]]) for edge in edges]
    return holder.children[0]


def _text(value: str) -> str:
    """The value, if it is a string that can be written."""
    return value.encode().decode()
