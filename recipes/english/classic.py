"""Rewrite MASC, GUM or CRAFT in the style of the classic Wall Street Journal treebank.

    python -m recipes.english.classic TREES... -o classic.mrg

Function tags, empty elements and indices stay. A tree that cannot be converted is left out.
"""

import argparse
import re
import sys
from collections import Counter
from itertools import pairwise
from pathlib import Path

from nltk import Tree

import treetool
from recipes.english.compounds import join_compounds
from recipes.english.held_out import HeldOut, sentences_in
from recipes.english.nodes import EMPTY, PUNCTUATION, category, drop, phrases, splice, tags
from treetool.files import write_lines
from treetool.trees.nltk_trees import is_tag

PHRASES = """ADJP ADVP CONJP FRAG INTJ LST NAC NP NX PP PRN PRT QP RRC S SBAR SBARQ SINV SQ UCP VP
    WHADJP WHADVP WHNP WHPP X"""
TAGS = """CC CD DT EX FW IN JJ JJR JJS LS MD NN NNP NNPS NNS PDT POS PRP PRP$ RB RBR RBS RP SYM TO
    UH VB VBD VBG VBN VBP VBZ WDT WP WP$ WRB $ # -NONE-"""
LABELS = {*PHRASES.split(), *TAGS.split(), *PUNCTUATION}
NEWER_FUNCTIONS = re.compile(r"-(?:UNF|IMP|SEZ|ETC|FRM)\b")
MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*[.]?"
DATE = re.compile(rf"(?:\d\d?[a-z]* {MONTH}|{MONTH}(?: \d\d?[a-z]*)?)(?: ,)? \d{{4}}(?: ,)?")
INDEX = re.compile(r"-(\d+)")
TRACES = {"*", "*T*", "*ICH*", "*RNR*", "*EXP*"}
NEWER_TAGS = {"-LSB-": "-LRB-", "-RSB-": "-RRB-", "NFP": ":", "ADD": "NN", "AFX": "JJ", "HYPH": ":"}
SPELLINGS = {"-LSB-": "[", "-RSB-": "]", "*PRO*": "*", "*0*": "0", "—": "--", "–": "--", "…": "..."}
QUOTES = {"“": "``", "”": "''", "‘": "`", "’": "'"}
# MASC has stand-ins for apostrophes and slashes, and writes "OK" as "O_K".
STAND_INS = {r"RSQUO|&#39;|(?<=^n)\?(?=t$)|^\?(?=s$)": "'", r"\$\$": "/", r"(?<=^[A-Z])_(?=K$)": ""}
EMOTICON = re.compile(r"[:;]-?(?:-[LR]RB-|[DP])")
TAG_OF_WORD = {"to": "TO", ";": ":", "--": ":", "...": ":", ",": ",", "?": ".", "!": "."}


def classic(tree: Tree) -> Tree | None:
    """Return the tree in the classic style, or None if it is empty or cannot be converted."""
    root = Tree("ROOT", Tree.convert(tree))
    if len(tags(root, empty=True)) != len(root.leaves()):
        return None
    drop(root, _is_markup)
    _drop_restarts(root)
    if not tags(root):
        return None
    _mend_words(root)
    _index_traces(root)
    _extract_in_one_step(root)
    _flatten_nominals(root)
    if not join_compounds(root):
        return None
    _respell(root)
    _pair_quotes(root)
    _mend_phrases(root)
    flatten_dates(root)
    _drop_lone_indices(root)
    labels = {*map(Tree.label, tags(root, empty=True)), *map(category, phrases(root)[:-1])}
    return root if labels <= LABELS and len(root) == 1 and not is_tag(root[0]) else None


def _is_markup(node: Tree) -> bool:
    """Say whether the node is a speaker's turn, or a slash that ends a unit of speech."""
    ends_unit = node.label() in (".", "XX") and node[0] in ("/", "/-", "-/")
    return ends_unit or node.label() in ("CODE", "SU")


