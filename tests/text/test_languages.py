"""Raw text in a model's own language, and input that is not English."""

import logging

import pytest

import treetool
from treetool.errors import Place
from treetool.text.language import watch_language
from treetool.text.sentences import Sentence


def trained(*sentences):
    leaves = (" ".join(f"(X {word})" for word in each.split()) for each in sentences)
    return treetool.train(f"(ROOT (S {each}))" for each in leaves)


def cut(text, model):
    return " | ".join(map(" ".join, treetool.tokenize(text, model)))


DUTCH = [
    "De foto's van dr. De Wit en de auto's kosten 5 pct. meer .",
    'De man zei " \'s morgens " dat land- en tuinbouw 10,- kost .',
    "De vrouw zag de man .",
    "De man zag 1 , 2 of 3 vrouwen .",
]


@pytest.mark.parametrize(
    ("treebank", "text", "expected"),
    [
        (DUTCH, "De piano's kosten 9 pct. meer.", "De piano's kosten 9 pct. meer ."),
        (DUTCH, "Het is 9 pct. De rest niet.", "Het is 9 pct. . | De rest niet ."),
        (DUTCH, "Met dr. De Vos en afd. twee", "Met dr. De Vos en afd. twee"),
        (DUTCH, "“Wanna im,” zei hij 's avonds", '" Wanna im , " zei hij \'s avonds'),
        (DUTCH, "in- of uitvoer à 5.000,-.", "in- of uitvoer à 5.000,- ."),
        (["Það var 30. ágúst ."], "Hann kom 17. júní 1944. Svo", "Hann kom 17. júní 1944 . | Svo"),
        (["Am 3. Mai kam er „ spät “ ."], 'Am 9. Juni "früh".', "Am 9. Juni „ früh “ ."),
        (
            ["L' été , j' aime l' eau « d' ici » aujourd'hui ."],
            'J’ai vu "l\'homme" aujourd’hui.',
            "J' ai vu « l' homme » aujourd'hui .",
        ),
        (["Hij las Morris' foto's ."], "Smits' boek", "Smits' boek"),
        (["l’ été"], "l'eau", "l’ eau"),
    ],
)
def test_a_treebank_teaches_its_language(treebank, text, expected):
    assert cut(text, trained(*treebank)) == expected


def test_the_language_is_kept_in_the_file_and_older_files_have_english_rules(tmp_path):
    model = trained(*DUTCH)
    model.save(tmp_path / "new")
    assert cut("piano's", treetool.load(tmp_path / "new")) == "piano's"
    model.settings["language"] = {"titles": 3}
    model.save(tmp_path / "damaged")
    with pytest.raises(treetool.TreetoolError, match="damaged"):
        cut("piano's", treetool.load(tmp_path / "damaged"))
    del model.settings["language"]
    model.save(tmp_path / "old")
    assert cut("piano's", treetool.load(tmp_path / "old")) == "piano 's"


@pytest.mark.parametrize("sentence", ["owls hunt .", "the café 's owner left etc. ."])
def test_english_rules_serve_english_and_a_treebank_that_shows_nothing(sentence):
    model = trained(sentence)
    assert "language" not in model.settings and cut("Al's can't", model) == "Al 's ca n't"


def test_a_document_that_is_not_english_gets_one_warning(caplog):
    model = trained("the owl hunts 1")
    model.settings["tokens"] = "wsj"
    documents = {
        "english": ["The owl hunts voles .", "!"],
        "russian": ["Сова охотится .", "Она спит ."],
        "chinese": ["猫头鹰在夜里捕食 。"],
        "figures": ["1 2.5 300"],
        "name": ["Zadie Smith"],
    }
    sentences = [
        Sentence(text.split(), place=Place(name, 1), document=name)
        for name, texts in documents.items()
        for text in texts
    ]
    with caplog.at_level(logging.WARNING, "treetool"):
        found = [each.origin().get("known_words") for each in watch_language(sentences, model)]
    assert found == [0.75, None, 0, 0, 0, 0, 0]
    assert [each.split(":")[0] for each in caplog.messages] == ["russian", "chinese", "figures"]
    caplog.clear()
    rows = [sentences[2]._replace(document=str(number)) for number in range(150)]
    assert len(list(watch_language(rows, model))) == 150
    assert len(caplog.messages) == 101 and caplog.messages[-1].startswith("150 documents in all")
    model.settings = {}
    assert list(watch_language(sentences, model)) == sentences
