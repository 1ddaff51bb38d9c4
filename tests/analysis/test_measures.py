import csv
import json

import pytest

from treetool import Pattern, TreetoolError
from treetool.analysis.measures import measure, measured_phrases
from treetool.analysis.measures.definitions import bare_tree, counted_nodes, definitions
from treetool.trees.formats.sources import read_compact

OWL = "(S (NP (DT The) (NN owl)) (VP (VBZ hunts) (NP (NNS mice))) (. .))"
# "The man who left said that it was sold to Jo and Al."
LONG = """(S (NP (NP (DT The) (NN man)) (SBAR (WHNP (WP who)) (S (VP (VBD left))))) (VP (VBD said)
(SBAR (IN that) (S (NP (PRP it)) (VP (VBD was) (VP (VBN sold)
(PP (TO to) (NP (NNP Jo) (CC and) (NNP Al)))))))) (. .))""".replace("\n", " ")
COUNTS = ["W", "S", "VP", "C", "T", "DC", "CT", "CP", "CN"]
CONSTRUCTIONS = {
    "(SQ (VBD Was) (NP (PRP it)) (VP (VBN sold)) (. ?))": "passive question",
    "(S (NP (PRP It)) (VP (VBD got) (VP (VP (VBN cut)) (CC and) (VP (VBN sold)))))": "passive " * 2,
    "(S (NP (PRP She)) (VP (VBZ 's) (VP (VBN sold) (NP (PRP it)))))": "",
    "(S (NP (PRP She)) (VP (VBZ has) (VP (VBN been) (ADJP (JJ ill)))))": "",
    "(NP (NP (NNS books)) (SBAR (S (NP (PRP I)) (VP (VBD read)))))": "relative_clause",
    "(NP (DT the) (NN fact) (SBAR (IN that) (S (NP (PRP I)) (VP (VBD left)))))": (
        "complement_clause"
    ),
    "(S (VP (VB Ask) (SBAR (IN if) (S (NP (PRP it)) (VP (VBZ rains))))))": (
        "complement_clause imperative"
    ),
    "(S (VP (VB Leave) (SBAR (IN if) (S (NP (PRP it)) (VP (VBZ rains))))))": (
        "adverbial_clause imperative"
    ),
    "(S (VP (VBP Do) (RB n't) (VP (VB go))))": "imperative",
    "(S (NP (PRP We)) (VP (VBD helped) (S (VP (VB cook)))))": "",
    "(SBARQ (WHNP (WP Who)) (SQ (VBZ is) (NP (EX there))) (. ?))": "question existential",
}


def table(outcome):
    assert outcome.status == 0, outcome.err
    return list(csv.DictReader(outcome.out.splitlines(), delimiter="\t"))


def records(*rows):
    return "".join(json.dumps(row) + "\n" for row in rows)


def test_counts_and_ratios_worked_out_by_hand():
    (row,) = measure([OWL, LONG])
    assert [row[name] for name in COUNTS] == [17, 2, 4, 4, 2, 2, 1, 1, 2]
    assert (row["MLS"], row["MLC"], row["DC_C"], row["CT_T"]) == (8.5, 4.25, 0.5, 0.5)
    assert (row["passive"], row["relative_clause"], row["complement_clause"]) == (1, 1, 1)


def test_depths_worked_out_by_hand():
    far = "(S (NP (PRP I)) (, ,) (VP (VBD gave) (NP (PRP her)) (NP (DT a) (NN hat))))"
    names = "yngve", "frazier", "depth", "dependency_length"
    owl, gave = ([row[name] for name in names] for row in measure([OWL, far], "sentence"))
    assert owl == [(2 + 1 + 1 + 0) / 4, (2.5 + 0 + 1 + 1) / 4, 4, (1 + 1 + 1) / 3]
    assert gave == [(1 + 2 + 1 + 1 + 0) / 5, (2.5 + 1 + 1 + 1 + 0) / 5, 4, (1 + 1 + 1 + 3) / 4]
    assert measure([OWL, far])[0]["yngve"] == (4 + 5) / 9  # over words, not over sentences


def test_the_counts_are_those_of_lus_analyzer(shared):
    with (shared / "english/everyday-dev.counts.tsv").open() as file:
        lines = csv.DictReader(file, delimiter="\t")
        expected = [[int(line[name]) for name in COUNTS] for line in lines]
    rows = measure(read_compact(shared / "english/everyday-dev.mrg"), "sentence")
    assert [[row[name] for name in COUNTS] for row in rows] == expected


@pytest.mark.parametrize(("tree", "expected"), CONSTRUCTIONS.items())
def test_constructions(tree, expected):
    (row,) = measure(tree)
    names = list(row)[list(row).index("passive") : -1]
    assert [name for name in names for _ in range(row[name])] == expected.split()


@pytest.mark.parametrize("wrapper", ["", "ROOT", "TOP", "S1"])
def test_annotation_and_wrappers_make_no_difference(wrapper):
    marked = LONG.replace("(S (VP", "(S (NP-SBJ (-NONE- *T*-1)) (VP").replace("(WHNP", "(WHNP-1")
    assert measure(f"({wrapper} {marked} (ID x))") == measure(LONG)


def test_a_ratio_over_zero_is_missing(treetool, write):
    (row,) = table(treetool("measure", write("(NP (NN Title))")))
    assert (row["MLS"], row["MLT"], row["T_S"], row["dependency_length"]) == ("1", "", "0", "")
    assert list(row)[:11] == ["document", *COUNTS, "MLS"]


