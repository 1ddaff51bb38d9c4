"""How treebanks in brackets differ from Penn's, and how to undo that.

A tree is first read as if it were Penn's. `interpret` then mends it as its convention says: the
leaf `owls-owl` becomes the word *owls* with the lemma *owl*, say. Each name that `--from` takes is
a row of `CONVENTIONS`, and `signs.py` notices a file that needs one.
"""

from __future__ import annotations

import re
from itertools import takewhile
from typing import NamedTuple

from treetool.trees.compact import PHRASE, TAG, WORD, CompactTree
from treetool.trees.formats.discbracket import by_positions
from treetool.trees.node import Node
from treetool.trees.notes import NO_NOTES, Notes
from treetool.trees.transforms.cleaning import extra_words


class Convention(NamedTuple):
    """What a treebank does that Penn's does not."""

    hyphen_lemmas: bool = False  # (N owls-owl)
    glosses: bool = False  # (N uglur^owls)
    second_lemmas: bool = False  # (N owls owl)
    lemma_nodes: bool = False  # (N owls (lemma owl)), and a META node under the root
    spaces: bool = False  # (N barn owl) is one word
    bracketed_words: bool = False  # (N (barn owl))
    bare_punctuation: bool = False  # (.)
    bare_traces: bool = False  # (SBAR 0 (S (NP *-1) …)), with no -NONE-
    positions: bool = False  # (N 2=owls)
    escapes: tuple[tuple[str, str], ...] = ()  # for opening and closing brackets
    separator: str = ""  # what sets off function tags, if not a hyphen

    def plus(self, other: Convention) -> Convention:
        """Combine two conventions, for a treebank that follows both."""
        stated = {name: value for name, value in other._asdict().items() if value}
        return self._replace(**stated)._replace(escapes=self.escapes + other.escapes)


_BACKSLASHES = (("\\(", "\\)"),)
OTHER_ESCAPES = (("*LRB*", "*RRB*"), ("#LRB#", "#RRB#"), ("=LRB=", "=RRB="))
CONVENTIONS = {
    "penn": Convention(),
    "psd": Convention(),
    "icepahc": Convention(hyphen_lemmas=True),
    "glosses": Convention(glosses=True),
    "cess": Convention(second_lemmas=True, bare_traces=True),
    "greynir": Convention(lemma_nodes=True, spaces=True, escapes=_BACKSLASHES),
    "indonesian": Convention(bracketed_words=True, bare_traces=True),
    "vietnamese": Convention(spaces=True, bare_traces=True),
    "floresta": Convention(bare_punctuation=True),
    "prd": Convention(bare_traces=True),
    "discbracket": Convention(positions=True, escapes=OTHER_ESCAPES),
    "spaces": Convention(spaces=True),
    "backslash": Convention(escapes=_BACKSLASHES),
    "escapes": Convention(escapes=OTHER_ESCAPES),
    "star": Convention(separator="*"),
}
HAS_LEMMAS = "treetool: --from icepahc"  # as a comment, it stands for that option

PHRASE_LABEL = re.compile(
    r"(?:(?:WH|W)?(?:[ACDINPQRVX]|ADJ|ADV|CONJ|UC)P|S|SQ|SBARQ?|SINV|FRAG|INTJ|LST|N[AM][CL]|NX"
    r"|PR[NT]|RRC|X|ROOT|TOP)(?:[-=].*)?",
    re.IGNORECASE,
)
PUNCTUATION = re.compile(r"[^\w\s]+|-[LR][RSC]B-")
GLOSSED = re.compile(r"([^^]+)\^(.+)")
_TRACE = re.compile(r"\*[\w?]+\*(?:-[0-9]+)?|\*-[0-9]+")
_NOTE_LABELS = ("lemma", "exp_seg", "exp_abbrev")


def with_penn_escapes(line: str, convention: Convention) -> str:
    """Replace the convention's escapes for brackets in a line with `-LRB-` and `-RRB-`."""
    for opening, closing in convention.escapes:
        line = line.replace(opening, "-LRB-").replace(closing, "-RRB-")
    return line


def interpret(tree: CompactTree, convention: Convention) -> CompactTree:
    """Reinterpret a tree that was read as Penn's, as the convention means it."""
    if convention.separator:
        tree = _with_hyphens(tree, convention.separator)
    if any(convention._replace(hyphen_lemmas=False, positions=False, escapes=(), separator="")):
        tree = _with_penn_leaves(tree, convention)
    if convention.positions:
        tree = by_positions(tree)
    return _split_lemmas(tree) if convention.hyphen_lemmas else tree


