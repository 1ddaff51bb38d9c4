"""Written grammars, k-best, surprisal and EM: `python -m benchmarks.grammars --craft DIR`."""

import sys
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import click
from nltk import Tree

import treetool
from benchmarks.setting import OUT, craft_option, dev_set, model, run, timed
from treetool.files import write_lines
from treetool.grammar.export import for_nltk
from treetool.grammar.written import Production, Word, WrittenGrammar
from treetool.questions.reestimation import Observation
from treetool.trees.nltk_trees import is_tag

RULES, SENTENCES, NLTK_LONGEST = 5000, 100, 5
EM_SYMBOLS, EM_ITERATIONS, SHORT = 15, 50, 15

# It only fills its chart: it neither counts nor builds a tree. Recent versions have a time limit.
NLTK_CHARTS = """
import inspect, sys, nltk
grammar, sentences = sys.argv[1:]
limits = {"max_time": None} if "max_time" in str(inspect.signature(nltk.ChartParser)) else {}
parser = nltk.ChartParser(nltk.CFG.fromstring(open(grammar, encoding="utf-8").read()), **limits)
for line in open(sentences, encoding="utf-8"):
    parser.chart_parse(line.split())
"""


def tags_of(tree: Tree) -> list[str]:
    """The terminals of every grammar here."""
    return [tag for _, tag in tree.pos()]


def long_rules(trees: list[Tree]) -> WrittenGrammar:
    """The commonest rules, whole, with parents in their labels and tags as their words."""
    counts = Counter(
        (node.label(), tuple(Word(c.label()) if is_tag(c) else c.label() for c in node))
        for tree in trees
        for node in treetool.annotate(tree, parent=True).subtrees()
        if not is_tag(node)
    )
    # A rule such as NP -> NP would make every count infinite.
    rules = [Production(*rule) for rule, _ in counts.most_common() if rule[1] != rule[:1]]
    return WrittenGrammar.merging(rules[:RULES], "ROOT", False, "long rules")


def against_nltk(train: list[Tree], dev: list[Tree]) -> Iterator[str]:
    """Counting and Earley. nltk gets only very short sentences, or it would take hours."""
    grammar, sentences, rules = OUT / "long-rules.cfg", OUT / "long-rules.txt", long_rules(train)
    write_lines(for_nltk(rules)[""], grammar)
    children = {child for rule in rules.rules for child in rule.children}
    covered = [tags for tags in map(tags_of, dev) if children.issuperset(map(Word, tags))]
    for longest in (NLTK_LONGEST, 40):
        short = list(dict.fromkeys(" ".join(tags) for tags in covered if len(tags) <= longest))
        write_lines((short[at * len(short) // SENTENCES] for at in range(SENTENCES)), sentences)
        task, theirs = f"{RULES:,} rules, {SENTENCES} sentences of up to {longest} words", 0.0
        if longest == NLTK_LONGEST:
            theirs = timed(sys.executable, "-c", NLTK_CHARTS, grammar, sentences).cpu_seconds
            yield f"| nltk's `ChartParser`, {task} | {theirs:.1f} | |"
        for flags in ("--count", "--algorithm earley"):
            ours = run("parse", "-j1", grammar, sentences, *flags.split(), runs=2).cpu_seconds
            ratio = f"{theirs / ours:.0f} times as fast" if theirs else ""
            yield f"| `parse {flags}`, {task} | {ours:.1f} | {ratio} |"


def against_exact(craft: Path) -> Iterator[str]:
    """k-best lists and surprisal with the parent grammar, on the sentences of up to 40 words."""
    parent, (_, sentences), first = model("parent", craft), dev_set(craft), OUT / "first.txt"
    lines = sentences.read_text().split("\n")[:-1]
    write_lines(lines[:1], first)
    exact = 0.0
    for title in ("parse --exact", "parse --kbest 50", "surprisal"):
        command = [*title.split(), "-j1", parent]
        run(*command, first)  # which compiles the kernels
        cost = run(*command, sentences).cpu_seconds
        ratio = f"{cost / exact:.1f} times the cost" if exact else ""
        exact = exact or cost
        yield f"| `{title}`, parent grammar, {len(lines):,} sentences | {cost:.1f} | {ratio} |"


def bracket_accuracy(grammar: treetool.Model, gold: list[Tree]) -> float:
    """The percentage of proposed brackets that cross none of the treebank's.

    Brackets around one word or the whole sentence, which cannot cross, are not counted.
    """
    sound = proposed = 0
    for tree in gold:
        tags, theirs = tags_of(tree), Observation.of_tree(tree).brackets
        parsed = grammar.parse(tags).tree
        ours = Observation.of_tree(parsed).brackets - {(0, len(tags))} if parsed else frozenset()
        proposed += max(len(tags) - 2, 0)  # so a sentence without a parse has them all wrong
        sound += sum(not any(a < c < b < d or c < a < d < b for c, d in theirs) for a, b in ours)
    return 100 * sound / proposed


def induction(train: list[Tree], dev: list[Tree]) -> Iterator[str]:
    """Pereira and Schabes's experiment, on the tag sequences of up to 15 words."""
    train, dev = ([tree for tree in trees if len(tree.leaves()) <= SHORT] for trees in (train, dev))
    trees, tags, grammar = OUT / "short.mrg", OUT / "short.txt", OUT / "induced.pcfg"
    write_lines(map(treetool.format_tree, train), trees)
    write_lines((" ".join(tags_of(tree)) for tree in train), tags)
    yield f"| EM on {len(train):,} tag sequences | CPU seconds | Bracket accuracy | In the paper |"
    yield "|---|---|---|---|"
    runs = [
        ("`--brackets`", ["--brackets", "--tags", str(trees)], 90),
        ("No brackets", [str(tags)], 37),
    ]
    for title, corpus, paper in runs:
        start = "--random", EM_SYMBOLS, "--iterations", EM_ITERATIONS
        cost = run("reestimate", "-j1", *start, *corpus, "-o", grammar).cpu_seconds
        accuracy = bracket_accuracy(treetool.load(grammar), dev)
        yield f"| {title} | {cost:.0f} | {accuracy:.1f}% | {paper}% |"


@click.command()
@craft_option
@click.option("--only", type=click.Choice(["nltk", "exact", "em"]), help="Run just this part.")
def main(craft: Path, only: str | None) -> None:
    """Print a table of speeds, and one of what EM learns."""
    OUT.mkdir(parents=True, exist_ok=True)
    train, dev = (
        list(filter(None, map(treetool.clean, treetool.read_trees(craft / name))))
        for name in ("train.mrg", "dev.mrg")
    )
    if only != "em":
        print("| Command | CPU seconds | Ratio |\n|---|---|---|")
    parts = {"nltk": against_nltk(train, dev), "exact": against_exact(craft)}
    for name, lines in {**parts, "em": chain([""], induction(train, dev))}.items():
        for line in lines if only in (None, name) else ():
            print(line, flush=True)


if __name__ == "__main__":
    main()
