"""Dropping what annotators add beyond phrase structure: traces, function tags, indices, metadata.

    (S (NP-SBJ-1 (PRP We)) (VP (VBD tried) (S (NP-SBJ (-NONE- *-1)) (VP (TO to)))))
    (S (NP (PRP We)) (VP (VBD tried) (S (VP (TO to)))))

This module also says which leaves are real words, which every command that counts words needs. Most
labels have nothing to clean, so they are joined into one string and searched all at once.
"""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import compress, count
from typing import TYPE_CHECKING

from treetool.trees.arguments import TreeLike, as_compact, in_class_of
from treetool.trees.compact import PHRASE, TAG, WORD, CompactTree
from treetool.trees.transforms.marks import PIECE_KEYS, Label, category, chain_of, parse_label

if TYPE_CHECKING:
    from nltk import Tree

# A category, its suffixes (-SBJ, -1, =2), and notes such as ;{MAN} or ##case=nom##.
_LABEL = re.compile(r"(-.*|.?.*?)((?:[-=].*?)??)((?:;.+|##.*)?)", re.DOTALL)
_SUFFIX = re.compile(r"[-=][^-=]*")
_INDEX = re.compile(r"[-=][0-9]+")
WORD_INDEX = re.compile(r"(?<=.)-[0-9]+$")  # of an empty element, as in *T*-1
_PHRASE_WITH_SUFFIX = re.compile(r"(?:WH?)?(?:NP|PP|VP|QP|IP|CP|ADJP|ADVP)[-=;]")
# Each suffix, note and mark has a byte that is not among these.
_UNMARKED = bytes(byte for byte in range(256) if byte not in b"\0-=;#{")
_MARKS_OF_LABELS = ("over", "parent", *PIECE_KEYS)

# CorpusSearch treebanks have no -NONE-: an empty element is known by its word. As a text may have
# such words too, the word must stand right under a phrase, or in a tree with CorpusSearch's labels.
_PHRASE = re.compile(r"(?:(?:WH?)?(?:[CINPQVX]|ADJ|ADV|CONJ|NUM|PRO)P|S|SBAR|SQ)(?:[-=;].*)?")
_TRACE = re.compile(r"\*(?:T[0-9]*|ICH|PRO|pro|con|exp|arb)\*(?:-\w+)*|\*(?:\w+\*)?-[0-9]+")
_TRACE_OR_WORD = re.compile(r"0|\*|\*[^*]+\*(?:-[0-9]+)?")
_CORPUS_SEARCH_LABELS = frozenset({"CODE", "IP", "CP"})
_TAGS_OF_SYMBOLS = frozenset({"CD", "OD", "NUM", "SYM", "PU", "PUNC", "LS", "FW", "NN", "N"})
METADATA = frozenset({"ID", "CODE", "LINEBREAK", "METADATA", "COMMENT"})
# How the label of an empty element or of metadata starts, among labels that each follow a NUL.
_MAYBE_EXTRA = re.compile(rf"\0(?:-NONE-|\*|0|{'|'.join(sorted(METADATA))})")


def clean(
    tree: TreeLike,
    *,
    keep_empty: bool = False,
    keep_function_tags: bool = False,
    keep_indices: bool = False,
    keep_metadata: bool = False,
) -> Tree:
    """Return a copy of a tree without empty elements, function tags, indices and metadata.

    `keep_empty` keeps empty elements, such as `(-NONE- *T*)`, and `keep_function_tags` keeps the
    `-SBJ` of `NP-SBJ-1`. `keep_indices` keeps its `-1`, and `keep_metadata` keeps nodes such as
    `ID` and `CODE`. A phrase that loses all its words goes too, and a tree with no words is left
    with no children.
    """
    flags = keep_empty, keep_function_tags, keep_indices, keep_metadata
    return in_class_of(tree, clean_compact(as_compact(tree), *flags))


