"""The words of CoNLL-U, the file format of Universal Dependencies, and how to read them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from treetool.errors import Place, TreetoolError
from treetool.files import PathLike, display_name, read_lines
from treetool.trees.compact import unescape_brackets

_OTHER_BRACKETS = {"-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}
_NOT_A_WORD = re.compile(r"#|[0-9]+[-.][0-9]+\t")  # a comment, a multiword token or an empty node


class UdWord(NamedTuple):
    """A word with its analysis in Universal Dependencies."""

    word: str
    lemma: str
    upos: str  # the universal part of speech
    tag: str  # the treebank's own
    head: int  # counted from 1; the root of the sentence has 0
    relation: str


def spelled(token: str) -> str:
    """Give a tree's word as CoNLL-U has it, with real brackets in place of Penn's escapes."""
    return _OTHER_BRACKETS.get(token) or unescape_brackets(token) if "B-" in token else token


def read_conllu(
    path: PathLike, encoding: str | None = None
) -> Iterator[tuple[Place, list[UdWord]]]:
    """Give the location and the words of each sentence. A lemma that is missing is ""."""
    name, start = display_name(path), 0
    words: list[UdWord] = []
    for number, line in enumerate(chain(read_lines(path, encoding), [""]), 1):
        if not (line := line.strip()):
            if words:
                yield Place(name, start), words
            words = []
        elif not _NOT_A_WORD.match(line):
            start = start if words else number
            words.append(_word(line.split("\t"), len(words) + 1, Place(name, number)))


def _word(fields: list[str], position: int, location: Place) -> UdWord:
    if len(fields) != 10:
        raise TreetoolError("not a line of CoNLL-U; give ten columns, parted by tabs", location)
    number, word, lemma, upos, tag, _, head, relation, _, _ = (each.strip() for each in fields)
    if number != str(position):
        message = f"word {position} has the ID {number!r}; put a blank line after each sentence"
        raise TreetoolError(message, location)
    if not re.fullmatch("[0-9]{1,9}", head) or {upos, relation} & {"", "_"}:
        raise TreetoolError("the word lacks its UPOS, HEAD or DEPREL; add them", location)
    return UdWord(word, "" if lemma == "_" != word else lemma, upos, tag, int(head), relation)


def check_tree(words: Sequence[UdWord], location: Place | None) -> None:
    """Refuse a sentence whose heads do not form one tree."""
    dependents: dict[int, list[int]] = {}
    for position, word in enumerate(words, 1):
        dependents.setdefault(word.head, []).append(position)
    reached = dependents.get(0, [])[:1]
    for position in reached:
        reached += dependents.get(position, [])
    if len(reached) < len(words):
        message = "the heads of this sentence form no tree; give it one root and no cycle"
        raise TreetoolError(message, location)
