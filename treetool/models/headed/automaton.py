"""The part of a head-driven model that does not depend on words.

It is a finite automaton that reads a phrase's modifiers from the head outward. Its states are
called frames, after Collins's subcategorization frames: in his model 2, a VP that still needs an
object is in the frame `|NP`, and taking that object leads to the empty frame `|`, where the phrase
may stop. In Charniak's model a frame is the part of a rule that has been read so far.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from treetool.decoding.heads import tables as at
from treetool.decoding.heads.tables import HeadMachine
from treetool.models.headed.phrases import Phrase
from treetool.models.storage.file import ModelFile, Section
from treetool.trees.heads import HeadRules
from treetool.trees.transforms.marks import category

Opening = tuple[str, str, str]  # a phrase's label, its head child's, and its first frame
Arc = tuple[int, str | int, int, str]  # side, a modifier's label or a move, role, next frame


class Scheme(ABC):
    """What a model annotates on trees, and what its states remember. The defaults keep nothing."""

    traces = False

    @abstractmethod
    def mark(self, trees: Sequence[Phrase], categories: Sequence[str]) -> Automaton:
        """Set each phrase's `label`, `frame` and `complement`, and build an automaton for them."""

    def traits(self, label: str) -> int:
        """Return a label's bits of `HeadMachine.traits`."""
        return 0

    def memory(self, label: str, child: str) -> str:
        """Return what a phrase with this label remembers of its last modifier."""
        return ""

    def context(self, parent: str, is_head: bool) -> str:
        """Return what a phrase knows of its parent, given whether it is that parent's head."""
        return ""

    def outer_label(self, label: str, context: str) -> str:
        """Return the label that a finished phrase shows to its parent."""
        return label


class Automaton(NamedTuple):
    """The labels and frames of a model, the frames in which phrases open, and the arcs."""

    labels: list[str]  # the plain categories, then their variants
    frames: list[str]
    openings: np.ndarray  # (openings, 3): label, head child's label, frame
    arcs: np.ndarray  # (arcs, 5): frame, side, child, role, next frame

    @classmethod
    def explore(
        cls,
        categories: Sequence[str],
        openings: Iterable[Opening],
        arcs_from: Callable[[str], Iterable[Arc]],
        first_frame: str,
    ) -> Automaton:
        """Build the automaton of the frames that the openings lead to.

        `first_frame` is number 0.
        """
        openings = sorted(set(openings))
        labels = [*categories, *sorted({label for label, _, _ in openings}.difference(categories))]
        numbers: dict[str | int, int] = {label: number for number, label in enumerate(labels)}
        numbers |= {move: move for move in (at.STOP, at.TRACE, at.ANY)}
        frames, frame_numbers = [first_frame], {first_frame: 0}

        def number(frame: str) -> int:
            if frame not in frame_numbers:
                frame_numbers[frame] = len(frames)
                frames.append(frame)
            return frame_numbers[frame]

        starts = [(numbers[label], numbers[head], number(frame)) for label, head, frame in openings]
        arcs = [
            (source, side, numbers[child], role, number(target))
            for source, frame in enumerate(frames)
            for side, child, role, target in arcs_from(frame)
        ]
        return cls(labels, frames, np.array(starts, np.int32), np.array(arcs, np.int32))

    @classmethod
    def from_file(cls, file: ModelFile, categories: Sequence[str]) -> Automaton:
        """Read what `sections` wrote."""
        labels, frames = file.names("labels"), file.names("frames")
        if labels[: len(categories)] != list(categories) or not frames:
            raise file.damaged("labels" if frames else "frames")
        file.check("labels", [category(label) in categories for label in labels])
        label, frame = (0, len(labels)), (0, len(frames))
        openings = file.integers("openings", [label, label, frame])
        arcs = file.integers("arcs", [frame, (0, 2), (at.ANY, len(labels)), (0, 2), frame])
        return cls(labels, frames, openings, arcs)

    def sections(self) -> list[Section]:
        """Return its sections of the model file: numbered names, then tables of those numbers."""
        return [
            ("labels", enumerate(self.labels)),
            ("frames", enumerate(self.frames)),
            ("openings", self.openings.tolist()),
            ("arcs", self.arcs.tolist()),
        ]

    def machine(self, scheme: Scheme, head_rules: HeadRules) -> HeadMachine:
        """Compile the automaton, the scheme and the head rules into the decoder's tables."""
        labels = self.labels
        number = {label: index for index, label in enumerate(labels)}
        plain = _table([number[category(label)] for label in labels])
        categories = labels[: plain.max() + 1]
        keys = plain[self.openings[:, 0]] * len(labels) + self.openings[:, 1]
        first_opening, openings = _grouped(
            keys, self.openings[:, ::2], len(categories) * len(labels)
        )
        first_arc, arcs = _grouped(self.arcs[:, 0], self.arcs[:, 1:], len(self.frames))
        _, memory = _numbered([[scheme.memory(a, b) for b in labels] for a in labels])
        contexts, context = _numbered(
            [[scheme.context(name, False), scheme.context(name, True)] for name in categories]
        )
        traits = _table([scheme.traits(label) for label in labels])
        return HeadMachine(
            category=plain,
            traits=traits,
            rank=_table([[head_rules.rank(a, b) for b in categories] for a in categories]),
            first_opening=first_opening,
            openings=openings,
            first_arc=first_arc,
            arcs=arcs,
            memory=memory,
            context=context,
            outer_label=_table(
                [[number[scheme.outer_label(a, b)] for b in contexts] for a in labels]
            ),
            chunks=bool((traits & at.CHUNK).any()),
        )


def _table(rows: Iterable[object]) -> np.ndarray:
    return np.array(rows, np.int32, order="C")


def _numbered(rows: list[list[str]]) -> tuple[list[str], np.ndarray]:
    """Number the distinct names in a table. Returns them sorted, and the table of their numbers."""
    names = sorted(set().union(*rows))
    number = {name: index for index, name in enumerate(names)}
    return names, _table([[number[name] for name in row] for row in rows])


def _grouped(keys: np.ndarray, rows: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Sort rows by key. Returns where the rows with each key begin, and the sorted rows."""
    order = np.argsort(keys, kind="stable")
    return _table(np.searchsorted(keys[order], np.arange(count + 1))), _table(rows[order])
