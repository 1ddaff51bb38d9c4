"""A stage changes what it is for and passes on the rest, in a pipe and in place."""

import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import treetool as api
from treetool.trees.compact import CompactTree
from treetool.trees.flattening import flatten
from treetool.trees.formats.writers import TARGETS, written_lines
from treetool.trees.node import Node
from treetool.trees.notes import Notes

EXPORT = """#FORMAT 4
#BOT ORIGIN
0\ta field guide
#EOT ORIGIN
%% checked
#BOS 7 1 0 2
Mäuse\t\tMaus\tNN\tAcc.Pl\tOA\t500\tSB\t501
will\t\twollen\tVMFIN\t--\tHD\t501\t%% modal
jagen\t\tjagen\tVVINF\t--\tHD\t500
(\t\t--\t$(\t--\t--\t0
#500\t\t--\tVP\t--\tOC\t501
#501\t\t--\tS\t--\t--\t0
#EOS 7
#BOS 8
Eule\t\tEule\tNE\tNom\t--\t0
#EOS 8
"""
TIGER = """<?xml version="1.0" encoding="ISO-8859-1"?>
<corpus id="c"><head><meta>owls</meta></head><body>
  <s id="s1" page="3">
    <graph root="c" discontinuous="true">
      <terminals>
        <t id="a" word="Mäuse" lemma="Maus" pos="NN" case="Acc"><secedge label="SB" idref="c"/></t>
        <t id="b" word="will" pos="VMFIN"/> <t id="j" word="jagen" pos="VVINF"/>
      </terminals>
      <nonterminals>
        <nt id="v" cat="VP"><edge label="OA" idref="a"/><edge label="HD" idref="j"/></nt>
        <nt id="c" cat="S"><edge label="OC" idref="v"/><edge label="HD" idref="b"/></nt>
      </nonterminals>
    </graph>
  </s>
  <s id="s2"><graph root="e"><terminals><t id="e" word="Eule" pos="NE"/></terminals></graph></s>
</body></corpus>
"""
PSD = """/* a header */

( (IP-MAT (NP-SBJ (NN Mýs-mús))
\t  (VVINF veiða-veiða)) (ID A,.1))

/* a doubt */
( (NP (NE Ugla-ugla)) (ID A,.2))
"""
PENN = "# one\n(ROOT\n  (S\n    (NP (NN Mice))\n    (VVINF run)))\n\n# two\n(NE Owl) # short\n"
PARSED = {
    "tree": "(ROOT (S (NN Mice) (VVINF -LRB-)) (ID a.txt,1))",
    "logprob": -1.5,
    "id": "a.txt,1",
    "document": "a.txt",
    "text": "Mice  (",
    "columns": {"year": 1990},
    "offsets": [[10, 14], [16, 17]],
}
# Each has a first tree with an NN and a VVINF, and a second of one word.
FILES = {
    "t.export": (EXPORT.encode(), []),
    "old.export": (
        b"#BOS 1\na NN -- SB 0\nb VVINF -- HD 0\n#EOS 1\n#BOS 2\nc NE -- -- 0\n#EOS 2\n",
        [],
    ),
    "t.xml": (TIGER.encode("latin-1"), []),
    "t.psd": (PSD.encode(), ["--from", "icepahc"]),
    "t.mrg": (PENN.encode(), []),
    "windows.mrg": (PENN.replace("\n", "\r\n").encode("utf-16"), []),
    "t.dbr": (b"(S (VP (NN 0=a) (VVINF 2=c)) (B 1=b))\tnote\n(NE 0=d)\n", []),
    "t.jsonl": (f'{json.dumps(PARSED)}\n{{"tree": "(NE d)", "id": 7}}\n'.encode(), []),
}


@pytest.fixture(params=FILES)
def sample(request, write, treetool):
    """A file, the flags that read it, and a function that gives all that it holds."""
    content, flags = FILES[request.param]
    path = write(content, request.param)
    return path, flags, lambda: treetool("convert", "--to", "json", path, *flags).out


