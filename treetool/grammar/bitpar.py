"""Reading and writing grammars in the format of the BitPar parser.

A grammar is two files. A line of the first has a frequency, a parent and its children. A line of
the second, the lexicon, has a word and then each of its tags with a frequency:

    41 NP DT NN
    book    NN 3    VB 1
"""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterator

from treetool.errors import Place, TreetoolError
from treetool.files import read_text
from treetool.grammar.notation import checked_symbol, checked_text, decimal, read_weight
from treetool.grammar.written import Production, Word, WrittenGrammar

_FIRST_LINE = re.compile(r"\s*[0-9.][0-9./eE+-]*[ \t]+(?!-?->|→)\S+[ \t]+\S")
_FIELD = re.compile(r"[^ \t]+")


def is_bitpar(text: str) -> bool:
    """Tell whether a text starts as BitPar's rules do, with a frequency."""
    return bool(_FIRST_LINE.match(text))


def read_bitpar(text: str, name: str, encoding: str | None = None) -> WrittenGrammar:
    """Read the rules in `text`, and the lexicon that lies beside the file `name`.

    Frequencies become relative frequencies, and the first rule's parent is the start symbol.
    """
    rules = list(_each_line(text, name, _rule))
    stem = os.path.splitext(name.removesuffix(".gz"))[0]
    names = [stem + ending + packed for ending in (".lex", ".lexicon") for packed in ("", ".gz")]
    lexicon = next((each for each in names if each != name and os.path.exists(each)), None)
    if lexicon is None:
        message = f"these look like BitPar's rules, which need a lexicon; put it in {names[0]}"
        raise TreetoolError(message, Place(name, rules[0].line))
    words = _each_line(read_text(lexicon, encoding), lexicon, _entry)
    rules += [rule._replace(line=0) for rule in words]
    return WrittenGrammar.merging(rules, rules[0].parent, True, name).normalized()


def bitpar_files(grammar: WrittenGrammar) -> dict[str, list[str]]:
    """Return the lines of both files, keyed by the endings of their names.

    No rule of the grammar may be empty, or mix words with symbols.
    """
    rules, words = [], defaultdict(list)
    for rule in sorted(grammar.rules, key=lambda rule: rule.parent != grammar.start):
        if isinstance(word := rule.children[0], Word):
            words[word.text].append(f"{rule.parent} {decimal(rule.weight)}")
        else:
            rules.append(" ".join([decimal(rule.weight), rule.parent, *map(str, rule.children)]))
    return {".gram": rules, ".lex": ["\t".join([word, *tags]) for word, tags in words.items()]}


def _each_line(
    text: str, name: str, read: Callable[[list[str], int], list[Production]]
) -> Iterator[Production]:
    """Apply `read` to the fields of each line, and add the file and line to any error."""
    for number, line in enumerate(text.split("\n"), 1):
        try:
            if fields := _FIELD.findall(checked_text(line)):
                yield from read(fields, number)
        except TreetoolError as error:
            raise TreetoolError(error.message, Place(name, number)) from None


def _rule(fields: list[str], line: int) -> list[Production]:
    if len(fields) < 3:
        raise TreetoolError("too few fields; write a frequency, a parent and its children")
    parent, *children = map(checked_symbol, fields[1:])
    return [Production(parent, (*children,), read_weight(fields[0]), line)]


def _entry(fields: list[str], line: int) -> list[Production]:
    """Turn a line of the lexicon into one rule for each of its tags."""
    word, *rest = fields
    if not rest or len(rest) % 2:
        raise TreetoolError("a field is missing; write a word, then each tag with its frequency")
    return [
        Production(checked_symbol(tag), (Word(word),), read_weight(count), line)
        for tag, count in zip(rest[::2], rest[1::2], strict=True)
    ]
