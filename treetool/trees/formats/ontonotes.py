"""The columns of CoNLL-2012, in which OntoNotes is most often found.

    own/doc  0  0  Owls  NNS  (TOP(S(NP*)  -     ...
    own/doc  0  1  hunt  VBP  (VP*)))      hunt  ...

Each line has the document, its part, the word's position, the word, its tag, a bit of the tree in
which `*` stands for the tagged word, and for some words a lemma. A blank line ends the sentence.
The later columns, on senses, speakers, names, roles and coreference, are not read.
"""

from collections import Counter
from collections.abc import Iterable
from itertools import groupby

from treetool.errors import Place, TreetoolError
from treetool.trees.compact import WORD, CompactTree, escape_brackets
from treetool.trees.formats.notation import Found, parse_compact
from treetool.trees.notes import NO_NOTES, Notes, Origin


def read_ontonotes(lines: Iterable[str], file: str) -> Found:
    """Give each sentence, named `DOCUMENT,NUMBER`, or what is wrong with it."""
    sentences = Counter[str]()
    numbered = ((number, line.split()) for number, line in enumerate(lines, 1))
    for is_sentence, group in groupby(numbered, lambda row: _is_word(row[1])):
        if is_sentence:
            numbers, rows = zip(*group, strict=True)
            place, document = Place(file, numbers[0]), rows[0][0]
            sentences[document] += 1
            try:
                tree = _tree(rows)
            except TreetoolError as error:
                yield TreetoolError(error.message, place)
                continue
            tree.place, tree.origin = place, Origin("ontonotes")
            tree.id = f"{document},{sentences[document]}"
            yield tree


def _is_word(fields: list[str]) -> bool:
    return bool(fields) and not fields[0].startswith("#")


def _tree(rows: tuple[list[str], ...]) -> CompactTree:
    if any(len(row) < 6 or row[5].count("*") != 1 for row in rows):
        raise TreetoolError(
            "not a sentence of CoNLL-2012; write DOCUMENT PART POSITION WORD TAG and then a bit "
            "of the tree with one *, such as (NP*"
        )
    if all(row[3] == "[WORD]" for row in rows):
        raise TreetoolError("this is a skeleton without words; give the _conll file made from it")
    tags = [f" ({escape_brackets(row[4])} {escape_brackets(row[3])})" for row in rows]
    tree = parse_compact(
        "".join(row[5].replace("*", tag) for row, tag in zip(rows, tags, strict=True))
    )
    lemmas = [row[6] if row[6:7] not in ([], ["-"]) else "" for row in rows]
    if any(lemmas):
        of_words = dict(zip(tree.nodes(WORD), map(Notes, lemmas), strict=False))
        tree.notes = [of_words.get(node, NO_NOTES) for node in range(len(tree.labels))]
    return tree
