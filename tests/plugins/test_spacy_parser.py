"""The spaCy component, on a blank pipeline."""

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
