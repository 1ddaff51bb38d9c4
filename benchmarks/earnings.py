"""What each model earns, apart from its splits and its pruner: `python -m benchmarks.earnings`."""

from pathlib import Path
from typing import Any

import click

from benchmarks.setting import craft_option, dev_set, model
from treetool import Model, evaluate, load, read_trees, words

# A model's name in `setting`, the attribute that holds its pruner, and the options of `parse`.
ROWS: list[tuple[str, str, dict[str, Any]]] = [
    ("left-corner-plain", "", {}),
    ("lr-plain", "", {}),
    ("collins3", "pruner", {}),
    ("collins96", "", {"fast": True}),
    ("collins96", "", {"accurate": True}),
    ("dop", "pcfg", {}),
    ("dop", "pcfg", {"objective": "max-rule"}),
    ("dop1", "", {}),
    ("equal-weights", "", {}),
    ("bonnema", "", {}),
]


@click.command()
@craft_option
def main(craft: Path) -> None:
    """Print the F1 of the plain models, of the pruners alone, and of each DOP estimator."""
    gold = list(read_trees(dev_set(craft)[0]))
    print("| Model | Options | F1 |\n|---|---|---|")
    for name, pruner, options in ROWS:
        whole = load(model(name, craft))
        parser: Model = getattr(whole, pruner) if pruner else whole
        trees = (parse.tree for parse in parser.parse_many(map(words, gold), **options))
        title = f"The pruner of `{name}`" if pruner else f"`{name}`"
        flags = " ".join(f"`--{k} {v}`".replace(" True", "") for k, v in options.items())
        print(f"| {title} | {flags} | {evaluate(gold, trees).f1:.2f} |", flush=True)


if __name__ == "__main__":
    main()
