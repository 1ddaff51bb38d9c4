"""Give the two English networks a grammar and full annotation, and write them for the package.

    python -m recipes.english.finish STUDENT TEACHER --grammar MODEL --dev TREES \
        --annotated TREES... --into FOLDER

Both take the same latent grammar. Full annotation is learned apart from the parsers, as most of
their trees have no empty elements.
"""

import argparse
from pathlib import Path

import treetool
from recipes.english.student import read
from treetool.files import read_text
from treetool.models.neural import Neural
from treetool.models.neural.network import Network
from treetool.models.neural.training import fit_blend
from treetool.models.storage.file import ModelFile
from treetool.models.versions import BUILT_IN_VERSIONS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("student")
    parser.add_argument("teacher")
    parser.add_argument("--grammar", required=True)
    parser.add_argument("--dev", type=Path, required=True)
    parser.add_argument("--annotated", nargs="+", required=True)
    parser.add_argument("--into", type=Path, required=True)
    arguments = parser.parse_args()
    teacher = treetool.load(arguments.teacher)
    student = Network.from_file(ModelFile.from_text(read_text(arguments.student), "student"))
    treetool.train_enricher(teacher, treetool.read_trees(*arguments.annotated))
    for name, network, settings in [
        ("english", student, {}),
        ("english-large", teacher.ensemble.network, teacher.encoder.settings()),
    ]:
        model = Neural.assembled(treetool.load(arguments.grammar), network, {})
        # The respelled trees would suggest another style of tokens.
        model.settings |= {**settings, "tokens": "wsj", "version": BUILT_IN_VERSIONS[name]}
        model.ensemble.blend = fit_blend(model.searches, read(arguments.dev))
        model.parts = teacher.parts
        model.save(arguments.into / f"{name}.model.gz")


if __name__ == "__main__":
    main()
