"""Bad input gets one line that names its place, and leaves existing output alone."""

import pytest

SOUND = "(S (NP (NNS owls)) (VP (VBP hunt)))\n"
FAULTS = {
    "unbalanced": (SOUND + SOUND[:-2], ":2: the tree that begins here is never closed"),
    "empty": ("", ": no trees"),
    "missing": (None, ": cannot read: no such file"),
    "latin-1": (SOUND.encode() + b"(NN caf\xe9)", ":2: the text is not valid UTF-8"),
}
COMMANDS = ["clean", "annotate --parent", "binarize", "restore", "sentences", "select", "train"]


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("command", [*COMMANDS, "eval"])
def test_bad_trees(treetool, write, tmp_path, command, fault):
    content, message = FAULTS[fault]
    path = tmp_path / "absent" if content is None else write(content)
    output = write("precious", "output")
    gold = [write(SOUND * 2, "gold")] if command == "eval" else []
    status, out, err = treetool(*command.split(), *gold, path, "-o", output)
    assert (status, out, err.count("\n"), output.read_text("utf-8")) == (1, "", 1, "precious")
    assert err.startswith(f"{path}{message}")


@pytest.mark.parametrize("output", ["absent/model", "."])
@pytest.mark.parametrize("command", ["train", "train --model latent", "reestimate --random 2"])
def test_a_bad_output_is_refused_before_the_input_is_read(treetool, tmp_path, command, output):
    status, _, err = treetool(*command.split(), tmp_path / "unread", "-o", tmp_path / output)
    assert (status, err.count("\n")) == (1, 1)
    assert err.startswith(f"{tmp_path / output}: cannot write")


def test_a_truncated_model(treetool, write):
    model = write(treetool("train", write(SOUND)).out[:-20], "model")
    output = write("precious", "output")
    status, _, err = treetool("parse", model, write("owls hunt"), "-o", output)
    assert (status, err.count("\n"), output.read_text("utf-8")) == (1, 1, "precious")
    assert err.startswith(f"{model}:") and "truncated" in err


def test_a_treebank_is_not_a_model(treetool, write):
    status, _, err = treetool("parse", write(SOUND), write("owls hunt", "text"))
    assert status == 1 and "treetool train" in err


def test_a_file_may_be_its_own_output(treetool, write):
    path = write("( (S-1 (VB go)))")
    assert treetool("clean", path, "-o", path).status == 0
    assert path.read_text("utf-8") == "( (S (VB go)))\n"