def clean_compact(
    tree: CompactTree,
    keep_empty: bool = False,
    keep_function_tags: bool = False,
    keep_indices: bool = False,
    keep_metadata: bool = False,
) -> CompactTree:
    """Clean a compact tree, as `clean` does."""
    given, kinds, text = tree.labels, tree.kinds, _joined_labels(tree)
    empty, metadata = _empty_and_metadata(tree, text)
    labels, keep = list(given), (keep_function_tags, keep_indices)
    # Deleting the ordinary bytes leaves something only of the few labels that may change. The count
    # starts at -1 for what stands before the first NUL.
    marks = text.encode(errors="replace").translate(None, _UNMARKED).split(b"\0")
    for node in compress(count(-1), marks):
        if kinds[node] != WORD:
            labels[node] = (clean_tag if kinds[node] == TAG else clean_label)(given[node], *keep)
    for word in empty if keep_empty else ():
        labels[word - 1] = clean_label(given[word - 1], *keep)
        labels[word] = given[word] if keep_indices else WORD_INDEX.sub("", given[word])
    dropped = set(() if keep_empty else empty)
    for node in metadata:
        end = tree.ends[node]
        if keep_metadata:
            labels[node:end] = given[node:end]
            dropped.difference_update(range(node, end))
        else:
            dropped.update(_words_under(tree, [node]))
    cleaned = tree.remade(labels).without(dropped)
    return cleaned if len(cleaned.labels) > 1 else cleaned.remade(given[:1])


def _joined_labels(tree: CompactTree) -> str:
    """Join the labels, each after a NUL, so that one regular expression can search them all."""
    text = "\0" + "\0".join(tree.labels)
    if text.count("\0") > len(tree.labels):  # a caller's label holds one
        return "".join("\0" + label.replace("\0", " ") for label in tree.labels)
    return text


@lru_cache(maxsize=1 << 16)
def clean_label(label: str, keep_function_tags: bool = False, keep_indices: bool = False) -> str:
    """Take function tags and indices off a phrase's label, and off the labels in its marks."""
    name, marks = parse_label(label)

    def inside(value: str) -> str:
        side = value[:1] if value.startswith(("<", ">")) else ""
        return side + clean_label(value[len(side) :], keep_function_tags, keep_indices)

    cleaned = {
        key: tuple(map(inside, values)) if key in _MARKS_OF_LABELS else values
        for key, values in marks.items()
    }
    return str(
        Label(_strip_suffixes(name, keep_function_tags, keep_indices, keep_function_tags), cleaned)
    )


@lru_cache(maxsize=1 << 16)
def suffixes_of(label: str) -> tuple[tuple[str, ...], str | None]:
    """Return a phrase label's function tags, and its index or None.

    `NP-SBJ-1` gives `(("SBJ",), "-1")`. The `=1` that marks gapping is neither.
    """
    match = _LABEL.fullmatch(category(label))
    assert match
    suffixes = [suffix for suffix in _SUFFIX.findall(match[2]) if suffix[1:]]
    names = dict.fromkeys(suffix[1:] for suffix in suffixes if not _INDEX.fullmatch(suffix))
    indices = (suffix for suffix in suffixes if suffix[0] == "-" and _INDEX.fullmatch(suffix))
    return tuple(names), next(indices, None)


def words(tree: TreeLike) -> list[str]:
    """List the words of a tree as strings, without empty elements and metadata.

    The tree is an `nltk.Tree` or its text in brackets. The result is what `Model.parse` takes.
    """
    tree = as_compact(tree)
    is_word = bytearray(tree.mask(WORD))
    for node in extra_words(tree):
        is_word[node] = False
    return list(compress(tree.labels, is_word))


def tagged_words(tree: TreeLike) -> list[tuple[str, str]]:
    """List the words of a tree as (word, tag) pairs, without empty elements and metadata.

    Raises `TreetoolError` if a word has no tag of its own.
    """
    tree = as_compact(tree)
    extra, labels, kinds = extra_words(tree), tree.labels, tree.kinds
    nodes = [node for node in tree.nodes(WORD) if node not in extra]
    if any(kinds[node - 1] != TAG for node in nodes):
        tree.require_tags()
    return [(labels[node], clean_tag(category(labels[node - 1]))) for node in nodes]


def real_words(tree: CompactTree) -> list[int]:
    """List the word nodes of the sentence itself, without empty elements and metadata."""
    extra = extra_words(tree)
    return [word for word in tree.nodes(WORD) if word not in extra]


def extra_words(tree: CompactTree) -> set[int]:
    """Find the word nodes that are no part of the sentence: empty elements and metadata."""
    empty, metadata = _empty_and_metadata(tree, _joined_labels(tree))
    return {*empty, *_words_under(tree, metadata)} if metadata else set(empty)


def empty_words(tree: CompactTree) -> list[int]:
    """List the word nodes of the empty elements."""
    return _empty_and_metadata(tree, _joined_labels(tree))[0]


