"""How far the counts of `measure` can be trusted on parses: `python -m benchmarks.measures`.

A phrase that is counted in a parse is right if the gold tree has one that is counted under the same
name over the same words. Punctuation at the edges of a phrase is ignored.
"""

import statistics
from collections import Counter
from pathlib import Path

import click

from benchmarks.setting import OUT, run
from treetool.analysis.measures import measure
from treetool.analysis.measures.definitions import bare_tree, counted_nodes, definitions
from treetool.analysis.measures.depths import PUNCTUATION
from treetool.trees.compact import CompactTree
from treetool.trees.formats.sources import read_compact

MEANS = ("yngve", "frazier", "depth", "dependency_length")


def phrases(trees: list[CompactTree], gold: list[CompactTree]) -> dict[str, Counter]:
    """Find, for each count, the sentence and the span of each phrase that it counts."""
    counts = definitions()
    found = {name: Counter() for name in counts}
    for sentence, (tree, right) in enumerate(zip(trees, gold, strict=True)):
        is_word = [tag not in PUNCTUATION for tag in right.tags()]
        for name, nodes in zip(counts, counted_nodes(tree, counts), strict=True):
            spans = (tuple(sum(is_word[:edge]) for edge in tree.span(node)) for node in nodes)
            found[name].update((sentence, span) for span in spans)
    return found


def by_sentence(phrases: Counter) -> Counter:
    """Keep the sentence of each phrase, and drop its span."""
    return Counter(sentence for sentence, _ in phrases.elements())


def precision_and_recall(test: Counter, gold: Counter) -> str:
    """Write two cells of the table."""
    right = (test & gold).total()
    return " | ".join(f"{100 * right / max(each.total(), 1):.1f}" for each in (test, gold))


@click.command()
@click.option(
    "--gold",
    "folder",
    default="../shared/english/masc-dev",
    type=click.Path(exists=True, path_type=Path),
    help="The gold trees.",
)
@click.option("--model", default="english")
@click.option("--jobs", default=1)
def main(folder: Path, model: str, jobs: int) -> None:
    """Print precision and recall for each count, and how the means compare."""
    text, parsed = OUT / "measures.txt", OUT / "measures.mrg"
    gold = [tree for tree in map(bare_tree, read_compact(folder)) if tree]
    OUT.mkdir(parents=True, exist_ok=True)
    text.write_text("".join(" ".join(tree.words()) + "\n" for tree in gold), encoding="utf-8")
    run("parse", model, text, "--jobs", jobs, "-o", parsed)
    test = list(map(bare_tree, read_compact(parsed)))
    ours, right = phrases(test, gold), phrases(gold, gold)
    columns = "Count, In gold trees, Precision, Recall, Precision by sentence, Recall by sentence"
    print(f"| {columns.replace(', ', ' | ')} |\n{'|---' * 6}|")
    for name in (name for name in right if name != "S"):
        exact = precision_and_recall(ours[name], right[name])
        loose = precision_and_recall(by_sentence(ours[name]), by_sentence(right[name]))
        print(f"| `{name}` | {right[name].total():,} | {exact} | {loose} |")
    print("\n| Mean | In gold trees | In parses | Correlation over sentences |\n|---|---|---|---|")
    rows = [measure(trees, "sentence") for trees in (gold, test)]
    for name in MEANS:
        pairs = [(a[name], b[name]) for a, b in zip(*rows, strict=True) if a[name] and b[name]]
        columns = list(zip(*pairs, strict=True))
        means = " | ".join(f"{statistics.fmean(column):.2f}" for column in columns)
        print(f"| `{name}` | {means} | {statistics.correlation(*columns):.2f} |")


if __name__ == "__main__":
    main()
