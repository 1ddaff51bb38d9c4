"""Feature templates: which cells of a table of nodes a decision looks at.

A template is paths with spaces between them, and its feature is the hash of their values. A path
follows links from the node in question and ends at a value: `parent.head.word`. The last path may
repeat a link, and then gives a feature at every stop: `first.right*.label` is the label of each
child, and `first.right*.head.word` its head word.
"""

from __future__ import annotations

import zlib
from collections.abc import Iterable
from enum import IntEnum, auto
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from treetool.compiling import borrowing, inline

NOTHING = -1  # a link to no node; the table's last row answers for it
MOST_STOPS = 12  # of a repeated link


class Link(IntEnum):
    """The columns of the table that hold rows."""

    PARENT = 0
    LEFT = auto()  # the sisters
    RIGHT = auto()
    FIRST = auto()  # the children
    LAST = auto()
    TOP = auto()  # the highest of a run of ancestors with this node's label
    START = auto()  # the first and last words
    END = auto()
    BEFORE = auto()  # the words next to those, outside
    AFTER = auto()
    HEAD = auto()  # the head word
    MAIN = auto()  # the same, but through any child with the phrase's label: the main verb
    OBJECT = auto()  # the head word of the head's complement
    BINDER = auto()  # the sister after the nearest phrase to the left that calls for a trace
    PHRASE = auto()  # of an empty element: the node whose label may carry its index
    CANDIDATE = auto()  # the antecedent that is being tried


class Value(IntEnum):
    """The columns that hold hashes and small numbers."""

    LABEL = len(Link)  # without function tags
    STEM = auto()  # a tag up to its first hyphen
    CASE = auto()  # the rest of it
    WORD = auto()  # in lower case; of an empty element and its phrase, the kind
    PREFIX = auto()
    SUFFIX = auto()
    SHAPE = auto()
    SIZE = auto()  # the number of words, roughly
    RULE = auto()  # the children's labels
    QUOTES = auto()  # whether quotation marks stand before, in and after it
    TAGS = auto()  # the function tags
    FULL = auto()  # the label with them
    FILLED = auto()  # the empty elements just before it
    OPERATOR = auto()  # of a BINDER: the label of that phrase, which may itself be empty
    BOUND = auto()  # whether the binder, or the candidate, has a trace yet
    PATH = auto()  # the labels on the way to the binder, or to the candidate
    RANK = auto()  # the candidate's side, and how many with its label are nearer


COLUMNS = len(Link) + len(Value)
_FOLLOW, _READ, _EMIT, _REPEAT = range(4)


class Instruction(NamedTuple):
    """One instruction of a compiled template."""

    operation: int
    link: int = NOTHING
    value: int = NOTHING
    then: int = NOTHING  # the link to follow at each stop of a repeated one


def code(text: str) -> int:
    """A hash that is the same in every run, and fits a cell. That of "" is 0."""
    return zlib.crc32(text.encode(errors="surrogatepass")) >> 1


@lru_cache(maxsize=1 << 10)
def compile_template(template: str) -> list[Instruction]:
    """The steps for `collect`. Raises `ValueError` for a template that is not well formed."""
    plain, star, rest = template.upper().partition("*.")
    *paths, last = [path.split(".") for path in plain.split(" ")]
    steps = []
    try:
        for *links, value in paths if star else [*paths, last]:
            steps += [Instruction(_FOLLOW, Link[link]) for link in links]
            steps.append(Instruction(_READ, value=Value[value]))
        if not star:
            return [*steps, Instruction(_EMIT)]
        steps += [Instruction(_FOLLOW, Link[link]) for link in last[:-1]]
        then, _, value = rest.rpartition(".")
        return [
            *steps,
            Instruction(_REPEAT, Link[last[-1]], Value[value], Link[then] if then else NOTHING),
        ]
    except KeyError:
        raise ValueError(template) from None


def compile_templates(templates: Iterable[str]) -> np.ndarray:
    """The steps of all the templates, (steps, 4)."""
    steps = [step for template in templates for step in compile_template(template)]
    return np.array(steps, np.int64).reshape(-1, len(Instruction._fields))


@inline
def mix(key: int, value: int) -> int:
    """One hash of two numbers. It overflows on purpose."""
    key = (key ^ value) * 0x2545F4914F6CDD1D + 0x632BE59BD9B4E019
    return key ^ (key >> 29)


@inline
def joined(first: int, second: int) -> int:
    """`mix`, cut to fit a cell."""
    return mix(mix(0, first), second) & 0x7FFFFFFF


@borrowing
def collect(cells: np.ndarray, row: int, steps: np.ndarray, seed: int, keys: np.ndarray) -> int:
    """Put a row's features in `keys`, and give their number. `cells` is (rows, COLUMNS)."""
    count, node, key = 0, row, mix(seed, 0)
    for step in range(len(steps)):
        operation, link, value = steps[step, 0], steps[step, 1], steps[step, 2]
        if operation == _FOLLOW:
            node = cells[node, link]
        elif operation == _READ:
            node, key = row, mix(key, cells[node, value])
        else:
            if operation == _EMIT:
                keys[count] = key
                count += 1
            else:
                for _ in range(MOST_STOPS):
                    if node == NOTHING:
                        break
                    stop = node if steps[step, 3] == NOTHING else cells[node, steps[step, 3]]
                    keys[count] = mix(key, cells[stop, value])
                    count += 1
                    node = cells[node, link]
            node, key = row, mix(seed, step)
    return count
