"""Scripts: rules of a pattern and operations, each applied until its pattern no longer matches.

After each edit the tree is searched again from its root, as in Tsurgeon. A rule whose result still
matches would never end, so one that repeats a tree, or keeps on growing it, is stopped and named.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from treetool.errors import Place, TreetoolError, UsageError
from treetool.files import PathLike, display_name, read_text
from treetool.trees.arguments import TreeLike, as_compact
from treetool.trees.compact import CompactTree
from treetool.trees.editing.draft import Draft
from treetool.trees.editing.operations import Operation, RuleMatch, checked_label, in_turn
from treetool.trees.editing.syntax import OperationParser
from treetool.trees.heads import HeadRules
from treetool.trees.search import Pattern, read_macros
from treetool.trees.search.pattern_files import reading

if TYPE_CHECKING:
    from nltk import Tree

# A rule is taken never to end once it has made more edits to a tree, or made the tree larger,
# than a multiple of the nodes that the tree had, and some to spare.
EDITS_A_NODE, GROWTH, SPARE = 20, 5, 500
_COMMENT = re.compile(r"(?<!\\)%.*")
_Line = tuple[str, Place | None]


class EditRule:
    """A pattern, and the lines of operations to carry out where it matches."""

    def __init__(self, pattern: Pattern, lines: list[_Line], place: Place | None) -> None:
        self.pattern, self.place, self._lines = pattern, place, lines
        self.operations: list[Operation] = []
        known = {*pattern.names, *pattern.variables}
        for line, where in lines:
            with reading(where):
                self.operations.append(OperationParser(line, known).parse())

    def __reduce__(self) -> tuple[object, ...]:
        """Operations are closures, so a pickled rule is compiled again."""
        return EditRule, (self.pattern, self._lines, self.place)

    def __str__(self) -> str:
        return f"{self.pattern.title} ({self.place})" if self.place else self.pattern.title

    def apply(self, draft: Draft) -> int:
        """Edit at the first match until there is none. Returns the number of edits."""
        size, seen = len(draft.nodes), set()
        for edits in count():
            tree = draft.tree
            if not draft.root or not (match := next(self.pattern.find(tree), None)):
                break
            if (state := hash((tree.nesting, *tree.labels))) in seen:
                raise _endless("the pattern still matches, and the edit leads to no new tree")
            if edits > EDITS_A_NODE * size + SPARE or len(draft.nodes) > GROWTH * size + SPARE:
                raise _endless(f"the pattern still matches after {edits:,} edits")
            seen.add(state)
            in_turn(RuleMatch(draft, match[1]), self.operations)
            if draft.root:
                draft.refresh()
        return edits


class Edited(NamedTuple):
    """What a script made of a tree."""

    tree: CompactTree | None  # None if it was deleted
    edits: list[int]  # by each rule
    emptied: int = 0  # phrases and tags that lost all their children, and so are words now


class Script:
    """A compiled Tsurgeon script: `Script(text)`, `Script(pattern, operations)` or `Script.read`.

    In its text a rule is a pattern, a blank line, an operation a line, and another blank line.
    A comment begins with `%`, and `\\%` is that sign itself. `macros` names a file of Tregex's.
    """

    def __init__(
        self,
        text: str,
        operations: str | None = None,
        *,
        head_rules: HeadRules | PathLike | None = None,
        macros: PathLike | None = None,
        file: str = "<script>",
    ) -> None:
        if not isinstance(text, str) or not isinstance(operations, str | None):
            raise UsageError("a script is a string; read a file with Script.read")
        expand = read_macros(macros)
        paragraphs: Iterable[tuple[_Line, list[_Line]]] = _paragraphs(text, file)
        if operations is not None:
            lines = [line for line in operations.split("\n") if line.strip()] or [""]
            paragraphs = [((text, None), [(line, None) for line in lines])]
        self.rules: list[EditRule] = []
        for (source, place), given in paragraphs:
            with reading(place):
                pattern = Pattern(expand(source), head_rules, title=" ".join(source.split()))
                if not given:
                    raise UsageError("this pattern has no operations; add some after a blank line")
            self.rules.append(EditRule(pattern, given, place))
        if not self.rules:
            raise TreetoolError(
                "no rules; write a pattern, a blank line and an operation", Place(file)
            )

    @classmethod
    def read(
        cls,
        *paths: PathLike,
        head_rules: HeadRules | PathLike | None = None,
        macros: PathLike | None = None,
        encoding: str | None = None,
    ) -> Script:
        """Compile the rules of one script file or several, in order."""
        if not paths:
            raise UsageError("there is no script; name a file")
        script, *others = (
            cls(
                read_text(path, encoding),
                head_rules=head_rules,
                macros=macros,
                file=display_name(path),
            )
            for path in paths
        )
        script.rules += [rule for other in others for rule in other.rules]
        return script

    def apply(self, tree: CompactTree) -> Edited:
        """Edit a compact tree, and count the edits. A tree that no rule matches is not copied."""
        draft, edits = None, []
        for rule in self.rules:
            try:
                if not draft and any(rule.pattern.find(tree)):
                    draft = Draft(tree)
                edits.append(rule.apply(draft) if draft else 0)
                if edits[-1] and draft and "" in draft.tree.labels[1:]:
                    checked_label("")
            except TreetoolError as error:
                raise TreetoolError(f"rule {rule}: {error.message}", tree.place) from None
        if not (draft and draft.root):
            return Edited(None if draft else tree, edits)
        return Edited(draft.tree, edits, draft.emptied)


def edit(tree: TreeLike, script: Script | str, operations: str | None = None) -> Tree | None:
    """Return a copy of a tree as a Tsurgeon script leaves it, or None if the script deletes it.

    Give a `Script`, the text of one, or a pattern and its `operations`.

    Raises `TreetoolError` if the text is no valid script.
    """
    if not isinstance(script, Script) or operations is not None:
        script = Script(script, operations)  # type: ignore[arg-type]
    edited = script.apply(as_compact(tree)).tree
    return None if edited is None else edited.to_nltk()


def _endless(evidence: str) -> TreetoolError:
    return TreetoolError(f"it would never end: {evidence}; make the pattern exclude what it makes")


def _paragraphs(text: str, file: str) -> Iterator[tuple[_Line, list[_Line]]]:
    """Yield each pattern with its lines of operations.

    A blank line ends either; a comment does not.
    """
    lines = enumerate(text.split("\n"), 1)
    for first, line in lines:
        if not (pattern := _uncommented(line)).strip():
            continue
        for _, line in lines:
            if not line.strip():
                break
            pattern += _uncommented(line)  # Tsurgeon puts no space between the lines
        operations: list[_Line] = []
        for number, line in lines:
            if not line.strip() and operations:
                break
            if _uncommented(line).strip():
                operations.append((_uncommented(line), Place(file, number)))
        yield (pattern, Place(file, first)), operations


def _uncommented(line: str) -> str:
    return _COMMENT.sub("", line.rstrip("\r")).replace("\\%", "%")
