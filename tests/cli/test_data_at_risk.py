"""No command destroys its input, feeds on its output, or leaves a draft behind."""

import os
import signal
import subprocess
import sys
import time

import click
import pytest

from treetool import cli
from treetool.cli import paths

TREE = "(S (NP (NNS owls)) (VP (VBP hunt)))\n"
FILES = {
    "t": TREE,
    "u": TREE,
    "s": "owls hunt\n",
    "g.gram": "S -> N V\nN -> 'owls'\nV -> 'hunt'\n",
    "h": "* left\n",
}


@pytest.fixture
def folder(write, tmp_path, monkeypatch, pytestconfig):
    for name, text in FILES.items():
        write(text, name)
    write(TREE, "bank/part/a")
    link = os.symlink if os.name == "posix" else os.link  # Windows keeps the first for its admins
    link(tmp_path / "t", tmp_path / "link")
    monkeypatch.setenv("PYTHONPATH", str(pytestconfig.rootpath))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def shell(line):
    done = subprocess.run(
        f'"{sys.executable}" -m treetool {line}', shell=True, capture_output=True, timeout=60
    )
    return done.returncode, done.stderr.decode()


@pytest.mark.parametrize(
    "call",
    [
        "train t -o t",
        "train -o ./link u t",
        "train bank -o bank/part/a",
        "train --model latent t --dev u -o u",
        "sentences t -o t",
        "annotate --heads t --head-rules h -o h",
        "parse g.gram s -o s",
        "parse g.gram s -o g.gram",
        "eval t u --html u",
        "search NP t -o t",
        "reestimate g.gram s -o s",
        "reestimate --random 2 s -o s",
        "grammar export g.gram --format bitpar -o g",
    ],
)
def test_an_output_of_another_kind_replaces_no_input(treetool, folder, call):
    before = contents(folder)
    status, _, err = treetool(*call.split())
    assert (status, err.count("\n"), contents(folder)) == (2, 1, before)
    assert "would overwrite this input" in err


@pytest.mark.parametrize(
    "call",
    ["annotate --parent t -o t", "grammar cnf g.gram -o g.gram", "reestimate g.gram s -o g.gram"],
)
def test_an_output_of_the_same_kind_may(treetool, folder, call):
    before = contents(folder)
    assert treetool(*call.split()).status == 0
    assert contents(folder) != before


def test_every_file_argument_is_guarded():
    commands = [cli.treetool.get_command(None, name) for name in cli.treetool.list_commands(None)]
    commands += [each for group in commands for each in getattr(group, "commands", {}).values()]
    unguarded = [
        f"{command.name} {parameter.name}"
        for command in commands
        for parameter in command.params
        if isinstance(parameter.type, click.Path | click.File)
        and parameter.type not in (paths.INPUT, paths.MODEL, paths.OUTPUT)
        and getattr(parameter.type, "file_okay", True)
    ]
    assert not unguarded


@pytest.mark.parametrize(
    "line",
    [
        "clean t >> t",
        pytest.param("clean < t >> link", marks=pytest.mark.posix),
        "clean bank >> bank/part/a",
        "train -o t < t",
    ],
)
def test_redirection_onto_an_input_is_refused(folder, line):
    before = contents(folder)
    status, err = shell(line)
    assert (status, err.count("\n"), contents(folder)) == (2, 1, before)


def test_a_new_output_in_a_folder_is_not_read(folder):
    assert shell("sentences bank > bank/part/z") == (0, "")
    assert (folder / "bank/part/z").read_text("utf-8") == "owls hunt\n"


@pytest.mark.posix
def test_closed_streams(folder):
    message = "treetool: standard output is closed; name a file with -o\n"
    assert shell("sentences t >&-") == (1, message)
    assert shell("sentences t -o new >&- 2>&-") == (0, "")
    assert (folder / "new").read_text("utf-8") == "owls hunt\n"


@pytest.mark.posix
def test_a_signal_to_end_leaves_no_draft(folder):
    before, names = contents(folder), len(os.listdir())
    command = [sys.executable, "-m", "treetool", "clean", "-o", "t"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        while len(os.listdir()) == names and process.poll() is None:
            time.sleep(0.02)
        process.terminate()
        assert (process.wait(60), process.stderr.read()) == (-signal.SIGTERM, b"")
    assert contents(folder) == before


def names(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*"))


def test_a_second_split_leaves_no_part_of_the_first(treetool, write, folder):
    bank = write("".join(f"(X {number})\n" for number in range(10)))
    write("notes", "parts/notes")
    for flags in "--folds 5", "--fractions 80,10,10", "--fractions 90,10":
        assert treetool("split", bank, *flags.split(), "-o", "parts").status == 0
    assert names(folder / "parts") == ["notes", "test.mrg", "train.mrg"]
    for count in 5, 4:
        treetool("split", bank, "--folds", count, "-o", "folds")
    assert sorted(os.listdir("folds")) == ["fold1", "fold2", "fold3", "fold4"]


@pytest.mark.parametrize(("name", "cause"), [("dev.mrg", "other trees"), ("train.mrg", "input")])
def test_split_destroys_no_trees(treetool, write, folder, name, cause):
    write("(X mine)\n", f"parts/{name}")
    before = contents(folder)
    source = "parts/train.mrg" if cause == "input" else "t"
    status, _, err = treetool("split", source, "--fractions", "50,50", "-o", "parts")
    assert (status > 0, cause in err, contents(folder)) == (True, True, before)
