"""How a label expands in different contexts (Manning and Schütze 1999, tables 12.2 to 12.4).

A plain PCFG assumes that an `NP` takes the same rules wherever it stands. To test that, each phrase
with a label is given a context, such as "subject" or its parent's label, and the rules are counted
for each context: `{"subject": Counter({("NP", "PRP"): 92, ...}), "only object": ...}`.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from treetool.analysis.statistics import Rule, symbol
from treetool.errors import UsageError
from treetool.files import PathLike
from treetool.trees.arguments import as_head_rules
from treetool.trees.compact import CompactTree
from treetool.trees.heads import HeadRules
from treetool.trees.nodes import TreeLike, each_compact, is_tag, subtrees
from treetool.trees.transforms.cleaning import clean, clean_label

if TYPE_CHECKING:
    from nltk import Tree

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
    """Count the rules that expand `label` in each context. The commonest context comes first.

    The context is `by` the "parent" label, the grammatical "position", the "head" word, or the
    "verb" that heads the phrase or its parent. Give the trees with their function tags, which tell
    objects from adjuncts.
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
        for node, parent in _with_parents(clean(tree, keep_function_tags=True)):
            if not node or is_tag(node) or label not in (node.label(), _plain(node)):
                continue
            if context := _context(by, node, parent, rules):
                children = ("V" if by == "verb" and _is_verb(c) else _plain(c) for c in node)
                table[context][label, *children] += 1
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


def _with_parents(tree: Tree) -> Iterator[tuple[Tree, Tree | None]]:
    yield tree, None
    for parent in subtrees(tree):
        yield from ((child, parent) for child in parent if not isinstance(child, str))


def _context(by: str, node: Tree, parent: Tree | None, rules: HeadRules) -> str | None:
    if by == "parent":
        return _plain(parent) if parent else "(none)"
    if by == "position":
        return _position(node, parent) if parent else "other"
    if by == "head":
        return str(rules.head_child(rules.head_tag(node))).lower()
    heads = (rules.head_tag(phrase) for phrase in (node, parent) if phrase)
    return next((head[0].lower() for head in heads if _is_verb(head)), None)


def _position(node: Tree, parent: Tree) -> str:
    if node is _subject(parent):
        return "subject"
    objects = [child for child in parent if _is_object(child, parent)]
    names = ["only object"] if len(objects) == 1 else ["first object", "second object"]
    return next((name for name, one in zip(names, objects, strict=False) if one is node), "other")


def _subject(parent: Tree) -> Tree | None:
    """The child marked SBJ or, failing that, the last bare NP before a clause's VP."""
    last_noun_phrase = None
    for child in parent:
        if "SBJ" in _function_tags(child):
            return child
    for child in parent if _plain(parent) in _CLAUSES else ():
        if _plain(child) == "VP":
            return last_noun_phrase
        if symbol(child) == "NP":
            last_noun_phrase = child
    return None


def _is_object(node: Tree | str, parent: Tree) -> bool:
    if symbol(node) == "NP":
        return _plain(parent) == "VP"
    return not _OBJECT_TAGS.isdisjoint(_function_tags(node))


def _is_verb(node: Tree | str) -> bool:
    return is_tag(node) and _plain(node) != "VP" and bool(_VERB_TAG.match(symbol(node)))


def _function_tags(node: Tree | str) -> list[str]:
    return symbol(node).split("-")[1:]


def _plain(node: Tree | str) -> str:
    """A node's symbol without function tags."""
    return symbol(node) if isinstance(node, str) or is_tag(node) else clean_label(node.label())
