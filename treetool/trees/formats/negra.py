"""NEGRA's export format, versions 3 and 4: a line for each word and each phrase."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from treetool.errors import Place, TreetoolError
from treetool.trees.compact import BLANKS, ROOT, CompactTree
from treetool.trees.formats.graphs import (
    SERIAL_NUMBER,
    Graph,
    Node,
    for_table,
    from_table,
    stated,
)

FIRST_PHRASE = 500  # phrases are numbered from here, and 0 is the root
_COMMENT = re.compile(r"(?:^|[ \t])%%")
_PHRASE = re.compile(r"#(?:[5-9][0-9]{2}|[1-9][0-9]{3,})")
# The format has no escapes, so a field that would be misread gets a backslash from us.
_RESERVED = re.compile(rf"\\*(?:%%.*|#[BE]OS|{_PHRASE.pattern})")


def read_export(lines: Iterable[str], file: str) -> Iterator[Graph | TreetoolError]:
    """Each sentence, or the first thing that is wrong with it."""
    rows: list[tuple[list[str], str, Place]] = []  # fields, comment, place; from #BOS on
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


def _sentence(rows: list[tuple[list[str], str, Place]], comments: list[str]) -> Graph:
    (_, *opening), remark, place = rows[0]
    about = Graph(Node(ROOT), place, "".join(opening[:1]) or None, (), " ".join(opening[1:]))
    if remark.startswith("id="):
        about.id, remark = remark.removeprefix("id="), ""
    about.comments = (*comments, *[remark] * bool(remark))
    numbered, words = {"0": about.root}, 0
    edges = []
    for fields, comment, place in rows[1:]:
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
        node = noted = Node(label, function=stated(function), comment=comment)
        if is_phrase:
            numbered[word[1:]] = node
        else:
            node.children.append(noted := Node(word, position=words))
            words += 1
        noted.lemma = lemma if lemma != "--" else ""
        noted.morphology = stated(morphology)
        edges.append((node, parent, secondary, place))
    for node, parent, secondary, place in edges:
        if missing := {parent, *secondary[1::2]} - numbered.keys():
            raise TreetoolError(f"there is no phrase #{min(missing)}; mend the parent", place)
        numbered[parent].children.append(node)
        node.secondary = [
            *zip(secondary[::2], map(numbered.__getitem__, secondary[1::2]), strict=True)
        ]
    return from_table(about.root.children, len(edges) + words, about)


def export_lines(trees: Iterable[CompactTree | Graph]) -> Iterator[str]:
    """The trees in version 4."""
    for count, tree in enumerate(trees, 1):
        if count == 1:
            yield "#FORMAT 4"
        graph, tags, phrases = for_table(tree)
        if graph.root.label == ROOT:
            phrases.pop()
        numbers = {graph.root: 0} | {node: at for at, node in enumerate(phrases, FIRST_PHRASE)}
        parents = {child: numbers[node] for node in phrases for child in node.children}
        serial = SERIAL_NUMBER.fullmatch(graph.id or str(count))
        number = serial[1] if serial else str(count)
        yield from (f"%% {comment}" for comment in graph.comments)
        name = "" if serial else f"%% id={graph.id}"
        yield " ".join(filter(None, ["#BOS", number, graph.origin, name]))
        for node in [*tags, *phrases]:
            noted = node.children[0] if node.is_tag else node
            first = _field(noted.label) if node.is_tag else f"#{numbers[node]}"
            fields = [noted.lemma, node.label, noted.morphology, node.function]
            fields.append(str(parents.get(node, 0)))
            for function, parent in node.secondary:
                fields += function, str(numbers[parent])
            comment = [f"%% {' '.join(node.comment.split())}"] if node.comment else []
            yield "\t".join([first, *map(_field, fields), *comment])
        yield f"#EOS {number}"


def _field(text: str) -> str:
    text = re.sub(f"[{BLANKS}]+", "_", text)
    return "\\" + text if _RESERVED.fullmatch(text) else text or "--"
