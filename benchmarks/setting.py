"""What all benchmarks share: the corpus, the trained models, and the way to time a command."""

import json
import os
import subprocess
import sys
from pathlib import Path

import click

from experiments.timing import Cost, measure

HERE = Path(__file__).parents[1]
OUT = Path("out/benchmark")
SAMPLES = HERE / "data/samples/train.mrg"
LONGEST = 40  # words, in the sentences that most figures are for
_FLAGS = {
    "parent": "--parent --horizontal 2",
    "latent-5": "--model latent --cycles 5",
    "left-corner-plain": "--model left-corner --plain",
    "lr-plain": "--model lr --plain",
    "dop1": "--model dop --estimator dop1",
    "equal-weights": "--model dop --estimator equal-weights",
    "bonnema": "--model dop --estimator bonnema",
    "neural-roberta": "--model neural --encoder FacebookAI/roberta-base",
    "product": "--model latent --grammars 4",
}

craft_option = click.option(
    "--craft",
    default="../shared/craft",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="The folder with CRAFT's train.mrg and dev.mrg.",
)


# As in an installed package, Python's bytecode is kept from run to run.
_ENVIRONMENT = {
    **os.environ,
    "PYTHONDONTWRITEBYTECODE": "",
    "PYTHONPYCACHEPREFIX": str(OUT.absolute() / "bytecode"),
}


def timed(*command: object, runs: int = 1, **streams: object) -> Cost:
    """The best run of a whole process. Its messages are shown only if it fails."""
    OUT.mkdir(parents=True, exist_ok=True)
    messages = OUT / "messages.txt"
    try:
        with messages.open("w") as file:
            streams = {"stdout": subprocess.DEVNULL, "stderr": file, "env": _ENVIRONMENT, **streams}
            return min(measure(list(map(str, command)), **streams) for _ in range(runs))
    except subprocess.CalledProcessError as error:
        raise click.ClickException(f"{error}\n{messages.read_text()}") from None


def run(*arguments: object, runs: int = 1, checkout: Path | None = None, **settings: str) -> Cost:
    """The same for a command of this treetool or another, with more environment variables."""
    environment = {**_ENVIRONMENT, **settings, "PYTHONPATH": str(checkout or HERE)}
    return timed(sys.executable, "-P", "-m", "treetool", *arguments, runs=runs, env=environment)


def training(name: str) -> list[str]:
    """The command that trains a kind of model, or one that `_FLAGS` names."""
    return ["train", *_FLAGS.get(name, f"--model {name}").split()]


def model(name: str, craft: Path, folder: Path = OUT, checkout: Path | None = None) -> Path:
    """Return a model's file. If it is missing, train it, and record the cost beside it."""
    path = folder / f"{name}.model"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        command = *training(name), "--jobs=1"
        if "neural" not in name:  # beside a network's training, compiling is nothing
            run(*command, SAMPLES, checkout=checkout)
        cost = run(*command, craft / "train.mrg", "-o", path, checkout=checkout)
        path.with_suffix(".cost").write_text(json.dumps(cost._asdict()))
    return path


def training_cost(path: Path) -> Cost | None:
    """Read what it cost to train a model, if `model` trained it."""
    record = path.with_suffix(".cost")
    return Cost(**json.loads(record.read_text())) if record.exists() else None


def dev_set(craft: Path, longest: int | None = LONGEST) -> tuple[Path, Path]:
    """The files of gold trees and of sentences."""
    gold, text = (OUT / f"dev{longest or ''}.{suffix}" for suffix in ("mrg", "txt"))
    run("select", *(["--max-length", longest] if longest else []), craft / "dev.mrg", "-o", gold)
    run("sentences", gold, "-o", text)
    return gold, text
