"""Reading a line of Tsurgeon's operations, by recursive descent.

line      = "if" ["not"] "exists" NAME line | ("[" line "]")+ | operation
template  = "(" LABEL template* ")" | LABEL
"""

import re
from collections.abc import Callable
from functools import partial

from treetool.errors import TreetoolError, UsageError
from treetool.trees.editing import operations
from treetool.trees.editing.operations import Operation, Position, RuleMatch, Template
from treetool.trees.node import Node
from treetool.trees.search.expressions import Expression
from treetool.trees.search.tokens import pattern_error

DEEPEST_LINE = 100  # brackets within one another
_WORD = r"[^\s\[\]()]+"
_NAME = r"[^\s\d()/|@!#%&=?\[\]><~_.,$:{};][^\s()/@!#%&=?\[\]><~.,$:]*(?![^\s\[\]()])"
_BETWEEN_SLASHES = r"/((?:\\.|[^/\\])*)/"
_ADJOINS = {
    "adjoin": operations.adjoin,
    "adjoinH": operations.adjoin_to_head,
    "adjoinF": operations.adjoin_to_foot,
}
_ON_NAMES = {"delete": operations.delete, "prune": operations.prune, "coindex": operations.coindex}
_KEYWORDS = [
    *_ON_NAMES,
    *("relabel", "excise", "insert", "move", "moveprune", "replace", "createSubtree"),
    *_ADJOINS,
]


class OperationParser:
    """Turns a line into an operation. It adds the names that templates give to those `known`."""

    def __init__(self, text: str, known: set[str]) -> None:
        self.text, self.known = text, known
        self._at = self._start = self._depth = 0  # `_start` is where the last piece began
        self._conditional = False

    def parse(self) -> Operation:
        """Read the whole line."""
        try:
            operation = self._line()
            self._expect(r"\Z", "expected no more; write several operations as [one] [another]")
        except TreetoolError as error:
            raise pattern_error(self.text, self._start, error.message, "operation") from None
        return operation

    def _take(self, form: str) -> re.Match[str] | None:
        self._at = len(self.text) - len(self.text[self._at :].lstrip())
        self._start = self._at
        if found := re.compile(form).match(self.text, self._at):
            self._at = found.end()
        return found

    def _expect(self, form: str, complaint: str) -> re.Match[str]:
        if found := self._take(form):
            return found
        raise UsageError(complaint)

    def _deeper(self, by: int) -> None:
        self._depth += by
        if self._depth > DEEPEST_LINE:
            raise UsageError(f"it is nested over {DEEPEST_LINE} deep; make it simpler")

    def _line(self) -> Operation:
        self._deeper(1)
        operation: Operation
        if test := self._take(r"if\s+(not\s+)?exists\b"):
            name = self._expect(_WORD, "expected the name of a node")[0]
            outer, self._conditional = self._conditional, True
            operation = partial(
                operations.if_exists, name=name, wanted=not test[1], operation=self._line()
            )
            self._conditional = outer
        else:
            several = []
            while self._take(r"\["):
                several.append(self._line())
                self._expect(r"\]", "expected ] after the operation")
            operation = partial(operations.in_turn, operations=several or [self._operation()])
        self._deeper(-1)
        return operation

    def _operation(self) -> Operation:
        complaint = f"expected one of {', '.join(_KEYWORDS)} or if exists"
        match keyword := self._expect(rf"(?:{'|'.join(_KEYWORDS)})\b", complaint)[0]:
            case "relabel":
                return partial(operations.relabel, name=self._name(), new_label=self._new_label())
            case "excise":
                return partial(operations.excise, top=self._name(), bottom=self._name())
            case "insert":
                return partial(operations.insert, source=self._source(), position=self._position())
            case "move" | "moveprune":
                name, position, prune = self._name(), self._position(), keyword != "move"
                return partial(operations.move, name=name, position=position, then_prune=prune)
            case "replace":
                name, sources = self._name(), [self._source()]
                while not isinstance(sources[0], str) and self._take(r"(?=[^\]])"):
                    sources.append(self._template())
                return partial(operations.replace, name=name, sources=sources)
            case "createSubtree":
                is_label = self._take(rf"(?={_WORD}|\({_WORD}\s*\))")  # and so its own foot
                template = self._template(needs_foot=not is_label)
                return partial(operations.create_subtree, template=template, names=self._names(2))
            case "adjoin" | "adjoinH" | "adjoinF":
                template = self._template(needs_foot=True)
                return partial(_ADJOINS[keyword], template=template, name=self._name())
        return partial(_ON_NAMES[keyword], names=self._names())

    def _name(self) -> str:
        return self._known(self._expect(_NAME, "expected the name of a node")[0])

    def _known(self, name: str) -> str:
        if name in self.known or self._conditional:
            return name
        example = f"/(.+)/#1{name}" if name.startswith("%") else f"NP={name}"
        raise UsageError(f"the pattern has no {name}; give it one, as in {example}")

    def _names(self, most: int | None = None) -> list[str]:
        names = [self._name()]
        while len(names) != most and self._take(f"(?={_NAME})"):
            names.append(self._name())
        return names

    def _source(self) -> str | Template:
        return self._name() if self._take(f"(?={_NAME})") else self._template()

    def _position(self) -> Position:
        complaint = "expected a position: $+ x, $- x, >1 x or >-1 x"
        return Position(self._expect(r"\$[-+]|>-?[0-9]{1,18}", complaint)[0], self._name())

    def _new_label(self) -> Callable[[str, RuleMatch], str]:
        if found := self._take(_BETWEEN_SLASHES + r"((?:\\.|[^\]\\])*)/"):
            for sign, name in re.findall(r"([=%])\{(\w+)\}", found[2]):
                self._known(name if sign == "=" else sign + name)
            return Expression(found[1]).replacer(found[2])  # type: ignore[return-value]
        if found := self._take(_BETWEEN_SLASHES):
            label = operations.checked_label(_unescaped(found[1]))
        else:
            complaint = "expected a label, /a label with signs/ or /expression/replacement/"
            label = self._expect(f"(?!/){_WORD}", complaint)[0]
        return lambda _label, _match: label

    def _template(self, needs_foot: bool = False) -> Template:
        root = self._subtree()
        feet, names = [], {}
        for node in root.walk():
            if not node.children and re.fullmatch(r"(?:\\.|[^\\])*@", node.label):
                node.label = node.label[:-1]
                feet.append(node)
            if named := re.fullmatch(r"((?:\\.|[^\\])*)=([^=]+)", node.label):
                node.label, names[named[2]] = named[1], node
            node.label = _unescaped(node.label)
        if len(feet) > 1 or (needs_foot and not feet):
            raise UsageError(f"the tree has {len(feet)} feet; end one leaf with @, as in (NP NP@)")
        self.known.update(names)
        return Template(root, feet[0] if feet else None, names)

    def _subtree(self) -> Node:
        if not (opener := self._take(r"\(\s*([^\s()]*)")):
            return Node(self._expect(_WORD, "expected a tree such as (NP (DT the)), or )")[0])
        self._deeper(1)
        node = Node(opener[1])
        while not self._take(r"\)"):
            node.children.append(self._subtree())
        self._deeper(-1)
        return node


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text)
