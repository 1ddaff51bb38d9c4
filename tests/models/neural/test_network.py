"""The network in torch and without it, and its training."""

import re
from types import SimpleNamespace

import numpy as np
import pytest

import treetool
from treetool.models.neural.inventory import ABSENT, UNKNOWN, Inventory, binary_spans
from treetool.models.neural.network import Sizes
from treetool.trees.arguments import as_compact
from treetool.workers import Workers

torch = pytest.importorskip("torch")
SMALL = {"width": 32, "epochs": 3, "cycles": 0}


def test_a_tree_is_binarized_to_the_left_with_its_unary_chains():
    tree = as_compact("(ROOT (S (VP (V a) (NP (N b)) (R c) (R d))))")
    words = {(0, 1): (), (1, 2): ("NP",), (2, 3): (), (3, 4): ()}
    assert binary_spans(tree) == {**words, (0, 2): (), (0, 3): (), (0, 4): ("S", "VP")}


@pytest.mark.parametrize("encoder", [0, 5])
def test_both_runtimes_give_the_same_scores(attachments, encoder):
    from treetool.models.neural.module import SpanModule

    trees = [as_compact(tree) for tree in attachments(20, 1)]
    torch.manual_seed(0)
    module = SpanModule(Inventory.of(trees), Sizes(64, 2, 16, 32, encoder)).half().float()
    network, sentences = module.network(), [tree.words() for tree in trees]
    vectors = [torch.randn(len(words) + 2, encoder) for words in sentences]
    predictions = network(sentences, [each.numpy() for each in vectors])
    encoded = network.inventory.encode(sentences)
    for features, given, prediction in zip(encoded, vectors, predictions, strict=True):
        with torch.no_grad():
            inputs = torch.tensor(features)[:, None], given[:, None] if encoder else None
            scores, labels, tags = module(module.states(*inputs))
            chains = module.chains((labels[0, 0, :32] + labels[-1, 0, 32:]).relu()).softmax(0)
        assert prediction.scores == pytest.approx(scores[0].numpy(), abs=1e-4)
        assert prediction.tags == pytest.approx(tags[:, 0].softmax(1).numpy(), abs=1e-5)
        assert prediction.chains[prediction.rows[0, -1]] == pytest.approx(chains.numpy(), abs=1e-5)


@pytest.mark.parametrize(("halved", "error"), [(False, 1e-4), (True, 0.03)])
def test_our_lstm_has_the_outputs_and_gradients_of_torchs(halved, error):
    from treetool.models.neural.recurrence import both_ways

    torch.manual_seed(0)
    lstm, inputs = torch.nn.LSTM(32, 16, bidirectional=True), torch.randn(5, 7, 32) * 4
    gradient, weights = torch.randn(5, 7, 32), [inputs.requires_grad_(), *lstm.parameters()]
    with torch.autocast("cpu", torch.bfloat16, enabled=halved):
        ours = both_ways(lstm, inputs).float()
    theirs = lstm(inputs)[0]
    torch.testing.assert_close(ours, theirs, atol=error, rtol=0)
    gradients = [torch.autograd.grad((each * gradient).sum(), weights) for each in (ours, theirs)]
    for found, expected in zip(*gradients, strict=True):
        assert (found - expected).norm() < error * expected.norm()
    if not halved:
        torch.testing.assert_close(*gradients, atol=2e-3, rtol=0)


def test_a_prediction_does_not_depend_on_the_batch(tiny, attachments):
    sentences = [treetool.words(tree) for tree in attachments(15, 2)]
    for words, prediction in zip(sentences, tiny.ensemble.network(sentences), strict=True):
        (alone,) = tiny.ensemble.network([words])
        assert all(map(np.array_equal, alone, prediction))


def test_a_marker_is_a_feature_of_each_word_of_its_own_sentence():
    from treetool.models.neural.batches import Example, TrainingSet

    tree = as_compact("(ROOT (S (T a) (T b)))")
    inventory = Inventory.of([tree])
    plain = Example.of(tree, inventory)
    data = TrainingSet([plain, plain._replace(marker=99)], inventory)
    features = data.batch(np.array([1, 0]), np.random.default_rng(0), "cpu").features
    assert (features == 99).any(dim=2).tolist() == [[True, False]] * 4


