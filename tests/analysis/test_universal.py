"""Universal Dependencies: the built-in converter, valid CoNLL-U, and converters of one's own."""

import json
import random

import conllu
import pytest

import treetool as api
from recipes.ud.train import in_classic_tokens
from treetool.analysis.dependencies.conllu import read_conllu
from treetool.analysis.dependencies.guidelines import mend_obliques
from treetool.analysis.dependencies.lemmas import Lemmatizer
from treetool.trees.compact import PHRASE, TAG, CompactTree
from treetool.trees.formats.sources import read_compact

AUXILIARIES = "be have do get will would can could may might shall should must ought need"
OWLS = (
    "(ROOT (S (NP (DT The) (NNS owls)) (VP (VBD were) (VP (VBN seen) (PP (IN in)"
    " (NP (NNS barns) (CC and) (NNS fields))))) (. .)))"
)
ANNOTATED = (
    "( (S (NP-SBJ-1 (DT The) (NNS owls)) (VP (VBD were) (VP (VBN seen) (NP (-NONE- *-1))"
    " (PP-LOC (IN in) (NP (NNS barns) (CC and) (NNS fields))))) (. .)) (ID barn,7))"
)
TREES = """(IP (NP (D eine) (N Eule)) (V jagt) (NP (N Mäuse)) (P .))
(IP (NP (N Eulen)) (V jagen) (P .))
"""
CONLLU = """# sent_id = a
1 eine ein DET _ _ 2 det _ _
2 Eule Eule NOUN _ _ 3 nsubj _ _
3 jagt jagen VERB _ _ 0 root _ _
4-5 Mäuse. _ _ _ _ _ _ _ _
4 Mäuse Maus NOUN _ _ 3 obj _ _
5 . . PUNCT _ _ 3 punct _ _

1 Eulen Eule NOUN _ _ 2 nsubj _ _
2 jagen jagen VERB _ _ 0 root _ _
2.1 jagen jagen VERB _ _ _ _ _ _
3 . . PUNCT _ _ 2 punct _ _
""".replace(" ", "\t")


def columns(text, *names):
    return [tuple(word[name] for name in names) for each in conllu.parse(text) for word in each]


def test_a_sentence_worked_out_by_hand(treetool, write):
    status, out, err = treetool("dependencies", "--ud", write(OWLS))
    assert (status, err) == (0, "")
    assert out.startswith("# sent_id = 1\n# text = The owls were seen in barns and fields .\n")
    assert columns(out, "lemma", "upos", "head", "deprel") == [
        ("the", "DET", 2, "det"),
        ("owl", "NOUN", 4, "nsubj:pass"),
        ("be", "AUX", 4, "aux:pass"),
        ("see", "VERB", 0, "root"),
        ("in", "ADP", 6, "case"),
        ("barn", "NOUN", 4, "obl"),
        ("and", "CCONJ", 8, "cc"),
        ("field", "NOUN", 6, "conj"),
        (".", "PUNCT", 4, "punct"),
    ]


def test_annotation_wrappers_and_binarizing_make_no_difference():
    trees = [OWLS, ANNOTATED, OWLS[6:-1], api.binarize(api.annotate(OWLS, parent=True))]
    first, *others = api.universal_dependencies(trees)
    assert len(first) == 9 and others == [first] * 3
    assert list(api.universal_dependencies(["(())", "(NN owl)"])) == [
        [],
        [("owl", "owl", "NOUN", "NN", 0, "root")],
    ]


def test_any_tree_gives_one_sound_tree_whatever_its_batch(samples):
    chance, trees = random.Random(0), []
    for tree in read_compact(samples / "train.mrg"):
        labels = tree.labels.copy()
        for node in tree.nodes(PHRASE):
            labels[node] = chance.choice([labels[node], "S", "NP", "VP", "PP", "NEW"])
        trees.append(tree.remade(labels))
    trees.append(f"(ROOT {'(NN owl) (, ,) (CC and) (VBZ is) ' * 50})")  # as a fallback is
    sentences = list(api.universal_dependencies(trees))
    for words in sentences:
        reached = [0]
        for head in reached:
            reached += [at for at, word in enumerate(words, 1) if word.head == head]
        assert len(reached) == len(words) + 1
        assert [word.head for word in words if word.relation == "root"] == [0]
        assert sum(word.head == 0 for word in words) == 1
        for at, word in enumerate(words, 1):
            assert word.head < at or word.relation not in ("conj", "flat", "fixed", "appos")
            assert not word.head or words[word.head - 1].relation != "punct"
    assert [next(api.universal_dependencies(tree)) for tree in trees[:20]] == sentences[:20]