def metadata_nodes(tree: CompactTree) -> list[int]:
    """List the nodes that hold metadata, such as `ID` and `CODE`.

    A label in `METADATA` is not enough: an `ID` deep in the tree, for one, is an ordinary category.
    """
    if METADATA.isdisjoint(tree.labels):
        return []
    return _empty_and_metadata(tree, _joined_labels(tree))[1]


def within_metadata(tree: CompactTree) -> set[int]:
    """Find the `metadata_nodes` and all the nodes under them."""
    return {at for node in metadata_nodes(tree) for at in range(node, tree.ends[node])}


def _empty_and_metadata(tree: CompactTree, joined: str) -> tuple[list[int], list[int]]:
    """Find both `empty_words` and `metadata_nodes` in one pass over the `_joined_labels`."""
    *stretches, _ = _MAYBE_EXTRA.split(joined)
    if not stretches:
        return [], []
    labels, kinds, node = tree.labels, tree.kinds, -1
    empty: list[int] = []
    metadata: list[int] = []
    doubtful: list[int] = []  # empty only in a tree with CorpusSearch's labels
    for stretch in stretches:  # of labels up to the next that may be empty or metadata
        node += stretch.count("\0") + 1
        label = labels[node]
        if label in METADATA:
            if _is_metadata(node, tree):
                metadata.append(node)
        elif kinds[node] == TAG and label.startswith("-NONE-"):
            empty.append(node + 1)
        elif kinds[node - 1] == TAG and empty[-1:] != [node]:
            tag = labels[node - 1]
            if _TRACE.fullmatch(label):
                (empty if _PHRASE.fullmatch(category(tag)) else doubtful).append(node)
            elif _TRACE_OR_WORD.fullmatch(label) and _bare_category(tag) not in _TAGS_OF_SYMBOLS:
                is_sure = "ID" in labels and (label == "0" or _PHRASE.fullmatch(tag))
                (empty if is_sure or _PHRASE_WITH_SUFFIX.match(tag) else doubtful).append(node)
    if doubtful:
        categories = map(_bare_category, {*tree.labels_of(PHRASE), *tree.labels_of(TAG)})
        if not _CORPUS_SEARCH_LABELS.isdisjoint(categories):
            empty = sorted(empty + doubtful)
    return empty, metadata


def _is_metadata(node: int, tree: CompactTree) -> bool:
    labels, kind = tree.labels, tree.kinds[node]
    if labels[node] == "COMMENT":
        return kind == TAG and labels[node + 1].startswith("{")
    if labels[node] == "ID" and kind != WORD:
        parent = tree.parents[node]
        while parent > 0 and not chain_of(labels[parent]):  # a piece that `binarize` made
            parent = tree.parents[parent]
        return parent == 0
    return kind != WORD


def id_of(tree: CompactTree) -> str | None:
    """Return the word of the tree's ID node, or None if it has none."""
    if "ID" in tree.labels:
        for node in metadata_nodes(tree):
            if tree.labels[node] == "ID" and tree.kinds[node] == TAG:
                return tree.labels[node + 1]
    return None


def _words_under(tree: CompactTree, nodes: list[int]) -> list[int]:
    kinds = tree.kinds if nodes else ""
    return [at for node in nodes for at in range(node, tree.ends[node]) if kinds[at] == WORD]


@lru_cache(maxsize=1 << 16)
def clean_tag(label: str, keep_function_tags: bool = False, keep_indices: bool = False) -> str:
    """Take the indices off a tag. What else follows a hyphen stays, as the case does in N-D.

    A phrase label that stands right over a word, such as NP-SBJ, is cleaned as a phrase's is.
    """
    if _PHRASE_WITH_SUFFIX.match(label):
        return clean_label(label, keep_function_tags, keep_indices)
    name, marks = parse_label(label)
    return str(Label(_strip_suffixes(name, True, keep_indices, keep_function_tags), marks))


def _strip_suffixes(name: str, keep_names: bool, keep_indices: bool, keep_notes: bool) -> str:
    """Rebuild a label that has no marks with only the wanted kinds of suffix."""
    match = _LABEL.fullmatch(name)
    assert match
    kept = [
        suffix
        for suffix in _SUFFIX.findall(match[2])
        if (keep_indices if _INDEX.fullmatch(suffix) else keep_names)
    ]
    return "".join([match[1], *kept, match[3] if keep_notes else ""])


@lru_cache(maxsize=1 << 16)
def _bare_category(label: str) -> str:
    return clean_label(category(label))
