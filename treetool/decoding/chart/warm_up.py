"""Compiling the largest kernels of chart parsing side by side, on the first run after an install.

Each example parses one word with the grammar `S -> T`. That is enough for numba to compile the
kernels for the types that every real grammar has, in a process of its own, while a model loads.
"""

import numpy as np

from treetool.compiling import compile_ahead
from treetool.decoding.chart.pruning import Pruner
from treetool.decoding.chart.pruning_kernels import likely_edges
from treetool.decoding.chart.substate_kernels import outside
from treetool.decoding.chart.substates import Rescorer, Words
from treetool.decoding.forest import WORD, Forest
from treetool.grammar.binary import BinaryGrammar
from treetool.grammar.refined import RefinedGrammar


def compile_side_by_side() -> None:
    """Start a process for each example whose kernels are not yet on disk."""
    compile_ahead(likely_edges, first_pass_example)
    compile_ahead(outside, rescoring_example)


def first_pass_example() -> None:
    """Fill a chart and prune it."""
    pruner = Pruner(_grammar())
    pruner.forest(pruner.inside(np.ones((1, 1))), 1.0)


def rescoring_example() -> None:
    """Give a forest the posteriors of a refined grammar, and find its best parse."""
    ones = np.ones((1, 1))
    refined = RefinedGrammar(_grammar(), np.ones(2, int), np.zeros((1, 4), int), ones, ones)
    forest = one_word_forest()
    Rescorer(refined).posteriors(forest, Words(ones, np.zeros((1, 1), np.int32)))
    forest.best(np.zeros(1))


def one_word_forest() -> Forest:
    """Make the smallest forest: the first tag, over a single word."""
    items, edges = np.array([[0, 1, 0]], np.int32), np.array([[0, 0, -1, WORD]], np.int32)
    return Forest(items, np.arange(2, dtype=np.int32), edges, np.ones(1, np.float32))


def _grammar() -> BinaryGrammar:
    return BinaryGrammar.from_rules({("S", "T"): 1.0}, ["T"], "S")
