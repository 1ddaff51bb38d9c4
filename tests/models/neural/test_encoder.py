"""A network on a pretrained transformer. These use a tiny BERT with random weights."""

import pickle

import numpy as np
import pytest

import treetool

torch = pytest.importorskip("torch")
transformers = pytest.importorskip("transformers")
SMALL = {"width": 32, "epochs": 2, "cycles": 0}
LETTERS = "abcdefghijklmnopqrstuvwxyz"


def save_bert(folder, seed, layers=3):
    pieces = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *LETTERS, *[f"##{c}" for c in LETTERS]]
    vocabulary = {piece: number for number, piece in enumerate(pieces)}
    transformers.BertTokenizer(vocab=vocabulary).save_pretrained(folder)
    sizes = {"hidden_size": 32, "intermediate_size": 64, "max_position_embeddings": 50}
    config = transformers.BertConfig(
        vocab_size=len(pieces), num_hidden_layers=layers, num_attention_heads=2, **sizes
    )
    torch.manual_seed(seed)
    model = transformers.BertModel(config)
    torch.nn.init.normal_(model.encoder.layer[0].output.dense.bias, std=0.1)
    model.save_pretrained(folder)
    return str(folder)


@pytest.fixture(scope="module")
def bert(tmp_path_factory):
    return save_bert(tmp_path_factory.mktemp("bert"), 0)


@pytest.fixture
def encoder(bert):
    from treetool.models.neural.encoder import Encoder

    return Encoder(bert)


def test_a_word_is_the_mean_of_its_ends_in_the_upper_layers(encoder):
    numbers = encoder.tokenizer("abc d", return_tensors="pt")
    states = torch.stack(encoder.model(**numbers, output_hidden_states=True).hidden_states[1:])
    start, a, _, c, d, end = states.mean(dim=0)[0].detach().numpy()
    expected = np.array([start, (a + c) / 2, d, end])
    assert encoder.read([["abc", "d"]])[0] == pytest.approx(expected, abs=3e-3)


def test_a_long_sentence_is_read_in_windows_that_line_up(encoder):
    encoder.model.embeddings.position_embeddings.weight.detach().zero_()
    sentence = [LETTERS[number * number % 23] for number in range(205)]
    (vectors,), letters = encoder.read([sentence]), encoder.read([[c] for c in LETTERS])
    nearest = (vectors[1:-1] @ np.array([each[1] for each in letters], np.float32).T).argmax(axis=1)
    assert [LETTERS[letter] for letter in nearest] == sentence


def test_integers_change_little_and_ignore_the_batch(encoder):
    sentences = [["owls", "hunt"], ["mice", "hide"], ["a" * 99, "\u200b", "[SEP]", "-LRB-"]]
    exact = encoder.read(sentences)
    encoder.speed_up()
    rounded = encoder.read(sentences)
    assert np.vstack(rounded) == pytest.approx(np.vstack(exact), abs=0.02)
    assert np.array_equal(encoder.read(sentences[:1])[0], rounded[0])


@pytest.mark.parametrize("fine_tune", [False, True])
def test_the_file_holds_the_encoder_only_if_it_was_tuned(bert, attachments, tmp_path, fine_tune):
    model = treetool.train(attachments(20, 0), "neural", encoder=bert, fine_tune=fine_tune, **SMALL)
    model.save(tmp_path / "model")
    loaded, sentences = treetool.load(tmp_path / "model"), [["owls", "see", "the", "fox"]] * 40
    assert (loaded.settings["encoder"], bool(loaded.tuned)) == (bert, fine_tune)
    assert {parse.logprob for parse in loaded.parse_many(sentences)} == {
        model.parse(sentences[0]).logprob,
        pickle.loads(pickle.dumps(model)).parse(sentences[0]).logprob,  # as a cluster gets it
    }
    if fine_tune:
        name = "encoder.layer.0.output.dense.weight"
        before = transformers.AutoModel.from_pretrained(bert).state_dict()[name].half().numpy()
        assert 0 < abs(loaded.tuned[name] - before).max() < 0.01


def test_an_encoder_that_is_missing_or_changed_is_named(attachments, tmp_path):
    folder, trees = tmp_path / "bert", attachments(5, 0)
    folder.mkdir()
    with pytest.raises(treetool.TreetoolError, match=r"cannot load the encoder .*bert"):
        treetool.train(trees, "neural", encoder=folder, **SMALL)
    treetool.train(trees, "neural", encoder=save_bert(folder, 0), **SMALL).save(tmp_path / "model")
    save_bert(folder, 1)
    with pytest.raises(treetool.TreetoolError, match="has changed"):
        treetool.load(tmp_path / "model").parse(["owls"])


def test_an_encoder_with_no_window_is_refused(tmp_path):
    from treetool.models.neural.encoder import Encoder

    transformers.XLNetConfig().save_pretrained(tmp_path)
    with pytest.raises(treetool.TreetoolError, match="not an encoder of BERT's kind"):
        Encoder(str(tmp_path))


@pytest.mark.parametrize(("attaches", "pieces"), [(True, ["?"]), (False, ["▁?"])])
def test_punctuation_has_no_space_before_it_in_sentencepiece(encoder, attaches, pieces):
    vocabulary = [(piece, -1.0) for piece in ("<s>", "<pad>", "</s>", "<unk>", "▁x", "▁?", "?")]
    encoder.tokenizer = transformers.XLMRobertaTokenizer(vocab=vocabulary)
    encoder.attaches = attaches
    word, mark = map(encoder.tokenizer.convert_ids_to_tokens, encoder.subwords(["x", "?"]))
    assert (word, mark) == (["▁x"], pieces)


def test_a_model_from_before_that_rule_splits_punctuation_as_it_did(bert, attachments, tmp_path):
    model = treetool.train(attachments(5, 0), "neural", encoder=bert, **SMALL)
    model.save(tmp_path / "new")
    del model.settings["attaches"]
    model.save(tmp_path / "old")
    assert treetool.load(tmp_path / "new").encoder.attaches
    assert not treetool.load(tmp_path / "old").encoder.attaches


def test_the_hub_is_asked_only_if_the_cache_lacks_the_encoder(bert, monkeypatch):
    from treetool.models.neural.encoder import Encoder

    load, offline = Encoder._load, []

    def from_hub(encoder, name, revision, local_files_only):
        offline.append(local_files_only)
        if local_files_only and len(offline) == 1:
            raise OSError("not in the cache")
        load(encoder, bert, None, local_files_only)

    monkeypatch.setattr(Encoder, "_load", from_hub)
    assert Encoder("owner/name", "commit").width == Encoder("owner/name", "commit").width == 32
    assert offline == [True, False, True]
