"""The table that features read, with a row for each phrase and tag of a batch of trees.

Rows are in the order in which the nodes are written, and a word shares the row of its tag. So
`(ROOT (NP (DT the) (NN owl)))` has the rows ROOT, NP, DT and NN. In the row of DT, the link PARENT
is 1, RIGHT is 3, and the value WORD is the hash of "the". `features.py` lists the columns.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import chain

import numpy as np

from treetool.compiling import borrowing, kernel
from treetool.enriching.learner.features import COLUMNS, NOTHING, Link, Value, code, joined
from treetool.enriching.learner.heads import Affinities
from treetool.trees.compact import END, PHRASE, ROOT, TAG, WORD, CompactTree
from treetool.trees.transforms.cleaning import clean_label, clean_tag, metadata_nodes, suffixes_of

GAP = -2  # a spare row, which stands for the gap between two sisters that is being looked at
WORD_INDEX = re.compile(r"(?<=.)-[0-9]+$")

_LABEL_COLUMNS = [Value.LABEL, Value.STEM, Value.CASE, Value.TAGS, Value.FULL]
_WORD_COLUMNS = [Value.WORD, Value.PREFIX, Value.SUFFIX, Value.SHAPE, Value.QUOTES]
_PHRASE, _END, _TAG, _WORD = map(ord, (PHRASE, END, TAG, WORD))


class Table:
    """The cells of tagged trees under `ROOT`. Metadata has rows, but nothing links to them."""

    def __init__(
        self,
        trees: Sequence[CompactTree],
        affinities: Affinities,
        empty_words: Sequence[Sequence[int]] = (),
    ) -> None:
        """`empty_words` has the word nodes of each tree's empty elements."""
        self.labels = list(chain.from_iterable(tree.labels for tree in trees))  # of all nodes
        self.nesting = "".join(tree.nesting for tree in trees)
        self.roots = np.cumsum([0, *(len(tree.labels) for tree in trees)])  # nodes, and the end
        nesting = np.frombuffer(self.nesting.encode(), np.uint8)
        kinds = nesting[nesting != _END]
        self.nodes = np.flatnonzero(kinds != _WORD)  # of each row
        self.first_rows = np.searchsorted(self.nodes, self.roots)  # of each tree, and the end
        self.is_tag = kinds[self.nodes] == _TAG
        self.is_empty = self._marked([word - 1 for word in words] for words in empty_words)
        self.cells = np.zeros((len(self.nodes) + 2, COLUMNS), np.int32)
        self.cells[:, : len(Link)] = NOTHING
        self._read_labels()
        self.is_metadata = self._marked(map(metadata_nodes, trees))  # the kernel adds descendants
        self.extents = _link_sisters(self.cells, nesting, self.is_metadata)  # within `nesting`
        self.numbers = self.numbered(affinities.numbers, 0)
        _link_words(self.cells, self.is_tag, self.is_empty, self.numbers, affinities.matrix)

    def numbered(self, numbers: dict[str, int], unknown: int = NOTHING) -> np.ndarray:
        """Give for each row the number of its label without function tags."""
        of_names = [numbers.get(name, unknown) for name in self.names]
        return np.array(of_names, np.int32)[self.name_of_row]

    def name(self, row: int) -> str:
        """Give a row's label without function tags."""
        return self.names[self.name_of_row[row]]

    def label(self, row: int) -> str:
        """Give a row's label as the tree has it."""
        return self.labels[self.nodes[row]]

    def word(self, row: int) -> str:
        """Give the word under a tag."""
        return self.labels[self.nodes[row] + 1]

    def trees(self, like: Sequence[CompactTree]) -> list[CompactTree]:
        """Give the trees again, with any changes made to `labels`."""
        bounds = self.roots.tolist()
        pieces = zip(like, bounds, bounds[1:], strict=False)
        return [tree.remade(self.labels[start:end]) for tree, start, end in pieces]

    def _marked(self, nodes_of_trees: Iterable[Sequence[int]]) -> np.ndarray:
        pairs = zip(self.roots.tolist(), nodes_of_trees, strict=False)
        marked = np.zeros(len(self.nodes), bool)
        marked[
            np.searchsorted(self.nodes, [root + at for root, nodes in pairs for at in nodes])
        ] = 1
        return marked

    def _read_labels(self) -> None:
        """Fill the columns that a label or a word gives, looking at each distinct one once."""
        is_word = self.is_tag & ~self.is_empty
        self.names: list[str] = []  # the labels without function tags
        self.name_of_row = np.zeros(len(self.nodes), np.int32)
        for mask, clean in (~is_word, clean_label), (is_word, clean_tag):
            rows = np.flatnonzero(mask)
            labels, which = self._distinct(self.nodes[rows])
            self.name_of_row[rows] = which + len(self.names)
            self.names += map(clean, labels)
            self._fill(rows, _LABEL_COLUMNS, [_of_label(each, clean) for each in labels], which)
        for mask, describe in (is_word, _of_word), (self.is_empty, _of_empty_word):
            rows = np.flatnonzero(mask)
            words, which = self._distinct(self.nodes[rows] + 1)
            self._fill(rows, _WORD_COLUMNS, list(map(describe, words)), which)

    def _distinct(self, nodes: np.ndarray) -> tuple[list[str], np.ndarray]:
        """Give the distinct labels of these nodes, and which of them each node has."""
        labels = list(map(self.labels.__getitem__, nodes.tolist()))
        numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
        return list(numbers), np.fromiter(map(numbers.__getitem__, labels), np.int32, len(labels))

    def _fill(self, rows: np.ndarray, columns: list[int], values: list, which: np.ndarray) -> None:
        if values:
            self.cells[rows[:, None], columns] = np.array(values, np.int32)[which]


