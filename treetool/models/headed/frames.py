"""The annotation of Collins's models: base NPs, complements, subcategorization frames and gaps.

A frame lists what a phrase still needs to the left of its head, a bar, and what it needs to the
right. In "owls hunt mice", the S opens in the frame `NP|` and the VP in `|NP`. Taking a complement
removes it from the frame, and a side may stop only when it needs nothing. Model 3 lists a gap in
the frame too.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

from treetool.decoding.heads import tables as at
from treetool.decoding.heads.tables import LEFT, RIGHT
from treetool.models.headed.automaton import Arc, Automaton, Opening, Scheme
from treetool.models.headed.phrases import THE_TRACE, Phrase
from treetool.models.headed.traces import GAP, has_split
from treetool.progress import log
from treetool.trees.transforms.marks import category, with_mark

BASE_NP = with_mark("NP", "split", ("base",))
SUBJECTLESS = "subjectless"
HEAD_OF_NP = "head of NP"  # the one context in which a base NP gets no NP above it

# The frame that needs nothing.
EMPTY = "|"
ALONE = "alone"  # empty too, for an NP that has nothing but its base NP so far

_COMPLEMENTS = {"S": {"NP", "SBAR", "S"}, "VP": {"NP", "SBAR", "S", "VP"}, "SBAR": {"S"}}
_ADJUNCT_TAGS = frozenset({"ADV", "VOC", "BNF", "DIR", "EXT", "LOC", "MNR", "TMP", "CLR", "PRP"})
_COMPLEMENT_TAGS = frozenset({"SBJ", "OBJ", "OB1", "OB2"})
_CONJUNCTIONS = frozenset({"CC", "CONJP"})
_PUNCTUATION = frozenset({",", ":", ".", "``", "''", "-LRB-", "-RRB-", "HYPH"})


class CollinsScheme(Scheme):
    """Model 1 has no `complements`, and only model 3 has `traces`."""

    def __init__(self, complements: bool, traces: bool) -> None:
        self.complements, self.traces = complements, traces

    def traits(self, label: str) -> int:
        chained = label in (BASE_NP, "NML")
        verb = label.startswith("V") and category(label) != "VP"
        return at.IS_VERB * verb | at.CHAINED * chained | at.BOUND * has_split(label, GAP)

    def memory(self, label: str, child: str) -> str:
        kept = label in (BASE_NP, "NML") or child in _CONJUNCTIONS or child in _PUNCTUATION
        return child if kept else ""

    def context(self, parent: str, is_head: bool) -> str:
        return HEAD_OF_NP if is_head and parent == "NP" else ""

    def outer_label(self, label: str, context: str) -> str:
        return "NP" if label == BASE_NP and context != HEAD_OF_NP else label

    def mark(self, trees: Sequence[Phrase], categories: Sequence[str]) -> Automaton:
        seen = {self._mark(phrase) for tree in trees for phrase in tree.phrases()}
        self._warn_of_missing_annotation(trees)
        labels = sorted({label for label, _, _ in seen}.union(categories))
        free = [label for label in labels if not has_split(label, GAP)]
        parents = {category(label) for label, _, _ in seen}
        plain = [
            (base_or_plain(parent, head), head, EMPTY)
            for parent, head in product(parents, free)
            if head == self.outer_label(head, self.context(parent, True))
        ]
        openings = [_opening(*each) for each in (*plain, *_recombined(seen))]
        return Automaton.explore(categories, openings, partial(_arcs, labels), EMPTY)

    def _mark(self, phrase: Phrase) -> Opening:
        """Set one phrase's label and frame, and return its opening."""
        head = phrase.children[phrase.head]
        if self.complements:
            _mark_complements(phrase)
        left, right = (_bag(phrase.modifiers(side)) for side in (LEFT, RIGHT))
        subjectless = self.complements and phrase.category == "S" and head.category == "VP"
        splits = [SUBJECTLESS] if subjectless and left in ([], [GAP]) else []
        splits += [GAP] if phrase.gapped else []
        if splits:
            phrase.label = with_mark(phrase.category, "split", tuple(splits))
        else:
            phrase.label = base_or_plain(phrase.category, head.label)
        outer_label = self.outer_label(head.label, self.context(phrase.category, True))
        opening = _opening(phrase.label, outer_label, _frame(left, right))
        phrase.frame = opening[2]
        return opening

    def _warn_of_missing_annotation(self, trees: Sequence[Phrase]) -> None:
        if self.complements and not any(p.functions for tree in trees for p in tree.phrases()):
            log.warning(
                "the treebank has no function tags, so adjuncts such as NP-TMP count as "
                "complements and frames are less exact; train on the trees as distributed"
            )
        if self.traces and all(p.trace is None for tree in trees for p in tree.phrases()):
            log.warning(
                "the treebank has no *T* traces of WHNPs, so this model has no gaps and parses as "
                "collins2 does; train on the trees as distributed"
            )


