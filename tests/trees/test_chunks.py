"""Reading in chunks, on several cores, and with skipping, gives what plain reading does."""

import gzip
import json
import pickle
import random
import re
from collections import Counter

import pytest

from treetool.trees.formats import chunks
from treetool.trees.formats.plain_trees import plain_tree_starts
from treetool.trees.formats.skimming import skim
from treetool.trees.search import Pattern
from treetool.workers import Workers

PATTERNS = [
    "VP < (VBD < gave)",
    "/^(gave|owl)$/",
    "@RARE",
    "NP < (NN < owl) | < RARE",
    "NP !< RARE",
    "VP ?< RARE=x",
    "ROOT < RARE",
    "/-LRB-/",
    "þú",
]
DAMAGE = [
    "(",
    ")",
    " x ",
    "()",
    "(X)",
    "\n",
    "\n(ROOT ",
    "\n# a (note))\n",
    "\r",
    "\0",
    "\udcff",
    "\n/* ",
]


def random_tree(choose, depth=0):
    if depth > 2 or (depth and choose.random() < 0.5):
        word = choose.choices(["a", "gave", "owl", "forgave", "þú"], [150, 1, 1, 1, 1])[0]
        return f"({choose.choice(['NN', 'VBD'])} {word})"
    label = choose.choices(["NP", "VP", "RARE", "RARE-1"], [60, 60, 1, 1])[0]
    between = choose.choice([" ", " ", "\n  "])
    children = [random_tree(choose, depth + 1) for _ in range(choose.randint(1, 2))]
    return f"({label} {between.join(children)})"


def treebank(choose, size=60):
    form = choose.choice(["( {})\n", "(ROOT {})\n\n", "{}\n", "(ROOT {})\r\n"])
    return "".join(form.format(random_tree(choose)) for _ in range(size))


@pytest.fixture
def both_ways(treetool, monkeypatch):
    """Runs a command plainly and in tiny chunks, checks that they agree, and gives the outcome."""

    def compare(*arguments, jobs=1):
        plain = treetool(*arguments, "-j", 1)
        with monkeypatch.context() as patch:
            for name, size in {"SMALL": 0, "HEAD": 200, "CHUNK": 600, "_FIRST_TREES": 1}.items():
                patch.setattr(chunks, name, size)
            patch.setattr(Workers, "stream", as_if_spawned)
            chunked = treetool(*arguments, "-j", jobs)
        assert (chunked.status, messages(chunked)) == (plain.status, messages(plain))
        assert chunked.out == plain.out
        return plain

    def as_if_spawned(workers, function, job, items, stream=Workers.stream, **flags):
        return stream(workers, function, pickle.loads(pickle.dumps(job)), items, **flags)

    def messages(outcome):
        """Hints rest on the first trees, of which tiny chunks show too few."""
        return [line for line in outcome.err.splitlines() if "add --bare" not in line]

    return compare


@pytest.mark.parametrize("seed", range(80))
def test_skipping_changes_no_result_line_or_message(both_ways, write, seed):
    choose = random.Random(seed)
    text = treebank(choose)
    for _ in range(choose.choice([0, 1, 1, 2])):
        at = choose.randrange(len(text))
        text = text[:at] + choose.choice(["", *DAMAGE]) + text[at + choose.randint(0, 1) :]
    path = write(text.encode(errors="surrogateescape"))
    flags = choose.choice([["-n"], ["--tsv", "--bare"], ["-nw"], ["-v"], ["--by", "file"], ["-c"]])
    patterns = [
        part for each in choose.sample(PATTERNS, choose.randint(1, 2)) for part in ("-e", each)
    ]
    both_ways("search", *patterns, *flags, *["--skip-bad"] * (seed % 2), path)


def test_trees_are_really_skipped():
    data = b"( (S (V ran)))\n" * 20 + b"\n( (S\n  (V gave)))\n( (S (V ran)))\n"
    picked, passed_over = skim(data, [Pattern("S < (V < gave)").requires])
    assert picked == [(21, b"( (S\n  (V gave)))\n")]
    assert passed_over == 21
    assert skim(data, [Pattern("S !< gave").requires]) is None


def plain_starts(text):
    """What `plain_tree_starts` should answer, found token by token."""
    tokens = list(re.finditer(r"[()]|[^\s()]+", text))
    kinds = "".join(token[0] if token[0] in "()" else "x" for token in tokens)
    starts, depth = [], 0
    for at, token in enumerate(tokens):
        is_root = token[0] == "(" and text[token.start() - 1 : token.start()] in ("", "\n")
        if is_root != (depth == 0):
            return None
        allowed = r"\(x\(|\(xx\)|\)(?!x)|x" + r"|\(\(" * is_root
        if not re.match(allowed, kinds[at : at + 4]):
            return None
        starts += [token.start()] * is_root
        depth += (token[0] == "(") - (token[0] == ")")
    return None if depth else starts


def test_the_check_on_bits_agrees_with_one_on_tokens():
    choose, verdicts = random.Random(0), Counter()
    for _ in range(1500):
        text = treebank(choose, 3).replace("þú", "u")
        for _ in range(choose.randint(1, 3)):
            at = choose.randrange(len(text))
            extra = choose.choice(["", "(", ")", " ", "\n", "x", " " * 150, "x" * 150, ")\n("])
            text = text[:at] + extra + text[at + choose.randint(0, 1) :]
        found = plain_tree_starts(text.encode())
        assert (found and found.offsets.tolist()) == plain_starts(text), text
        verdicts[found is None] += 1
    assert min(verdicts[True], verdicts[False]) > 200


@pytest.mark.parametrize(
    "command",
    [
        ["search", "--json", "NP < NN=x"],
        ["search", "-m", 70, "-C", 2, "NN"],
        ["search", "--by", "document", "--by", "pattern", "-e", "NP", "-e", "RARE"],
        ["stats", "--top", 0],
        ["stats", "--expand", "NP"],
        ["edit", "RARE=x", "excise x x"],
        ["edit", "RARE=x", "delete x", "--diff"],
        ["edit", "RARE=x", "prune x", "--to", "json"],
        ["measure"],
        ["measure", "--by", "sentence"],
        ["measure", "--list", "W"],
    ],
)
def test_output_does_not_depend_on_jobs(both_ways, write, tmp_path, command):
    choose = random.Random(0)
    lines = (json.dumps({"tree": random_tree(choose), "document": f"d{n % 3}"}) for n in range(40))
    write(treebank(choose), "in/a.mrg")
    write(gzip.compress(treebank(choose).encode()), "in/b.mrg.gz")
    write("\n".join(lines), "in/c.jsonl")
    write(treebank(choose, 1), "in/d.mrg")
    write(treebank(choose).encode("utf-16"), "in/e.mrg")
    write("(S (VP (V 0=a) (V 2=c)) (V 1=b))\n" * 40, "in/f.dbr")
    outcome = both_ways(*command, tmp_path / "in", jobs=2)
    assert outcome.status == 0 and outcome.out


def test_a_comment_that_declares_lemmas_holds_for_later_chunks(both_ways, write):
    path = write("# treetool: --from icepahc\n" + "( (IP (N owls-owl)))\n" * 90)
    assert both_ways("search", "-c", "owls", path).out == "90\n"
