"""What is shared by the *stages*, which are the commands that read trees and write trees.

A stage gets its input and output as one `Stage`, and its whole body may be
`stage.each(transform, stage.read())`. The output's format is the one that `--to` names, or that its
extension suggests. If `-o` names an input, that file keeps its own format and layout.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from treetool.cli import options
from treetool.cli.output_formats import ways
from treetool.cli.paths import data_files, is_among
from treetool.files import write_lines
from treetool.progress import track
from treetool.trees.compact import CompactTree
from treetool.trees.crossing import as_crossed, flattened
from treetool.trees.formats.readers import convention_named
from treetool.trees.formats.sources import read_as_written
from treetool.trees.formats.writers import (
    CROSSING_TARGETS,
    TARGETS,
    converted_lines,
    target_by_extension,
)

if TYPE_CHECKING:
    from treetool.trees.formats.in_place import Rewriting

to = click.option(
    "--to",
    "target",
    type=click.Choice(TARGETS),
    help="The format to write (default: penn, or the one that the name of -o FILE suggests).",
)
# Unless the user chose a format, it is no news that one tree a line has no place for these.
QUIET_LAYERS = ("comments", "IDs")


@dataclass
class Stage:
    """The input and output of one run."""

    paths: tuple[str, ...]
    tree_format: str | None
    encoding: str | None
    skip_bad: bool
    output: str | None
    target: str | None  # as `--to` gave it

    @functools.cached_property
    def is_in_place(self) -> bool:
        """Whether the output is one of the inputs."""
        return self.output is not None and is_among(self.paths, self.output)

    @functools.cached_property
    def _rewriting(self) -> Rewriting | None:
        """The file, if it is both the output and the only input."""
        if not self.output or not self.is_in_place or len(data_files(self.paths)) > 1:
            return None
        from treetool.trees.formats.in_place import Rewriting

        return Rewriting(self.output, self.encoding, self.skip_bad)

    def read(self) -> Iterator[CompactTree]:
        """Read the trees, with all that is known about them."""
        trees = read_as_written(
            *self.paths, encoding=self.encoding, skip_bad=self.skip_bad, format=self.tree_format
        )
        return iter(track(self._rewriting.numbered(trees) if self._rewriting else trees, "trees"))

    def each(
        self, transform: Callable[[CompactTree], CompactTree], trees: Iterable[CompactTree]
    ) -> None:
        """Change each tree and write it. If the output holds crossing branches, they count."""
        target = self.target or target_by_extension(self.output)
        if target in CROSSING_TARGETS or (self.is_in_place and not self.target):
            self.write(flattened(transform(as_crossed(tree))) for tree in trees)
        else:
            self.write(map(transform, trees))

    def write(self, trees: Iterable[CompactTree], default: str = "penn") -> None:
        """Write the trees in the format that the user chose, or that the output file has."""
        has_lemmas = convention_named(self.tree_format or "penn").hyphen_lemmas
        if self.is_in_place:
            self._replace_input(iter(trees), has_lemmas)
            return
        lines = converted_lines(trees, self.target_or(default), has_lemmas, self.quiet_layers)
        self.write_lines(lines)

    def target_or(self, default: str) -> str:
        """Name the format to write, if the output is not in place."""
        return self.target or target_by_extension(self.output) or default

    @property
    def quiet_layers(self) -> tuple[str, ...]:
        """The layers that the output may drop without a warning."""
        return () if self.target else QUIET_LAYERS

    def write_lines(self, lines: Iterable[str]) -> None:
        """Write finished lines, each at once if the input is a pipe."""
        write_lines(lines, self.output, flush=options.input_may_wait())

    def _replace_input(self, trees: Iterator[CompactTree], has_lemmas: bool) -> None:
        """Keep the file's layout if it is the only input. Otherwise write it all anew."""
        from treetool.trees.formats.in_place import lossless_lines, own_target

        assert self.output
        own = own_target(self.output, self.encoding, self.tree_format, self.skip_bad)
        is_layout = self.target in ("penn", "psd")
        if self._rewriting and not is_layout and self.target in (None, own):
            self._rewriting.write(trees)
        else:
            write_lines(lossless_lines(trees, self.target or own, has_lemmas), self.output)


def stage(command: options.Command) -> options.Command:
    """Give a command `[TREES]…`, the reader's options, `-o` and `--to`, all as a `stage`."""

    @options.output_as(*ways(*TARGETS), *ways(*TARGETS, option="target"))
    @to
    @options.tree_files
    @functools.wraps(command)
    def staged(paths: tuple[str, ...], **rest: Any) -> None:
        names = "tree_format", "encoding", "skip_bad", "output", "target"
        given = Stage(paths or ("-",), *map(rest.pop, names))
        command(stage=given, **rest)

    return staged
