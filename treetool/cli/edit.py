"""`treetool edit`."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

import click

from treetool.cli import options
from treetool.cli.paths import refuse_replacing
from treetool.cli.search import PatternCommand, macros_option
from treetool.cli.stages import Stage, stage
from treetool.columns import aligned
from treetool.files import write_lines
from treetool.progress import log
from treetool.trees.compact import CompactTree
from treetool.trees.editing import Script, differences
from treetool.trees.heads import HeadRules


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
@stage
def edit_command(
    pattern: str,
    operations: str,
    scripts: tuple[str, ...],
    macros: str | None,
    stage: Stage,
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
    if scripts:
        encoding = stage.encoding
        script = Script.read(*scripts, head_rules=head_rules, macros=macros, encoding=encoding)
    else:
        script = Script(pattern, operations, head_rules=head_rules, macros=macros)
    edits, touched = Counter[int](), Counter[int]()  # by the rule's position
    total = Counter[str]()

    def edited() -> Iterator[tuple[CompactTree, CompactTree | None]]:
        for old in stage.read():
            new, counts, emptied = script.apply(old)
            edits.update(dict(enumerate(counts)))
            touched.update(rule for rule, count in enumerate(counts) if count)
            total.update(read=1, changed=int(new != old), deleted=int(new is None), emptied=emptied)
            yield old, new

    if diff:
        lines = (line for old, new in edited() if new != old for line in _diff(old, new))
        write_lines(lines, stage.output)
    else:
        kept = (new for _, new in edited() if new is not None)
        _write(stage, kept)
    if not quiet:
        rows = [[rule, edits[at], touched[at]] for at, rule in enumerate(script.rules)]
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


def _write(stage: Stage, trees: Iterator[CompactTree]) -> None:
    """Unless the user chose a format, trees with lemmas get one that has a place for them."""
    first = list(islice(trees, 1))
    has_lemmas = any(note.lemma for tree in first for note in tree.notes)
    default = "psd" if has_lemmas or stage.tree_format == "icepahc" else "penn"
    stage.write(chain(first, trees), default)


def _diff(old: CompactTree, new: CompactTree | None) -> Iterator[str]:
    yield f"@@ {old.place} {old.id or ''}".rstrip()
    if new is None:
        yield f"- {old}"
    else:
        for before, after in differences(old, new):
            yield from (f"- {before}", f"+ {after}")
