"""`treetool edit`."""

import click

from treetool.cli import options
from treetool.cli.output_formats import check_name
from treetool.cli.paths import refuse_replacing
from treetool.cli.search import PatternCommand, macros_option
from treetool.cli.stages import Stage, stage
from treetool.columns import aligned
from treetool.progress import log
from treetool.trees.editing import Script
from treetool.trees.editing.runs import EditCounts, EditRun
from treetool.trees.formats.chunks import ChunkedTrees
from treetool.trees.formats.sources import InputReader
from treetool.trees.heads import HeadRules


@click.command("edit", cls=PatternCommand)
@click.argument("pattern")
@click.argument("operations")
@options.file(
    "-f",
    "--script",
    "scripts",
    multiple=True,
    help="A Tsurgeon script, in place of PATTERN and OPERATIONS.",
)
@macros_option
@click.option("--diff", is_flag=True, help="Write what would change, in place of the trees.")
@click.option("-q", "--quiet", is_flag=True, help="Leave out the count of each rule's edits.")
@options.head_rules
@options.jobs
@stage
def edit_command(
    pattern: str,
    operations: str,
    scripts: tuple[str, ...],
    macros: str | None,
    stage: Stage,
    jobs: int | None,
    diff: bool,
    quiet: bool,
    head_rules: HeadRules | None,
) -> None:
    """Edit trees as Tsurgeon does: wherever a pattern matches, until it no longer does.

    \b
      delete x    prune x    excise top bottom    relabel x NP    relabel x /from/to/
      insert (DT the) $+ x   move x >-1 y         replace x (NN cat)    coindex x y
      createSubtree NP x y   adjoin (NP NP@ (X y)) x, or adjoinH or adjoinF
      Positions: $+ x before x    $- x after x    >1 x first in x    >-1 x last in x
      Several: [one] [another]    If found: if exists x delete x

    \b
    Examples:
      treetool edit 'NML=n' 'excise n n' train.mrg -o flat.mrg
      treetool edit --script fixes.tsurgeon --diff train.mrg
    """
    if diff and stage.output:
        refuse_replacing(stage.paths, stage.output)
        check_name(stage.output, [], by_flag=True)
    if scripts:
        encoding = stage.encoding
        script = Script.read(*scripts, head_rules=head_rules, macros=macros, encoding=encoding)
    else:
        script = Script(pattern, operations, head_rules=head_rules, macros=macros)
    if stage.is_in_place and not diff:
        run = EditRun(script, stage.read())
        stage.write(run.trees())
    else:
        reader = InputReader(stage.encoding, stage.skip_bad, stage.tree_format)
        trees = ChunkedTrees(stage.paths, reader, jobs)
        run = EditRun(script, trees)
        # Unless the user chose a format, trees with lemmas get one that has a place for them.
        has_lemmas = any(note.lemma for note in getattr(trees.first(), "notes", ()))
        default = "psd" if has_lemmas or stage.tree_format == "icepahc" else "penn"
        if diff:
            stage.write_lines(run.diff_lines())
        elif stage.target_or(default) == "penn":
            stage.write_lines(run.penn_lines(stage.quiet_layers))
        else:
            stage.write(run.trees(), default)
    _report(script, run.counts, diff, quiet)


def _report(script: Script, counts: EditCounts, diff: bool, quiet: bool) -> None:
    if not quiet:
        rows = [
            [rule, counts.edits_by_rule[at], counts.trees_by_rule[at]]
            for at, rule in enumerate(script.rules)
        ]
        log.info("\n".join(aligned([["rule", "edits", "trees"], *rows])))
        verb = "would change" if diff else "changed"
        log.info(f"{verb} {counts.trees['changed']} of {counts.trees['read']} trees")
    if counts.trees["deleted"]:
        log.warning(f"trees that the script deleted whole: {counts.trees['deleted']}")
    if counts.emptied:
        log.warning(
            f"nodes that lost all their children, and so became words: {counts.emptied}; "
            "prune and moveprune remove such nodes"
        )
