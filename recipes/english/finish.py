"""Finish the two trained English parsers, and write them for the package.

    python -m recipes.english.finish STUDENT TEACHER --dev TREES --annotated TREES... --into FOLDER

The teacher takes the student's grammar, which has seen six times as many words as its own. Full
annotation is learned apart from the parsers, as most of their trees have no empty elements.
"""

import argparse
from pathlib import Path

import treetool
from treetool.models.neural import Neural
from treetool.models.neural.training import fit_blend
from treetool.models.treebank import Treebank


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs=2, type=Path)
    parser.add_argument("--dev", required=True)
    parser.add_argument("--annotated", nargs="+", required=True)
    parser.add_argument("--into", type=Path, required=True)
    arguments = parser.parse_args()
    student, teacher = map(treetool.load, arguments.models)
    treetool.train_enricher(student, treetool.read_trees(*arguments.annotated))
    large = Neural(student.pair.grammar, teacher.pair.network, teacher.pair.blend, teacher.tuned)
    large.settings = teacher.settings
    dev = list(Treebank(treetool.read_trees(arguments.dev)).compact())
    large.pair.blend = fit_blend(large.searches, dev)
    for path, model in zip(arguments.models, (student, large), strict=True):
        model.settings["tokens"] = "wsj"  # the respelled trees would suggest another style
        model.save(arguments.into / f"{path.name}.gz")


if __name__ == "__main__":
    main()
