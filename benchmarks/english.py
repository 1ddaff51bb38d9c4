"""The built-in models on everyday English by genre, on MASC, and on short hard sentences."""

from pathlib import Path

import click

import treetool
from benchmarks.neural import parsed
from treetool.models.registry import BUILT_IN

GENRES = ("Dialogue", "Forums", "Law", "Fiction", "Reviews")  # equal parts of the file, in order
TREES = click.Path(exists=True, dir_okay=False, path_type=Path)


def constructions_right(name: str, table: Path) -> int:
    """Count the rows of kind, sentence and pattern in which the parse matches the pattern."""
    model, right = treetool.load(name), 0
    for row in table.read_text("utf-8").splitlines():
        _, text, pattern = row.split("\t")
        tree = model.parse(treetool.tokenize(text, model)[0]).tree
        right += any(True for _ in treetool.search(pattern, tree))
    return right


@click.command()
@click.option("--everyday", default="../shared/english/everyday-dev.mrg", type=TREES)
@click.option(
    "--masc", default="out/english/masc-dev.mrg", type=TREES, help="Of make english-data."
)
@click.option("--constructions", default="../shared/english/constructions.tsv", type=TREES)
def main(everyday: Path, masc: Path, constructions: Path) -> None:
    """Print a row for each model."""
    columns = ["Model", "All", *GENRES, "MASC", "Function tags", "Empty elements", "Antecedents"]
    columns.append("Constructions")
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    gold = list(treetool.read_trees(everyday))
    size = len(gold) // len(GENRES)
    parts = [slice(None), *[slice(first, first + size) for first in range(0, len(gold), size)]]
    for name in BUILT_IN:
        trees = [record["tree"] for record in parsed(Path(name), everyday, "")]
        figures = [treetool.evaluate(gold[part], trees[part]).f1 for part in parts]
        trees = [record["tree"] for record in parsed(Path(name), masc, "--full")]
        full = treetool.evaluate(treetool.read_trees(masc), trees, full=True)
        figures += [full.f1, full.function_tag_f1, full.empty_f1, full.antecedent_f1]
        cells = [
            *(f"{each:.2f}" for each in figures),
            str(constructions_right(name, constructions)),
        ]
        print(f"| `{name}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
