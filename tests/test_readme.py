"""The README's examples work from an installed wheel, outside the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.test_guides import EXAMPLE, without_compiling

PROJECT = Path(__file__).parents[1]
README = (PROJECT / "README.md").read_text(encoding="utf-8")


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
    shutil.copytree(PROJECT / "data", home / "data")
    path = os.pathsep.join([str(site / "bin"), os.environ["PATH"]])
    environment = {**os.environ, "PATH": path, "PYTHONPATH": str(site)}

    def run(*command):
        return subprocess.check_output(
            command, cwd=home, env=environment, encoding="utf-8", stderr=subprocess.STDOUT
        )

    assert str(site) in run(sys.executable, "-c", "import treetool; print(treetool.__file__)")
    return run


@pytest.mark.posix
def test_the_examples_print_what_they_show(shell):
    examples = list(EXAMPLE.finditer(README))
    assert len(examples) > 5
    for example in examples:
        if example["code"]:
            printed = shell(sys.executable, "-c", example["code"])
        else:
            printed = shell("bash", "-o", "pipefail", "-c", example["command"])
        assert example["source"] + without_compiling(printed) == example[0]


def test_every_data_file_is_installed(shell):
    site = Path(shell(sys.executable, "-c", "import treetool; print(*treetool.__path__)").strip())
    package = PROJECT / "treetool"
    files = [each for each in package.rglob("*.*") if "__pycache__" not in each.parts]
    assert [each for each in files if not (site / each.relative_to(package)).exists()] == []