@pytest.mark.parametrize(
    "call", [["edit", "ZZZ=x", "delete x"], ["select"], ["restore"], ["annotate", "--vertical=1"]]
)
def test_a_run_that_changes_nothing_keeps_everything(treetool, sample, call):
    path, flags, known = sample
    before = path.read_bytes()
    assert treetool(*call, path, *flags, "--to", "json").out == known() != ""
    assert treetool(*call, path, *flags, "-o", path).status == 0
    assert path.read_bytes() == before


def test_an_edit_in_place_changes_nothing_else(treetool, sample):
    path, flags, known = sample
    before, text = known(), path.read_bytes()
    status, _, err = treetool("edit", "NN=x", "relabel x NOUN", path, *flags, "-o", path)
    assert (status, err.splitlines()[-1]) == (0, "changed 1 of 2 trees")
    assert known() == before.replace('"NN"', '"NOUN"')
    assert path.read_bytes()[:8] == text[:8] and path.read_bytes()[-12:] == text[-12:]


def test_transforms_in_place_can_be_undone(treetool, sample):
    path, flags, known = sample
    before = known()
    for call in ["annotate", "--parent"], ["binarize"], ["restore"]:
        assert treetool(*call, path, *flags, "-o", path).status == 0
    assert known() == before


@pytest.mark.parametrize(("flag", "kept"), [("--min-length=2", 0), ("--max-length=1", 1)])
def test_select_in_place_keeps_the_chosen_tree_whole(treetool, sample, flag, kept):
    path, flags, known = sample
    before = json.loads(known().splitlines()[kept])
    assert treetool("select", flag, path, *flags, "-o", path).status == 0
    assert json.loads(known()) | {"comments": []} == before | {"comments": []}


def test_a_marked_label_is_not_cut_at_a_hyphen(treetool, write):
    written = treetool("annotate", "--parent", "--to", "export", write(EXPORT)).out
    assert "\tVP-OC{parent=S}\t--\t--\t" in written


def test_brackets_keep_their_layout(treetool, write):
    psd, penn = write(PSD, "a.psd"), write(PENN)
    treetool("edit", "NN=x", "relabel x N", "--from", "icepahc", psd, "-o", psd)
    assert psd.read_text("utf-8") == PSD.replace("NN", "N")
    treetool(
        "edit", "IP-MAT > __ < (VVINF=x)", "createSubtree VP x", "--from=icepahc", psd, "-o", psd
    )
    assert "( (IP-MAT (NP-SBJ (N Mýs-mús))\n          (VP (VVINF veiða-veiða)))\n" in psd.read_text(
        "utf-8"
    )
    treetool("edit", "S < VVINF=x", "createSubtree VP x", penn, "-o", penn)
    assert penn.read_text("utf-8") == PENN.replace("(VVINF run)", "(VP (VVINF run))")
    treetool("select", "--max-length=1", penn, "-o", penn)
    assert penn.read_text("utf-8") == "# two\n(NE Owl) # short\n"


def test_a_skipped_tree_stays_in_its_file(treetool, write):
    path = write("(S (A a))\n(S (A b)\n(S (A c))\n")
    assert treetool("edit", "--skip-bad", "A=x", "relabel x B", path, "-o", path).status == 0
    assert path.read_text("utf-8") == "(S (B a))\n(S (A b)\n(S (B c))\n"


@pytest.mark.parametrize(
    ("text", "flags", "reason"),
    [
        (EXPORT, ["--to", "penn"], "lemmas, morphology"),
        (EXPORT.replace("#500\t", "%% inner remark\n#500\t").replace("%% modal", ""), [], "inner"),
        (TIGER.replace("</graph>\n", "<!-- why --></graph>\n").encode("latin-1"), [], "why"),
        ("(S (NN libros libro))", ["--from", "cess"], "libro"),
        ("#1 S(Head:NN:x)#。", [], "sinica is read but not written"),
        ("(S (NN é))".encode("latin-1"), ["--encoding", "latin-1"], "has no 'Ω'"),
    ],
)
def test_a_loss_in_place_is_refused(treetool, write, text, flags, reason):
    before = (path := write(text)).read_bytes()
    status, _, err = treetool("edit", "NN=x", "relabel x Ω", path, *flags, "-o", path)
    assert (status, path.read_bytes()) == (1, before) and reason in err and "copy" in err


