"""Respell a share of some classic trees as other tokenizers would have written their words.

    python -m recipes.english.respelling TREES... -o respelled.mrg

Text often arrives tokenized, with plain quotes and split hyphens, and a model must have seen those.
"""

import argparse
import random
import re

from nltk import Tree

import treetool
from recipes.english.nodes import phrases, tags
from treetool.files import write_lines
from treetool.trees.arguments import format_tree
from treetool.trees.nltk_trees import is_tag

PLAIN = {"``": '"', "''": '"', "`": "'", "--": "-"}
COMPOUND = re.compile(r"[^\W_]+(?:-[^\W_]+)+")
TITLE = re.compile(r"(?:Mr|Mrs|Ms|Dr|St)\.")
SHARE = 0.3  # of the trees, those that are respelled
TITLE_SHARE = 0.5  # of the respelled trees, those whose titles lose their full stop


def respell_some(trees: list[Tree], chance: random.Random) -> None:
    """Respell a random share of the trees in place."""
    for tree in trees:
        if chance.random() < SHARE:
            respell(tree, titles=chance.random() < TITLE_SHARE)


def respell(tree: Tree, titles: bool) -> None:
    """Write plain quotes and split compounds, flat, each part with the tag of the whole."""
    for phrase in phrases(tree):
        phrase[:] = [
            part
            for child in phrase
            for part in (_parts(child, titles) if is_tag(child) else [child])
        ]
    for tag in tags(tree):
        tag[0] = PLAIN.get(tag[0], tag[0])


def is_respelled(word: str) -> bool:
    """Say whether `respell` may change this word."""
    return word in PLAIN or bool(COMPOUND.fullmatch(word) or TITLE.fullmatch(word))


def _parts(tag: Tree, titles: bool) -> list[Tree]:
    if titles and TITLE.fullmatch(tag[0]):
        return [Tree(tag.label(), [word]) for word in (tag[0][:-1], ".")]
    if not COMPOUND.fullmatch(tag[0]):
        return [tag]
    return [Tree(":" if word == "-" else tag.label(), [word]) for word in re.split("(-)", tag[0])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees", nargs="+")
    parser.add_argument("-o", "--output")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    trees = list(treetool.read_trees(*arguments.trees))
    respell_some(trees, random.Random(arguments.seed))
    write_lines(map(format_tree, trees), arguments.output)


if __name__ == "__main__":
    main()
