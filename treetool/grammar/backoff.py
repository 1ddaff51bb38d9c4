"""Back-off smoothing of a conditional distribution, by linear interpolation.

To estimate P(word | tag, parent), for example, the relative frequency given both is mixed with the
estimate given the tag alone, and that with a base distribution:

    P(word | tag, parent) = λ f(word | tag, parent) + (1 - λ) P(word | tag)

Each set of conditioning columns is a level. Contexts are stored only as 64-bit hashes, all in one
hash table. With ten million contexts, two collide in about one model of 300,000.
"""

from collections.abc import Sequence
from hashlib import shake_128

import numpy as np

from treetool.compiling import inline, kernel

Columns = Sequence[int]

EM_STEPS = 12
BUCKETS = 16  # for a context's count, and as many for its count per outcome


class Backoff:
    """The distribution P(outcome | context), where an event is a row of integers.

    Some columns of the row are the outcome, and each level names the columns of its context. A
    level gives its own relative frequency the weight λ, and the rest to the next level. Below the
    last level is the `floor`, a base distribution that the caller supplies. If the floor sums to 1
    over the outcomes, so does the result.
    """

    def __init__(
        self,
        rows: np.ndarray,
        counts: np.ndarray,
        outcome: Columns,
        levels: Sequence[Columns],
        diversity: float | None = 5.0,
        floor: np.ndarray | float = 0.0,
    ) -> None:
        """Estimate it from (events, columns) `rows` and their counts.

        `levels` go from the most specific context to the most general. A context seen c times with
        u different outcomes has λ = c / (c + `diversity` * u), which is Witten-Bell smoothing. If
        `diversity` is None, λ is fitted by deleted interpolation, which needs the `floor`
        probability of each row.
        """
        rows = np.ascontiguousarray(rows, np.int32)
        self._factors = _factors([outcome, *reversed(levels)], rows.shape[1])
        outcomes, below = _hashes(rows, self._factors[0]), floor
        keys, values = [], []
        for factors in self._factors[1:]:
            hashes = _hashes(rows, factors)
            contexts, context = _distinct(hashes)
            pairs, pair = _distinct(hashes + outcomes)
            context_of = np.empty(len(pairs), np.int32)
            context_of[pair] = context
            joint = np.bincount(pair, counts)
            total, kinds = np.bincount(context_of, joint), np.bincount(context_of)
            if diversity is None:
                weight, below = _fit(counts, joint[pair], context, total, kinds, below)
            else:
                weight = total / (total + diversity * kinds)
            keys += [contexts, pairs]
            values += [1 - weight, joint * (weight / total)[context_of]]
        self._keys = _empty_table(sum(map(len, keys)))
        self._values = np.zeros(len(self._keys))
        for some, value in zip(keys, values, strict=True):
            self._values[_insert(self._keys, some)] = value

    def probability(self, rows: np.ndarray, floor: np.ndarray | float) -> np.ndarray:
        """Return the probability of each row's outcome, given its probability under the floor."""
        result = np.full(len(rows), floor, np.float64)
        rows = np.ascontiguousarray(rows, np.int32)
        _interpolate(self._keys, self._values, self._factors, rows, result)
        return result


def _fit(
    counts: np.ndarray,
    joint: np.ndarray,
    context: np.ndarray,
    total: np.ndarray,
    kinds: np.ndarray,
    below: np.ndarray | float,
) -> tuple[np.ndarray, np.ndarray]:
    """Fit one level's λ by EM, so that each event is best predicted from all the others.

    For each event, `joint` counts its outcome in its context, `context` numbers that context, and
    `below` is its probability under the more general levels. For each context, `total` counts the
    events and `kinds` the different outcomes. Witten-Bell's λ serves as a prior. Returns each
    context's λ and each event's leave-one-out probability.
    """
    others = total[context] - 1
    bucket = _bucket(others, kinds[context] - (joint == 1))
    frequency = (joint - 1) / np.maximum(others, 1)
    sizes = np.bincount(bucket, counts * (others > 0), BUCKETS**2) + 1
    fitted = np.full(BUCKETS**2, 0.5)
    for _ in range(EM_STEPS):
        weight = fitted[bucket] * (others > 0)
        mixed = weight * frequency + (1 - weight) * below
        shares = counts * weight * frequency / np.maximum(mixed, 1e-300)
        explained = np.bincount(bucket, shares, BUCKETS**2)
        fitted = (explained + 0.5) / sizes
    own = _bucket(total, kinds)
    return (explained[own] + total / (total + kinds)) / sizes[own], mixed


def _bucket(total: np.ndarray, kinds: np.ndarray) -> np.ndarray:
    """Group the contexts that share a λ: those that are about as frequent and as varied."""
    scales = np.log2(np.maximum([total, total / np.maximum(kinds, 1)], 1))
    size, repeats = np.minimum(scales * [[1], [2]], BUCKETS - 1).astype(np.intp)
    return size * BUCKETS + repeats


def _factors(groups: Sequence[Columns], width: int) -> np.ndarray:
    """Make a hash function for each group of columns, as a (groups, width + 1) int64 table.

    A row has a random odd factor for each column in the group, 0 for the others, and last a salt.
    """
    noise = shake_128(b"backoff").digest(8 * len(groups) * (width + 1))
    factors = np.frombuffer(noise, np.int64).reshape(len(groups), -1) | 1
    return factors * [
        [column in (*group, width) for column in range(width + 1)] for group in groups
    ]


def _empty_table(keys: int) -> np.ndarray:
    return np.zeros(1 << (keys * 3 // 2 + 1).bit_length(), np.int64)


def _distinct(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct keys and each key's index among them, faster than sorting would."""
    table = _empty_table(len(keys))
    slots = _insert(table, keys)
    used = table != 0
    return table[used], np.cumsum(used, dtype=np.int32)[slots] - 1


@inline
def _slot(table: np.ndarray, key: int) -> int:
    """Find the slot that holds a key, or else the free slot where it belongs."""
    slot = ((key ^ (key >> 29)) * 0x2545F4914F6CDD1D >> 32) & (len(table) - 1)
    while table[slot] != key and table[slot] != 0:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@kernel
def _hashes(rows: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Hash each row with one row of `_factors`."""
    keys = np.empty(len(rows), np.int64)
    for row in range(len(rows)):
        key = factors[-1]
        for column in range(rows.shape[1]):
            key += rows[row, column] * factors[column]
        keys[row] = key
    return keys


@kernel
def _insert(table: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Put the keys in the table, and return their slots."""
    slots = np.empty(len(keys), np.int32)
    for number, key in enumerate(keys):
        slots[number] = slot = _slot(table, key)
        table[slot] = key
    return slots


@kernel
def _interpolate(
    table: np.ndarray, values: np.ndarray, factors: np.ndarray, rows: np.ndarray, result: np.ndarray
) -> None:
    """Mix each level, the most general first, into the (rows,) `result`, which holds the floor.

    The value stored for a context is its 1 - λ, and that for a context with an outcome is λ times
    the relative frequency. A free slot's value is 0.
    """
    outcomes = _hashes(rows, factors[0])
    for level in range(1, len(factors)):
        for row, context in enumerate(_hashes(rows, factors[level])):
            slot = _slot(table, context)
            if table[slot] != 0:
                own = values[_slot(table, context + outcomes[row])]
                result[row] = own + values[slot] * result[row]
