"""NLTK's notation for grammars, widened to hold treebank labels and scientific notation."""

import math
import re
from collections.abc import Container, Iterator
from decimal import Decimal
from itertools import dropwhile

from treetool.errors import Place, TreetoolError
from treetool.grammar.written import Production, Word, WrittenGrammar

_ARROW = "(?:-->|->|→)"
_PARENT = re.compile(rf"(\S+)\s+{_ARROW}|([^\s#]\S*?){_ARROW}")
_HASH_RULE = re.compile(rf"(?m)^[^\S\n]*(#(?:[{{^<|+_]\S*)?)[^\S\n]+{_ARROW}")  # or a comment
_START = re.compile(r"%\s*start\s+(\S+)(?:\s+#.*)?")
_CHUNK = re.compile(r"[^ \t\f\v\xa0]+")
_TOKEN = re.compile(
    # Quotes are doubled after a backslash, or where NLTK would read an empty word.
    r"""(?P<word>(?:\\|(?="(?:[^"\s]|"")*')(?="{3}|"(?:[^"\s]|"")*"{3}(?!")))"(?:[^"\s]|"")*"|"""
    r""""[^"]*"|'[^']*')"""
    r"""|\[(?P<weight>[^\]]*)\]"""
    r"""|(?P<bar>\|)"""
    r"""|(?P<symbol>[^ \t\f\v\xa0|\['"#]+(?:'+(?![^\s|\[]|[|\[][^\s']*'))?)"""
)
_NUMBER = r"\+?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_WEIGHT = re.compile(rf"\s*({_NUMBER})\s*(?:/\s*({_NUMBER})\s*)?")
_EMPTY = ("ε", "ϵ")
UNDECODED = re.compile("[\udc80-\udcff]")  # what `keep_bytes` leaves of stray bytes

_Alternative = tuple[list[str | Word], float | None]


def read_notation(text: str, name: str) -> WrittenGrammar:
    """The grammar in a text, whose comments may hold bytes that were not decoded."""
    statements = list(_statements(text, _hash_symbols(text)))
    heads = [_PARENT.match(line) for _, line in statements]
    defined = {head[1] or head[2] for head in heads if head}
    rules, bare = [], []
    parent, start = "", None
    for (number, line), head in zip(statements, heads, strict=True):
        try:
            if head:
                parent, rest = _checked_parent(head[1] or head[2]), line[head.end() :]
            elif line[0] == "|" and parent:
                rest = line[1:]
            else:
                start = _start_symbol(line), number
                continue
            for children, weight in _alternatives(rest, defined):
                rules.append(
                    Production(parent, (*children,), 1.0 if weight is None else weight, number)
                )
                if weight is None:
                    bare.append(rules[-1])
        except TreetoolError as error:
            raise TreetoolError(error.message, Place(name, number)) from None
    if not rules:
        message = "no rules here; give a trained model, or a grammar with lines like S -> NP VP"
        raise TreetoolError(message, Place(name))
    if 0 < len(bare) < len(rules):
        message = f"{bare[0]} has no probability, but other rules do; add one, as in [0.5]"
        raise TreetoolError(message, Place(name, bare[0].line))
    grammar = WrittenGrammar.merging(rules, rules[0].parent, not bare, name)
    return grammar.starting(*start) if start else grammar


def notation_lines(grammar: WrittenGrammar) -> Iterator[str]:
    """The grammar, a rule a line."""
    yield f"%start {grammar.start}"
    for rule in grammar.rules:
        yield f"{rule} [{decimal(rule.weight)}]" if grammar.weighted else str(rule)


def decimal(number: float) -> str:
    """Fifteen digits and no exponent, which NLTK would not read."""
    text = f"{number:.15g}"
    text = f"{Decimal(text):f}" if "e" in text else text
    return text if "." in text else text + ".0"


def read_weight(text: str) -> float:
    """A number that is not negative, or a fraction."""
    if match := _WEIGHT.fullmatch(text):
        divisor = float(match[2] or 1)
        if divisor and math.isfinite(weight := float(match[1]) / divisor):
            return weight
    if "=" in text:
        raise TreetoolError(f"[{text}] holds features, which are not read; make them part of names")
    raise TreetoolError(f"{text!r} is not a probability; write a number such as 0.25 or 1e-5")


def checked_text(text: str) -> str:
    """The text, if all of it was decoded."""
    if UNDECODED.search(text):
        message = "the text is not valid UTF-8; convert the file, or name its --encoding"
        raise TreetoolError(message)
    return text


