"""Building the head chart: splitting each item of a forest by head word and by model state.

The forest has plain categories over spans. For each of its items, these kernels make every state
(see `tables.py`) that a derivation can have there, with an edge for each step that leads to it. An
edge extends one state, its core, and may attach another as the modifier, its child.

States are made in groups, each a range of rows in which equal states are merged. A forest item has
three kinds of group:

- `built`: the unfinished phrases that its binary edges make;
- `opened`: for each category, the phrases that have just been opened with this item as head;
- `closed`: for each context, the finished phrases.

Every state comes after those that it is made from, so the chart is in topological order.
"""

from typing import NamedTuple

import numpy as np

from treetool.compiling import inline, kernel
from treetool.decoding import forest as plain
from treetool.decoding.forest import Forest
from treetool.decoding.heads import tables as at
from treetool.decoding.heads.tables import LEFT, RIGHT, HeadMachine

PARENT, CORE, CHILD, MOVE, ROLE, DETAIL = range(6)  # the columns of `GrowingChart.edges`
STATES, EDGES, GROUP = range(3)  # the entries of `GrowingChart.sizes`


class GrowingChart(NamedTuple):
    """The head chart while it is built.

    A new state is drafted in the row after the last, and kept only if its group lacks it.
    """

    states: np.ndarray  # (capacity, STATE_WIDTH) int32
    edges: np.ndarray  # (capacity, 6) int32; DETAIL is a step's SPLIT or CONTEXT
    slots: np.ndarray  # (2 * capacity,) int32, at first -1: a hash table of the current group
    sizes: np.ndarray  # (3,) int64: GROUP is where the current group begins


@inline
def intern(slots: np.ndarray, rows: np.ndarray, draft: int, first: int) -> int:
    """Return the row from `first` on that equals row `draft`, by way of the hash table `slots`.

    If there is none, the draft is entered in the table and returned.
    """
    key = 0
    for column in range(rows.shape[1]):
        key = (key + rows[draft, column]) * 0x2545F4914F6CDD1D
    slot = (key >> 36) & (len(slots) - 1)
    while slots[slot] >= first:
        difference = 0
        for column in range(rows.shape[1]):
            difference |= rows[slots[slot], column] ^ rows[draft, column]
        if difference == 0:
            return slots[slot]
        slot = (slot + 1) & (len(slots) - 1)
    slots[slot] = draft
    return draft


@inline
def _draft(states: np.ndarray, draft: int, source: int, inherit: bool) -> None:
    """Copy a state, or with `inherit` just what passes from a head child to its parent."""
    for column in range(at.STATE_WIDTH):
        passes = column in (at.WORD, at.TAG) or column >= at.BEFORE
        states[draft, column] = states[source, column] if passes or not inherit else 0


@inline
def _add(chart: GrowingChart, core: int, child: int, move: int, role: int, detail: int) -> None:
    """Add an edge that leads to the drafted state, unless the chart is full."""
    states, edges, slots, sizes = chart
    edge = sizes[EDGES]
    if edge < len(edges) - 1:
        parent = intern(slots, states, sizes[STATES], sizes[GROUP])
        sizes[STATES] += parent == sizes[STATES]
        edges[edge, PARENT], edges[edge, CORE], edges[edge, CHILD] = parent, core, child
        edges[edge, MOVE], edges[edge, ROLE], edges[edge, DETAIL] = move, role, detail
        sizes[EDGES] += 1


@inline
def _outranks(rank: np.ndarray, parent: int, head: int, other: int, side: int) -> bool:
    """Tell whether the head rules prefer `head` to another child that stands on this side of it."""
    ours, theirs = rank[parent, head], rank[parent, other]
    return ours < theirs or (ours == theirs and ours % 2 == side)


