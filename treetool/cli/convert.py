"""The command `treetool convert`, a stage that changes nothing but the format."""

from __future__ import annotations

import click

from treetool.cli.stages import Stage, stage
from treetool.trees.formats.writers import target_by_extension


@click.command("convert")
@stage
def convert_command(stage: Stage) -> None:
    """Write trees in another format or layout.

    Lemmas, morphology, IDs, comments and crossing branches are kept where the target has a place
    for them, and a warning names the rest. JSON holds everything.

    \b
    Examples:
      treetool convert --to psd parsed.mrg -o parsed.psd
      treetool convert --from icepahc --to tiger sagas/ -o sagas.xml
    """
    stage.target = stage.target or target_by_extension(stage.output) or "penn"
    stage.write(stage.read())
