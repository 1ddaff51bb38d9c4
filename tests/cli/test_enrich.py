"""`train --full`, `parse --full` and `enrich`, with their Python functions."""

import json
import re

import pytest

import treetool as api
from treetool import TreetoolError, clean, format_tree, read_trees

PASSIVE = "The old bridge was closed after the storm ."
ANNOTATED = (
    "(ROOT (S (NP-SBJ-1 (DT The) (JJ old) (NN bridge)) (VP (VBD was) (VP (VBN closed)"
    " (NP (-NONE- *-1)) (PP-TMP (IN after) (NP (DT the) (NN storm))))) (. .)))"
)
TAGGED = ANNOTATED.replace(" (NP (-NONE- *-1))", "").replace("-1", "")
BARE = re.sub("-SBJ|-TMP", "", TAGGED)


@pytest.fixture(scope="module")
def model(samples, tmp_path_factory):
    path = tmp_path_factory.mktemp("full") / "full.model"
    api.train(read_trees(samples / "train.mrg"), parent=True, full=True).save(path)
    return path


@pytest.fixture(scope="module")
def sentences(samples, model):
    path = model.with_name("sentences")
    lines = [" ".join(api.words(tree)) for tree in read_trees(samples / "test.mrg")]
    path.write_text("\n".join([*lines, "", "the " * 501, "of , of the"]) + "\n")
    return path


@pytest.mark.parametrize(
    "flags, tree", [([], BARE), (["--function-tags"], TAGGED), (["--full"], ANNOTATED)]
)
def test_parse_writes_as_much_as_is_asked_for(treetool, write, model, flags, tree):
    assert treetool("parse", model, write(PASSIVE), *flags).out == tree + "\n"


def test_training_is_repeatable_and_leaves_the_parser_alone(treetool, samples, model):
    assert treetool("train", "--full", "--parent", samples / "train.mrg").out == model.read_text(
        "utf-8"
    )
    plain = treetool("train", "--parent", samples / "train.mrg").out
    assert model.read_text("utf-8").startswith(plain.removesuffix("[end]\n"))


def test_cleaning_gives_the_bare_parse_and_enriching_it_the_full(treetool, write, model, sentences):
    bare, full = (treetool("parse", model, sentences, *flags).out for flags in ([], ["--full"]))
    assert "(-NONE- *T*-1)" in full and "(())" in full
    assert treetool("clean", write(full)).out == bare
    assert treetool("enrich", "-j1", model, write(bare)) == (0, full, "")
    assert treetool("enrich", "-j2", model, write(bare)).out == full
    assert treetool("parse", "-j2", "--full", model, sentences).out == full


def test_it_goes_with_kbest_json_and_ids(treetool, write, model):
    path = write(f"a.1\t{PASSIVE}")
    out = treetool("parse", model, path, "--full", "--ids", "--json", "--kbest", 2).out
    best, second = (json.loads(line)["tree"] for line in out.split("\n") if line)
    assert best == ANNOTATED[:-1] + " (ID a.1))"
    assert "NP-SBJ" in second and second != best


def test_enrich_keeps_the_root_and_the_id(treetool, write, model):
    def variants(tree):
        return f"{tree[6:-1]}\n(TOP {tree[6:-1]} (ID a.1))\n"

    assert treetool("enrich", model, write(variants(BARE))).out == variants(ANNOTATED)
    assert treetool("enrich", "--function-tags", model, write(variants(BARE))).out == variants(
        TAGGED
    )


def test_enrich_says_once_that_it_replaces_annotation(treetool, write, model):
    _, out, err = treetool("enrich", model, write(f"{ANNOTATED.replace('TMP', 'LOC')}\n" * 2))
    assert out == f"{ANNOTATED}\n" * 2
    assert err.count("\n") == 1 and ":1: warning: the trees already have" in err


def test_refusals(treetool, write, samples, model):
    plain = write(treetool("train", samples / "train.mrg").out, "plain")
    for command in ["parse", "--full"], ["parse", "--function-tags"], ["enrich"]:
        status, _, err = treetool(*command, plain, write(BARE))
        assert status == 2 and "train --full" in err
    assert treetool("parse", model, "--full", "--count", write(PASSIVE)).status == 2
    status, _, err = treetool("train", "--full", write(BARE))
    assert status == 1 and "no function tags or empty elements" in err
    status, _, err = treetool("enrich", model, write("(S (NP red kites) (VP fly))"))
    assert status == 1 and ":1: the word 'red'" in err


def test_an_enricher_can_learn_from_other_trees_than_its_parser(samples, tmp_path):
    trees = list(read_trees(samples / "train.mrg"))
    parser = api.train(map(clean, trees), "annotated")
    with pytest.raises(TreetoolError, match="train --full"):
        api.enrich(parser, [BARE])
    api.train_enricher(parser, trees)
    parser.save(tmp_path / "model")
    loaded = api.load(tmp_path / "model")
    assert loaded.parse(PASSIVE.split(), full=True).text == ANNOTATED
    assert list(map(format_tree, api.enrich(loaded, [BARE]))) == [ANNOTATED]


@pytest.mark.parametrize(
    "section, row",
    [
        ("heads", "NP\tNN\t-1"),
        ("tags.outcomes", "NP\tSBJ"),
        ("tags.templates", "0\tparent.colour"),
        ("tags.weights", "\t".join(["2000000"] + ["1"] * 29 + ["2000000", "1"])),
        ("empty.outcomes", "VP\t(NP (-NONE- *)"),
        ("empty.outcomes", "VP\t(NP two words)"),
        ("indices.kinds", "*T*\t1\t2\t0\tWHNP"),
    ],
)
def test_a_damaged_section_is_named(treetool, write, model, section, row):
    heading = f"[full.{section}]\n"
    damaged = write(model.read_text("utf-8").replace(heading, f"{heading}{row}\n"), "damaged")
    status, _, err = treetool("enrich", damaged, write(BARE))
    assert status == 1 and f"[full.{section}] section is damaged" in err
