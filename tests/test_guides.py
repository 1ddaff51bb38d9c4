"""The examples in the guides and the README print what their pages say that they print.

An example is a line after `$ ` in a `console` block, or a `python` block with its output in a
`text` block after it. A page's examples run in order, in one empty folder beside `data/`.
`make guides` writes today's output into the pages; read the difference, as the prose may cite it.
"""

import io
import os
import re
import shlex
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import pytest

from treetool.cli import run

PROJECT = Path(__file__).parents[1]
PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/guides/*.md"))]
EXAMPLE = re.compile(
    r"(?P<source>^\$ (?P<command>(?:.*\\\n)*.*)\n|^```python\n(?P<code>[^`]*)```\n\n```text\n)"
    r"(?:(?!\$ |```).*\n)*",
    re.MULTILINE,
)


def run_pipeline(pipeline):
    """Run a line of the shell. treetool itself runs in this process, to save time."""
    stages = re.split(r"\s+\| ", pipeline.replace("\\\n", ""))
    text = ""
    for stage in stages:
        if not stage.startswith("treetool "):
            text = subprocess.check_output(stage, shell=True, input=text, encoding="utf-8")
            continue
        output = sys.stdout if stage is stages[-1] else io.StringIO()
        with patch("sys.stdin", io.StringIO(text)), redirect_stdout(output):
            assert run(shlex.split(stage)[1:]) == 0, sys.stderr.getvalue()
        text = "" if output is sys.stdout else output.getvalue()
    print(text, end="")


def with_output(example, names):
    """The example, followed by what a terminal would show. `names` are Python's variables."""
    with redirect_stdout(io.StringIO()) as terminal, redirect_stderr(terminal):
        if example["code"]:
            exec(example["code"], names)
        else:
            run_pipeline(example["command"])
    return example["source"] + without_compiling(terminal.getvalue())


def without_compiling(printed):
    """What a page shows of some output: not the first run's message, nor blank lines at the end."""
    shown = re.sub("compiling kernels.*\n", "", printed).rstrip()
    return shown and shown + "\n"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_page_shows_what_its_examples_print(page, monkeypatch, tmp_path):
    os.symlink(PROJECT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    written, names = page.read_text(encoding="utf-8"), {}
    printed, examples = EXAMPLE.subn(lambda example: with_output(example, names), written)
    assert examples
    if os.environ.get("REFRESH_GUIDES"):
        page.write_text(printed, encoding="utf-8")
    else:
        assert printed == written


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in [PAGES[0], *PROJECT.glob("docs/**/*.md"), *PROJECT.glob("data/**/README.md")]:
        text = re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))
        for path, anchor in re.findall(r"\]\((?!http)([\w./-]*)#?([\w-]*)\)", text):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert not broken


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}
