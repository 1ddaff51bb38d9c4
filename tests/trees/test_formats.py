"""Other treebanks are read rightly or named, and each writer's output reads back."""

import json
import re
from collections import Counter

import nltk
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nltk import Tree
from nltk.corpus.reader import BracketParseCorpusReader, SinicaTreebankCorpusReader
from nltk.corpus.util import LazyCorpusLoader

from tests.strategies import tokens, trees
from treetool import TreetoolError, format_tree, read_trees
from treetool.trees.arguments import as_compact
from treetool.trees.crossing import as_crossed, flattened, word_sets
from treetool.trees.flattening import flatten
from treetool.trees.formats.conventions import split_lemma
from treetool.trees.formats.sources import read_as_written
from treetool.trees.formats.writers import CROSSING_TARGETS, TARGETS, convert, converted_lines
from treetool.trees.node import Node

CONVENTIONS = {
    "icepahc": (
        "( (IP (NP-SBJ *pro*-D) (V sá-sjá) (N ugl$-ugla) (, -) (. .-.)) (ID A-B,.1))",
        "(ROOT (IP (NP-SBJ *pro*-D) (V sá) (N ugl$) (, -) (. .)) (ID A-B,.1))",
        "sá ugl$ - .",
    ),
    "cess": (
        "( (S (sn.e *0*) (v Vio ver) (n búhos búho) (Fp . .)))",
        "(ROOT (S (sn.e (-NONE- *0*)) (v Vio) (n búhos) (Fp .)))",
        "Vio búhos .",
    ),
    "greynir": (
        "( (META (ID-CORPUS a.1) (URL x)) (S0 (no Uglur (lemma ugla)) (ao um leið)))",
        "(ROOT (S0 (no Uglur) (ao um_leið)))",
        "Uglur um_leið",
    ),
    "indonesian": (
        "(S (NP-SBJ (*)) (VB (lihat)) (NN (burung hantu)) (Z (.)))",
        "(S (NP-SBJ (-NONE- *)) (VB lihat) (NN burung_hantu) (Z .))",
        "lihat burung_hantu .",
    ),
    "spaces": ("(S (N-H cú mèo) (V bay))", "(S (N-H cú_mèo) (V bay))", "cú_mèo bay"),
    "floresta": ("(STA+fcl (P+v Voa) (.))", "(STA+fcl (P+v Voa) (. .))", "Voa ."),
    "prd": (
        "(S (NP 0 owls) say (SBAR 0 (S (NP *) hunt *U*)))",
        "(S (NP 0 owls) say (SBAR (-NONE- 0) (S (NP (-NONE- *)) hunt (-NONE- *U*))))",
        "0 owls say hunt",
    ),
    "glosses": ("(S (N uglur^owls) (V veiða))", "(S (N uglur) (V veiða))", "uglur veiða"),
    "escapes": ("(S ($*LRB* *LRB*) (N a))", "(S ($-LRB- -LRB-) (N a))", "-LRB- a"),
    "backslash": (r"(S (P \)) (N a))", "(S (P -RRB-) (N a))", "-RRB- a"),
    "star": ("(S (NP*SU (N*HD a)) (SYM *))", "(S (NP-SU (N;HD a)) (SYM *))", "a *"),
}


@pytest.mark.parametrize("name", CONVENTIONS)
def test_a_convention_is_named_and_then_read(treetool, write, name):
    text, tree, words = CONVENTIONS[name]
    path = write(f"\n{text}\n{text}\n")
    message = treetool("sentences", path).err
    assert message.startswith(f"{path}:2: ") and re.findall(r"--from (\w+)", message) == [name]
    assert list(map(format_tree, read_trees(path, format=name))) == [tree] * 2
    status, out, err = treetool("sentences", "--from", name, path)
    assert (status, out) == (0, f"{words}\n" * 2) and "--from" not in err


@pytest.mark.parametrize(
    "text",
    [
        "(S (NP red kites) (VP soar high))",
        "(NP (JJ wild-type) (NN x-ray))",
        "(NP (CD 1=2) (SYM *) (CD 0))",
    ],
)
def test_penn_trees_raise_no_suspicion(treetool, write, text):
    assert treetool("select", write(text)) == (0, text + "\n", "")


def test_names_combine_and_a_wrong_one_is_refused(treetool, write):
    path = write("(S (NP:SB (N owls-owl)))")
    assert treetool("select", "--from", "icepahc,separator=:", path).out == "(S (NP-SB (N owls)))\n"
    status, _, err = treetool("select", "--from", "tigre", path)
    assert status == 2 and "tiger" in err


