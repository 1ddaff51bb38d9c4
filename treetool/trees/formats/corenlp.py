"""The trees in CoreNLP's text output, which stand among its tokens and dependencies.

    Sentence #1 (2 tokens):
    Owls hunt

    Constituency parse:
    (ROOT (S (NP (NNS Owls)) (VP (VBP hunt))))

Where its parser fails, CoreNLP writes the words under `X`, with no `ROOT`.
"""

import re
from collections.abc import Iterable, Iterator

from treetool.errors import Place, TreetoolError
from treetool.trees.compact import CompactTree
from treetool.trees.formats.blocks import Block
from treetool.trees.formats.notation import Found, build_trees
from treetool.trees.notes import Origin

_SENTENCE = re.compile(r"Sentence #\d+ \(\d+ tokens")
_TREE = re.compile(r"\((?:ROOT|X)(?:\s+\(|\s*$)")


def read_corenlp(lines: Iterable[str], file: str) -> Found:
    """Give the first tree of each sentence. A sentence with no tree is an error."""
    for start, body in _sentences(lines):
        first = next((at for at, line in enumerate(body) if _TREE.match(line)), None)
        if first is None:
            message = "this sentence has no tree; run CoreNLP with the annotator `parse`"
            yield TreetoolError(message, Place(file, start))
            continue
        depth, end = 0, first
        while end < len(body) and (depth > 0 or end == first) and body[end].strip():
            depth, end = depth + body[end].count("(") - body[end].count(")"), end + 1
        for item in build_trees(Block(body[first:end], Place(file, start + first), depth)):
            if isinstance(item, CompactTree):
                item.origin = Origin("corenlp")
            yield item


def _sentences(lines: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
    """Give the lines of each sentence, from its heading on, with the number of the first."""
    start, body = 0, list[str]()
    for number, line in enumerate(lines, 1):
        if _SENTENCE.match(line) or (not body and _TREE.match(line)):
            if body:
                yield start, body
            start, body = number, [line]
        elif body:
            body.append(line)
    if body:
        yield start, body
