"""The sections of latent grammars in a model file.

Their tables of counts name a rule or a tagged word by its row, from 0, in [rules] or [words].
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from treetool.grammar.counts import SubstateCounts
from treetool.grammar.refined import pack_rows
from treetool.models.chart.rule_counts import RuleCounts
from treetool.models.latent.hierarchy import Hierarchy
from treetool.models.storage.file import ModelFile, Section, nested

DECIMALS = 3  # of a stored count; one that rounds to zero is dropped
MOST_SUBSTATES = 256


def as_stored(counts: SubstateCounts, least: float = 0) -> SubstateCounts:
    """Round the counts as a file will, and drop those under `least`, but for a word's largest."""
    entries, values = counts.entries()
    values, words = _rounded(values), _rounded(counts.words)
    words[words < words.max(axis=1, keepdims=True).clip(max=least)] = 0
    # A rule that has only small counts keeps them all, or the grammar would lose that rule.
    is_rare = np.bincount(entries[:, 0], values >= least)[entries[:, 0]] == 0
    kept = (values > 0) & ((values >= least) | is_rare)
    return _with_counts(counts, entries[kept], values[kept], words)


def write(members: Sequence[Hierarchy], counted: RuleCounts) -> Iterator[Section]:
    """Yield the sections of each grammar, under its number."""
    for number, member in enumerate(members, 1):
        yield from nested(f"grammar{number}", _write_member(member, counted))


def read(
    file: ModelFile, count: int, counted: RuleCounts, unsplit: SubstateCounts
) -> list[Hierarchy]:
    """Read the `count` grammars that `write` wrote."""
    parts = (file.part(f"grammar{number}") for number in range(1, count + 1))
    return [_read_member(part, counted, unsplit) for part in parts]


def _write_member(hierarchy: Hierarchy, counted: RuleCounts) -> list[Section]:
    """Return the paths of each symbol's substates, then their counts of rules and of words."""
    counts, paths = hierarchy
    first, skeleton = counts.first_state, counts.skeleton
    substates = [
        (name, " ".join(f"/{path}" for path in paths[first[symbol] : first[symbol + 1]]))
        for symbol, name in enumerate(skeleton.symbols)
    ]
    entries, values = counts.entries()
    entries[:, 0] = np.argsort(skeleton.numbers(counted.rules))[entries[:, 0]]
    pair, state = np.nonzero(counts.words)
    words = (pair.tolist(), state.tolist(), _rounded(counts.words[pair, state]).tolist())
    return [
        ("substates", substates),
        ("rules", zip(*entries.T.tolist(), _rounded(values).tolist(), strict=True)),
        ("words", zip(*words, strict=True)),
    ]


def _read_member(file: ModelFile, counted: RuleCounts, unsplit: SubstateCounts) -> Hierarchy:
    skeleton, pair_tag = unsplit.skeleton, unsplit.word_tree.pair_tag
    named = dict(file.rows("substates", str, str.split))
    paths = [named.get(name, []) for name in skeleton.symbols]
    states = np.array([len(each) for each in paths])
    if states.min() < 1 or states.max() > MOST_SUBSTATES:
        raise file.damaged("substates")

    entries, values = _table(file, "rules", 4, len(counted.rules))
    entries[:, 0] = skeleton.numbers(counted.rules)[entries[:, 0]]
    limits = np.append(states, 1)[skeleton.rules[entries[:, 0]]]
    file.check("rules", (entries[:, 1:] < limits).all(axis=1))

    cells, word_values = _table(file, "words", 2, len(pair_tag))
    file.check("words", cells[:, 1] < states[pair_tag[cells[:, 0]]])
    words = np.zeros((len(pair_tag), states[: skeleton.tag_count].max()), np.float32)
    words[*cells.T] = word_values
    if not np.bincount(cells[:, 0], words[*cells.T], len(words)).all():
        raise file.damaged("words")
    counts = _with_counts(replace(unsplit, states=states), entries, values, words)
    return Hierarchy(counts, [path[1:] for each in paths for path in each])


def _table(file: ModelFile, section: str, indices: int, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Return a section's columns of indices, of which the first is under `size`, and its counts."""
    table = file.numbers(section, indices + 1)
    if not len(table):
        raise file.damaged(section)
    if table.min() < 0 or table.max() >= 1e9 or table[:, 0].max() >= size:
        file.check(section, ((table >= 0) & (table < 1e9)).all(axis=1) & (table[:, 0] < size))
    return table[:, :-1].astype(np.int64), table[:, -1]


def _with_counts(
    counts: SubstateCounts, entries: np.ndarray, values: np.ndarray, words: np.ndarray
) -> SubstateCounts:
    rows, rules = pack_rows(entries, values, int(counts.states.max()))
    rules, words = rules.astype(np.float32), words.astype(np.float32, copy=False)
    return replace(counts, rows=rows, rules=rules, words=words, names=())


def _rounded(values: np.ndarray) -> np.ndarray:
    return np.round(values.astype(np.float32).astype(float), DECIMALS)
