"""Reading Tregex's pattern language, by recursive descent.

The parser has a method for each rule of this grammar, which returns a `Condition`:

pattern     = subject ("|" subject)*
subject     = node [relations]
node        = "(" pattern ")" | description
relations   = conjunction ("|" conjunction)*
conjunction = condition (["&"] condition)*
condition   = ("!" | "?") condition | "[" relations "]" | "(" relations ")" | relation node
"""

import re
import sys
from collections.abc import Callable
from functools import lru_cache
from itertools import islice
from weakref import WeakValueDictionary

from treetool.errors import UsageError
from treetool.trees.compact import CompactTree
from treetool.trees.heads import HeadRules
from treetool.trees.search.conditions import (
    Anything,
    BackReference,
    Both,
    Childless,
    Condition,
    Either,
    IfAny,
    Labelled,
    Named,
    Not,
    Related,
    Requirements,
    Variable,
    basic_category,
    negation,
)
from treetool.trees.search.expressions import BadExpression, Expression
from treetool.trees.search.relations import (
    CHAINED,
    NUMBERED,
    PLAIN,
    LabelTest,
    Relation,
    chained,
    of_heads,
)
from treetool.trees.search.tokens import PatternToken, pattern_error, tokenize

DEEPEST_PATTERN = 60  # brackets and negations within one another
_CLOSERS = {"(": ")", "[": "]"}
_QUOTING = r"write a label that has signs or begins with a digit as /^PRP\$$/ or /^,$/"
_ANYTHING = Anything()
_ROOT = Not(Related(PLAIN[">"], _ANYTHING))
# A regular expression that is a word or a choice of words, such as /^giv/ or /^(gave|given)$/.
_LITERAL_EXPRESSION = re.compile(r"/\^?(?:\((?:\?:)?)?(\w+(?:\|\w+)*)\)?\$?/")
# A node that is spelled alike in several patterns is one condition, so a tree is tested once.
_SHARED: WeakValueDictionary[tuple[object, ...], Condition] = WeakValueDictionary()