@pytest.mark.parametrize("from_scratch", [False, True])
def test_from_scratch_a_word_of_one_passage_is_often_hidden_and_some_are_blank(from_scratch):
    from treetool.models.neural.batches import Example, TrainingSet

    names = ["owl"] * 30 + ["cat"] * 2970
    trees = [as_compact(f"(ROOT (S (T the) (T {name})))") for name in names]
    inventory = Inventory.of(trees)
    data = TrainingSet([Example.of(tree, inventory) for tree in trees], inventory, 0, from_scratch)
    batch = data.batch(np.zeros(2000, int), np.random.default_rng(0), "cpu")
    the, owl = (batch.features[1:3, :, 0] == UNKNOWN).float().mean(dim=1).tolist()
    assert the < 0.03
    assert owl == pytest.approx(1 / 2 if from_scratch else 1 / 31, abs=0.03)
    position, sentence, word = batch.blanks
    assert len(word) == pytest.approx(0.08 * 4000 * from_scratch, rel=0.2)
    assert (batch.features[position, sentence] == ABSENT).all()
    assert word.tolist() == inventory.features_of(["the", "owl"])[position.numpy(), 0].tolist()


def saved(model, path):
    model.save(path)
    return path.read_bytes()


def test_training_depends_on_the_seed_and_not_on_the_jobs(attachments, tmp_path):
    first, second, other = (
        saved(
            treetool.train(attachments(30, 0), "neural", workers=Workers(jobs), seed=seed, **SMALL),
            tmp_path / "model",
        )
        for jobs, seed in [(1, 0), (2, 0), (2, 1)]
    )
    assert first == second
    assert first.partition(b"[network.weights]")[2] != other.partition(b"[network.weights]")[2]


@pytest.mark.parametrize(("last_f1", "kept"), [(89.0, 2), (60.0, 1)])
def test_an_earlier_epoch_is_kept_only_if_clearly_better(attachments, monkeypatch, last_f1, kept):
    from treetool.models.neural import epochs

    trees, scores = [as_compact(tree) for tree in attachments(20, 0)], [80.0, 90.0, last_f1]
    hyper = epochs.Hyperparameters(3, 100, 0.1, False, 0)
    run, seen = epochs.Epochs(trees, trees, Sizes(32, 1, 16, 16), hyper, None, None), []
    monkeypatch.setattr(epochs, "evaluate", lambda *_, **__: SimpleNamespace(f1=scores.pop(0)))
    monkeypatch.setattr(epochs.log, "info", lambda line: "epoch" in line and seen.append(run.best))
    run.run(1)
    assert seen.index(run.best) == kept


def test_a_run_that_was_stopped_goes_on_to_the_same_model(attachments, tmp_path, monkeypatch):
    from treetool.models.neural.trainer import Trainer

    trees, settings = attachments(30, 0), {"checkpoint": tmp_path / "saved", **SMALL}
    whole, run_epoch, begun = treetool.train(trees, "neural", **SMALL), Trainer.run_epoch, []

    def stop_once(trainer, epoch):
        begun.append(epoch)
        if len(begun) == 3:
            raise KeyboardInterrupt
        run_epoch(trainer, epoch)

    monkeypatch.setattr(Trainer, "run_epoch", stop_once)
    with pytest.raises(KeyboardInterrupt):
        treetool.train(trees, "neural", **settings)
    with pytest.raises(treetool.TreetoolError, match="other trees or settings"):
        treetool.train(trees[1:], "neural", resume=True, **settings)
    resumed = treetool.train(trees, "neural", resume=True, **settings)
    assert begun == [0, 1, 2, 2]
    assert saved(resumed, tmp_path / "resumed") == saved(whole, tmp_path / "whole")


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [(r"(?m)^3\.exp_avg\t.*\n", ""), (r"(?m)^epochs\t3", "epochs\t2"), (r"(?m)^best_f1.*\n", "")],
)
def test_a_damaged_checkpoint_is_refused(tmp_path, pattern, damage):
    trees, checkpoint = ["(S (T a) (T b))"], tmp_path / "saved"
    treetool.train(trees, "neural", checkpoint=checkpoint, **SMALL)
    checkpoint.write_text(re.sub(pattern, damage, checkpoint.read_text()))
    with pytest.raises(treetool.TreetoolError, match="checkpoint is damaged"):
        treetool.train(trees, "neural", checkpoint=checkpoint, resume=True, **SMALL)


@pytest.mark.parametrize("tree", ["(ROOT (X (T a)))", "(ROOT (T a))", "(S (T a) (T b))"])
def test_one_tree_is_enough_to_train_on(tree, tmp_path):
    treetool.train([tree], "neural", **SMALL).save(tmp_path / "model")
    model = treetool.load(tmp_path / "model")
    assert model.parse(treetool.words(tree)).text == tree
    assert model.parse(list("wxyz")).tree.leaves() == list("wxyz")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"width": 40}, "multiple of 32"),
        ({"epochs": 0}, "epochs"),
        ({"fine_tune": True}, "--encoder"),
    ],
)
def test_wrong_settings_are_refused(settings, message):
    with pytest.raises(treetool.TreetoolError, match=message):
        treetool.train(["(S (T a))"], "neural", **settings)
