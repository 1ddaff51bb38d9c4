"""The README's examples work from an installed wheel, outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[1]
README = (PROJECT / "README.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", README, re.MULTILINE | re.DOTALL)


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    """Runs a command beside the samples, with the installed package and without torch."""
    source, site, home = map(tmp_path_factory.mktemp, ["source", "site", "home"])
    shutil.copytree(PROJECT / "treetool", source / "treetool", ignore=lambda *_: ["__pycache__"])
    for name in ("LICENSE", "README.md", "pyproject.toml", "setup.cfg"):
        shutil.copy(PROJECT / name, source)
    offline = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", *offline, "-t", site, source], check=True
    )
    (site / "torch.py").write_text("raise ImportError")
    (home / "data").symlink_to(PROJECT / "data")
    path = os.pathsep.join([str(site / "bin"), os.environ["PATH"]])
    environment = {**os.environ, "PATH": path, "PYTHONPATH": str(site)}

    def run(*command):
        return subprocess.check_output(command, cwd=home, env=environment, encoding="utf-8")

    assert str(site) in run(sys.executable, "-c", "import treetool; print(treetool.__file__)")
    return run


def test_the_first_example_draws_what_it_shows(shell):
    command, _, drawing = blocks("console")[0].removeprefix("$ ").partition("\n")
    assert shell("bash", "-c", command).rstrip() == drawing.rstrip() != ""


def test_the_other_examples_run(shell):
    for line in "".join(blocks("sh")[1:]).splitlines():
        assert shell("bash", "-o", "pipefail", "-c", line) or " -o " in line
    assert float(shell(sys.executable, "-c", blocks("python")[0])) > 70
