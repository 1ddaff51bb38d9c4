"""Writing trees as CorpusSearch lays them out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from treetool.progress import log
from treetool.trees.compact import ROOT, WORD, CompactTree, escape_brackets
from treetool.trees.formats.conventions import HAS_LEMMAS, split_lemma
from treetool.trees.formats.node_lists import as_token
from treetool.trees.transforms.cleaning import extra_words, id_of


def psd_lines(trees: Iterable[CompactTree], declared: bool = False) -> Iterator[str]:
    """Each tree with its ID, and a blank line. Lemmas follow a hyphen, as in IcePaHC.

    Unless that is `declared` already, a comment says so, and the file needs no `--from`.
    """
    for tree in trees:
        if not declared and any(note.lemma for note in tree.notes):
            declared = True
            yield f"/* {HAS_LEMMAS} */"
        yield from (f"/* {comment.replace('*/', '* /')} */" for comment in tree.comments)
        tree = _with_lemmas(tree) if declared else tree
        yield _laid_out(tree.with_id_node(tree.id) if tree.id and not id_of(tree) else tree)
        yield ""


def _with_lemmas(tree: CompactTree) -> CompactTree:
    labels, extra = list(tree.labels), extra_words(tree)
    for node, note in zip(tree.nodes(WORD), tree.word_notes(), strict=True):
        if node not in extra:
            word = labels[node]
            labels[node] += f"-{as_token(note.lemma)}" if note.lemma else ""
            if split_lemma(labels[node])[0] != word:
                log.warning(f"{tree.place}: {word} will be cut at the wrong hyphen when it is read")
    return tree.remade(labels)


def _laid_out(tree: CompactTree) -> str:
    """Sisters stand under one another, unless all are words or tags."""
    if not tree:
        return str(tree)
    label = iter(tree.labels).__next__
    shape = tree.shape.replace("tw", "t")
    pieces: list[str] = []
    gaps = [""]  # for each open phrase, what goes between its children
    column = 0
    for at, kind in enumerate(shape):
        if kind == ")":
            gaps.pop()
            piece = ")"
        else:
            gap = " " if at and shape[at - 1] == "(" else gaps[-1]
            name = label()
            if kind == "(":
                blank = not at and name == ROOT and shape[1] != WORD
                piece = gap + "(" + ("" if blank else name)
            else:
                word = escape_brackets(label() if kind == "t" else name)
                piece = gap + (f"({name} {word})" if kind == "t" else word)
        column = len(piece) - 1 if piece.startswith("\n") else column + len(piece)
        pieces.append(piece)
        if kind == "(":
            flat = at and "(" not in shape[at + 1 : shape.index(")", at)]
            gaps.append(" " if flat else "\n" + " " * (column + 1))
    return "".join(pieces)