@pytest.mark.parametrize("flags", [[], ["--ud"]])
def test_words_are_spelled_and_spaced_as_in_the_text(treetool, write, flags):
    record = {
        "tree": "(ROOT (NP (`` ``) (NNS Owls) ('' '') (-LRB- -LRB-) (CD 2) (-RRB- -RRB-)))",
        "document": "a.txt",
        "text": '"Owls"\n (2)',
        "offsets": [[5, 6], [6, 10], [10, 11], [13, 14], [14, 15], [15, 16]],
    }
    out = treetool("dependencies", *flags, write(json.dumps(record))).out
    assert out.startswith('# newdoc id = a.txt\n# sent_id = 1\n# text = "Owls" (2)\n')
    assert [form for (form,) in columns(out, "form")] == ['"', "Owls", '"', "(", "2", ")"]
    joined = [misc == {"SpaceAfter": "No"} for (misc,) in columns(out, "misc")]
    assert joined == [True, True, False, True, True, False]


@pytest.mark.parametrize("flags", [[], ["--ud"]])
def test_ids_lemmas_and_morphology_are_kept(treetool, write, flags):
    export = write("#FORMAT 4\n#BOS 7\nowls\tOWL\tNNS\tNumber=Plur\t--\t0\n#EOS 7\n", "a.export")
    out = treetool("dependencies", *flags, export, export, write(f"{ANNOTATED}\n" * 2)).out
    ids = [each.metadata["sent_id"] for each in conllu.parse(out)]
    assert ids == ["7", "8", "barn,7", "barn,7_2"]
    assert columns(out, "lemma", "feats")[0] == ("OWL", {"Number": "Plur"})


def test_an_unknown_word_changes_as_others_with_its_ending_do():
    seen = {"carries": "carry", "tries": "try", "walks": "walk", "lies": "lie", "is": "be"}
    lemmatizer = Lemmatizer.train(((word, "VBZ", "VERB"), lemma) for word, lemma in seen.items())
    words = ["Hurries", "talks", "is", "his", "x"]
    assert [lemmatizer.lemma((word, "VBZ", "VERB")) for word in words] == (
        ["hurry", "talk", "be", "his", "x"]
    )


def test_a_converter_of_ones_own(treetool, write, tmp_path):
    trees, gold, path = write(TREES), write(CONLLU, "gold"), tmp_path / "own.gz"
    assert "--learn" in treetool("dependencies", "--ud", trees).err
    assert treetool("dependencies", "--learn", gold, trees, "-o", path).status == 0
    _, out, err = treetool("dependencies", "--converter", path, trees)
    wanted = [word for _, words in read_conllu(gold) for word in words]
    assert not err and columns(out, "lemma", "upos", "head", "deprel") == [
        (word.lemma, word.upos, word.head, word.relation) for word in wanted
    ]
    (words,) = api.universal_dependencies(TREES.split("\n")[1], path)
    assert [word.relation for word in words] == ["nsubj", "root", "punct"]


@pytest.mark.parametrize(
    "trees, text, message",
    [
        (TREES, CONLLU.split("\n\n")[0], "input:2: tree 2 has no sentence"),
        (TREES.split("\n")[0], CONLLU, "gold:9: sentence 2 has no tree"),
        (TREES.replace(" (P .)", ""), CONLLU, "input:1: the 4 words of tree 1 are not the 5"),
        (TREES.replace("Eulen", "a").replace("jagen", "b"), CONLLU, "input:2: the 3 words"),
        (TREES, CONLLU.replace("\t", " "), "gold:2: not a line of CoNLL-U"),
        (TREES, CONLLU.replace("\n\n", "\n"), "gold:8: word 6 has the ID '1'"),
        (TREES, CONLLU.replace("0\troot", "2\troot"), "gold:2: the heads of this sentence"),
        (TREES, CONLLU.replace("DET", "_"), "gold:2: the word lacks"),
        ("(NN a)", "1\ta\ta\tX\t_\t_\t0\troot\t_\t_", "no sentence has two words"),
    ],
    ids=range(9),
)
def test_training_data_that_does_not_fit_is_refused(treetool, write, trees, text, message):
    status, out, err = treetool("dependencies", "--learn", write(text, "gold"), write(trees))
    assert (status, out) == (1, "") and message in err


