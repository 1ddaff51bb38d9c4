"""NEGRA's export format, versions 3 and 4: a line for each word and each phrase.

    #BOS 1
    Es      es      PPER   3.Sg  SB  500
    regnet  regnen  VVFIN  3.Sg  HD  500
    #500    --      S      --    --  0
    #EOS 1

The fields are the word or the phrase's number, the lemma (not in version 3), the tag or category,
the morphology, the function and the parent. Any further pairs are secondary edges. A sentence's ID
must be a number, so we write any other in a comment: `#BOS 1 %% id=ch1.4`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from treetool.errors import Place, TreetoolError
from treetool.trees.compact import BLANKS, ROOT, CompactTree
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
from treetool.trees.node import Node
from treetool.trees.notes import Notes, Origin

_COMMENT = re.compile(r"(?:^|[ \t])%%")
_PHRASE = re.compile(r"#(?:[5-9][0-9]{2}|[1-9][0-9]{3,})")
# The format has no escapes, so a field that would be misread gets a backslash from us.
_RESERVED = re.compile(rf"\\*(?:%%.*|#[BE]OS|{_PHRASE.pattern})")
_HEADER = "export_header"  # the detail that holds #BOS's numbers for annotator, date and source

_Row = tuple[list[str], str, Place]  # a line's fields, its comment and its location


def read_export(lines: Iterable[str], file: str) -> Found:
    """Give each sentence, or the first thing that is wrong with it."""
    rows: list[_Row] = []  # from #BOS on
    comments: list[str] = []
    in_table = False
    for number, line in enumerate(lines, 1):
        text, *comment = (part.strip(BLANKS) for part in _COMMENT.split(line, 1))
        fields = re.split(r" *\t[ \t]*" if text.count("\t") > 3 else r"[ \t]+", text)
        if fields[0] == "#BOS" and rows:
            yield _unended(rows[0][2])
            rows, comments = [], []
        if not text:
            comments += comment
        elif fields[0] == "#EOS" and rows:
            try:
                yield _sentence(rows, comments)
            except TreetoolError as error:
                yield error
            rows, comments = [], []
        elif rows or fields[0] == "#BOS":
            rows.append((fields, "".join(comment), Place(file, number)))
        elif fields[0] in ("#BOT", "#EOT", "#FORMAT"):
            in_table, comments = fields[0] == "#BOT", []
        elif not in_table:
            message = "this line stands outside any sentence; put it between #BOS and #EOS"
            yield TreetoolError(message, Place(file, number))
    if rows:
        yield _unended(rows[0][2])


def _unended(place: Place) -> TreetoolError:
    return TreetoolError("the sentence that begins here never ends; add its #EOS line", place)


def _sentence(rows: list[_Row], comments: list[str]) -> CompactTree:
    (_, *opening), remark, place = rows[0]
    tree = _tree(rows[1:], place)
    tree.id = "".join(opening[:1]) or None
    if remark.startswith("id="):
        tree, remark = tree.with_id_node(remark.removeprefix("id=")), ""
    elif tree.id and not SERIAL_NUMBER.fullmatch(tree.id):
        tree = tree.with_id_node(tree.id)
    tree.comments = (*comments, remark) if remark else tuple(comments)
    tree.origin = Origin("export", details={_HEADER: " ".join(opening[1:])} if opening[1:] else {})
    return tree


def _tree(rows: list[_Row], sentence: Place) -> CompactTree:
    holder, words, edges = Node(ROOT), [], []
    numbered = {"0": holder}
    for fields, comment, place in rows:
        if len(fields) < 5 or (fields[0][1:] in numbered and _PHRASE.fullmatch(fields[0])):
            raise TreetoolError(
                "not a word or a new phrase; write WORD [LEMMA] TAG MORPHOLOGY FUNCTION PARENT",
                place,
            )
        is_phrase = _PHRASE.fullmatch(fields[0])
        fields = [each.removeprefix("\\") if _RESERVED.fullmatch(each) else each for each in fields]
        if len(fields) % 2:  # version 3 has no lemmas
            fields.insert(1, "--")
        word, lemma, label, morphology, function, parent, *secondary = fields
        lexical = "" if lemma == "--" else lemma, field_value(morphology)
        if is_phrase:
            node = Node(label, [], Notes(*lexical, field_value(function), comment=comment))
            numbered[word[1:]] = node
        else:
            words.append(Node.word(word, Notes(*lexical)))
            node = Node(label, words[-1:], Notes(function=field_value(function), comment=comment))
        edges.append((node, parent, secondary, place))
    keys = {number: key for key, number in enumerate(numbered, 1)}
    for node, parent, secondary, place in edges:
        if missing := {parent, *secondary[1::2]} - numbered.keys():
            raise TreetoolError(f"there is no phrase #{min(missing)}; mend the parent", place)
        numbered[parent].children.append(node)
        for function, number in zip(secondary[::2], secondary[1::2], strict=True):
            node.note(secondary=(*node.notes.secondary, (function, keys[number])))
            numbered[number].note(key=keys[number])
    root = root_over(holder.children)
    root.note(key=root.notes.key or holder.notes.key)
    return finished_tree(root, words, sentence, [node for node, *_ in edges])


def export_lines(trees: Iterable[CompactTree]) -> Iterator[str]:
    """Write the trees in version 4, each with a number of its own."""
    distinct = DistinctIds()
    for count, tree in enumerate(trees, 1):
        if count == 1:
            yield "#FORMAT 4"
        nodes = NodeList.of(tree)
        serial = SERIAL_NUMBER.fullmatch(tree.id or "")
        is_named = tree.id and (nodes.has_id_node or not serial)
        number = distinct(serial[1] if serial else str(count), warn=bool(serial and not is_named))
        yield from (f"%% {comment}" for comment in tree.comments)
        name = f"%% id={tree.id}" if is_named else ""
        yield " ".join(filter(None, ["#BOS", number, _header(tree), name]))
        yield from export_rows(nodes)
        yield f"#EOS {number}"


def _header(tree: CompactTree) -> str:
    return " ".join(str(tree.origin.details.get(_HEADER, "")).split())


def export_rows(nodes: NodeList, lemmas: bool = True) -> Iterator[str]:
    """Write the lines between a sentence's `#BOS` and `#EOS`. Version 3 has no `lemmas`."""
    root = nodes.phrases[-1]
    phrases = nodes.phrases[:-1] if root.label == ROOT else nodes.phrases
    numbers = {root: 0} | {node: at for at, node in enumerate(phrases, FIRST_PHRASE)}
    parents = {child: numbers[node] for node in phrases for child in node.children}
    secondary = secondary_edges([*nodes.tags, *nodes.phrases])
    for node in [*nodes.tags, *phrases]:
        lexical = node.children[0] if node.is_tag else node
        first = _field(written_label(lexical)[0]) if node.is_tag else f"#{numbers[node]}"
        label, function = written_label(node)
        fields = [lexical.notes.lemma] if lemmas else []
        fields += [label, lexical.notes.morphology, function, str(parents.get(node, 0))]
        for function, parent in secondary[node]:
            fields += [function, str(numbers[parent])] if parent in numbers else []
        comment = [f"%% {' '.join(node.notes.comment.split())}"] if node.notes.comment else []
        yield "\t".join([first, *map(_field, fields), *comment])


def _field(text: str) -> str:
    text = re.sub(f"[{BLANKS}]+", "_", text)
    return "\\" + text if _RESERVED.fullmatch(text) else text or "--"
