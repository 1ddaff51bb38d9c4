"""Feature templates, which say what cells of the table of nodes a decision looks at.

A path follows links from the node in question and ends at a value: `parent.head.word` is the head
word of its parent. A template is one or more paths with spaces between them, and its feature is the
hash of their values together: `label parent.label`.

The last path may repeat a link, and then gives a feature at every stop: `first.right*.label` is the
label of each child, and `first.right*.head.word` its head word.

Model files hold their templates as text, so the names below must keep their meanings.
"""

from __future__ import annotations

import zlib
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from treetool.compiling import borrowing, inline

NOTHING = -1  # a link to no node; the table's last row answers for it
MOST_STOPS = 12  # of a repeated link


class Links(NamedTuple):
    """The columns of the table that hold the row of another node."""

    PARENT: int
    LEFT: int  # the sisters
    RIGHT: int
    FIRST: int  # the children
    LAST: int
    TOP: int  # the highest of a run of ancestors with this node's label
    START: int  # the first and last words
    END: int
    BEFORE: int  # the words next to those, outside
    AFTER: int
    HEAD: int  # the head word
    MAIN: int  # the same, but through any child with the phrase's label: the main verb
    OBJECT: int  # the head word of the head's complement
    BINDER: int  # the sister after the nearest phrase to the left that calls for a trace
    PHRASE: int  # of an empty element: the node whose label may carry its index
    CANDIDATE: int  # the node that is being tried, or that was picked
    # The rest serve dependencies. There, a word's PHRASE is the highest node that it heads.
    HEAD_CHILD: int
    CONTENT: int  # the head word by way of those, as against HEAD, which is guessed from counts
    GOVERNOR: int  # of a word: the word that it depends on
    DEPENDENT: int  # of a word: the dependent that it gained last
    PREVIOUS: int  # of a word: the dependent that its governor gained before it


class Values(NamedTuple):
    """The columns that hold hashes and small numbers."""

    LABEL: int  # without function tags
    STEM: int  # a tag up to its first hyphen
    CASE: int  # the rest of it
    WORD: int  # in lower case; of an empty element and its phrase, the kind
    PREFIX: int
    SUFFIX: int
    SHAPE: int  # the word shape: the kinds of its first and last characters
    SIZE: int  # the number of words, roughly
    RULE: int  # the children's labels
    QUOTES: int  # whether quotation marks stand before, in and after it
    TAGS: int  # the function tags
    FULL: int  # the label with them
    FILLED: int  # the empty elements just before it
    OPERATOR: int  # of a BINDER: the label of that phrase, which may itself be empty
    BOUND: int  # whether the binder, or the candidate, has a trace yet
    PATH: int  # the labels on the way to the binder, or to the candidate
    RANK: int  # the candidate's side, and how near it is
    MOVED: int  # its label, and whether it belongs under another phrase than its parent
    CLASS: int  # what a classifier has made of it, such as its edge label
    RELATION: int  # to its governor
    FRAME: int  # of a word: the set of its dependents' relations


COLUMNS = len(Links._fields) + len(Values._fields)
# Not enums, by which numba before 0.67 cannot index an array.
Link = Links(*range(len(Links._fields)))
Value = Values(*range(len(Link), COLUMNS))
_LINKS, _VALUES = Link._asdict(), Value._asdict()
_FOLLOW, _READ, _EMIT, _REPEAT = range(4)


class Instruction(NamedTuple):
    """One instruction of a compiled template."""

    operation: int
    link: int = NOTHING
    value: int = NOTHING
    then: int = NOTHING  # the link to follow at each stop of a repeated one


def split_templates(text: str) -> list[str]:
    """Give the templates in a text that has commas or line ends between them."""
    return [each.strip() for each in text.replace("\n", ",").split(",") if each.strip()]


def code(text: str) -> int:
    """Give a hash that is the same in every run, and fits a cell. That of "" is 0."""
    return zlib.crc32(text.encode(errors="surrogatepass")) >> 1


@lru_cache(maxsize=1 << 10)
def compile_template(template: str) -> list[Instruction]:
    """Give the instructions for `collect`, or raise `ValueError` if the template is ill formed."""
    plain, star, rest = template.upper().partition("*.")
    *paths, last = [path.split(".") for path in plain.split(" ")]
    steps = []
    try:
        for *links, value in paths if star else [*paths, last]:
            steps += [Instruction(_FOLLOW, _LINKS[link]) for link in links]
            steps.append(Instruction(_READ, value=_VALUES[value]))
        if not star:
            return [*steps, Instruction(_EMIT)]
        steps += [Instruction(_FOLLOW, _LINKS[link]) for link in last[:-1]]
        then, _, value = rest.rpartition(".")
        return [
            *steps,
            Instruction(
                _REPEAT, _LINKS[last[-1]], _VALUES[value], _LINKS[then] if then else NOTHING
            ),
        ]
    except KeyError:
        raise ValueError(template) from None


def compile_templates(templates: Iterable[str]) -> np.ndarray:
    """Give the instructions of all the templates, as an (instructions, 4) array."""
    steps = [step for template in templates for step in compile_template(template)]
    return np.array(steps, np.int64).reshape(-1, len(Instruction._fields))


@inline
def mix(key: int, value: int) -> int:
    """Hash two numbers into one. It overflows on purpose."""
    key = (key ^ value) * 0x2545F4914F6CDD1D + 0x632BE59BD9B4E019
    return key ^ (key >> 29)


@inline
def joined(first: int, second: int) -> int:
    """Hash two numbers into one that fits a cell."""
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