def test_a_file_that_is_no_whole_converter_is_refused(treetool, write):
    trees = write(TREES)
    lines = treetool("dependencies", "--learn", write(CONLLU, "gold"), trees).out.splitlines(True)
    del lines[lines.index("[relation.classes]\n") + 1]
    for text, message in ("".join(lines), "[relation.classes]"), (TREES, "not a converter"):
        status, _, err = treetool("dependencies", "--converter", write(text, "bad"), trees)
        assert status == 1 and message in err
    assert treetool("dependencies", "--ud", "--function-tags", trees).status == 2
    with pytest.raises(api.TreetoolError, match="not a UdConverter"):
        api.universal_dependencies(OWLS, 3)


def test_the_recipe_joins_a_hyphenated_word_under_its_highest_part():
    rows = [("well", "RB", 3, "advmod"), ("-", "HYPH", 1, "punct"), ("fed", "VBN", 4, "amod")]
    words = [
        api.UdWord(word, word, "X", *rest) for word, *rest in [*rows, ("owls", "NNS", 0, "root")]
    ]
    assert [(each.word, each.upos, each.head) for each in in_classic_tokens(words)] == [
        ("well-fed", "ADJ", 2),
        ("owls", "X", 0),
    ]


def test_the_built_in_converter_on_the_development_set(shared):
    from benchmarks.dependencies import accuracy

    folder = shared / "english" / "ud"
    las, upos, lemmas = accuracy(folder / "dev.conllu", read_compact(folder / "dev.mrg"))
    assert las > 88.5 and upos > 99 and lemmas > 98.5


def test_the_rules_of_ud_hold_even_for_nonsense(samples):
    chance, trees = random.Random(1), []
    for tree in read_compact(samples / "train.mrg"):
        labels, tags = tree.labels.copy(), list(tree.nodes(TAG))
        for node in chance.sample(tags, len(tags) // 3):
            labels[node] = chance.choice(["MD", "VBZ", "IN", "CC", "DT", "NN", "RB", ","])
        trees += [tree.remade(labels), CompactTree.over("S", [tree.subtree(tag) for tag in tags])]
    for words in api.universal_dependencies(trees):
        arcs = [sorted((at, word.head)) for at, word in enumerate(words, 1)]
        assert not any(a < c < b < d for a, b in arcs for c, d in arcs)
        for at, word in enumerate(words, 1):
            relation = word.relation.split(":")[0]
            under = [each.relation for each in words if each.head == at]
            assert sum("subj" in each and "outer" not in each for each in under) < 2
            assert under.count("obj") < 2
            assert relation == "root" or (relation == "punct") == (word.upos == "PUNCT")
            if relation in ("aux", "cop"):
                assert {*under} <= {"fixed", "reparandum", "conj", "cc", "punct"}
                assert word.lemma in AUXILIARIES.split()


def test_a_fixed_expression_says_what_it_counts_as(treetool, write):
    tree = "(NP (NP (NNS birds)) (PP (JJ such) (IN as) (NP (NNS owls))))"
    assert columns(treetool("dependencies", "--ud", write(tree)).out, "deprel", "feats")[1:3] == [
        ("case", {"ExtPos": "ADP"}),
        ("fixed", None),
    ]


@pytest.mark.parametrize("relation, mended", [("obj", "nmod"), ("root", "obl:agent")])
def test_a_nominal_that_is_no_predicate_has_no_oblique(relation, mended):
    words = [
        api.UdWord("attack", "attack", "NOUN", "NN", 0, relation),
        api.UdWord("owls", "owl", "NOUN", "NNS", 1, "obl:agent"),
    ]
    mend_obliques(words, ["nmod", "obl:agent"])
    assert words[1].relation == mended
