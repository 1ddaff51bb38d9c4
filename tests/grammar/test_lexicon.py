from unicodedata import normalize

import numpy as np
import pytest

from treetool.grammar.lexicon import Lexicon, word_shape

COUNTS = {
    **{("VBG", word): 1 for word in ("rowing", "singing", "diving", "asking")},
    **{("NNS", word): 2 for word in ("boats", "cats", "owls", "*")},
    **{("NNP", word): 1 for word in ("Oslo", "Åbo", "Київ")},
    **{("CD", word): 1 for word in ("12", "7", "1999")},
    ("DT", "the"): 500,
}


@pytest.mark.parametrize(
    ("word", "tag"),
    [("hopping", "VBG"), ("kites", "NNS"), ("Ελλάδα", "NNP"), ("٤٢", "CD"), ("The", "DT")],
)
def test_an_unknown_word_gets_the_tag_of_its_like(word, tag):
    lexicon = Lexicon(COUNTS)
    assert lexicon.tags[lexicon.tag_probabilities([word]).argmax()] == tag


@pytest.mark.parametrize("smoothing", [True, False])
def test_each_tag_is_a_distribution(smoothing):
    assert Lexicon(COUNTS, smoothing).table.sum(axis=0) == pytest.approx(1)


def test_only_rare_words_take_tags_they_were_not_seen_with():
    emissions = Lexicon(COUNTS).emissions(["rowing", "the"])
    assert np.count_nonzero(emissions[0]) > 1 == np.count_nonzero(emissions[1])


def test_without_smoothing_probabilities_are_relative_frequencies():
    lexicon = Lexicon(COUNTS, smoothing=False)
    assert lexicon.emissions(["owls", "kites"]).sum(axis=1).tolist() == [0.25, 0]


def test_no_class_backs_off_to_itself():
    wider = Lexicon(COUNTS).wider
    assert not (wider == np.arange(len(wider))).any()


@pytest.mark.parametrize(("trained", "typed"), [("NFC", "NFD"), ("NFD", "NFC")])
def test_accents_may_be_composed_or_apart(trained, typed):
    counts = COUNTS | {("VBN", word): 1 for word in ("aimé", "lavé", "porté")}
    lexicon = Lexicon({(tag, normalize(trained, word)): n for (tag, word), n in counts.items()})
    rows = [lexicon.row(normalize(typed, word)) for word in ("Åbo", "Aimé", "dansé")]
    assert [normalize("NFC", lexicon.entries[row]) for row in rows] == ["Åbo", "aimé", "x *é"]


def test_shapes():
    assert [word_shape(word) for word in ("owl", "Paris", "p-53", "漢字")] == [
        "x",
        "Xx",
        "x-d",
        "x",
    ]
    assert [word_shape(word) for word in ("किताब", "食べる", "コーヒー")] == ["x", "xh", "k"]
