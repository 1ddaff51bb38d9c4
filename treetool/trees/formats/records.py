"""Trees as JSON, one object a line. This form holds all that is known about a tree.

    {"id": "7", "tree": {"label": "S", "children": [{"label": "V", "word": "go", "position": 0}]}}

`parse --json` writes its `tree` as a string in brackets, with a list of the words' `offsets` beside
it. Both kinds are read, and keys that mean nothing here are kept as the origin's `details`.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from typing import Any

from treetool.errors import Place, TreetoolError
from treetool.trees.compact import CompactTree
from treetool.trees.crossing import crossed_nodes
from treetool.trees.formats.node_lists import (
    by_line,
    finished_tree,
    in_order,
    secondary_edges,
    written_label,
)
from treetool.trees.formats.notation import Found, parse_compact
from treetool.trees.node import Node
from treetool.trees.notes import NO_NOTES, Notes, Origin
from treetool.trees.transforms.cleaning import id_of, real_words

NESTED, BRACKETED = "json", "parse-json"  # the two kinds, as an origin's `format`


def json_line(tree: CompactTree) -> str:
    """Write a tree with its nodes as nested objects. A word and its tag are one object."""
    root, words = crossed_nodes(tree)
    positions = {word: position for position, word in enumerate(words)}
    nodes = root.walk()
    edges = secondary_edges(nodes)
    targets = dict.fromkeys(parent for node in nodes for _, parent in edges[node])
    keys = {node: key for key, node in enumerate(targets, 1)}
    made: dict[Node, dict[str, Any]] = {}
    record: dict[str, Any]
    for node in reversed(nodes):
        (label, function), notes = written_label(node, from_brackets=False), node.notes
        if node.is_word:
            record = {"word": label, "position": positions[node]}
        elif node.is_tag:
            record = {"label": label, **made.pop(node.children[0])}
        else:
            record = {"label": label, "children": [made.pop(each) for each in node.children]}
        made[node] = record | _without_empty(
            function=function,
            lemma=notes.lemma,
            morphology=notes.morphology,
            offsets=notes.offsets,
            comment=notes.comment,
            attributes=dict(notes.attributes),
            key=keys.get(node),
            secondary=[{"function": name, "parent": keys[to]} for name, to in edges[node]],
        )
    record = (
        _without_empty(id=tree.id, comments=tree.comments)
        | {"tree": made[root]}
        | _origin_keys(tree)
    )
    try:
        return json.dumps(record, ensure_ascii=False)
    except RecursionError:
        raise TreetoolError("the tree is too deep for JSON; use --to penn", tree.place) from None


def bracketed_record(tree: CompactTree) -> dict[str, Any]:
    """Give the object that `parse --json` would write for a tree."""
    record = (
        {"tree": str(tree)}
        | _without_empty(id=tree.id, comments=tree.comments)
        | _origin_keys(tree)
    )
    offsets = [tree.notes[word].offsets for word in real_words(tree)] if tree.notes else []
    return record | ({"offsets": offsets} if any(offsets) else {})


def _origin_keys(tree: CompactTree) -> dict[str, Any]:
    """Make the keys for a tree's origin.

    `text_start` is written only if the text does not start at the first word.
    """
    origin = tree.origin
    about = {"document": origin.document, "text": origin.text, "columns": origin.columns or None}
    moved = origin.text is not None and origin.start != _first_offset(tree)
    given = {key: value for key, value in about.items() if value is not None}
    return {**origin.details, **given, **({"text_start": origin.start} if moved else {})}


def _without_empty(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}


def read_json(lines: Iterable[str], file: str, first_line: int = 1) -> Found:
    """Give the tree of each line, or what is wrong with it."""
    return by_line(lines, file, from_json, first_line)


def from_json(line: str, place: Place) -> CompactTree:
    """Read one line of either kind."""
    try:
        return from_record(json.loads(line), place)
    except (ValueError, OverflowError, LookupError, TypeError, AttributeError, RecursionError):
        message = "not a tree in JSON; write one object a line, as `convert --to json` does"
        raise TreetoolError(message, place) from None


def from_record(record: Mapping[str, Any], place: Place | None = None) -> CompactTree:
    """Build the tree that an object of either kind describes."""
    rest = {**record}
    given = rest.pop("tree")
    if isinstance(given, str):
        tree = parse_compact(_text(given))
        if rest.get("offsets") and len(words := real_words(tree)) == len(rest["offsets"]):
            tree.notes = notes = [NO_NOTES] * len(tree.labels)
            for word, offsets in zip(words, rest.pop("offsets"), strict=True):
                notes[word] = Notes(offsets=_offsets(offsets))
    else:
        tree = _nested(given, place)
    name, document, text = (rest.pop(key, None) for key in ("id", "document", "text"))
    tree.place, tree.id = place, id_of(tree) if name is None else _text(str(name))
    tree.comments = tuple("\n".join(map(_text, rest.pop("comments", ()))).splitlines())
    tree.origin = Origin(
        BRACKETED if isinstance(given, str) else NESTED,
        None if document is None else _text(str(document)),
        {**(rest.pop("columns", None) or {})},
        None if text is None else _text(text),
        int(rest.pop("text_start")) if "text_start" in rest else _first_offset(tree),
        rest,
    )
    return tree


def _nested(given: dict[str, Any], place: Place | None) -> CompactTree:
    holder = Node("")
    stack = [(holder, given)]
    words: list[tuple[int, Node]] = []
    keys: dict[Any, int] = {}  # the file's keys, which may be of any kind, as numbers from 1
    defined = set()
    while stack:
        parent, record = stack.pop()
        lexical = _text(record.get("lemma", "")), _text(record.get("morphology", ""))
        node = Node(_text(record.get("label", "")))
        if "word" in record:
            notes = Notes(*lexical, offsets=_offsets(record.get("offsets")))
            node.children.append(Node.word(_text(record["word"]), notes))
            words.append((int(record.get("position", len(words))), node.children[0]))
            lexical = "", ""
        else:
            stack += [(node, child) for child in reversed(record["children"])]
        defined.add(record.get("key"))
        node.notes = Notes(
            *lexical,
            function=_text(record.get("function", "")),
            comment=_text(record.get("comment", "")),
            attributes=tuple((k, _text(v)) for k, v in record.get("attributes", {}).items()),
            key=keys.setdefault(record["key"], len(keys) + 1) if "key" in record else 0,
            secondary=tuple(
                (_text(edge["function"]), keys.setdefault(edge["parent"], len(keys) + 1))
                for edge in record.get("secondary", ())
            ),
        )
        is_bare_word = "word" in record and not node.label and parent is not holder
        parent.children.append(node.children[0] if is_bare_word else node)
    if missing := keys.keys() - defined:
        raise TreetoolError(
            f"a secondary edge leads to the key {missing.pop()}; give a node that key"
        )
    return finished_tree(holder.children[0], in_order(words, place), place)


def _first_offset(tree: CompactTree) -> int:
    return next((notes.offsets[0] for notes in tree.notes if notes.offsets), 0)


def _offsets(pair: Any) -> tuple[int, int] | None:
    return None if pair is None else (int(pair[0]), int(pair[1]))


def _text(value: str) -> str:
    """Return the value, if it is a string that can be written."""
    return value.encode().decode()