def split_lemma(token: str) -> tuple[str, str]:
    """Split a token such as `owls-owl` into the word and its lemma, which is "" if there is none.

    Of several hyphens, the one whose two sides start most alike divides them, or else the middle
    one.
    """

    def fit(at: int) -> tuple[int, int]:
        pairs = zip(token[:at].casefold(), token[at + 1 :].casefold(), strict=False)
        shared = len([*takewhile(lambda pair: pair[0] == pair[1], pairs)])
        return shared, -abs(2 * token.count("-", 0, at) + 1 - token.count("-"))

    inner = token.count("-", 1, -1)
    if not 0 < inner < 100:
        return token, ""
    if inner == 1:
        at = token.index("-", 1)
    else:
        at = max((at for at in range(1, len(token) - 1) if token[at] == "-"), key=fit)
    return token[:at], token[at + 1 :]


def is_bare_trace(word: str, parent: str, first: bool, alone: bool) -> bool:
    """Tell whether a bare word is a trace. It may be its parent's `first` child, or `alone`."""
    if word == "0":
        return (first and parent.startswith("SBAR")) or (alone and parent.startswith("WH"))
    return bool(PHRASE_LABEL.fullmatch(parent) if word == "*" else _TRACE.fullmatch(word))


def _split_lemmas(tree: CompactTree) -> CompactTree:
    labels, extra = list(tree.labels), extra_words(tree)
    notes = list(tree.notes) or [NO_NOTES] * len(labels)
    for node in tree.nodes(WORD):
        if node not in extra:
            labels[node], lemma = split_lemma(labels[node])
            notes[node] = Notes(lemma)
    return tree.remade(labels, notes=notes)


def _with_hyphens(tree: CompactTree, separator: str) -> CompactTree:
    """Write the function tags that follow `separator` with hyphens.

    On a tag, where a hyphen would mean a subclass, the function follows a `;` instead.
    """
    labels, mark = list(tree.labels), re.compile(rf"(?<=.){re.escape(separator)}(?=\w)")
    for kind, ours in [(PHRASE, "-"), (TAG, ";")]:
        for node in tree.nodes(kind):
            labels[node] = mark.sub(ours, labels[node])
    return tree.remade(labels)


def _with_penn_leaves(tree: CompactTree, convention: Convention) -> CompactTree:
    """Bring each word under a tag of its own, with its lemma as a note."""
    root = Node.of(tree)
    if convention.lemma_nodes:
        _take_metadata(root, tree)
    for node in root.walk():
        if node.is_word or node.label.startswith("-NONE-"):
            continue
        lemma = ""
        if convention.lemma_nodes and node.children and node.children[0].is_word:
            notes = {
                each.label: _joined(each.words()) for each in node.children if not each.is_word
            }
            if notes.keys() <= {*_NOTE_LABELS}:
                node.children = [each for each in node.children if each.is_word]
                lemma = notes.get("lemma", "")
        if convention.bracketed_words and len(node.children) == 1:
            inner = node.children[0]
            if not inner.is_word and all(each.is_word for each in inner.children):
                node.children = [Node.word(_joined([inner, *inner.children]))]
        if convention.bare_punctuation and not node.children and PUNCTUATION.fullmatch(node.label):
            node.children = [Node.word(node.label)]
        if node.children and all(each.is_word for each in node.children):
            if convention.second_lemmas and len(node.children) > 1:
                lemma = node.children.pop().label
            if convention.spaces or lemma:
                node.children = [Node.word(_joined(node.children), Notes(lemma))]
        if (
            convention.glosses
            and node.is_tag
            and (match := GLOSSED.fullmatch(node.children[0].label))
        ):
            node.children[0].label = match[1]
            node.note(attributes=(("gloss", match[2]),))
        for at, child in enumerate(node.children if convention.bare_traces else ()):
            if child.is_word and is_bare_trace(child.label, node.label, not at, node.is_tag):
                node.children[at] = Node("-NONE-", [child])
    return root.compact(tree)


def _joined(words: list[Node]) -> str:
    return "_".join(word.label for word in words)


def _take_metadata(root: Node, tree: CompactTree) -> None:
    """Remove the META nodes. Their first ID names the tree, and their other fields are comments."""
    for meta in [top for top in root.children if top.label == "META"]:
        root.children.remove(meta)
        for entry in meta.children:
            text = " ".join(word.label for word in entry.words())
            if entry.label.startswith("ID") and not tree.id:
                tree.id = text
            else:
                tree.comments = (*tree.comments, f"{entry.label} {text}")
