"""The Makefile's experiments: what they rerun, and what their reports say."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from experiments.report import report

PROJECT = Path(__file__).parents[1]


@pytest.fixture
def make(tmp_path):
    """Runs make in this environment, and returns what it printed."""
    if not shutil.which("make"):
        pytest.skip("no make")
    settings = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}

    def call(*arguments):
        here = ["VENV=", f"PYTHON={sys.executable}", f"OUT={tmp_path / 'out'}"]
        command = ["make", "--no-print-directory", *here, *arguments]
        return subprocess.check_output(command, cwd=PROJECT, env=settings, text=True)

    return call


@pytest.fixture
def score(write):
    """Writes what a model leaves on a data set, given its (matched, gold, test) by sentence."""

    def call(name, *sentences, trees=1):
        rows = [dict(zip(["matched", "gold", "test"], row, strict=True)) for row in sentences]
        for stage, seconds in (("model", 7), ("parsed", 0.5)):
            cost = {"cpu_seconds": seconds, "wall_seconds": 1, "peak_megabytes": 1}
            write(json.dumps(cost), f"{name}.{stage}.time")
        write("(S a)\n" * trees, Path(name).with_name("train.mrg"))
        return str(write(json.dumps({"by_sentence": rows}), f"{name}.score"))

    return call


def table(*arguments):
    result = CliRunner().invoke(report, arguments, catch_exceptions=False)
    return [" ".join(line.split()) for line in result.output.splitlines()]


def test_an_experiment_redoes_only_what_changed(make, samples, write):
    trees = write((samples / "train.mrg").read_text("utf-8"), "my trees.mrg")
    experiment = "experiment", f"TRAIN={trees}", f"TEST={trees}", "MAX_LENGTH=6"

    def stages(*changes):
        lines = make("--dry-run", *experiment, *changes).splitlines()
        return sorted(Path(line.split()[-1]).name for line in lines if " -o " in line)

    rows = [line.split() for line in make("-s", "-j2", *experiment).splitlines()[2:4]]
    assert [row[0] for row in rows] == ["pcfg", "parent"]
    assert all(90 < float(row[1]) <= 100 for row in rows)
    assert stages() == []
    assert stages("train.parent=--vertical 3") == ["parent.model", "parent.parsed", "parent.score"]
    assert stages("parse.pcfg=--exact") == ["pcfg.parsed", "pcfg.score"]
    assert stages("EVAL_FLAGS=--unlabeled") == ["parent.score", "pcfg.score"]
    trees.write_text("(S (NN owls))\n")
    os.utime(trees, (0, 0))  # other trees, however old
    assert "pcfg.model" in stages()


@pytest.mark.parametrize(
    "arguments, commands",
    [
        (["markov-grid"], ["train --vertical 3 --horizontal 0 ", "train --vertical 2  "]),
        (["learning-curve", "MODELS=latent"], ["train --model latent", "25-percent/latent.score"]),
        (["cross-validation", "FOLDS=3"], ["split --folds 3", "fold3/parent.score"]),
    ],
)
def test_the_other_experiments_plan_their_runs(make, arguments, commands):
    plan = make("--dry-run", *arguments)
    assert [command for command in commands if command not in plan] == []


def test_the_table_of_models(score):
    plain, better = score("all/plain", *[(1, 2, 2)] * 3), score("all/better", *[(3, 4, 4)] * 3)
    assert table("models", plain, better)[1:3] == [
        "plain 50.00 50.00 to 50.00 6 7.0",
        "better 75.00 75.00 to 75.00 +25.00 +25.00 to +25.00 6 7.0",
    ]


def test_the_grid(score):
    names = ["v1-h0", "v1-hinf", "v2-h0", "v2-hinf"]
    scores = [score(f"all/{name}", (right, 10, 10)) for right, name in enumerate(names, 1)]
    assert table("grid", *scores) == ["F1 h=0 h=inf", "v=1 10.00 20.00", "v=2 30.00 40.00"]


def test_folds_are_pooled_by_bracket(score):
    scores = score("fold1/pcfg", (1, 1, 1)), score("fold2/pcfg", (0, 3, 3))
    assert table("folds", *scores)[1] == "pcfg 25.00 0.00 to 100.00 50.00 70.71 0.00 100.00"


def test_the_learning_curve(score, tmp_path):
    pytest.importorskip("matplotlib")
    scores = score("most/pcfg", (3, 4, 4), trees=20), score("few/pcfg", (1, 4, 4), trees=5)
    rows = table("curve", "--plot", str(tmp_path / "curve.svg"), *scores)
    assert rows[1:3] == ["pcfg 5 25.00 25.00 to 25.00", "pcfg 20 75.00 75.00 to 75.00"]
    assert "Training trees" in (tmp_path / "curve.svg").read_text("utf-8")