class PatternParser:
    """Turns the text of a pattern into a condition on nodes."""

    def __init__(self, text: str, head_rules: HeadRules) -> None:
        self.text = text
        self.names: set[str] = set()  # that it gives to nodes
        self.plain_labels: set[str] = set()  # those that it asks for exactly, without @
        self._tokens = tokenize(text)[::-1]  # the next one is last
        self._spellings = [token.text for token in self._tokens]
        self._head_rules = head_rules
        self._negated = False
        self._depth = 0
        self._plain = PLAIN | of_heads(head_rules)

    def parse(self) -> Condition:
        """Read the whole pattern."""
        condition = self._pattern()
        if self._next.kind in _CLOSERS.values():
            raise self._error(f"this {self._next.text} closes nothing; remove it")
        self._expect("end", f"expected a relation such as < or $+; {_QUOTING}")
        return condition

    @property
    def _next(self) -> PatternToken:
        return self._tokens[-1]

    def _take(self, *kinds: str) -> PatternToken | None:
        return self._tokens.pop() if self._next.kind in kinds else None

    def _expect(self, kind: str, complaint: str) -> PatternToken:
        if token := self._take(kind):
            return token
        raise self._error(complaint)

    def _close(self, opener: PatternToken) -> None:
        closer = _CLOSERS[opener.kind]
        self._expect(
            closer, f"expected {closer} to close the {opener.text} at column {opener.start + 1}"
        )

    def _error(self, message: str, token: PatternToken | None = None) -> UsageError:
        return pattern_error(self.text, (token or self._next).start, message)

    def _at_condition(self, skip: int = 0) -> bool:
        """Say whether a condition begins `skip` tokens from here, and not a node."""
        ahead = (token.kind for token in islice(reversed(self._tokens), skip, None))
        return next(kind for kind in ahead if kind not in ("!", "(")) in ("relation", "[", "?")

    def _alternatives(self, read: Callable[[], Condition], of_relations: bool) -> Condition:
        """Read alternatives between bars with `read`. Each alternative may give the same names."""
        before = set(self.names)
        found = [read()]
        while self._next.kind == "|" and self._at_condition(1) == of_relations:
            self._take("|")
            given, self.names = self.names, set(before)
            found.append(read())
            self.names |= given
        return _joined(Either, found)

    def _nested(self, read: Callable[[], Condition]) -> Condition:
        if self._depth == DEEPEST_PATTERN:
            raise self._error(f"it is nested over {DEEPEST_PATTERN} deep; make it simpler")
        self._depth += 1
        condition = read()
        self._depth -= 1
        return condition

    def _pattern(self) -> Condition:
        return self._alternatives(self._subject, of_relations=False)

    def _subject(self) -> Condition:
        node = self._node()
        if not self._at_condition():
            return node
        return self._relations() if node is _ANYTHING else Both(node, self._relations())

    def _node(self) -> Condition:
        left = len(self._tokens)
        if opener := self._take("("):
            node = self._nested(self._pattern)
            self._close(opener)
        else:
            node = self._description()
        spelling = self._spellings[len(self._tokens) : left]
        return _SHARED.setdefault((self._head_rules, *spelling), node)

    def _relations(self) -> Condition:
        return self._alternatives(self._conjunction, of_relations=True)

    def _conjunction(self) -> Condition:
        found = [self._condition()]
        while self._take("&") or self._at_condition():
            found.append(self._condition())
        return _joined(Both, found)

    def _condition(self) -> Condition:
        if sign := self._take("!", "?"):
            outer = self._negated
            self._negated |= sign.kind == "!"
            inner = self._nested(self._condition)
            self._negated = outer
            if isinstance(inner, IfAny if sign.kind == "!" else Not | Childless):
                raise self._error("a relation cannot be both negated and optional; keep one", sign)
            return negation(inner) if sign.kind == "!" else IfAny(inner)
        if opener := self._take(*_CLOSERS):
            condition = self._nested(self._relations)
            self._close(opener)
            return condition
        symbol = self._expect("relation", "expected a relation such as < or $+").text
        if symbol == "<...":
            return self._all_children()
        return Related(self._relation(symbol), self._node())

    def _relation(self, symbol: str) -> Relation:
        """Read a relation, with the number or category that follows its symbol."""
        if symbol in CHAINED:
            opener = self._take(*_CLOSERS)
            if not opener and self._next.kind not in ("!", "regex"):
                raise self._error(f"expected the category to pass through, as in {symbol}(VP)")
            negated, key = self._modifiers()
            through = self._label_test(self._label(), negated, key)
            if opener:
                self._close(opener)
            return chained(symbol, through)
        if not (number := self._take("number")):
            return self._plain[symbol]
        if (stem := symbol.removesuffix("-")) not in NUMBERED:
            raise self._error(f"{symbol} takes no number; {_QUOTING}", number)
        if not (position := _integer(number)):
            raise self._error("positions count from 1; write the word 0 as /^0$/", number)
        return NUMBERED[stem](position if stem == symbol else -position)

    def _all_children(self) -> Condition:
        """`{ B ; C }`: these children and no more."""
        self._expect("{", "expected the children in braces, as in <... { DT ; NN }")
        children = [] if self._next.kind == "}" else [self._node()]
        while self._take(";"):
            children.append(self._node())
        self._expect("}", "expected ; or }; put a child that has relations in brackets")
        nth = NUMBERED["<"]
        no_more: Condition = Not(Related(nth(len(children) + 1), _ANYTHING))
        in_order = [Related(nth(position), child) for position, child in enumerate(children, 1)]
        return _joined(Both, [no_more, *in_order])

    def _description(self) -> Condition:
        negated, key = self._modifiers()
        if self._take("="):
            same = BackReference(self._known_name(), _itself)
            return Not(same) if negated else same
        condition: Condition
        if self._take("~"):
            alike = BackReference(self._known_name(), lambda tree, node: key(tree.labels[node]))
            condition = Not(alike) if negated else alike
        else:
            condition = self._labelled(negated, key)
        return Named(condition, self._new_name()) if self._take("=") else condition

    def _modifiers(self) -> tuple[bool, Callable[[str], str]]:
        """Read whether a description is negated, and which part of a label it looks at."""
        return bool(self._take("!")), basic_category if self._take("@") else str

    def _labelled(self, negated: bool, key: Callable[[str], str]) -> Condition:
        label = self._label()
        condition: Condition
        if label.text == "_ROOT_":
            condition = _ROOT
        elif label.text == "__":
            condition = _ANYTHING
        else:
            plain = label.text.split("|") if label.kind == "name" and key is str else []
            self.plain_labels.update(plain)
            test = self._label_test(label, False, key)
            condition = Labelled(test, frozenset(plain), _requirements(label))
        while self._take("#"):
            condition = Both(condition, self._variable(label, key))
        return Not(condition) if negated else condition

    def _label(self) -> PatternToken:
        if token := self._take("name", "regex", "keyword"):
            return token
        if self._next.kind == "/":
            raise self._error("this regular expression is not closed; end it with /")
        raise self._error(f"expected a node such as NP, /^V/ or __; {_QUOTING}")

    def _label_test(
        self, token: PatternToken, negated: bool, key: Callable[[str], str]
    ) -> LabelTest:
        test: Callable[[str], object]
        if token.kind == "name":
            test = frozenset(token.text.split("|")).__contains__
            if key is str and not negated:
                return test
        else:
            test = self._expression(token).search
        return lru_cache(1 << 16)(lambda label: bool(test(key(label))) != negated)

    def _expression(self, token: PatternToken) -> Expression:
        """Return the regular expression of a token.

        A name or a keyword captures the whole label.
        """
        try:
            return Expression(token.text[1:-1] if token.kind == "regex" else ".*")
        except BadExpression as error:
            position = token.start + min(1 + error.position, len(token.text) - 1)
            raise pattern_error(self.text, position, error.message) from error

    def _variable(self, label: PatternToken, key: Callable[[str], str]) -> Condition:
        """Read `1%name`, which names what a group of the label's expression captures."""
        complaint = "expected a group and a variable, as in /-(\\d+)$/#1%index"
        number = self._expect("number", complaint)
        self._expect("%", complaint)
        name = self._expect("name", complaint).text
        expression = self._expression(label)
        group = _integer(number) if label.kind == "regex" else 0
        if not 0 <= group <= expression.groups:
            raise self._error(f"the expression has no group {group}; add brackets to it", number)
        captured = lru_cache(1 << 16)(lambda label: expression.search(key(label))[group])
        return Variable(f"%{name}", lambda tree, node: captured(tree.labels[node]))

    def _known_name(self) -> str:
        token = self._expect("name", "expected the name of a node")
        if token.text not in self.names:
            raise self._error(f"no node has this name yet; name one, as in NP={token.text}", token)
        return token.text

    def _new_name(self) -> str:
        token = self._expect("name", "expected a name for the node")
        if token.text in self.names:
            raise self._error(
                f"this name is taken; write ={token.text} alone to refer to it", token
            )
        if self._negated:
            raise self._error("a node under ! is never found; remove its name", token)
        self.names.add(token.text)
        return token.text


def _requirements(label: PatternToken) -> Requirements:
    """Strings of which every label that the token accepts contains one, if they are known."""
    if label.kind == "name":
        return (frozenset(label.text.split("|")),)
    literal = _LITERAL_EXPRESSION.fullmatch(label.text)
    return (frozenset(literal[1].split("|")),) if literal else ()


def _itself(_tree: CompactTree, node: int) -> int:
    return node


def _integer(token: PatternToken) -> int:
    """Read a number. Any that is too long to read is as good as another that is too large."""
    return int(token.text) if len(token.text) < 100 else sys.maxsize


def _joined(join: type[Both | Either], conditions: list[Condition]) -> Condition:
    """Join the conditions in pairs, and pairs of pairs, so that a long row is not deep."""
    if len(conditions) == 1:
        return conditions[0]
    half = len(conditions) // 2
    return join(_joined(join, conditions[:half]), _joined(join, conditions[half:]))
