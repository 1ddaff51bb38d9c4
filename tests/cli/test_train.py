import pytest

TREES = "(S (NP (NN owls)) (VP (VBP hunt)))\n(S (NP (NN mice)) (VP (VBP hide)))\n"


def test_the_default_model_points_once_to_a_better_one(treetool, write):
    status, out, err = treetool("train", write(TREES))
    assert status == 0 and out == treetool("train", "--model", "pcfg", write(TREES)).out
    assert err.count("--model latent is far more accurate") == 1


@pytest.mark.parametrize("flags", ["--model pcfg", "--parent", "--horizontal 0", "--no-smoothing"])
def test_whoever_asks_for_a_pcfg_gets_no_advice(treetool, write, flags):
    status, _, err = treetool("train", *flags.split(), write(TREES))
    assert (status, err) == (0, "")
