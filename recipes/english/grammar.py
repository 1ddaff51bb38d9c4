"""Train the latent grammar that both English models use.

    python -m recipes.english.grammar TREES... -o grammar.model

It has no span filter, since the networks say which spans are worth trying.
"""

import argparse

import treetool

CYCLES = 5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees", nargs="+")
    parser.add_argument("-o", "--output", required=True)
    arguments = parser.parse_args()
    trees = treetool.read_trees(*arguments.trees)
    treetool.train(trees, "latent", cycles=CYCLES, span_filter=False).save(arguments.output)


if __name__ == "__main__":
    main()