def _drop_restarts(root: Tree) -> None:
    """Remove what a speaker took back, with the comma or dash after it."""
    for phrase in phrases(root):
        for before, child in pairwise(phrase):
            if category(before) == "EDITED" and child.label() in (",", ":"):
                child.set_label("EDITED")
    drop(root, lambda node: category(node) == "EDITED")


def _mend_words(root: Tree) -> None:
    for tag in tags(root):
        for stand_in, character in STAND_INS.items():
            tag[0] = re.sub(stand_in, character, tag[0])


def _index_traces(root: Tree) -> None:
    """CRAFT writes (NP-1 (-NONE- *PRO*)) for the classic (NP (-NONE- *-1))."""
    indexed = any(INDEX.search(tag[0]) for tag in tags(root, empty=True) if tag.label() == EMPTY)
    for phrase in phrases(root):
        if len(phrase) == 1 and phrase[0].label() == EMPTY:
            trace = phrase[0]
            trace[0] = trace[0].replace("*PRO*", "*")
            if not indexed and trace[0] in TRACES and (index := INDEX.search(phrase.label())):
                trace[0] += index[0]
                phrase.set_label(INDEX.sub("", phrase.label(), count=1))


def _extract_in_one_step(node: Tree, wh: Tree | None = None) -> None:
    """In `what you think he bought`, MASC binds the trace to an empty wh-phrase after `think`.

    The classic style binds it to `what`, the nearest wh-phrase above, if that has no other trace.
    """
    for child in () if is_tag(node) else node:
        is_complement = category(node) == "VP" and child.label() == "SBAR"
        if is_complement and wh and not INDEX.search(wh.label()):
            first = child[0]
            if category(first).startswith("WH") and not tags(first):
                wh.set_label(wh.label() + first.label().removeprefix(category(first)))
                child[0] = Tree(EMPTY, ["0"])
        _extract_in_one_step(child, wh)
        if category(child).startswith("WH"):
            wh = child


def _flatten_nominals(root: Tree) -> None:
    """Classic noun phrases are flat, but for NX in a complex head and NAC in a complex modifier."""
    splice(root, lambda node: category(node) in ("NAC", "TITLE", "HEADING", "CAPTION"))
    for phrase in phrases(root):
        for child in phrase:
            if category(child) != "NML" or category(phrase) != "NP":
                continue
            inside = [category(node) for node in child]
            if child is phrase[-1] and len(phrase) > 1 and "CC" in inside and "NML" in inside:
                for node in (child, *child):
                    node.set_label(node.label().replace("NML", "NX"))
            elif child is not phrase[-1] and "PP" in inside and not _has_compound(child):
                child.set_label("NAC")
    splice(root, lambda node: category(node) == "NML")


def _has_compound(phrase: Tree) -> bool:
    return any(tag.label() in ("HYPH", "SYM") for tag in tags(phrase))


def _respell(root: Tree) -> None:
    for tag in tags(root, empty=True):
        word = SPELLINGS.get(tag[0], tag[0])
        if re.fullmatch(r"@\w+", word):
            tag.set_label("NNP")
        elif EMOTICON.fullmatch(word):
            tag.set_label("SYM")
        if word in QUOTES and tag.label() != "POS":
            tag.set_label("``" if word in "“‘" else "''")
        tag[0] = word = QUOTES.get(word, word).replace("’", "'")
        tag.set_label(TAG_OF_WORD.get(word.lower(), NEWER_TAGS.get(tag.label(), tag.label())))


def _pair_quotes(root: Tree) -> None:
    """Write each straight quote as opening or closing. MASC often tags both as closing."""
    words = tags(root)
    places = [at for at, tag in enumerate(words) if tag[0] == '"']
    opens = True
    if len(places) % 2 and (first := places[0]) and words[first].label() != "``":
        opens = first < len(words) - 1 and words[first - 1].label() not in (",", ".")
    for at in places:
        opens = at == 0 or (opens and at < len(words) - 1)
        words[at][0] = "``" if opens else "''"
        words[at].set_label(words[at][0])
        opens = not opens
    for tag in words:
        if (tag.label(), tag[0]) == ("``", "'"):
            tag[0] = "`"


