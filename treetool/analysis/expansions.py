"""How a label expands in different contexts (Manning and Schütze 1999, tables 12.2 to 12.4).

A plain PCFG assumes that an `NP` takes the same rules wherever it stands. To test that, each phrase
with a label is given a context, such as "subject" or its parent's label, and the rules are counted
for each context: `{"subject": Counter({("NP", "PRP"): 92, ...}), "only object": ...}`.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from treetool.analysis.statistics import Rule, quoted
from treetool.errors import UsageError
from treetool.files import PathLike
from treetool.trees.arguments import TreeLike, each_compact
from treetool.trees.compact import PHRASE, TAG, WORD, CompactTree
from treetool.trees.heads import HeadRules, as_head_rules
from treetool.trees.transforms.cleaning import clean_compact, clean_label

RulesByContext = dict[str, Counter[Rule]]

HEAD_CONTEXTS = ("verb", "head")  # which depend on a head table
CONTEXTS = ("parent", "position", *HEAD_CONTEXTS)
POSITIONS = ("subject", "only object", "first object", "second object", "other")

_VERB_TAG = re.compile(r"V|MD|(?:BE|HV|DO|RD)(?:[DPN]|$)")
_CLAUSES = frozenset({"S", "SQ", "SINV", "IP"})
_OBJECT_TAGS = frozenset({"OBJ", "OB1", "OB2", "IO"})


def expansions(
    trees: TreeLike | Iterable[TreeLike],
    label: str,
    by: str = "parent",
    head_rules: HeadRules | PathLike | None = None,
) -> RulesByContext:
    """Count the rules that expand the phrases with a `label`, separately for each context.

    `by` says what the context is: the "parent" label, the grammatical "position", the "head" word,
    or the "verb" that heads the phrase or its parent. The last two use `head_rules`, which is a
    `HeadRules` or the path of a table, and by default Collins's. Give the `trees` with their
    function tags, which tell objects from adjuncts.

    The result maps each context to a `Counter` of rules such as `("NP", "DT", "NN")`. The commonest
    context comes first, except that positions have a fixed order.
    """
    if by not in CONTEXTS:
        raise UsageError(f"there is no context {by!r}; choose from {', '.join(CONTEXTS)}")
    rules, given = as_head_rules(head_rules), each_compact(trees)
    given = rules.watch(given) if by in HEAD_CONTEXTS else given
    return added_up([count_expansions(given, label, by, rules)], by)


def count_expansions(
    trees: Iterable[CompactTree], label: str, by: str, rules: HeadRules
) -> RulesByContext:
    """Do the counting of `expansions` for one part of a treebank."""
    table: RulesByContext = defaultdict(Counter)
    for tree in trees:
        contexts = _Contexts(clean_compact(tree, keep_function_tags=True), rules)
        for node in contexts.phrases(label):
            if context := contexts.context(by, node):
                table[context][label, *contexts.right_side(node, by == "verb")] += 1
    return table


def added_up(parts: Iterable[RulesByContext], by: str) -> RulesByContext:
    """Join the counts of several parts, and put their contexts in order."""
    table: RulesByContext = defaultdict(Counter)
    for part in parts:
        for context, counts in part.items():
            table[context].update(counts)
    if by == "position":
        return {name: table[name] for name in POSITIONS if name in table}
    return dict(sorted(table.items(), key=lambda item: (-item[1].total(), item[0])))


class _Contexts:
    """Finds the context and the rule of each phrase of one tree."""

    def __init__(self, tree: CompactTree, rules: HeadRules) -> None:
        self.tree, self.labels, self.kinds, self.rules = tree, tree.labels, tree.kinds, rules

    def phrases(self, label: str) -> list[int]:
        """List the phrases with a label, sisters together. That order settles ties of counts."""
        phrases = self.tree.nodes(PHRASE)
        found = (node for node in phrases if label in (self.labels[node], self._category(node)))
        return sorted(found, key=self.tree.parents.__getitem__) if self.tree else []

    def right_side(self, node: int, merge_verbs: bool) -> Iterator[str]:
        """Name the children of a phrase."""
        for child in self.tree.children(node):
            yield "V" if merge_verbs and self._is_verb(child) else self._category(child)

    def context(self, by: str, node: int) -> str | None:
        """Name the context of a phrase, if it has one of that kind."""
        tree, parent = self.tree, self.tree.parents[node]
        if by == "parent":
            return self._category(parent) if node else "(none)"
        if by == "position":
            return self._position(node, parent) if node else "other"
        heads = (self.rules.lowest_head(tree, phrase) for phrase in (node, parent) if phrase >= 0)
        head = next((each for each in heads if by == "head" or self._is_verb(each)), None)
        return None if head is None else self.labels[self.rules.head(tree, head)].lower()

    def _position(self, node: int, parent: int) -> str:
        if node == self._subject(parent):
            return "subject"
        objects = [child for child in self.tree.children(parent) if self._is_object(child, parent)]
        names = ["only object"] if len(objects) == 1 else ["first object", "second object"]
        return dict(zip(objects, names, strict=False)).get(node, "other")

    def _subject(self, parent: int) -> int | None:
        """Find the child marked SBJ or, failing that, the last bare NP before a clause's VP."""
        children, last_noun_phrase = self.tree.children(parent), None
        for child in children:
            if "SBJ" in self._function_tags(child):
                return child
        for child in children if self._category(parent) in _CLAUSES else ():
            if self._category(child) == "VP":
                return last_noun_phrase
            if self._symbol(child) == "NP":
                last_noun_phrase = child
        return None

    def _is_object(self, node: int, parent: int) -> bool:
        if self._symbol(node) == "NP":
            return self._category(parent) == "VP"
        return not _OBJECT_TAGS.isdisjoint(self._function_tags(node))

    def _is_verb(self, node: int) -> bool:
        label = self.labels[node]
        return self.kinds[node] == TAG and label != "VP" and bool(_VERB_TAG.match(label))

    def _function_tags(self, node: int) -> list[str]:
        return self._symbol(node).split("-")[1:]

    def _symbol(self, node: int) -> str:
        return quoted(self.labels[node]) if self.kinds[node] == WORD else self.labels[node]

    def _category(self, node: int) -> str:
        """Return a node's symbol without function tags."""
        return clean_label(self.labels[node]) if self.kinds[node] == PHRASE else self._symbol(node)