@pytest.mark.parametrize(
    ("word", "lemma"), [("-", "-"), ("--", "--"), ("E-Mails", "e-mail"), ("mynda-", "mynd")]
)
def test_a_hyphen_in_the_word_does_not_cut_it(word, lemma):
    assert split_lemma(f"{word}-{lemma}") == (word, lemma)


EXPORT = """#FORMAT 4
%% from a field guide
#BOS 7 1 0 2
Mäuse\tMaus\tNN\tAcc.Pl\tOA\t500\tSB\t501
,\t--\t$,\t--\t--\t0
will\twollen\tVMFIN\t--\tHD\t501\t%% modal
jagen\tjagen\tVVINF\t--\tHD\t500
(\t--\t$(\t--\t--\t0
#500\t--\tVP\t--\tOC\t501
#501\t--\tS\t--\t--\t0
#EOS 7
"""
RAISED = "(ROOT (S (NN Mäuse) ($, ,) (VMFIN will) (VP-OC (VVINF jagen))) ($-LRB- -LRB-))"
TIGER = """<?xml version="1.0" encoding="ISO-8859-1"?>
<corpus><head><annotation><value name="$(">(brackets)</value></annotation></head><body>
<s id="s1"><graph root="c"><terminals>
<t id="a" word="Bär" pos="NN"/><t id="b"
 word="(" pos="$("/></terminals>
<nonterminals><nt id="c" cat="NP"><edge label="NK" idref="a"/></nt></nonterminals></graph></s>
</body></corpus>
"""
CORENLP = """Document: ID=a.txt (1 sentences, 2 tokens)

Sentence #1 (2 tokens):
(Owls hunt
[Text=( PartOfSpeech=-LRB-]
Constituency parse:
(ROOT
  (S (NNS Owls) (VBP hunt)))

Binary Constituency parse:
(ROOT (S (NNS Owls) (@S (VBP hunt))))
nsubj(hunt-2, Owls-1)
"""
SINICA = "#1:1.[0] S(agent:NP(Head:Nab:鳥)|Head:VA11:飛)#。(PERIODCATEGORY)\n"
FILES = {
    "export": (EXPORT, RAISED),
    "export 3": ("#BOT ORIGIN\n0 (a)\n#EOT ORIGIN\n#BOS 1\na N -- -- 0\n#EOS 1", "(ROOT (N a))"),
    "tiger": (TIGER.encode("latin-1"), "(ROOT (NP (NN Bär)) ($-LRB- -LRB-))"),
    "alpino": (
        '<alpino_ds><node cat="top"><node cat="np" rel="su"><node begin="1" pos="n" word="uil"/>'
        '<node begin="0" pos="det" word="de"/><node index="1"/></node></node></alpino_ds>',
        "(ROOT (np-su (det de) (n uil)))",
    ),
    "corenlp": (CORENLP, "(ROOT (S (NNS Owls) (VBP hunt)))"),
    "corenlp-xml": (
        "<root><sentences>\n<word>(</word><parse>(ROOT (N a))</parse></sentences></root>",
        "(ROOT (N a))",
    ),
    "ontonotes": (
        "#begin document (a/b); part 000\na/b 0 0 ( NN (TOP(S(NP*) - *\na/b 0 1 go VB *)) go *\n\n",
        "(TOP (S (NP (NN -LRB-)) (VB go)))",
    ),
    "discbracket": ("(S (V (A 0=a) (C 2=c)) (B 1=b))\t(see 2 above", "(S (V (A a)) (B b) (C c))"),
    "sinica": (SINICA, "(S (NP-agent (Nab 鳥)) (VA11 飛))"),
    "brackets in XML": ('<?xml version="1.0"?>\n<a><s>(NP red kites)</s></a>', "(NP red kites)"),
    "parse --json": ('{"tree": "(S (N a))", "logprob": -1}', "(S (N a))"),
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("skip_bad", [False, True])
def test_a_file_that_names_its_format_is_read(write, name, skip_bad):
    text, tree = FILES[name]
    assert list(map(format_tree, read_trees(write(text), skip_bad=skip_bad))) == [tree]


def test_a_sentence_that_corenlp_failed_on_keeps_its_place(treetool, write):
    failed = "Sentence #2 (2 tokens):\n(X marks\n\nConstituency parse: \n(X (A a) (B b))\n"
    out = treetool("sentences", write(CORENLP + failed + CORENLP)).out
    assert out == "Owls hunt\na b\nOwls hunt\n"


def test_lemmas_on_punctuation_alone_and_line_breaks(treetool, write):
    path = write("( (IP (V kom) (, ,-,) (LINEBREAK \\) (ADV heim)))")
    assert "--from icepahc" in treetool("sentences", path).err
    assert treetool("sentences", "--from", "icepahc", path) == (0, "kom , heim\n", "")


def test_leaves_that_hold_more_than_words_are_noticed(treetool, write):
    status, _, err = treetool("sentences", write("(S (A owls|owl) (B eat|eat) (C mice|mouse))"))
    assert status == 0 and "'owls|owl' looks like a word with more joined to it by |" in err


@pytest.mark.parametrize("name", ["", " (ID a.txt,1)"])
def test_words_that_look_like_traces_are_words(treetool, write, name):
    tree = f"(ROOT (NP (JJ *pro*) (NNP *T*-1) (CD *-1) (RB *so*) (CD 0) (NP *T*-2)){name})"
    assert treetool("sentences", write(tree)).out == "*pro* *T*-1 *-1 *so* 0\n"


def test_the_older_discbracket(treetool, write):
    path = write("(S (VP (N 0) (V 2)) (V 1))\tMäuse will jagen\n", "old.dbr")
    out, err = treetool("sentences", path)[1:]
    assert (out, err) == (
        "Mäuse will jagen\n",
        "made 1 discontinuous tree continuous: moved 1 node\n",
    )


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        (EXPORT.replace("OC\t501", "OC\t502"), 9, "no phrase #502"),
        (EXPORT.replace("OC\t501", "OC\t500"), 3, "form no tree"),
        (EXPORT.replace("#EOS 7", ""), 3, "never ends"),
        (EXPORT.replace("\t--\t$,\t--", ""), 5, "not a word"),
        (TIGER.replace('idref="a"', 'idref="z"'), 3, "'z'"),
        (TIGER.replace("</terminals>", ""), 6, "mismatched tag"),
        (TIGER.replace("<corpus>", '<!DOCTYPE c [<!ENTITY a "b">]><corpus>'), 2, "entities"),
        ('<?xml version="1.0"?>\n<a b="(x y)"\n c="(">(see z)</a>', 1, "holds no trees"),
        ("#begin document\na 0 0 go VB (TOP(S*)\n", 2, "never closed"),
        ("#begin document\na 0 0 [WORD] VB (TOP*)\n", 2, "skeleton"),
        ("Sentence #1 (1 tokens):\nGo\n", 1, "has no tree"),
        ('(Clause\n  :Head (V :t "go"))', 1, "CGELBank"),
        (r"(<T S 0 1> (<L (S\NP)/NP VB VB go (S\NP_1)/NP_2>) )", 1, "CCGbank"),
        ("ID=a.1 PARSER=GOLD\n", 1, "CCGbank"),
        (SINICA + SINICA.replace(")|", "|"), 2, "not a Sinica tree"),
        ('{"tree": {"label": "S", "children": [3]}}', 1, "not a tree in JSON"),
        ('{"tree": {"label": "S", "word": "a", "position": 1}}', 1, "positions"),
    ],
)
def test_a_fault_names_its_line_and_makes_no_tree(treetool, write, text, line, message):
    status, _, err = treetool("select", path := write(text))
    assert status == 1 and err.startswith(f"{path}:{line}: ") and message in err
    status, out, _ = treetool("sentences", "--skip-bad", path, write("(N owl)", "sound"))
    assert (status, out.removeprefix("鳥 飛\n")) == (0, "owl\n")