@kernel
def _attach(
    chart: GrowingChart,
    machine: HeadMachine,
    cores: np.ndarray,
    children: np.ndarray,
    side: int,
    split: int,
) -> None:
    """Join each state of one group to each closed phrase of another, where an arc allows it."""
    states, sizes, arcs, category = chart.states, chart.sizes, machine.arcs, machine.category
    for core in range(cores[0], cores[1]):
        if states[core, at.SIDE] != side or sizes[EDGES] == len(states) - 1:
            continue
        label, frame = states[core, at.LABEL], states[core, at.FRAME]
        head = category[states[core, at.HEAD]]
        for child in range(children[0], children[1]):
            name = states[child, at.LABEL]
            if not _outranks(machine.rank, category[label], head, category[name], side):
                break  # a group has one category
            wildcard = name if machine.traits[name] & at.BOUND else at.ANY
            for arc in range(machine.first_arc[frame], machine.first_arc[frame + 1]):
                if arcs[arc, 0] != side or (arcs[arc, 1] != name and arcs[arc, 1] != wildcard):
                    continue
                new = sizes[STATES]
                _draft(states, new, core, False)
                states[new, at.FRAME] = arcs[arc, 3]
                states[new, at.PREVIOUS] = machine.memory[label, name]
                if machine.traits[label] & at.CHAINED:
                    states[new, at.LAST_WORD] = states[child, at.WORD]
                    states[new, at.LAST_TAG] = states[child, at.TAG]
                else:
                    states[new, at.VERB] |= states[child, at.ANY_VERB]
                    states[new, at.ANY_VERB] |= states[child, at.ANY_VERB]
                states[new, at.ENDS] &= ~(1 << side)
                states[new, at.ENDS] |= states[child, at.ENDS] & (1 << side)
                _add(chart, core, child, name, arcs[arc, 2], split if machine.chunks else 0)


@inline
def _begin_side(states: np.ndarray, new: int, side: int, traits: np.ndarray) -> None:
    """Reset a state for taking modifiers on one side."""
    states[new, at.SIDE], states[new, at.PREVIOUS], states[new, at.VERB] = side, at.START, 0
    if traits[states[new, at.LABEL]] & at.CHAINED:
        states[new, at.LAST_WORD] = states[new, at.WORD]
        states[new, at.LAST_TAG] = states[new, at.TAG]


@kernel
def _add_empty_moves(chart: GrowingChart, machine: HeadMachine) -> None:
    """Extend the current group by the moves that take no words: traces, and STOP on the right."""
    states, sizes, arcs = chart.states, chart.sizes, machine.arcs
    for side, move in ((RIGHT, at.TRACE), (RIGHT, at.STOP), (LEFT, at.TRACE)):
        for core in range(sizes[GROUP], sizes[STATES]):
            if states[core, at.SIDE] != side:
                continue
            frame = states[core, at.FRAME]
            for arc in range(machine.first_arc[frame], machine.first_arc[frame + 1]):
                if arcs[arc, 0] == side and arcs[arc, 1] == move:
                    new = sizes[STATES]
                    _draft(states, new, core, False)
                    states[new, at.FRAME], states[new, at.PREVIOUS] = arcs[arc, 3], at.TRACE
                    if move == at.STOP:
                        _begin_side(states, new, LEFT, machine.traits)
                    _add(chart, core, -1, move, arcs[arc, 2], 0)


@kernel
def _open(chart: GrowingChart, machine: HeadMachine, heads: np.ndarray, category: int) -> None:
    """Begin a phrase of this category over each closed phrase of a group."""
    states, first = chart.states, machine.first_opening
    for head in range(heads[0], heads[1]):
        key = category * len(machine.category) + states[head, at.LABEL]
        for opening in range(first[key], first[key + 1]):
            new = chart.sizes[STATES]
            _draft(states, new, head, True)
            states[new, at.LABEL] = machine.openings[opening, 0]
            states[new, at.FRAME] = machine.openings[opening, 1]
            states[new, at.HEAD] = states[head, at.LABEL]
            _begin_side(states, new, RIGHT, machine.traits)
            _add(chart, head, -1, at.OPEN, 0, 0)
    _add_empty_moves(chart, machine)


@kernel
def _stop(
    chart: GrowingChart, machine: HeadMachine, cores: np.ndarray, context: int, start: int, end: int
) -> None:
    """Close each state of a group that may stop on the left."""
    states, arcs = chart.states, machine.arcs
    for core in range(cores[0], cores[1]):
        if states[core, at.SIDE] != LEFT:
            continue
        label, frame = states[core, at.LABEL], states[core, at.FRAME]
        for arc in range(machine.first_arc[frame], machine.first_arc[frame + 1]):
            if arcs[arc, 0] == LEFT and arcs[arc, 1] == at.STOP:
                new = chart.sizes[STATES]
                _draft(states, new, core, True)
                states[new, at.LABEL] = machine.outer_label[label, context]
                if machine.traits[label] & at.CHAINED:
                    states[new, at.ANY_VERB] = 0
                if machine.traits[label] & at.CHUNK:
                    states[new, at.BEFORE] = states[new, at.WORD] - start + 1
                    states[new, at.AFTER], states[new, at.ENDS] = end - states[new, at.WORD], 3
                _add(chart, core, -1, at.STOP, 0, context)


class _Groups(NamedTuple):
    """The range of rows of each group, or -1 for a group that is not yet made."""

    built: np.ndarray  # (items, 2)
    opened: np.ndarray  # (items, categories, 2)
    closed: np.ndarray  # (items, contexts, 2)


