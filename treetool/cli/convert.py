"""`treetool convert`."""

from __future__ import annotations

import click

from treetool.cli import options
from treetool.files import write_lines
from treetool.progress import track
from treetool.trees.formats.readers import convention_named
from treetool.trees.formats.sources import read_as_written
from treetool.trees.formats.writers import TARGETS, converted_lines


@click.command("convert")
@click.argument("paths", nargs=-1, type=options.INPUT, metavar="[TREES]...")
@options.tree_format
@click.option("--to", type=click.Choice(TARGETS), default="penn", show_default=True)
@options.encoding
@options.skip_bad
@options.output
def convert_command(
    paths: tuple[str, ...],
    tree_format: str | None,
    to: str,
    encoding: str | None,
    skip_bad: bool,
    output: str | None,
) -> None:
    """Write trees in another format or layout.

    Lemmas, morphology, IDs, comments and crossing branches are kept where the target has a place
    for them.

    \b
    Examples:
      treetool convert --to psd parsed.mrg -o parsed.psd
      treetool convert --from icepahc --to tiger sagas/ -o sagas.xml
    """
    trees = read_as_written(
        *paths or ["-"], encoding=encoding, skip_bad=skip_bad, format=tree_format
    )
    hyphen_lemmas = convention_named(tree_format or "penn").hyphen_lemmas
    write_lines(converted_lines(track(trees, "trees"), to, hyphen_lemmas), output)