@pytest.mark.parametrize("between", ["json", "tiger", "export"])
def test_crossing_branches_and_notes_survive(treetool, write, between):
    there = treetool("convert", "--to", between, write(EXPORT))
    back = treetool("convert", "--to", "export", write(there.out, "there"))
    expected = EXPORT if between != "tiger" else EXPORT.replace("7 1 0 2", "7")
    assert (back.out, there.err, back.err) == (expected, "", "")


PSD = """/* checked */
( (IP-MAT (NP-SBJ (D-N Sú-sá) (N-N ugla-ugla))
          (VBDI sá-sjá)
          (PP (P til-til) (NP *T*-1)))
  (ID A,.1))

"""


def test_psd_is_laid_out_for_corpus_search(treetool, write):
    path = write(re.sub(r"\n +", " ", PSD))
    assert treetool("convert", "--from", "icepahc", "--to", "psd", path) == (0, PSD, "")


@pytest.mark.parametrize("between", ["json", "tiger", "export"])
def test_lemmas_and_ids_come_back_to_psd(treetool, write, between):
    there = treetool("convert", "--from", "icepahc", "--to", between, write(PSD)).out
    (tree,) = read_trees(write(treetool("convert", "--to", "psd", write(there)).out))
    assert [tree] == list(read_trees(write(PSD), format="icepahc"))
    assert [note.lemma for note in tree.notes] == ["sá", "ugla", "sjá", "til", "", ""]
    assert (tree.id, tree.comments) == ("A,.1", ["checked"])