def under_root(tree: CompactTree) -> CompactTree:
    """Give the tree with `ROOT` as its wrapper, as a table needs it."""
    return tree.remade([ROOT, *tree.labels[1:]]) if tree.has_wrapper else tree.under_root()


def with_wrapper_of(tree: CompactTree, like: CompactTree) -> CompactTree:
    """Undo `under_root`, which was applied to `like`."""
    if like.has_wrapper:
        return tree.remade([like.labels[0], *tree.labels[1:]])
    return tree.remade(tree.labels[1:], tree.nesting[1:-1], tree.notes[1:])


def function_tags(label: str) -> str:
    """Give the function tags of a phrase label, as in "-LOC-PRD"."""
    return "".join(f"-{name}" for name in suffixes_of(label)[0])


@lru_cache(maxsize=1 << 12)
def _of_label(label: str, clean: Callable[[str], str]) -> tuple[int, ...]:
    name, tags = clean(label), function_tags(label) if clean is clean_label else ""
    stem, _, case = name[1:].partition("-")
    return code(name), code(name[:1] + stem), code(case), code(tags), code(name + tags)


@lru_cache(maxsize=1 << 16)
def _of_word(word: str) -> tuple[int, ...]:
    plain = re.sub(r"\d", "0", word.lower())
    classes = [unicodedata.category(character) for character in word[:1] + word[-1:]]
    is_quote = word in ('"', "``", "''", "„") or classes in (["Pi", "Pi"], ["Pf", "Pf"])
    return code(plain), code(plain[:5]), code(plain[-3:]), code("".join(classes)), is_quote


def _of_empty_word(word: str) -> tuple[int, ...]:
    return code(WORD_INDEX.sub("", word)), 0, 0, 0, 0


@kernel
def _link_sisters(cells: np.ndarray, nesting: np.ndarray, hidden: np.ndarray) -> np.ndarray:
    """Link parents, children and sisters, and give where each row starts and ends in `nesting`."""
    extents = np.empty((len(hidden), 2), np.int64)
    row, parent = 0, NOTHING
    for at in range(len(nesting)):
        if nesting[at] == _END:
            extents[parent, 1] = at + 1
            parent = cells[parent, Link.PARENT]
        elif nesting[at] != _WORD:
            extents[row, 0], extents[row, 1] = at, at + 2
            cells[row, Link.PARENT], cells[row, Link.TOP] = parent, row
            if parent != NOTHING and hidden[parent]:
                hidden[row] = True
            if parent != NOTHING and not hidden[row]:
                left = cells[parent, Link.LAST]
                cells[row, Link.LEFT], cells[parent, Link.LAST] = left, row
                if left == NOTHING:
                    cells[parent, Link.FIRST] = row
                else:
                    cells[left, Link.RIGHT] = row
                if cells[row, Value.LABEL] == cells[parent, Value.LABEL]:
                    cells[row, Link.TOP] = cells[parent, Link.TOP]
            if nesting[at] == _PHRASE:
                parent = row
            row += 1
    return extents


