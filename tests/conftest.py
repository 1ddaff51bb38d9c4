import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from treetool.cli import run

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

PROJECT = Path(__file__).parents[1]


def pytest_runtest_setup(item):
    if os.name != "posix" and item.get_closest_marker("posix"):
        pytest.skip("needs a POSIX system")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def treetool(capsys):
    """Runs a command in this process."""

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a scratch file, and returns its path."""

    def make(content, name="input"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return make


@pytest.fixture(scope="session")
def samples():
    return PROJECT / "data" / "samples"


@pytest.fixture(scope="session")
def shared():
    """The corpora and peers' files beside the checkout, which the project does not ship."""
    folder = PROJECT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("no ../shared folder")
    return folder
