"""Give the trained English parsers their full annotation, and write them for the package.

    python -m recipes.english.finish MODELS... --annotated TREES... --into FOLDER

The annotation is learned apart from the parsers, as most of their trees have no empty elements.
"""

import argparse
from pathlib import Path

import treetool


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--annotated", nargs="+", required=True)
    parser.add_argument("--into", type=Path, required=True)
    arguments = parser.parse_args()
    arguments.into.mkdir(exist_ok=True)
    models = [treetool.load(path) for path in arguments.models]
    treetool.train_enricher(models[0], treetool.read_trees(*arguments.annotated))
    for path, model in zip(arguments.models, models, strict=True):
        model.parts = models[0].parts
        model.settings["tokens"] = "wsj"  # the respelled trees would suggest another style
        model.save(arguments.into / f"{path.name}.gz")


if __name__ == "__main__":
    main()