@kernel
def _closed(
    chart: GrowingChart,
    machine: HeadMachine,
    forest: Forest,
    groups: _Groups,
    item: int,
    context: int,
) -> np.ndarray:
    """Return the group of an item's finished phrases in a context, and make it if it is new."""
    group, states, sizes = groups.closed[item, context], chart.states, chart.sizes
    if group[0] >= 0:
        return group
    group[0] = sizes[GROUP] = sizes[STATES]
    start, end, category = forest.items[item]
    while item >= 0:
        _stop(chart, machine, groups.built[item], context, start, end)
        below = -1
        for edge in range(forest.first_edge[item], forest.first_edge[item + 1]):
            _, left, right, rule = forest.edges[edge]
            if rule == plain.SAME:
                below = left
            elif rule == plain.WORD:
                new = sizes[STATES]
                states[new] = 0
                states[new, at.LABEL] = states[new, at.TAG] = category
                states[new, at.WORD] = start
                states[new, at.ANY_VERB] = machine.traits[category] & at.IS_VERB
                _add(chart, -1, -1, at.LEAF, 0, 0)
            elif right < 0:
                _stop(chart, machine, groups.opened[left, category], context, start, end)
        item = below
    group[1] = sizes[STATES]
    return group


@inline
def _core_and_child(
    machine: HeadMachine, forest: Forest, edge: int, side: int
) -> tuple[int, int, int]:
    """Read a forest edge as attaching a modifier on `side`.

    Returns the edge's category, the item with the head, and the modifier's item. The last two are
    -1 if the head rules forbid that reading.
    """
    parent, left, right, rule = forest.edges[edge]
    symbols = forest.items[:, plain.SYMBOL]
    category = max(symbols[parent], ~symbols[parent])
    core, child = (left, right) if side == RIGHT else (right, left)
    if rule < 0 or core < 0:
        return category, -1, -1
    if child >= 0 and (
        symbols[child] < 0
        or not (
            symbols[core] < 0
            or _outranks(machine.rank, category, symbols[core], symbols[child], side)
        )
    ):
        return category, -1, -1
    return category, core, child


@kernel
def expand(chart: GrowingChart, machine: HeadMachine, forest: Forest) -> int:
    """Fill the chart and return its goal state, or -1 if the chart is too small.

    A symbol of the forest is a category, or for an intermediate node of binarization the bitwise
    complement of its category.
    """
    items, first_edge, sizes = forest.items, forest.first_edge, chart.sizes
    context = machine.context
    groups = _Groups(
        np.full((len(items), 2), -1, np.int32),
        np.full((len(items), len(context), 2), -1, np.int32),
        np.full((len(items), machine.outer_label.shape[1], 2), -1, np.int32),
    )
    built, opened, closed = groups
    for item in range(len(items)):
        for edge in range(first_edge[item], first_edge[item + 1]):
            for side in range(2):
                category, core, child = _core_and_child(machine, forest, edge, side)
                if child >= 0:
                    _closed(chart, machine, forest, groups, child, context[category, 0])
                if core >= 0 and items[core, plain.SYMBOL] >= 0 and opened[core, category, 0] < 0:
                    heads = _closed(chart, machine, forest, groups, core, context[category, 1])
                    opened[core, category, 0] = sizes[GROUP] = sizes[STATES]
                    _open(chart, machine, heads, category)
                    opened[core, category, 1] = sizes[STATES]
        built[item, 0] = sizes[GROUP] = sizes[STATES]
        for edge in range(first_edge[item], first_edge[item + 1]):
            for side in range(2):
                category, core, child = _core_and_child(machine, forest, edge, side)
                if child >= 0:
                    cores = (
                        opened[core, category] if items[core, plain.SYMBOL] >= 0 else built[core]
                    )
                    split = items[child, plain.START if side == RIGHT else plain.END]
                    _attach(chart, machine, cores, closed[child, context[category, 0]], side, split)
        _add_empty_moves(chart, machine)
        built[item, 1] = sizes[STATES]
        if sizes[EDGES] == len(chart.edges) - 1:
            return -1
    root = len(items) - 1
    roots = _closed(chart, machine, forest, groups, root, context[items[root, plain.SYMBOL], 0])
    goal = sizes[GROUP] = sizes[STATES]
    for child in range(roots[0], roots[1]):
        chart.states[sizes[STATES]] = 0
        chart.states[sizes[STATES], at.LABEL] = at.TOP
        _add(chart, -1, child, chart.states[child, at.LABEL], 0, 0)
    return goal if sizes[EDGES] < len(chart.edges) - 1 else -1
