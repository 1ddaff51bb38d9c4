"""The probability of a given tree under a binarized grammar.

A grammar may binarize a long rule in several ways, and may collapse a chain of unary rules into one
symbol. So one treebank tree can have several derivations. This module builds the forest of all of
them, in the symbols of the grammar's skeleton, and sums over that forest and over the substates.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import count

import numpy as np

from treetool.decoding.chart.substates import Words
from treetool.decoding.forest import PARENT, WORD, Forest
from treetool.grammar.binary import BinaryGrammar
from treetool.grammar.refined import RefinedGrammar
from treetool.grammar.row_kernels import add_rows
from treetool.trees.compact import CompactTree
from treetool.trees.node import Node
from treetool.trees.transforms.marks import parse_label

_Cell = dict[int, int]  # the item of each symbol that can stand for a part of the tree
_NO_CHILD = {-1: -1}


class TreeForests:
    """Builds the forest of any tree under one skeleton, however that was binarized."""

    def __init__(self, skeleton: BinaryGrammar) -> None:
        self.skeleton = skeleton
        self.rules = {tuple(rule): number for number, rule in enumerate(skeleton.rules.tolist())}
        self.symbols: dict[tuple[str, ...], int] = {}  # by the labels that they stand for
        self.pieces: dict[tuple[str, ...], list[tuple[int, str]]] = defaultdict(list)
        for symbol, label in enumerate(map(parse_label, skeleton.symbols)):
            chain = (label.category, *label.marks.get("over", ()))
            if label.is_piece:
                self.pieces[chain] += [(symbol, key) for key in label.marks if key != "over"]
            else:
                self.symbols[chain] = symbol

    def of(self, tree: CompactTree) -> Forest | None:
        """Build the forest of a tagged tree under `ROOT`, or None if the skeleton lacks it."""
        builder = _Builder(self)
        if (root := builder.cell(Node.of(tree), count()).get(self.skeleton.start)) is None:
            return None
        edges = np.array(builder.edges, np.int32)
        edges = edges[edges[:, PARENT] <= root]
        items = np.array(builder.items, np.int32)
        return Forest.of_edges(items, edges, np.ones(len(edges), np.float32))


class _Builder:
    """The items and edges of one tree's forest, while it is being built."""

    def __init__(self, grammar: TreeForests) -> None:
        self.grammar = grammar
        self.items: list[tuple[int, int, int]] = []
        self.edges: list[tuple[int, int, int, int]] = []

    def cell(self, node: Node, positions: Iterator[int]) -> _Cell:
        """Add the items that can stand for a node, together with the unary chain under it."""
        nodes = [node]
        while len(nodes[-1].children) == 1 and not nodes[-1].is_tag:
            nodes.append(nodes[-1].children[0])
        labels, bottom = tuple(each.label for each in nodes), nodes[-1]
        children = (
            [] if bottom.is_tag else [self.cell(child, positions) for child in bottom.children]
        )
        cells: list[_Cell] = [{} for _ in nodes]
        if bottom.is_tag:
            cells[-1] = self._word(labels[-1], next(positions))
        for top in reversed(range(len(nodes))):
            for end in range(top + 1, len(nodes) + 1):
                if (symbol := self.grammar.symbols.get(labels[top:end])) is None:
                    continue
                if end < len(nodes):
                    cells[top] |= self._built(symbol, [(cells[end], _NO_CHILD)])
                elif children:
                    cells[top] |= self._factored(symbol, labels[top:], children)
        return cells[0]

    def _word(self, label: str, position: int) -> _Cell:
        tags, tag = self.grammar.skeleton.tag_count, self.grammar.symbols.get((label,), -1)
        if not 0 <= tag < tags:
            return {}
        self.edges.append((len(self.items), position * tags + tag, -1, WORD))
        self.items.append((position, position + 1, tag))
        return {tag: len(self.items) - 1}

    def _factored(self, symbol: int, chain: tuple[str, ...], children: list[_Cell]) -> _Cell:
        """Add an item for a symbol over several children, by way of its intermediate symbols.

        Each binary rule splits off the first child or the last.
        """

        def halves(start: int, end: int) -> list[tuple[_Cell, _Cell]]:
            middles = sorted({start + 1, end - 1})
            return [(part(start, middle), part(middle, end)) for middle in middles]

        @cache
        def part(start: int, end: int) -> _Cell:
            if end - start == 1:
                return children[start]
            cell: _Cell = {}
            for piece, key in self.grammar.pieces.get(chain, ()):
                if not ((key == "from" and end < len(children)) or (key == "to" and start)):
                    cell |= self._built(piece, halves(start, end))
            return cell

        return self._built(symbol, halves(0, len(children)))

    def _built(self, symbol: int, ways: list[tuple[_Cell, _Cell]]) -> _Cell:
        """Add an item, with an edge for each of the symbol's rules that fits a pair of cells."""
        edges = [
            (len(self.items), left_item, right_item, rule)
            for lefts, rights in ways
            for left, left_item in lefts.items()
            for right, right_item in rights.items()
            if (rule := self.grammar.rules.get((symbol, left, right))) is not None
        ]
        if not edges:
            return {}
        item, left, right, _ = edges[0]
        (start, _, _), (_, end, _) = self.items[left], self.items[left if right < 0 else right]
        self.edges += edges
        self.items.append((start, end, symbol))
        return {symbol: item}


def exact_logprob(forest: Forest, grammar: RefinedGrammar, words: Words) -> float:
    """Sum over a tree's forest by the inside algorithm, in double precision unlike `Rescorer`."""
    width, rule_of_row = grammar.weights.shape[1], np.ascontiguousarray(grammar.rows[:, 0])
    inside = {-1: (np.ones(1), 0.0)}  # an item's scores, and the logarithm of their scale
    for item, (_, _, symbol) in enumerate(forest.items.tolist()):
        terms, states = [], grammar.states[symbol]
        for _, left, right, rule in forest.edges[slice(*forest.first_edge[item : item + 2])]:
            if rule == WORD:
                values = grammar.leaves[words.rows.flat[left]] * words.weights.flat[left]
                terms.append((np.pad(values, (0, states)), 0.0))
                continue
            (lefts, left_scale), (rights, right_scale) = inside[left], inside[right]
            rows = slice(*np.searchsorted(rule_of_row, [rule, rule + 1]))
            _, first_parent, left_state, right_state = grammar.rows[rows].T
            children = lefts[left_state] * rights[right_state]
            sums = add_rows(
                first_parent // width, grammar.weights[rows], -(-states // width), children
            )
            terms.append((sums.ravel(), left_scale + right_scale))
        inside[item] = np.zeros(states), 0.0
        if terms := [(values, scale) for values, scale in terms if values.any()]:
            highest = max(scale for _, scale in terms)
            values = np.sum([each * math.exp(scale - highest) for each, scale in terms], axis=0)
            inside[item] = values / values.max(), highest + math.log(values.max())
    values, scale = inside[len(forest.items) - 1]
    return math.log(values[0]) + scale if values[0] else -math.inf
