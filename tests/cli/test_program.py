"""What holds for the program as a whole."""

import configparser
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

from treetool import cli, errors

PROJECT = Path(__file__).parents[2]
NAMES = [name for group in cli.COMMANDS.values() for name in group]


@pytest.mark.parametrize("name", NAMES)
def test_help_has_an_example(treetool, name):
    command = cli.treetool.get_command(None, name)
    subcommands = command.commands if isinstance(command, click.Group) else []
    for words in [[name], *([name, subcommand] for subcommand in subcommands)]:
        status, out, _ = treetool(*words, "--help")
        assert status == 0
        assert " ".join(["treetool", *words]) in out.partition("Example")[2]


def test_help_lists_the_commands_without_loading_their_libraries():
    command = [sys.executable, "-X", "importtime", "-m", "treetool", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split()[-1] for line in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"nltk", "numba", "numpy"}
    assert all(f"  {name} " in done.stdout for name in NAMES)


def test_a_wrong_call_is_one_line(treetool):
    status, out, err = treetool("select", "--max-length", "many")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "see treetool select --help" in err


@pytest.mark.skipif(not shutil.which("bash"), reason="no bash")
@pytest.mark.parametrize(
    "line, offers",
    [
        ("se", ["sentences", "select", "search"]),
        ("--v", ["--version"]),
        ("parse --sch", ["--scheduler"]),
        ("train --model l", ["latent", "left-corner", "lr"]),
    ],
)
def test_bash_completes(line, offers, write):
    program = write(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m treetool "$@"', "treetool")
    program.chmod(0o755)
    script = f"""
        eval "$(_TREETOOL_COMPLETE=bash_source treetool)"
        COMP_WORDS=(treetool {line}) COMP_CWORD={len(line.split())}
        _treetool_completion treetool && echo "${{COMPREPLY[@]}}"
    """
    settings = os.environ | {"PATH": f"{program.parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-c", script], env=settings, capture_output=True, cwd=PROJECT)
    if b"older than 4.4" in done.stderr:
        pytest.skip("click does not complete in this bash")
    assert sorted(done.stdout.decode().split()) == sorted(offers)


def test_a_missing_extra_says_how_to_install_it(treetool, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, err = treetool("parse", "model", "--scheduler", "nowhere")
    assert (status, err.count("\n")) == (1, 1)
    assert "pip install '.[cluster]'" in err


def test_messages_name_the_packages_of_each_extra():
    setup = configparser.ConfigParser()
    setup.read(PROJECT / "setup.cfg")
    extras = setup["options.extras_require"]
    packages = {name: " ".join(extras[name].split()) for name in extras if name != "dev"}
    assert packages == errors.EXTRAS
