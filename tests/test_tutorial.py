"""The tutorial's commands print what the page says they print."""

import os
import re
import shlex
import subprocess
import sys
from io import StringIO
from pathlib import Path

PROJECT = Path(__file__).parents[1]
PAGE = PROJECT / "docs" / "guides" / "tutorial.md"
STEP = re.compile(r"^\$ (.*)\n((?:(?!\$ |```).*\n)*)", re.MULTILINE)


def printed(pipeline, treetool, monkeypatch):
    """What a terminal would show. treetool runs in this process, to save time."""
    text = messages = ""
    for stage in pipeline.split(" | "):
        if stage.startswith("treetool "):
            monkeypatch.setattr(sys, "stdin", StringIO(text))
            status, text, err = treetool(*shlex.split(stage)[1:])
            assert status == 0, err
            messages += re.sub("compiling kernels.*\n", "", err)
        else:
            text = subprocess.check_output(stage, shell=True, input=text, encoding="utf-8")
    return text + messages if " probability " in pipeline else messages + text


def test_the_tutorial(treetool, monkeypatch, tmp_path):
    os.symlink(PROJECT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    steps = STEP.findall(PAGE.read_text(encoding="utf-8"))
    assert len(steps) > 10
    for command, expected in steps:
        assert printed(command, treetool, monkeypatch).rstrip() == expected.rstrip(), command