def test_dependencies_have_lemmas_and_ids(treetool, write):
    lines = treetool("dependencies", "--from", "icepahc", write(PSD)).out.splitlines()
    assert lines[0] == "# sent_id = A,.1"
    assert [line.split("\t")[2] for line in lines[2:-1]] == ["sá", "ugla", "sjá", "til"]


def test_what_a_target_cannot_hold_is_told(treetool, write):
    assert "no place for comments, lemmas, morphology" in treetool("convert", write(EXPORT)).err
    with pytest.raises(TreetoolError, match="no tag"):
        convert("(NP red kites)", "export")
    assert json.loads(convert("(N a)", "json"))["tree"] == {
        "label": "N",
        "word": "a",
        "position": 0,
    }


IN_XML = tokens.filter(lambda token: not re.search("[\0-\x1f\ufffe\uffff]", token))
ANY = trees()
TABLES = trees(IN_XML, IN_XML, bare_words=False).map(lambda tree: Tree("ROOT", [tree]))


@pytest.mark.parametrize("to", TARGETS)
@settings(max_examples=25)
@given(data=st.data())
def test_each_writer_s_output_reads_back(tmp_path_factory, to, data):
    tree = TABLES if to in ("export", "tiger") else ANY
    written = [Tree("ROOT", []), *[data.draw(tree)] * 2]
    path = tmp_path_factory.getbasetemp() / "converted"
    path.write_bytes(convert(written, to).encode())
    assert list(read_trees(path, format=to if to == "discbracket" else "penn")) == written


@settings(max_examples=25)
@given(TABLES, st.randoms(use_true_random=False), st.sampled_from(sorted(CROSSING_TARGETS)))
def test_scrambled_trees_read_back_and_are_raised(tmp_path_factory, tree, chance, to):
    root = Node.of(as_compact(tree))
    words, nodes = root.words(), set(root.walk())
    spans = {node: set(node.words()) for node in nodes}
    chance.shuffle(words)
    phrases = Counter(frozenset(map(words.index, span)) for span in spans.values())
    flatten(root, words)
    assert root.words() == words and set(root.walk()) == nodes

    flat = root.compact()
    assert Counter(word_sets(flat)) == phrases and flattened(as_crossed(flat)) == flat
    path = tmp_path_factory.getbasetemp() / "scrambled"
    path.write_bytes("\n".join(converted_lines([flat], to)).encode())
    (read,) = read_as_written(path, format=to)
    assert read.words() == flat.words() and as_crossed(read) == as_crossed(flat)


def test_nltk_s_corpora_are_read_by_their_conventions(treetool, write, tmp_path, monkeypatch):
    monkeypatch.setattr(nltk.data, "path", [str(tmp_path)])
    for name, reader, text in [
        ("cess_esp", BracketParseCorpusReader, CONVENTIONS["cess"][0]),
        ("floresta", BracketParseCorpusReader, CONVENTIONS["floresta"][0]),
        ("sinica_treebank", SinicaTreebankCorpusReader, SINICA),
    ]:
        write(text, f"corpora/{name}/parsed")
        monkeypatch.setitem(vars(nltk.corpus), name, LazyCorpusLoader(name, reader, ["parsed"]))
    found = treetool("sentences", "nltk:cess_esp", "nltk:floresta", "nltk:sinica_treebank")
    assert found == (0, "Vio búhos .\nVoa .\n鳥 飛\n", "")


def test_a_corpus_that_nltk_declines_is_not_called_missing(treetool, write, tmp_path, monkeypatch):
    write("(N a)", "corpora/mine/a.mrg").parent.chmod(0o777)
    monkeypatch.setattr(nltk.data, "path", [str(tmp_path)])
    status, out, err = treetool("sentences", "nltk:mine")
    if (status, out) == (0, "a\n"):
        pytest.skip("this nltk reads a folder that anyone may write")
    assert "permissions" in err and str(tmp_path) in err and "downloader" not in err