def test_rows_by_document_sentence_and_column(treetool, write):
    def parse(tree, document, level, status="parsed"):
        return {
            "tree": tree,
            "status": status,
            "document": document,
            "columns": {"L": level, "C": 7},
        }

    path = write(
        records(
            parse(OWL, "a", "B1"),
            parse(LONG, "=b", "B1", "fallback"),
            parse(OWL, "a", "B1"),
            parse("(())", "c", "B2", "failed"),
        )
    )

    def cells(*flags, names):
        return [
            [row[name] for name in names.split()]
            for row in table(treetool("measure", path, *flags))
        ]

    assert cells(names="document S fallbacks L column_C") == [
        ["a", "2", "0", "B1", "7"],
        ["'=b", "1", "1", "B1", "7"],
        ["c", "0", "1", "B2", "7"],
    ]
    assert cells("--by", "L", names="L W MLS") == [["B1", "21", "7"], ["B2", "0", ""]]
    assert cells("--by", "sentence", names="sentence line") == [
        [*pair] for pair in ["11", "12", "23", "14"]
    ]
    assert "could not fully parse: 2" in treetool("measure", path).err
    status, _, error = treetool("measure", path, "--by", "level")
    assert status == 2 and "use document, sentence, file, L, column_C" in error


def test_the_patterns_can_be_printed_changed_and_added_to(treetool, write):
    trees, printed = write(LONG), treetool("measure", "--print-patterns").out
    assert treetool("measure", trees, "-f", write(printed, "same")) == treetool("measure", trees)
    changed = printed.replace("[T] T_UNIT", "[T] S") + "[name] NNP\n[name] NNP < Jo\n"
    (row,) = table(treetool("measure", trees, "-f", write(changed, "changed")))
    assert (row["T"], row["C_T"], row["name"]) == ("3", "1", "2")
    assert measure(LONG, patterns=[Pattern("NNP", title="name")])[0]["name"] == 2
    with pytest.raises(TreetoolError, match="has a column MLT"):
        measure(LONG, patterns=write("[MLT] NP", "clash"))


def test_every_count_has_its_phrases(treetool, write):
    (row,) = measure([OWL, LONG])
    for name in [*COUNTS, "passive", "relative_clause", "question"]:
        assert len([*measured_phrases([OWL, LONG], name)]) == row[name]
    path = write(f"{OWL}\n{LONG}")
    (phrase,) = table(treetool("measure", "--list", "passive", path))
    assert (phrase["sentence"], phrase["text"]) == ("2", "sold to Jo and Al")
    assert {row["measure"] for row in table(treetool("measure", "--list", "DC_T", path))} == {
        "DC",
        "T",
    }
    assert treetool("measure", "--list", "yngve", path).status == 2


def test_other_labels_get_a_warning_and_no_tags_an_error(treetool, write):
    assert treetool("measure", write(LONG)).err == ""
    other = write("( (IP-MAT (NP-SBJ (PRO-N hann)) (VBDI kom)))")
    assert "not the Penn Treebank's, such as PRO-N, VBDI" in treetool("measure", other).err
    assert "needs tags" in treetool("measure", write("(S (NP the owl) (VP hunts))")).err
    assert "add --raw" in treetool("measure", write("Owls hunt.")).err


def test_raw_documents_are_parsed_first(treetool, write, samples, tmp_path):
    treetool("train", samples / "train.mrg", "-o", model := tmp_path / "model")
    posts = write(
        'id,body,year\np1,"The dog barked. It ran.",2020\np2,We left.,2021\np3,,2022\n', "posts.csv"
    )
    flags = "--raw", posts, "--text-column", "body", "--id-column", "id", "-j", 1
    rows = table(treetool("measure", "--model", model, *flags))
    assert [(row["document"], row["S"], row["year"]) for row in rows] == [
        ("p1", "2", "2020"),
        ("p2", "1", "2021"),
        ("p3", "0", "2022"),
    ]
    assert (rows[2]["MLS"], rows.pop()["fallbacks"]) == ("", "0")
    parsed = write(treetool("parse", model, "--json", *flags).out, "parsed.jsonl")
    assert table(treetool("measure", parsed)) == rows


def test_an_index_of_labels_changes_no_count(samples):
    counts = definitions([Pattern("__ !< __", title="leaves"), Pattern("!NP|VP < DT", title="x")])
    for tree in map(bare_tree, read_compact(samples / "test.mrg")):
        plain = [{node for each in same for node, _ in each.find(tree)} for same in counts.values()]
        assert counted_nodes(tree, counts) == plain
        assert len(plain[-2]) == len(tree.words())


def test_workers_measure_what_they_parse(treetool, write, samples, tmp_path):
    treetool("train", samples / "train.mrg", "-o", model := tmp_path / "model")
    rows = [f"d{n % 3},{'The dog barked. We left. ' * n},{n},x\n" for n in range(13)]
    posts = write("id,body,n,same\n" + "".join(rows), "posts.csv")
    flags = "--raw", posts, "--text-column", "body", "--id-column", "id"
    one, two = (treetool("measure", "--model", model, *flags, "-j", jobs) for jobs in (1, 2))
    assert one == two
    found = [(row["S"], row["n"], row["same"]) for row in table(two)]
    assert found == [("60", "", "x"), ("44", "", "x"), ("52", "", "x")]  # the rows disagree on n
