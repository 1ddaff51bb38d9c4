"""Reading and writing grammars in NLTK's notation.

    %start S
    S -> NP VP [0.9] | S 'and' S [1e-1]   # a comment
    NP -> PRP$ NN [1/3] | NP , NP [2/3]

The notation is widened to hold fractions, exponents and any treebank label. That is the hard part,
since labels such as `#`, `''` and `ADVP|PRT` look like comments, words and alternatives. The reader
therefore first collects the parents of all rules, and then takes any text that spells one of them
as that symbol.
"""

import math
import re
from collections.abc import Container, Iterator
from decimal import Decimal
from itertools import dropwhile

from treetool.errors import Place, TreetoolError
from treetool.grammar.written import Production, Word, WrittenGrammar

_ARROW = "(?:-->|->|→)"
_PARENT = re.compile(rf"(\S+)\s+{_ARROW}|([^\s#]\S*?){_ARROW}")
# a rule for the tag `#`, or a comment that looks like one
_HASH_RULE = re.compile(rf"(?m)^[^\S\n]*(#(?:[{{^<|+_]\S*)?)[^\S\n]+{_ARROW}")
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
    """Read the grammar in the text of the file `name`. Comments may hold undecoded bytes."""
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
    """Write a grammar in the notation, one rule a line."""
    yield f"%start {grammar.start}"
    for rule in grammar.rules:
        yield f"{rule} [{decimal(rule.weight)}]" if grammar.weighted else str(rule)


def decimal(number: float) -> str:
    """Format a number with fifteen digits and no exponent, which NLTK could not read."""
    text = f"{number:.15g}"
    text = f"{Decimal(text):f}" if "e" in text else text
    return text if "." in text else text + ".0"


def read_weight(text: str) -> float:
    """Read a weight, which is a number that is not negative, or a fraction of two."""
    if match := _WEIGHT.fullmatch(text):
        divisor = float(match[2] or 1)
        if divisor and math.isfinite(weight := float(match[1]) / divisor):
            return weight
    if "=" in text:
        raise TreetoolError(f"[{text}] holds features, which are not read; make them part of names")
    raise TreetoolError(f"{text!r} is not a probability; write a number such as 0.25 or 1e-5")


def checked_text(text: str) -> str:
    """Return the text, or raise an error if it holds undecoded bytes."""
    if UNDECODED.search(text):
        message = "the text is not valid UTF-8; convert the file, or name its --encoding"
        raise TreetoolError(message)
    return text


def _hash_symbols(text: str) -> set[str]:
    """Find the symbols that start with `#`, like the Penn tag. Any other `#` begins a comment.

    A line such as `# -> '#'` is a rule only if another rule uses its parent. Such a rule may in
    turn use another of these symbols, so the search repeats until it finds no more.
    """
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
    """List the symbols on a rule's right side, or none if what follows a `#` is a comment."""
    try:
        children = [child for each, _ in _alternatives(side, defined) for child in each]
    except TreetoolError:
        return []
    symbols = [child for child in children if isinstance(child, str)]
    after = dropwhile(lambda symbol: symbol[0] != "#", symbols)
    return symbols if all(symbol in defined for symbol in after) else []


def _statements(text: str, hash_symbols: Container[str]) -> Iterator[tuple[int, str]]:
    """Yield each statement with its line number, skipping comments and joining continued lines."""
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
    """Read a `%start` statement. Anything else that is not a rule is an error."""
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
    """Return the text before an arrow, or raise an error if it cannot be a symbol."""
    if name[0] in "'\"" and not name.startswith("''"):
        raise TreetoolError(f"the word {name} stands before the arrow; put a symbol there")
    if features := re.search(r"\[(.*=.*)\]", name):
        read_weight(features[1])
    return name if re.fullmatch(_ARROW, name) else checked_symbol(name)  # a label may be an arrow


def checked_symbol(name: str) -> str:
    """Return the name, or raise an error if it cannot be a label in a tree."""
    if "(" in name or ")" in name:
        raise TreetoolError(
            f"the symbol {name} holds a bracket; write a rule with an optional part and one "
            "without, and put words in quotes"
        )
    if re.fullmatch(_ARROW, name):
        raise TreetoolError("a second arrow; write one rule a line, and alternatives after |")
    return checked_text(name)


def _alternatives(text: str, defined: Container[str]) -> Iterator[_Alternative]:
    """Yield the children and the weight of each alternative on a rule's right side."""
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
    """Yield the kind and the text of each token on a rule's right side.

    The kind is "defined" for a symbol that has rules, whatever characters it holds. Otherwise it is
    the name of a group in `_TOKEN`.
    """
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
    """Split a quoted terminal at spaces, as sentences are. Empty quotes hold no word."""
    quoted = quoted.removeprefix("\\")
    text = quoted[1:-1].replace('""', '"') if quoted[0] == '"' else quoted[1:-1]
    if text.isspace():
        raise TreetoolError("a word cannot be blank, since spaces divide words; give it a name")
    return [Word(word) for word in re.split("[ \t]+", text) if word]