@kernel
def _link_words(
    cells: np.ndarray,
    is_tag: np.ndarray,
    is_empty: np.ndarray,
    numbers: np.ndarray,
    affinities: np.ndarray,
) -> None:
    """Fill the columns that tell of a row's words: bottom up, and then top down."""
    rows = len(is_tag)
    words, quotes = np.zeros(rows, np.int32), np.zeros(rows, np.int32)
    for row in range(rows - 1, -1, -1):
        if is_tag[row]:
            words[row], quotes[row] = not is_empty[row], cells[row, Value.QUOTES]
            for link in (Link.START, Link.END, Link.HEAD, Link.MAIN):
                cells[row, link] = row
        else:
            child = cells[row, Link.FIRST]
            cells[row, Link.START] = cells[child, Link.START]
            cells[row, Link.END] = cells[cells[row, Link.LAST], Link.END]
            while child != NOTHING:
                words[row] += words[child]
                quotes[row] += quotes[child]
                cells[row, Value.RULE] = joined(cells[row, Value.RULE], cells[child, Value.STEM])
                child = cells[child, Link.RIGHT]
            if not words[row]:
                cells[row, Value.WORD] = cells[cells[row, Link.END], Value.WORD]
            _link_heads(cells, row, is_tag, numbers, affinities)
        cells[row, Value.SIZE] = int(np.log2(1 + words[row] ** 2))
    quotes_before, root = np.zeros(rows, np.int32), 0
    for row in range(rows):
        parent, left, right = cells[row, Link.PARENT], cells[row, Link.LEFT], cells[row, Link.RIGHT]
        if parent == NOTHING:
            root = row
            continue
        before, after = cells[parent, Link.BEFORE], cells[parent, Link.AFTER]
        cells[row, Link.BEFORE] = before if left == NOTHING else cells[left, Link.END]
        cells[row, Link.AFTER] = after if right == NOTHING else cells[right, Link.START]
        earlier = quotes_before[parent] if left == NOTHING else quotes_before[left] + quotes[left]
        quotes_before[row], later = earlier, quotes[root] - earlier - quotes[row]
        cells[row, Value.QUOTES] = (
            9 * _roughly(earlier) + 3 * _roughly(quotes[row]) + _roughly(later)
        )


@borrowing
def _roughly(quotes: int) -> int:
    """Give 0 for none, 1 for an odd number and 2 for an even one."""
    return quotes and 2 - quotes % 2


@borrowing
def _link_heads(
    cells: np.ndarray, row: int, is_tag: np.ndarray, numbers: np.ndarray, affinities: np.ndarray
) -> None:
    """Set a phrase's HEAD, MAIN and OBJECT from those of its children."""
    first = head = child = cells[row, Link.FIRST]
    best, alike = -1.0, NOTHING
    while child != NOTHING:
        affinity = affinities[numbers[row], numbers[child]]
        if affinity > best or (affinity == best and is_tag[child]):
            head, best = child, affinity
        if alike == NOTHING and cells[child, Value.LABEL] == cells[row, Value.LABEL]:
            alike = child
        child = cells[child, Link.RIGHT]
    if alike == first:  # a conjunct, or a phrase with an adjunct
        head = alike
    main = head if alike == NOTHING else alike
    cells[row, Link.HEAD], cells[row, Link.MAIN] = cells[head, Link.HEAD], cells[main, Link.MAIN]
    cells[row, Link.OBJECT] = cells[head, Link.OBJECT]
    for side in (Link.RIGHT, Link.LEFT):
        child = cells[head, side]
        while child != NOTHING and is_tag[child]:
            child = cells[child, side]
        if child != NOTHING and cells[row, Link.OBJECT] == NOTHING:
            cells[row, Link.OBJECT] = cells[child, Link.MAIN]
