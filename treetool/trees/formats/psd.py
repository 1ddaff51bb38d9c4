"""Writing trees as the `.psd` files of CorpusSearch and the Penn historical corpora have them.

( (IP-MAT (NP-SBJ (N-N ugla-ugla))
          (VBDI sá-sjá))
  (ID SAGA,.1))
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from treetool.progress import log
from treetool.trees.compact import WORD, CompactTree
from treetool.trees.formats.conventions import HAS_LEMMAS, split_lemma
from treetool.trees.formats.layouts import aligned
from treetool.trees.formats.node_lists import as_token
from treetool.trees.transforms.cleaning import extra_words, id_of


def psd_lines(trees: Iterable[CompactTree], declared: bool = False) -> Iterator[str]:
    """Write each tree with its ID, and a blank line. Lemmas follow a hyphen, as in IcePaHC.

    Unless that is `declared` already, a comment says so, and the file needs no `--from`.
    """
    for tree in trees:
        if not declared and any(note.lemma for note in tree.notes):
            declared = True
            yield f"/* {HAS_LEMMAS} */"
        yield from (f"/* {comment.replace('*/', '* /')} */" for comment in tree.comments)
        tree = with_lemmas(tree) if declared else tree
        yield aligned(tree.with_id_node(tree.id) if tree.id and not id_of(tree) else tree)
        yield ""


def with_lemmas(tree: CompactTree) -> CompactTree:
    """Join each word to its lemma with a hyphen."""
    labels, extra = list(tree.labels), extra_words(tree)
    for node, note in zip(tree.nodes(WORD), tree.word_notes(), strict=True):
        if node not in extra:
            word = labels[node]
            labels[node] += f"-{as_token(note.lemma)}" if note.lemma else ""
            if split_lemma(labels[node])[0] != word:
                log.warning(f"{tree.place}: {word} will be cut at the wrong hyphen when it is read")
    return tree.remade(labels)