def _mend_phrases(root: Tree) -> None:
    if len(root) > 1 and not is_tag(root[0]) and all(map(is_tag, root[1:])):
        root[:] = [Tree(root[0].label(), [*root[0], *root[1:]])]
    if root[0].label() == "UCP":  # several sentences on one line, as in a tweet
        root[0].set_label("S" if any(category(child) == "S" for child in root[0]) else "FRAG")
    for phrase in phrases(root):
        phrase.set_label(NEWER_FUNCTIONS.sub("", phrase.label()).replace("CIT", "PRN"))
        first = phrase[0]
        # GUM has plain noun phrases for relative pronouns.
        if category(phrase) == "SBAR" and category(first) == "NP" and first[0].label()[0] == "W":
            first.set_label("WHNP")
        if category(phrase) != "PRN":
            _wrap_parentheses(phrase)


def flatten_dates(root: Tree) -> None:
    """A classic date is one flat noun phrase."""
    for phrase in phrases(root):
        if category(phrase) == "NP" and DATE.fullmatch(" ".join(phrase.leaves())):
            phrase[:] = tags(phrase)


def _wrap_parentheses(phrase: Tree) -> None:
    """Put a PRN over each pair of brackets among the children, unless it is the whole phrase."""
    start = None
    for child in list(phrase):
        at = next(at for at, other in enumerate(phrase) if other is child)
        if child.label() == "-LRB-":
            start = at
        elif child.label() == "-RRB-" and start is not None:
            outside = [*phrase[:start], *phrase[at + 1 :]]
            if category(phrase) != "LST" and any(n.label() not in PUNCTUATION for n in outside):
                inside = phrase[start + 1 : at]
                if len(inside) == 1 and category(inside[0]) == "PRN":
                    inside = list(inside[0])
                phrase[start : at + 1] = [Tree("PRN", [phrase[start], *inside, child])]
            start = None


def _drop_lone_indices(root: Tree) -> None:
    """Keep an index only if both of its ends are still in the tree."""
    traces = [tag for tag in tags(root, empty=True) if tag.label() == EMPTY]
    labels = " ".join(phrase.label() for phrase in phrases(root))
    references = INDEX.findall(" ".join(tag[0] for tag in traces)) + re.findall(r"=(\d+)", labels)
    paired = set(INDEX.findall(labels)) & set(references)
    gapped = {index for index, uses in Counter(re.findall(r"=(\d+)", labels)).items() if uses > 1}

    def kept(index: re.Match[str]) -> str:
        return index[0] if index[1] in paired or (index[0][0] == "=" and index[1] in gapped) else ""

    for trace in traces:
        trace[0] = INDEX.sub(kept, trace[0])
    for phrase in phrases(root):
        phrase.set_label(re.sub(r"[-=](\d+)", kept, phrase.label()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees", nargs="+")
    parser.add_argument("-o", "--output")
    parser.add_argument(
        "--scored", nargs="+", type=Path, help="leave out their sentences, and repeated trees"
    )
    arguments = parser.parse_args()
    trees = [classic(tree) for tree in treetool.read_trees(*arguments.trees, skip_bad=True)]
    held_out = HeldOut(sentences_in(*arguments.scored or ()))
    kept = [tree for tree in trees if tree and treetool.words(tree) not in held_out]
    lines = [treetool.format_tree(tree) for tree in kept]
    if arguments.scored:
        lines = list(dict.fromkeys(lines))
    write_lines(lines, arguments.output)
    print(f"kept {len(lines)} of {len(trees)} trees", file=sys.stderr)


if __name__ == "__main__":
    main()
