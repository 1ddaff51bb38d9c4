"""Model files from every version of the format still open whole, and parse as they did.

They were trained on the first 24 sample trees. Add to them, but never rewrite one.
"""

import json
from pathlib import Path

import pytest

from treetool import TreetoolError, load
from treetool.models.registry import MODELS
from treetool.models.storage.file import VERSION

STORED = Path(__file__).parent / "stored"


def each_file(folder):
    paths = sorted(STORED.glob(f"{folder}/*.model"))
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}-{p.stem}")


def test_every_kind_and_version_has_a_file():
    firsts = [path.read_text("utf-8").split(maxsplit=3) for path in STORED.glob("*/*.model")]
    assert {first[2] for first in firsts} == set(MODELS)
    assert {int(first[1]) for first in firsts} == set(range(1, VERSION + 1))


@each_file("*")
def test_a_stored_model_parses_as_it_did(path):
    model, sentences = load(path), (path.parent / "sentences.txt").read_text("utf-8").splitlines()
    records = map(json.loads, path.with_suffix(".parses").read_text("utf-8").splitlines())
    for sentence, record in zip(sentences, records, strict=True):
        parse = model.parse(sentence.split())
        assert (parse.text, parse.status) == (record["tree"], record["status"])
        assert parse.logprob == pytest.approx(record["logprob"], abs=1e-3)


@each_file("*")
def test_loading_loses_nothing(path, tmp_path):
    load(path).save(tmp_path / "again")
    assert (tmp_path / "again").read_text("utf-8") == path.read_text("utf-8")


def test_a_file_from_a_later_version_asks_for_an_upgrade(write):
    with pytest.raises(TreetoolError, match=f"format version {VERSION + 1}.*upgrade treetool"):
        load(write(f"treetool-model {VERSION + 1} pcfg\nanything may follow\n"))
