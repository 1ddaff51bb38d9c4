"""`treetool edit`."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, Literal

import click

from treetool.cli import options
from treetool.cli.output_formats import check_name
from treetool.cli.paths import refuse_replacing
from treetool.cli.search import PatternCommand, macros_option
from treetool.cli.stages import Stage, stage
from treetool.columns import aligned
from treetool.progress import log
from treetool.trees.compact import CompactTree
from treetool.trees.editing import Script, differences
from treetool.trees.formats.chunks import ChunkedTrees
from treetool.trees.formats.sources import InputReader
from treetool.trees.formats.writers import LAYERS, lost_layers, warn_of_losses
from treetool.trees.heads import HeadRules

Form = Literal["trees", "penn", "diff"]  # in which edited trees leave a worker


@click.command("edit", cls=PatternCommand)
@click.argument("pattern")
@click.argument("operations")
@click.option(
    "-f",
    "--script",
    "scripts",
    multiple=True,
    type=options.INPUT,
    metavar="FILE",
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
    total: Counter[Any] = Counter()
    if stage.is_in_place and not diff:
        stage.write(_adding_up(_edited(script, "trees", stage.read()), total))
    else:
        _edit_in_chunks(script, stage, jobs, diff, total)
    if not quiet:
        rows = [
            [rule, total["edits", at], total["trees", at]] for at, rule in enumerate(script.rules)
        ]
        log.info("\n".join(aligned([["rule", "edits", "trees"], *rows])))
        log.info(
            f"{'would change' if diff else 'changed'} {total['changed']} of {total['read']} trees"
        )
    if total["deleted"]:
        log.warning(f"trees that the script deleted whole: {total['deleted']}")
    if total["emptied"]:
        log.warning(
            f"nodes that lost all their children, and so became words: {total['emptied']}; "
            "prune and moveprune remove such nodes"
        )


def _edit_in_chunks(
    script: Script, stage: Stage, jobs: int | None, diff: bool, total: Counter[Any]
) -> None:
    reader = InputReader(stage.encoding, stage.skip_bad, stage.tree_format)
    trees = ChunkedTrees(stage.paths, reader, jobs)

    def results(form: Form, crossing: bool) -> Iterator[Any]:
        return _adding_up(trees.map(partial(_edited, script, form), crossing=crossing), total)

    # Unless the user chose a format, trees with lemmas get one that has a place for them.
    has_lemmas = any(note.lemma for note in getattr(trees.first(), "notes", ()))
    default = "psd" if has_lemmas or stage.tree_format == "icepahc" else "penn"
    if diff:
        stage.write_lines(results("diff", crossing=True))
    elif stage.target_or(default) == "penn":  # the workers can write that themselves
        stage.write_lines(results("penn", crossing=False))
        lost = {name for name in LAYERS if total["lost", name]}
        warn_of_losses(lost.difference(stage.untold), "penn")
    else:
        stage.write(results("trees", crossing=True), default)


def _edited(script: Script, form: Form, trees: Iterable[CompactTree]) -> Iterator[Any]:
    """Yield the edited trees in some form, and at last a `Counter` of what was done."""
    total: Counter[Any] = Counter()
    for old in trees:
        new, counts, emptied = script.apply(old)
        total["read"] += 1
        if any(counts):
            total.update(changed=int(new != old), deleted=int(new is None), emptied=emptied)
            total.update({("edits", rule): count for rule, count in enumerate(counts)})
            total.update(("trees", rule) for rule, count in enumerate(counts) if count)
        if form == "diff":
            yield from _diff(old, new) if new != old else ()
        elif new is not None and form == "penn":
            for name in lost_layers(new, "penn"):
                total["lost", name] += 1
            yield str(new)
        elif new is not None:
            yield new
    yield total


def _adding_up(results: Iterable[Any], total: Counter[Any]) -> Iterator[Any]:
    """Pass on what `_edited` yields, but add its counters to the total."""
    for result in results:
        if isinstance(result, Counter):
            total.update(result)
        else:
            yield result


def _diff(old: CompactTree, new: CompactTree | None) -> Iterator[str]:
    yield f"@@ {old.place} {old.id or ''}".rstrip()
    if new is None:
        yield f"- {old}"
    else:
        for before, after in differences(old, new):
            yield from (f"- {before}", f"+ {after}")
