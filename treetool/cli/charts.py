"""`parse --chart` and `--trace`: showing a learner the chart, or the steps that filled it.

The chart is drawn as the triangular table of the textbooks, with a cell for each span. A trace has
a line for each item, which is a symbol over a span, such as `[0,2]  NP -> Det N  0.002`.
Both can be written for LaTeX.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest

import numpy as np

from treetool import columns
from treetool.decoding.exact.chart_parses import BestScores, Item, SearchedChart
from treetool.decoding.exact.earley_trace import earley_states
from treetool.decoding.exact.outside import inside_outside
from treetool.decoding.exact.semiring_kernels import row
from treetool.decoding.exact.semirings import Arcs
from treetool.grammar.written import Word
from treetool.models.queries import Queries
from treetool.parsing.options import Options
from treetool.text.sentences import Sentence
from treetool.trees.drawing.latex import escape

CELL_LINES = 20
Rows = list[list[list[str]]]  # of the table; each cell is a list of lines


def scientific(logarithm: float, digits: int = 3) -> str:
    """Write a number, given its logarithm, even if it is beyond the range of floats."""
    if abs(logarithm) < 700 or not math.isfinite(logarithm):
        return f"{math.exp(logarithm):.{digits}g}"
    exponent, fraction = divmod(logarithm / math.log(10), 1)
    return f"{10**fraction:.{digits}g}e{exponent:+.0f}"


def displays(
    queries: Queries,
    sentence: Sentence,
    options: Options,
    chart: bool,
    trace: bool,
    show: Sequence[str] = (),
    as_latex: bool = False,
) -> dict[str, list[str]]:
    """Return the lines of "trace" and "chart", if they are wanted. `show` adds to the cells."""
    sentence, shown = sentence.escaped(), {}
    search = queries.search(sentence, options)
    if trace and options.algorithm == "earley":
        shown["trace"] = list(_earley_trace(queries, sentence.words))
    elif trace:
        shown["trace"] = list(_item_trace(queries, search))
    if trace and as_latex:
        shown["trace"] = [rf"\noindent {_in_latex(line)}\par" for line in shown["trace"]]
    if chart:
        describe = _describer(queries, sentence, search.scores, show)
        rows = _rows(queries, search.scores, describe)
        shown["chart"] = list(_latex_table(rows) if as_latex else _triangle(rows))
    return shown


def _describer(
    queries: Queries, sentence: Sentence, scores: BestScores, show: Sequence[str]
) -> Callable[[Item], str]:
    """Make the function that writes an item, as in `NP 0.002 inside 0.003 <- Det[0,1] N[1,2]`."""
    names, sums = queries.grammar.binary.symbols, {}
    if {"inside", "outside"} & {*show}:
        arcs = Arcs.of_sentence(sentence.words, queries.weights_of(sentence))
        sums = dict(zip(("inside", "outside"), inside_outside(queries.sums, arcs), strict=True))

    def children(item: Item) -> Iterator[str]:
        """Yield the children of the item's best rule as it was written, before binarization."""
        _, _, below, (_, word) = next(queries.reader.edges(scores, item))
        if word:
            yield str(Word(word))
        for symbol, start, end in below:
            if queries.grammar.hidden[symbol]:
                yield from children((symbol, start, end))
            else:
                yield f"{names[symbol]}[{start},{end}]"

    def describe(item: Item) -> str:
        symbol, start, end = item
        parts = [
            names[symbol],
            *[scientific(scores.of_span(start, end)[symbol])] * queries.weighted,
        ]
        for name in filter(show.__contains__, sums):
            parts += name, scientific(sums[name][row(start, end), symbol])
        if "back-pointers" in show:
            parts += "<-", *children(item)
        return " ".join(parts)

    return describe


def _rows(queries: Queries, scores: BestScores, describe: Callable[[Item], str]) -> Rows:
    """Fill the CKY table. A row is a start and a column an end, under the word that ends there."""
    length = scores.arcs.length
    rows = [[[word] for word in scores.arcs.words]]
    for start in range(length):
        cells = (
            _cell(queries, scores, describe, start, end) for end in range(start + 1, length + 1)
        )
        rows.append([*[[]] * start, *cells])
    return rows


