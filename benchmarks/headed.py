"""The head-driven models' forest and traces: `python -m benchmarks.headed --craft DIR`."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, product
from pathlib import Path

import click
import numpy as np
from nltk import Tree

from benchmarks.setting import LONGEST, craft_option, model
from treetool import clean, evaluate, load, read_trees, words
from treetool.decoding.forest import SAME, SYMBOL, WORD
from treetool.models.chart.model import ChartModel
from treetool.models.headed.base import THRESHOLDS, HeadDriven, HeadSearch
from treetool.scoring.brackets import Bracket, percent, renumber
from treetool.scoring.rules import PUNCTUATION
from treetool.scoring.scored_trees import scored_tree
from treetool.text.sentences import Sentence
from treetool.trees.arguments import as_compact
from treetool.trees.formats.corpus_reader import parse_tree
from treetool.trees.nltk_trees import is_tag
from treetool.trees.transforms.cleaning import clean_label
from treetool.trees.transforms.marks import parse_label

BRACKET_COST = 0.48  # matches less F/2 for each bracket is greatest where F is; F is about 0.96


def oracle(pruner: ChartModel, gold: Tree, threshold: float) -> tuple[Tree | None, int]:
    """The forest's tree that is most like the gold one, and how many edges the forest has."""
    tree = scored_tree(as_compact(gold))
    forests = (pruner.forest(Sentence(tree.words), threshold * by) for by in HeadSearch.widenings)
    if (forest := next(filter(None, forests), None)) is None:
        return None, 0
    scored = [tag not in PUNCTUATION for tag in tree.tags]
    wanted, before = Counter(renumber(tree.spans(), scored)), [0, *accumulate(scored)]
    items = forest.items.tolist()
    spans = [(before[start], before[end]) for start, end, _ in items]
    # For each item and the labels matched over its span, none twice: the best gain and its nodes.
    best: list[dict[tuple[str, ...], tuple[float, list[int]]]] = [{} for _ in items]
    for parent, left, right, rule in forest.edges.tolist():
        children = [] if rule == WORD else [child for child in (left, right) if child >= 0]
        start, end = span = spans[parent]
        label = parse_label(pruner.skeleton.symbols[items[parent][SYMBOL]])
        name = label.category.replace("PRT", "ADVP")
        for parts in product(*(best[child].items() for child in children)):
            matched: list[str] = []
            gain, nodes = 0.0, list[int]()
            for child, (labels, (more, below)) in zip(children, parts, strict=True):
                matched += labels if spans[child] == span else ()
                gain, nodes = gain + more, nodes + below
            if rule not in (WORD, SAME) and not label.is_piece and start < end:
                is_right = matched.count(name) < wanted[Bracket(name, *span)]
                matched += [name] * is_right
                gain += is_right - BRACKET_COST
            key, found = tuple(sorted(matched)), (gain, nodes + [parent] * (rule != SAME))
            best[parent][key] = max(best[parent].get(key, found), found)
    _, nodes = max(best[-1].values())
    return parse_tree(str(pruner.tree(forest.items[nodes], tree.words))), len(forest.edges)


def wh_traces(tree: Tree) -> list[tuple[int, str, int, int]]:
    """Each NP trace of a WHNP: its place among the words, its parent, and its filler's span."""
    fillers, traces, position = {}, [], 0

    def visit(node: Tree, parent: str) -> None:
        nonlocal position
        start, name = position, clean_label(node.label())
        if is_tag(node):
            position += name != "-NONE-"
            return
        for child in node:
            visit(child, name)
        is_trace = name == "NP" and position == start and node.leaves()[0].startswith("*T*")
        index = re.search(r"-(\d+)", node.label() + (node.leaves()[0] if is_trace else ""))
        if index and is_trace:
            traces.append((index[1], start, parent))
        elif index and name == "WHNP":
            fillers[index[1]] = (start, position)

    visit(clean(tree, keep_empty=True, keep_indices=True), "")
    return [(place, parent, *fillers[index]) for index, place, parent in traces if index in fillers]


def trace_row(title: str, gold: Sequence[Tree], test: Sequence[Tree], fields: int) -> str:
    """Precision and recall, where a trace is right if its first `fields` are."""
    wanted, found = (
        Counter((n, *trace[:fields]) for n, tree in enumerate(trees) for trace in wh_traces(tree))
        for trees in (gold, test)
    )
    right = (wanted & found).total()
    precision, recall = percent(right, found.total()), percent(right, wanted.total())
    return f"| {title} | {wanted.total()} | {precision:.1f} | {recall:.1f} |"


@click.command()
@craft_option
def main(craft: Path) -> None:
    """Measure the forest at each level of pruning, and model 3's traces, on the dev set."""
    parser = load(model("collins3", craft))
    assert isinstance(parser, HeadDriven)
    gold = [tree for tree in read_trees(craft / "dev.mrg") if len(words(tree)) <= LONGEST]

    print("| Pruning | Threshold | Edges a sentence | Oracle F1 | `collins3` F1 |")
    print("|---|---|---|---|---|")
    parsed = {}
    for name in ("fast", "default", "accurate"):
        threshold = THRESHOLDS[name]
        best, edges = zip(*(oracle(parser.pruner, tree, threshold) for tree in gold), strict=True)
        flags = {"traces": True} | ({} if name == "default" else {name: True})
        parsed[name] = [parse_tree(parser.parse(words(t), None, **flags).text) for t in gold]
        scores = f"{evaluate(gold, best).f1:.1f} | {evaluate(gold, parsed[name]).f1:.1f}"
        print(f"| {name} | {threshold:g} | {np.mean(edges):.0f} | {scores} |")

    print("\n| A trace is right if it has | Gold traces | Precision | Recall |\n|---|---|---|---|")
    print(trace_row("its place and its parent's label", gold, parsed["default"], 2))
    print(trace_row("those and its filler's span", gold, parsed["default"], 4))


if __name__ == "__main__":
    main()
