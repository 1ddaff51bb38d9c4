"""Reading word lattices from the files of speech recognizers.

There are two formats. In HTK's Standard Lattice Format ("slf"), a line of NAME=VALUE fields is a
header, a node or a link. In the text format of OpenFst and Kaldi ("fst"), a line is an arc with its
cost, or a final state. This is the same arc in each:

    J=0 S=0 E=1 W=book a=-2.5
    0 1 book 2.5
"""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from treetool.arguments import check_choice, check_number
from treetool.decoding.exact.lattices import Arc, Lattice
from treetool.errors import Place, TreetoolError
from treetool.files import PathLike, display_name, expand, read_lines
from treetool.progress import log
from treetool.trees.compact import escape_brackets

# The labels of arcs that hold no word.
SILENT = frozenset(
    {"!NULL", "!SENT_START", "!SENT_END", "<s>", "</s>", "<eps>", "<epsilon>", "<sil>"}
)

_FIELD = re.compile(  # a quote that is never closed is part of the value, as in W='s
    r"""([A-Za-z]\w*)="""
    r"""(?:"((?:[^"\\]|\\.)+)"|'((?:[^'\\]|\\.)+)'|((?:[^\s\\]|\\.?)*))(?:\s+|$)"""
)
_ESCAPE = re.compile(rb"\\([0-3][0-7][0-7])|\\(.)")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_COST = rf"(?:{_NUMBER.pattern}|(?i:inf(?:inity)?))"
# OpenFst has one cost. Kaldi has the graph's and the acoustic one, and then transition IDs.
_WEIGHT = re.compile(rf"(?:(?P<graph>{_COST}),)?(?P<cost>{_COST})(?(graph)(?:,[0-9_]*)?)")
_SHORT_NAMES = {
    "VERSION": "V",
    "UTTERANCE": "U",
    "NODES": "N",
    "LINKS": "L",
    "WORD": "W",
    "START": "S",
    "END": "E",
    "acoustic": "a",
    "language": "l",
}

_Line = tuple[Place, str]
_Fields = dict[str, tuple[str, Place]]


def read_lattices(
    *paths: PathLike, kind: str, own_lm_scale: float | None = None, encoding: str | None = None
) -> Iterator[Lattice]:
    """Yield each word lattice in some files, for `parse_lattice`.

    `kind` is "slf" for HTK's format, or "fst" for the text of OpenFst and Kaldi. `own_lm_scale`
    weighs the lattice's own language model: it overrides HTK's `lmscale=`, and scales Kaldi's graph
    costs.

    `encoding` is by default UTF-8. Raises `TreetoolError` if a file is malformed or has no lattice.
    """
    check_choice("kind of lattice", kind, ("slf", "fst"))
    check_number("own_lm_scale", own_lm_scale or 0, 0, 1e6)
    for path in expand(paths):
        name, found = display_name(path), False
        numbered = enumerate(read_lines(path, encoding), 1)
        lines = (
            (Place(name, at), line.strip()) for at, line in numbered if line.strip()[:1] != "#"
        )
        for lattice in (
            _slf_lattices(lines, own_lm_scale) if kind == "slf" else _fsts(lines, own_lm_scale)
        ):
            found = True
            yield lattice
        if not found:
            raise TreetoolError("no lattice here; check the file", Place(name))


def _slf_lattices(lines: Iterable[_Line], lm_scale: float | None) -> Iterator[Lattice]:
    """Split the lines of an SLF file into lattices. A header after some links begins another."""
    header: _Fields = {}
    body: list[_Fields] = []
    for place, line in lines:
        fields = _fields(line, place)
        if "I" in fields and "L" in fields:
            raise TreetoolError("this node is a sublattice; expand it first", place)
        if "I" in fields or "J" in fields:
            body.append(fields)
            continue
        if body and fields:
            yield _slf(header, body, lm_scale)
            header, body = {}, []
        header |= fields
    if body or header:
        yield _slf(header, body, lm_scale)


def _fields(line: str, place: Place) -> _Fields:
    """Read the NAME=VALUE fields of a line, under their short names and with escapes undone."""
    fields, position = {}, 0
    while position < len(line):
        if not (match := _FIELD.match(line, position)):
            message = f"{line[position:].split()[0]!r} is not NAME=VALUE; is this lattice in SLF?"
            raise TreetoolError(message, place)
        value = _ESCAPE.sub(
            lambda m: m[2] or bytes([int(m[1], 8)]), match[match.lastindex or 0].encode()
        )
        fields[_SHORT_NAMES.get(match[1], match[1])] = value.decode(errors="replace"), place
        position = match.end()
    return fields


def _slf(header: _Fields, body: list[_Fields], lm_scale: float | None) -> Lattice:
    """Build one SLF lattice from its header and the lines of its nodes and links."""
    place = next(iter((header or body[0]).values()))[1]
    words = {_state(*node["I"]): _word(*node.get("W", ("", place))) for node in body if "I" in node}
    links = [link for link in body if "J" in link]
    for key, things, found in ("N", "nodes", len(words)), ("L", "links", len(links)):
        if key in header and (found or key == "L") and _state(*header[key]) != found:
            message = f"{key}={header[key][0]}, but there are {found} {things}; is the file whole?"
            raise TreetoolError(message, header[key][1])
    if not links:
        raise TreetoolError("the lattice has no links; write each as J=0 S=0 E=1 W=word", place)
    arcs = [_link(link, header, words, lm_scale) for link in links]
    sources, targets = {arc.source for arc in arcs}, {arc.target for arc in arcs}
    starts = [_state(*header["start"])] if "start" in header else sorted(sources - targets)
    ends = [_state(*header["end"])] if "end" in header else sorted(targets - sources)
    arcs += [Arc(-1, start, words.get(start, ""), 0.0) for start in starts]
    return Lattice.of_graph(arcs, -1, dict.fromkeys(ends, 0.0), place)


