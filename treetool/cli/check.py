"""`treetool check`: list the likely annotation errors of a treebank."""

from collections.abc import Iterable

import click

from treetool.analysis.checking import KINDS, Finding, check
from treetool.cli import options
from treetool.cli.output_formats import JSON, TSV
from treetool.cli.records import json_line
from treetool.cli.scoring import labels_in
from treetool.columns import printable
from treetool.errors import Place, TreetoolError
from treetool.files import display_name, read_lines, write_lines
from treetool.progress import log
from treetool.tables import tsv_lines
from treetool.trees.compact import CompactTree
from treetool.workers import Workers

_WORDS_SHOWN = 8


@click.command("check")
@options.number("--top", default=0, help="How many findings to list (default: 0, for all).")
@click.option(
    "--kind", "kinds", multiple=True, type=click.Choice(KINDS), help="Look only for this."
)
@options.model_option(help="Also list the trees that this model disputes.")
@options.file(
    "--labels",
    "labels_path",
    help="The project's categories, tags and function tags; report any other label.",
)
@click.option("--tsv", is_flag=True, help="Write a table.")
@options.as_json
@options.output_as(JSON, *TSV)
@options.workers
@options.compact_input
def check_command(
    trees: Iterable[CompactTree],
    top: int,
    kinds: tuple[str, ...],
    model_path: str | None,
    labels_path: str | None,
    tsv: bool,
    as_json: bool,
    output: str | None,
    workers: Workers,
) -> None:
    """List likely annotation errors, likeliest first.

    The treebank is compared with itself, so give all of it at once.

    \b
    Examples:
      treetool check --top 50 train.mrg
      treetool check --labels labels.txt corpus/
      treetool check --model latent.model --tsv corpus/ -o findings.tsv
    """
    if tsv and as_json:
        raise click.UsageError("--tsv does not go with --json")
    labels = _read_labels(labels_path) if labels_path else None
    model = None
    if model_path:
        from treetool.cli.loading import load_model

        model = load_model(model_path, None, None, needs_probabilities=True)
    findings = check(trees, model, kinds=kinds, labels=labels, workers=workers)[: top or None]
    if as_json:
        write_lines((json_line(finding._asdict()) for finding in findings), output)
    elif tsv:
        write_lines(tsv_lines([Finding._fields, *findings]), output)
    else:
        write_lines(map(_line, findings), output)
    if not findings:
        log.info("found no likely errors")


def _read_labels(path: str) -> set[str]:
    encoding = click.get_current_context().params["encoding"]
    if labels := labels_in("\n".join(read_lines(path, encoding))):
        return labels
    raise TreetoolError("the list is empty; write one label a line", Place(display_name(path)))


def _line(finding: Finding) -> str:
    words = finding.words.split(" ")
    if len(words) > _WORDS_SHOWN:
        words[_WORDS_SHOWN // 2 : -_WORDS_SHOWN // 2] = ["…"]
    where = " ".join(words) or f"after word {finding.start}"
    location = f"{finding.file}:{finding.line}"
    return printable(f"{location}: {finding.kind} {finding.score:.1f} [{where}] {finding.message}")