def _hash_symbols(text: str) -> set[str]:
    """The symbols like the treebank tag `#` that rules use. Any other `#` begins a comment."""
    candidates, used = set(_HASH_RULE.findall(text)), set[str]()
    while candidates - used:
        rules = [(line, _PARENT.match(line)) for _, line in _statements(text, used)]
        defined = candidates | {head[1] or head[2] for _, head in rules if head}
        sides = (line[head.end() if head else 0 :] for line, head in rules if "#" in line)
        found = candidates & {symbol for side in sides for symbol in _sure_symbols(side, defined)}
        if found <= used:
            break
        used |= found
    return used


def _sure_symbols(side: str, defined: Container[str]) -> list[str]:
    """The symbols on a right side, or none if `#` would make symbols of a comment's words."""
    try:
        children = [child for each, _ in _alternatives(side, defined) for child in each]
    except TreetoolError:
        return []
    symbols = [child for child in children if isinstance(child, str)]
    after = dropwhile(lambda symbol: symbol[0] != "#", symbols)
    return symbols if all(symbol in defined for symbol in after) else []


def _statements(text: str, hash_symbols: Container[str]) -> Iterator[tuple[int, str]]:
    """Each line that is not blank or a comment, with those that a backslash joins to it."""
    held, first = "", 0
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if line[:1] == "#" and not (_HASH_RULE.match(line) and line.split()[0] in hash_symbols):
            continue
        first = first if held else number
        if line.endswith("\\"):
            held += line[:-1] + " "
        elif statement := (held + line).strip():
            yield first, statement
            held = ""
    if held.strip():
        yield first, held.strip()


def _start_symbol(line: str) -> str:
    """What a statement that is no rule must be: `%start`."""
    if match := _START.fullmatch(line):
        return match[1]
    if line[0] == "%":
        raise TreetoolError("the one directive is %start SYMBOL; start a comment with #")
    if re.search(_ARROW, line):
        raise TreetoolError("a rule has one symbol before its arrow; write it like S -> NP VP")
    checked_text(line)
    raise TreetoolError(
        "this line has no arrow; a grammar has rules like S -> NP VP, "
        "and a model comes from `treetool train`"
    )


def _checked_parent(name: str) -> str:
    if name[0] in "'\"" and not name.startswith("''"):
        raise TreetoolError(f"the word {name} stands before the arrow; put a symbol there")
    if features := re.search(r"\[(.*=.*)\]", name):
        read_weight(features[1])
    return name if re.fullmatch(_ARROW, name) else checked_symbol(name)  # a label may be an arrow


def checked_symbol(name: str) -> str:
    """The name, if a tree can hold it."""
    if "(" in name or ")" in name:
        raise TreetoolError(
            f"the symbol {name} holds a bracket; write a rule with an optional part and one "
            "without, and put words in quotes"
        )
    if re.fullmatch(_ARROW, name):
        raise TreetoolError("a second arrow; write one rule a line, and alternatives after |")
    return checked_text(name)


def _alternatives(text: str, defined: Container[str]) -> Iterator[_Alternative]:
    """The children and weight of each alternative after an arrow."""
    children: list[str | Word] = []
    weight = None
    for kind, value in _tokens(text, defined):
        if kind == "bar":
            yield children, weight
            children, weight = [], None
        elif weight is not None and kind == "defined" and value[0] == "#":
            break
        elif weight is not None and kind == "weight":
            raise TreetoolError(f"[{value}] is a second probability; put | between alternatives")
        elif kind == "defined":
            children.append(value)
        elif kind == "weight":
            weight = read_weight(value)
        elif kind == "word":
            children += _words(checked_text(value))
        elif value not in _EMPTY:
            children.append(checked_symbol(value))
    yield children, weight


def _tokens(text: str, defined: Container[str]) -> Iterator[tuple[str, str]]:
    """Kinds and texts. A symbol that has rules is known by that, whatever characters it holds."""
    position = 0
    while chunk := _CHUNK.search(text, position):
        position, label = chunk.start(), chunk[0]
        while label and label not in defined:
            label = label[: max(label.rfind("|"), label.rfind("["), 0)]
        if label:
            yield "defined", label
            position += len(label)
        elif token := _TOKEN.match(text, position):
            kind = str(token.lastgroup)
            yield kind, token[kind]
            position = token.end()
        elif text[position] == "#":
            return
        else:
            mark = text[position]
            raise TreetoolError(f"{mark} is never closed; add {mark.replace('[', ']')}")


def _words(quoted: str) -> list[Word]:
    """Sentences are split at spaces, so terminals are too. Empty quotes hold no word."""
    quoted = quoted.removeprefix("\\")
    text = quoted[1:-1].replace('""', '"') if quoted[0] == '"' else quoted[1:-1]
    if text.isspace():
        raise TreetoolError("a word cannot be blank, since spaces divide words; give it a name")
    return [Word(word) for word in re.split("[ \t]+", text) if word]