def _link(link: _Fields, header: _Fields, words: dict[int, str], lm_scale: float | None) -> Arc:
    """Turn an SLF link into an arc, whose score is the weighted sum of the link's scores."""
    place = link["J"][1]

    def number(fields: _Fields, key: str, default: float) -> float:
        return _number(*fields[key]) if key in fields else default

    def logarithm(key: str) -> float:
        """In HTK, `base=1` stands for natural logarithms, and `base=0` for probabilities."""
        if (base := number(header, "base", 1)) < 0:
            raise TreetoolError("no logarithm has this base; correct it", header["base"][1])
        if base:
            return number(link, key, 0) * (1 if base == 1 else math.log(base))
        if (value := number(link, key, 1)) < 0:
            raise TreetoolError(f"{key}= is negative, so no probability; correct base=0", place)
        return math.log(value) if value else -math.inf

    if "S" not in link or "E" not in link:
        raise TreetoolError("a link needs its start and end; add S= and E=", place)
    source, target = _state(*link["S"]), _state(*link["E"])
    if words and (missing := {source, target} - words.keys()):
        raise TreetoolError(f"there is no node {min(missing)}; add I={min(missing)}", place)
    word = _word(*link["W"]) if "W" in link else words.get(target, "")
    scales = {
        "a": number(header, "acscale", 1),
        "l": number(header, "lmscale", 1) if lm_scale is None else lm_scale,
        "r": number(header, "prscale", 1),
    }
    score = sum(scale * logarithm(key) for key, scale in scales.items() if scale)
    penalty = number(header, "wdpenalty", 0) if word else 0  # natural, whatever the base
    return Arc(source, target, word, score + penalty, place.line)


def _fsts(lines: Iterable[_Line], lm_scale: float | None) -> Iterator[Lattice]:
    """Split FST text into lattices. A blank line ends one, and in Kaldi a name may begin one."""
    warned = False
    for filled, group in groupby(lines, key=lambda line: bool(line[1])):
        if not filled:
            continue
        rows = [(place, line.split()) for place, line in group]
        place, first = rows[0]
        if len(first) == 1 and not (rows := rows[1:]):  # Kaldi found no path
            yield Lattice([], 0, place)
            continue
        transducer = _is_transducer([fields for _, fields in rows if len(fields) > 2])
        if transducer is None and not warned:
            warned = True
            log.warning(
                f"{place}: warning: the fourth fields are read as costs; "
                "if they are words, print the lattice with --show_weight_one"
            )
        yield _fst(rows, bool(transducer), 1 if lm_scale is None else lm_scale)


def _is_transducer(arcs: list[list[str]]) -> bool | None:
    """Whether arcs have two labels, or None if each could as well have one label and a cost."""
    sizes = set(map(len, arcs))
    if sizes != {4}:
        return 3 not in sizes
    if all(arc[2] == arc[3] for arc in arcs) or not all(_WEIGHT.fullmatch(arc[3]) for arc in arcs):
        return True
    return None if all(arc[3].isdigit() for arc in arcs) else False


def _fst(rows: list[tuple[Place, list[str]]], transducer: bool, lm_scale: float) -> Lattice:
    """Build one lattice from FST text. The words of a transducer are its output labels."""
    label = 3 if transducer else 2
    arcs, finals = [], {}
    for place, fields in rows:
        source = _state(fields[0], place)
        if len(fields) <= 2:
            finals[source] = -_cost(fields[1:], lm_scale, place)
        elif len(fields) <= label + 2:
            word, cost = _word(fields[label], place), _cost(fields[label + 1 :], lm_scale, place)
            arcs.append(Arc(source, _state(fields[1], place), word, -cost, place.line))
        else:
            message = "too many fields; write an arc as SOURCE TARGET WORD [COST]"
            raise TreetoolError(message, place)
    if not finals:
        message = "the lattice has no final state; add a line with its number alone"
        raise TreetoolError(message, rows[-1][0])
    from_kaldi = any("," in fields[-1] and _WEIGHT.fullmatch(fields[-1]) for _, fields in rows)
    if from_kaldi and all(arc.word.isdigit() for arc in arcs):  # IDs, of which 0 is <eps>
        arcs = [arc._replace(word="") if arc.word == "0" else arc for arc in arcs]
    place, first = rows[0]
    return Lattice.of_graph(arcs, _state(first[0], place), finals, place)


def _cost(fields: list[str], lm_scale: float, place: Place) -> float:
    """Read a cost from a list of one field. An empty list costs 0."""
    if not fields:
        return 0.0
    if not (weight := _WEIGHT.fullmatch(fields[0])):
        return _number(fields[0], place)  # which says what is wrong
    texts = weight["graph"] or "0", weight["cost"]
    if any(text.isalpha() for text in texts):
        return math.inf
    graph, cost = (_number(text, place) for text in texts)
    return lm_scale * graph + cost


def _word(label: str, place: Place) -> str:
    if " " in label:
        raise TreetoolError(f"the word {label!r} holds a space; give each word an arc", place)
    return "" if label in SILENT else escape_brackets(label)


def _state(field: str, place: Place) -> int:
    if not re.fullmatch("[0-9]{1,18}", field):
        raise TreetoolError(
            f"{field!r} should be a whole number; check the lattice's format", place
        )
    return int(field)


def _number(field: str, place: Place) -> float:
    if not _NUMBER.fullmatch(field) or not math.isfinite(float(field)):
        raise TreetoolError(f"{field!r} should be a number; check the lattice's format", place)
    return float(field)
