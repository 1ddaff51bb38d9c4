"""The unlexicalized side of a model: its labels, and an automaton over a phrase's modifiers."""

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
    """What a model marks on trees and keeps in states. By default, as little as can be."""

    traces = False

    @abstractmethod
    def mark(self, trees: Sequence[Phrase], categories: Sequence[str]) -> Automaton:
        """Set each phrase's label, frame and role, and give an automaton that allows them."""

    def traits(self, label: str) -> int:
        """See `decoding.heads.tables`."""
        return 0

    def memory(self, label: str, child: str) -> str:
        """What a phrase remembers of its last modifier."""
        return ""

    def context(self, parent: str, is_head: bool) -> str:
        """What a phrase knows of the place in which it stands."""
        return ""

    def shown(self, label: str, context: str) -> str:
        """The label by which the parent knows a phrase."""
        return label


class Automaton(NamedTuple):
    """Frames are its states. A phrase may begin in the frames that its openings name."""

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
        """Number all that can be reached from the openings. `first_frame` is number 0."""
        openings = sorted(set(openings))
        labels = [*categories, *sorted({label for label, _, _ in openings}.difference(categories))]
        numbers: dict[str | int, int] = {label: number for number, label in enumerate(labels)}
        numbers |= {move: move for move in (at.STOP, at.TRACE, at.ANY)}
        frames, places = [first_frame], {first_frame: 0}

        def place(frame: str) -> int:
            if frame not in places:
                places[frame] = len(frames)
                frames.append(frame)
            return places[frame]

        starts = [(numbers[label], numbers[head], place(frame)) for label, head, frame in openings]
        arcs = [
            (source, side, numbers[child], role, place(target))
            for source, frame in enumerate(frames)
            for side, child, role, target in arcs_from(frame)
        ]
        return cls(labels, frames, np.array(starts, np.int32), np.array(arcs, np.int32))

    @classmethod
    def from_file(cls, file: ModelFile, categories: Sequence[str]) -> Automaton:
        """What `sections` wrote."""
        labels, frames = file.names("labels"), file.names("frames")
        if labels[: len(categories)] != list(categories) or not frames:
            raise file.damaged("labels" if frames else "frames")
        file.check("labels", [category(label) in categories for label in labels])
        label, frame = (0, len(labels)), (0, len(frames))
        openings = file.integers("openings", [label, label, frame])
        arcs = file.integers("arcs", [frame, (0, 2), (at.ANY, len(labels)), (0, 2), frame])
        return cls(labels, frames, openings, arcs)

    def sections(self) -> list[Section]:
        """Names with their numbers, and then tables of those numbers."""
        return [
            ("labels", enumerate(self.labels)),
            ("frames", enumerate(self.frames)),
            ("openings", self.openings.tolist()),
            ("arcs", self.arcs.tolist()),
        ]

    def machine(self, scheme: Scheme, head_rules: HeadRules) -> HeadMachine:
        """The automaton, the scheme and the head rules as the decoder takes them."""
        labels = self.labels
        number = {label: place for place, label in enumerate(labels)}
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
            shown=_table([[number[scheme.shown(a, b)] for b in contexts] for a in labels]),
            chunks=bool((traits & at.CHUNK).any()),
        )


def _table(rows: Iterable[object]) -> np.ndarray:
    return np.array(rows, np.int32, order="C")


def _numbered(rows: list[list[str]]) -> tuple[list[str], np.ndarray]:
    """The distinct names in a table, sorted, and the table of their numbers."""
    names = sorted(set().union(*rows))
    number = {name: place for place, name in enumerate(names)}
    return names, _table([[number[name] for name in row] for row in rows])


def _grouped(keys: np.ndarray, rows: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Where the rows with each key begin, and the rows in that order."""
    order = np.argsort(keys, kind="stable")
    return _table(np.searchsorted(keys[order], np.arange(count + 1))), _table(rows[order])