def _triangle(rows: Rows) -> Iterator[str]:
    """Draw the table for a terminal."""
    rows = [[list(map(columns.cell, cell)) for cell in boxes] for boxes in rows]
    widths = [
        max(columns.width(line) for cell in column for line in cell)
        for column in zip(*rows, strict=True)
    ]
    for number, boxes in enumerate(rows):
        first = max(number - 1, 0)
        indent, shown = " " * (sum(widths[:first]) + 3 * first), widths[first:]
        for line in zip_longest(*boxes[first:], fillvalue=""):
            padded = map(columns.flush_left, line, shown)
            yield f"{indent}| {' | '.join(padded)} |"
        yield f"{indent}+-{'-+-'.join('-' * full for full in shown)}-+"


def _latex_table(rows: Rows) -> Iterator[str]:
    """Write the table as a `tabular` that needs no package. Each line of a cell is a row of it."""
    length = len(rows[0])
    yield rf"\begin{{tabular}}{{|{'l|' * length}}}"
    yield r"\hline"
    for number, cells in enumerate(rows):
        first = max(number - 1, 0)
        blanks = [rf"\multicolumn{{{first}}}{{l|}}{{}}"] * bool(first)
        for line in zip_longest(*cells[first:], fillvalue=""):
            yield " & ".join([*blanks, *map(_in_latex, line)]) + r" \\"
        yield rf"\cline{{{first + 1}-{length}}}"
    yield r"\end{tabular}"


def _in_latex(text: str) -> str:
    """Escape a line, and give it real arrows. The spaces around them tell them from words."""
    text = escape(text).replace(r" -\textgreater{} ", r" $\rightarrow$ ")
    text = text.replace(r" \textless{}- ", r" $\leftarrow$ ")
    return "{}" * text.startswith("*") + text  # or the end of the row before would take the star


def _cell(
    queries: Queries, scores: BestScores, describe: Callable[[Item], str], start: int, end: int
) -> list[str]:
    """Write the span, and a line for each symbol over it, best first."""
    values, names = scores.of_span(start, end), queries.grammar.binary.symbols
    found = np.flatnonzero((values > -np.inf) & ~queries.grammar.hidden).tolist()
    found.sort(
        key=lambda symbol: (-round(values[symbol], 9) if queries.weighted else 0, names[symbol])
    )
    lines = [describe((symbol, start, end)) for symbol in found[:CELL_LINES]]
    if len(found) > CELL_LINES:
        lines.append(f"and {len(found) - CELL_LINES} more")
    return [f"[{start},{end}]", *lines]


def _earley_trace(queries: Queries, words: list[str]) -> Iterator[str]:
    """List each state under the position at which it ends, with the operation that made it."""
    position = -1
    for state, operation in earley_states(queries.rules_for(words), words):
        if state.end > position:
            position = state.end
            yield f"chart[{position}]: " + " ".join([*words[:position], "•", *words[position:]])
        yield f"  {operation:<9}  [{state.start},{state.end}]  {state}"


def _item_trace(queries: Queries, search: SearchedChart) -> Iterator[str]:
    """List each item in the order in which it was finished, with its best rule."""
    scores, names = search.scores, queries.grammar.binary.symbols
    if search.finished is not None:
        items = list(map(tuple, search.finished.tolist()))
    else:
        items = [
            (symbol, start, end)
            for end in range(1, scores.arcs.length + 1)
            for start in reversed(range(end))
            for symbol in np.flatnonzero(scores.of_span(start, end) > -np.inf).tolist()
        ]
        items.sort(key=lambda item: (item[2], -item[1], -scores.of_span(*item[1:])[item[0]]))
    edges = (next(queries.reader.edges(scores, item)) for item in items)
    for (symbol, start, end), (score, _, children, (_, word)) in zip(items, edges, strict=True):
        name = names[symbol]
        if " " not in name:  # or else it is a dotted rule or a word, and says what it is made of
            below = [names[child[0]].split(" -> ")[-1].removesuffix(" •") for child in children]
            name += f" -> {Word(word) if word else ' '.join(map(str.strip, below))}"
        yield f"[{start},{end}]  {name.strip()}" + f"  {scientific(score)}" * queries.weighted
