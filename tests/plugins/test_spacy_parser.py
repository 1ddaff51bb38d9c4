"""The spaCy component, on a blank pipeline."""

import pickle

import pytest

import treetool

spacy = pytest.importorskip("spacy")
pytest.importorskip("treetool.plugins.spacy_parser")  # as its entry point does

TREES = [
    "(ROOT (S (NP (DT The) (NN owl)) (VP (VBZ eats) (NP (NNS mice))) (. .)))",
    "(ROOT (S (`` ``) (VP (VB Hunt)) ('' '')))",
    "(ROOT (S (VP (VB Go) (ADVP (RB home)))))",
]


@pytest.fixture(scope="module")
def nlp(tmp_path_factory):
    path = tmp_path_factory.mktemp("spacy") / "model"
    treetool.train(TREES).save(path)
    pipeline = spacy.blank("en")
    pipeline.add_pipe("treetool", config={"model": str(path)})
    return pipeline


def test_each_sentence_has_its_tree(nlp):
    first, second = nlp("The owl\n eats mice.\n\n“Hunt”").sents
    assert f"(ROOT {first._.parse_string})" == TREES[0]
    assert second._.parse_string == "(S (`` “) (VP (VB Hunt)) ('' ”))"
    assert (first._.labels, first._.parent) == (("S",), None)
    assert [child.text for child in first._.children] == ["The owl", "eats mice", "."]
    labels = [span._.labels for span in first._.constituents]
    assert labels == [("S",), ("NP",), (), (), ("VP",), (), ("NP",), ()]


def test_spans_and_tokens_find_their_nodes(nlp):
    doc, chain = nlp.pipe(["The owl eats mice.", "Go home"])
    assert doc[2:4]._.parse_string == "(VP (VBZ eats) (NP (NNS mice)))"
    assert (doc[3]._.labels, doc[3]._.parent, doc[2:4]._.parent) == (("NP",), doc[2:4], doc[:])
    assert chain[:]._.labels == ("S", "VP")
    with pytest.raises(treetool.TreetoolError, match="no constituent"):
        doc[1:3]._.labels  # noqa: B018


def test_given_sentences_are_kept_and_trees_are_saved(nlp):
    given = spacy.tokens.Doc(nlp.vocab, ["Go", "home"] * 2, sent_starts=[True, False] * 2)
    loaded = spacy.tokens.Doc(nlp.vocab).from_bytes(nlp(given).to_bytes())
    assert [f"(ROOT {each._.parse_string})" for each in loaded.sents] == [TREES[2]] * 2


def test_a_document_without_words(nlp):
    assert not list(nlp("").sents)
    assert nlp(" \n ")[:]._.parse_string == "(())"


def test_tokens_get_tags_where_they_have_none(nlp):
    doc = nlp.make_doc("The owl eats mice.")
    doc[1].tag_ = "MINE"
    assert [token.tag_ for token in nlp(doc)] == ["DT", "MINE", "VBZ", "NNS", "."]


def test_a_copied_sentence_has_its_own_tree(nlp):
    _, second = nlp("The owl eats mice. Go home").sents
    assert f"(ROOT {second.as_doc(copy_user_data=True)[:]._.parse_string})" == TREES[2]


def test_a_retokenized_sentence_has_no_tree_and_the_others_keep_theirs(nlp):
    doc = nlp("The owl eats mice. Go home")
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[:2])
    first, second = doc.sents
    assert f"(ROOT {second._.parse_string})" == TREES[2]
    with pytest.raises(treetool.TreetoolError, match="have changed"):
        first._.parse_string  # noqa: B018


def test_a_doc_that_an_earlier_version_saved(nlp):
    doc = nlp("Go home")
    doc.user_data["treetool"] = {"0": "(VP (VB Go) (RB home))"}
    assert doc[:]._.labels == ("VP",)
    doc.user_data["treetool"] = {"0": "(VP (VB Go) (RB away))"}
    with pytest.raises(treetool.TreetoolError, match="have changed"):
        doc[:]._.labels  # noqa: B018


def test_a_docbin_that_dropped_the_trees_is_named(nlp):
    (doc,) = spacy.tokens.DocBin(docs=[nlp("Go home")]).get_docs(nlp.vocab)
    with pytest.raises(treetool.TreetoolError, match="store_user_data=True"):
        doc[:]._.parse_string  # noqa: B018


def test_a_saved_pipeline_has_the_users_model(tmp_path):
    treetool.train(TREES).save(model := tmp_path / "model")
    nlp = spacy.blank("en")
    nlp.add_pipe("treetool", config={"model": str(model)})
    nlp.to_disk(tmp_path / "saved")
    model.unlink()
    empty = type(nlp).from_config(nlp.config)
    assert empty.get_pipe("treetool").model is None  # spaCy asks too, under some hash seeds
    with pytest.raises(treetool.TreetoolError, match="cannot read"):
        empty("Go home")
    for loaded in (spacy.load(tmp_path / "saved"), empty.from_bytes(nlp.to_bytes())):
        assert f"(ROOT {loaded('Go home')[:]._.parse_string})" == TREES[2]


def test_all_that_a_spawned_process_is_sent_can_be_pickled(nlp):
    getters = spacy.tokens.underscore.Underscore.get_state()
    copy, _ = pickle.loads(pickle.dumps((nlp, getters)))
    assert copy("Go home")[1]._.labels == ("ADVP",)