def base_or_plain(name: str, head: str) -> str:
    """Return the label for a phrase of this category: an NP is a base NP unless an NP heads it."""
    return BASE_NP if name == "NP" and category(head) != "NP" else name


def bags(frame: str) -> tuple[list[str], list[str]]:
    """Split a frame into what it needs on the right and on the left, in that order."""
    left, _, right = (EMPTY if frame == ALONE else frame).partition("|")
    return right.split(), left.split()


def _frame(left: Sequence[str], right: Sequence[str]) -> str:
    return f"{' '.join(sorted(left))}|{' '.join(sorted(right))}"


def _opening(label: str, head: str, frame: str) -> Opening:
    return label, head, ALONE if (label, head, frame) == ("NP", BASE_NP, EMPTY) else frame


def _kind(name: str) -> str:
    """Return the name by which a frame lists a complement of this category."""
    return name if name in ("NP", "S", "SBAR", "VP") else "other"


def _bag(modifiers: Sequence[Phrase]) -> list[str]:
    """List what a frame must hold for these modifiers: their complements and gaps."""
    kinds = [_kind(child.category) for child in modifiers if child.complement]
    return kinds + [GAP for child in modifiers if child.gapped or child is THE_TRACE]


def _mark_complements(phrase: Phrase) -> None:
    """Mark the complements among a phrase's children, by Collins's rules.

    A child whose function tag names a subject or an object is one too.
    """
    children, head = phrase.children, phrase.children[phrase.head]
    conjoined = head.category == phrase.category
    allowed = () if conjoined else _COMPLEMENTS.get(phrase.category, ())
    for child in children:
        usual = child.category in allowed and child.functions.isdisjoint(_ADJUNCT_TAGS)
        named = not child.functions.isdisjoint(_COMPLEMENT_TAGS)
        child.complement = child is not head and (usual or named)
    if phrase.category == "PP" and not conjoined:
        following = [c for c in phrase.modifiers(RIGHT) if c.category not in _PUNCTUATION]
        if following and following[0].category not in _CONJUNCTIONS:
            following[0].complement = True


def _recombined(seen: set[Opening]) -> Iterator[Opening]:
    """Pair each left frame with each right frame that was seen with the same label and head."""
    sides = defaultdict(list)
    for label, head, frame in seen:
        right, left = bags(frame)
        sides[label, head, GAP in left, GAP in right].append((tuple(left), tuple(right)))
    for (label, head, _, _), pairs in sides.items():
        for both in product(*map(set, zip(*pairs, strict=True))):
            yield label, head, _frame(*both)


def _arcs(labels: Sequence[str], frame: str) -> Iterator[Arc]:
    """Yield the arcs from a frame.

    An adjunct may always come, a complement or a gap only if it is needed, and STOP only if nothing
    is.
    """
    needed = bags(frame)

    def less(side: int, *kinds: str) -> str | None:
        rest = [list(bag) for bag in needed]
        for kind in kinds:
            if kind not in rest[side]:
                return None
            rest[side].remove(kind)
        return _frame(rest[LEFT], rest[RIGHT])

    for side in (RIGHT,) if needed[RIGHT] else (RIGHT, LEFT):
        takes: list[tuple[str | int, int, list[str]]] = [
            (at.ANY, 0, []),
            (at.TRACE, 1, ["NP", GAP]),
        ]
        for label in labels:
            gap = [GAP] if has_split(label, GAP) else []
            takes.append((label, 1, [_kind(category(label)), *gap]))
            if gap:
                takes.append((label, 0, gap))
        for child, role, kinds in takes:
            if following := less(side, *kinds):
                yield side, child, role, following
        if not needed[side]:
            yield side, at.STOP, 0, frame