def test_files_are_joined_in_the_format_of_the_one_that_is_replaced(treetool, write):
    first, second = write(EXPORT, "a"), write(EXPORT, "b")
    assert treetool("select", first, second, "-o", first).status == 0
    assert [tree.id for tree in api.read_trees(first)] == ["7", "8", "9", "10"]


def test_cleaning_keeps_what_belongs_to_the_words(treetool, write):
    out = treetool("clean", "--to", "export", write(EXPORT)).out
    assert "Mäuse\tMaus\tNN\tAcc.Pl\tOA\t500\tSB\t501\n" in out and "VP\t--\t--\t501\n" in out


def test_split_and_the_name_of_an_output_take_a_format(treetool, write, tmp_path):
    treetool("split", write(EXPORT), "--fractions=50,50", "--to=tiger", "-o", tmp_path)
    treetool("select", tmp_path / "train.xml", "-o", copy := tmp_path / "copy.export")
    assert "Mäuse\tMaus\tNN\tAcc.Pl\tOA\t500\tSB\t501\n" in copy.read_text("utf-8")


@pytest.mark.parametrize("to", TARGETS)
def test_ids_survive_even_if_they_repeat(write, to):
    trees = [
        f"(ROOT (S ($-LRB- a)) (ID {name}))" for name in ("ch1.4", "1042", "s7", "s7", "ch1.4")
    ]
    text = api.convert(trees, to)
    read = list(api.read_trees(write(text)))
    assert list(map(api.format_tree, read)) == trees
    assert [tree.id for tree in read[:3]] == ["ch1.4", "1042", "s7"]
    opening = [line.split()[1] for line in text.splitlines() if line.startswith(("#BOS", "<s "))]
    assert len(set(opening)) == len(opening) and ("$(" in text) == bool(opening)


def test_the_python_api_passes_everything_on(treetool, write):
    path = write(EXPORT)
    edited = (api.edit(tree, "NN=x", "relabel x N") for tree in api.select(api.read_trees(path)))
    trees = [api.restore(api.binarize(api.annotate(tree, parent=True))) for tree in edited]
    expected = treetool("convert", "--to", "json", path).out.replace('"NN"', '"N"')
    assert api.convert(trees, "json") == expected
    del trees[0][0][0]  # a caller's own edit takes only that word's notes with it
    assert "jagen\tjagen\tVVINF\t--\tHD" in api.convert(trees[0], "export")


def test_sentences_with_ids(treetool, write):
    out = treetool("sentences", "--ids", write("((N a) (ID x,1))\n(N b)")).out
    assert out == "x,1\ta\n2\tb\n"


@st.composite
def rich_trees(draw):
    """Trees with lemmas, functions, a secondary edge, and words in any order."""
    texts = draw(st.lists(st.sampled_from(["a", "é", "(", "&<"]), min_size=2, max_size=6))
    words = [Node.word(text.replace("(", "-LRB-"), Notes("l", "M")) for text in texts]
    tops = [Node("NN", [word], Notes(function="HD")) for word in draw(st.permutations(words))]
    tops[0].note(secondary=(("SB", 1),))
    for key in range(1, len(words)):
        at = draw(st.integers(0, max(len(tops) - 2, 0)))
        tops[at : at + 2] = [Node("XP-OC", tops[at : at + 2], Notes(function="OC", key=key))]
    flatten(root := Node("ROOT", tops), words)
    return root.compact(CompactTree([], "", id="1"))


@pytest.mark.parametrize("to", TARGETS)
@settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(tree=rich_trees())
def test_any_tree_in_any_format_changes_only_where_it_is_edited(treetool, write, to, tree):
    path = write("\n".join(written_lines([tree], to)), f"bank.{to}")
    before = treetool("convert", "--to", "json", path).out
    assert treetool("select", "--to", "json", path).out == before != ""
    assert treetool("edit", "NN=x", "relabel x N", path, "-o", path).status == 0
    assert treetool("convert", "--to", "json", path).out == before.replace('"NN"', '"N"')
