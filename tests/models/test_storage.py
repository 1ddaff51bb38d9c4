"""Model files read back as they were written, and damaged ones are refused with their line."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.strategies import tokens, trees
from treetool import TreetoolError, load, read_trees, train, words
from treetool.files import read_text
from treetool.models.storage.file import ModelFile, write_model

OWLS = "(S (NP (NNS owls)) (VP (VBP hunt) (NP (NNS mice))))"
cells = tokens | st.sampled_from(["[end]", "[a]"])


@given(st.lists(st.tuples(cells, cells, st.floats(allow_nan=False))))
def test_rows_read_back_to_the_same_bits(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "rows.gz"
    numbers = [(1, row[2]) for row in rows]
    write_model(path, "kind", [("a", rows), ("b", numbers)])
    file = ModelFile.from_text(read_text(path), "rows")
    assert file.rows("a", str, str, float) == rows
    assert list(map(tuple, file.numbers("b", 2).tolist())) == numbers


@settings(max_examples=40)
@given(
    st.lists(trees(bare_words=False).filter(words), min_size=1, max_size=3),
    st.booleans(),
    st.none() | st.integers(0, 2),
)
def test_a_model_loads_back_to_the_same_probabilities(tmp_path_factory, bank, parent, horizontal):
    path = tmp_path_factory.getbasetemp() / "model"
    model = train(bank, parent=parent, horizontal=horizontal)
    model.save(path)
    written, loaded = path.read_bytes(), load(path)
    loaded.save(path)
    assert path.read_bytes() == written
    assert np.array_equal(loaded.lexicon.table, model.lexicon.table)
    assert list(map(loaded.tree_logprob, bank)) == list(map(model.tree_logprob, bank))


@pytest.mark.parametrize(
    ("sound", "damaged"),
    [
        ("treetool-model 1", "treetool-model 99"),
        ("1 pcfg", "1 oracle"),
        ("owls\t1", "owls\tnan"),
        ("owls\t1", "owls\t-1"),
        ("owls\t1", "owls"),
        ("S -> NP VP", "S -> NP XP"),
        ("S -> NP VP", "S NP VP"),
        ("vertical\t1", "vertical\t{"),
        ("vertical\t1", "vertical\t" + "[" * 100_000),
    ],
    ids=lambda text: text[:20],
)
def test_damage_names_its_line(treetool, write, sound, damaged):
    text = treetool("train", write(OWLS)).out
    line = text.count("\n", 0, text.index(sound)) + 1
    with pytest.raises(TreetoolError, match=f"input:{line}: "):
        load(write(text.replace(sound, damaged)))


def test_a_stray_byte_names_its_line_and_windows_line_ends_do_no_harm(treetool, write, tmp_path):
    data, path = treetool("train", write(OWLS)).out.encode(), tmp_path / "model"
    path.write_bytes(data.replace(b"\n", b"\r\n"))
    assert "owls" in load(path).word_counts()
    path.write_bytes(data.replace(b"owls", b"\xffowls"))
    line = data.count(b"\n", 0, data.index(b"owls")) + 1
    with pytest.raises(TreetoolError, match=f"model:{line}: the model is not valid UTF-8"):
        load(path)


def test_trailing_spaces_do_no_harm(treetool, write, tmp_path):
    text = treetool("train", write(OWLS)).out
    load(write(text.replace("\n", "  \n"))).save(tmp_path / "again")
    assert read_text(tmp_path / "again") == text


@pytest.mark.parametrize("root", ["7", '"a b"', '"("', "[1]"])
def test_the_root_must_be_a_label(treetool, write, root):
    text = treetool("train", write(OWLS)).out.replace('root\t""', f"root\t{root}")
    with pytest.raises(TreetoolError, match=r"\[settings\] section is damaged"):
        load(write(text))


def test_a_latent_model_must_count_every_word(write, tmp_path):
    train(read_trees(write(OWLS)), "latent", cycles=0).save(tmp_path / "model")
    *kept, _, end = read_text(tmp_path / "model").splitlines(keepends=True)
    with pytest.raises(TreetoolError, match=r"words\] section is damaged"):
        load(write("".join([*kept, end])))


@pytest.mark.parametrize(
    "odd", ["1e3", "1.2.3", "--1", "1-", "", ".", "1 ", "0." + "3" * 17, "1\t2"]
)
def test_plain_decimals_read_as_float_does_and_others_are_declined(odd):
    from treetool.models.storage.decimals import read_decimals

    rows = [[f"{(n * 7919) ** 2 / 1000 * (-1) ** n:.{n % 4}f}", f"0.{n:05}"] for n in range(99)]
    text = "".join("\t".join(row) + "\n" for row in rows)
    assert read_decimals(text, 2).tolist() == [[*map(float, row)] for row in rows]
    assert read_decimals(f"{text}1\t{odd}\n", 2) is None


@pytest.mark.parametrize(("dtype", "version"), [("float16", 2), ("int8", 3)])
def test_a_file_has_the_lowest_version_that_holds_its_arrays(tmp_path, dtype, version):
    array = np.array([[-128, 0], [1, 127]], dtype)
    write_model(tmp_path / "model", "neural", [("weights", {"layer": array})])
    text = (tmp_path / "model").read_text("utf-8")
    assert text.startswith(f"treetool-model {version} neural\n")
    read = ModelFile.from_text(text, "model").arrays("weights")["layer"]
    assert read.dtype == dtype and (read == array).all()
