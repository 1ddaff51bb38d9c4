"""Reading a grammar file: telling NLTK's notation from BitPar's, and warning of likely slips."""

import re

from treetool.errors import Place, TreetoolError, UsageError
from treetool.grammar.bitpar import is_bitpar, read_bitpar
from treetool.grammar.notation import UNDECODED, read_notation
from treetool.grammar.written import WrittenGrammar, first_few
from treetool.progress import log

_TREE = re.compile(r"(?:\s*(?:#|;;|\*x\*|<).*\n)*\s*(\()(?!\S*\s*-?->)")


def read_grammar(
    text: str, name: str, start: str | None = None, encoding: str | None = None
) -> WrittenGrammar:
    """Read the grammar in the text of the file `name`, in NLTK's notation or BitPar's.

    The text was read with `keep_bytes`. If it is not UTF-8, it is decoded again as `encoding`.
    `start` overrides the start symbol.
    """
    if encoding and UNDECODED.search(text):
        try:
            text = text.encode(errors="surrogateescape").decode(encoding, "surrogateescape")
        except (LookupError, UnicodeError):
            raise UsageError(f"cannot read {name} as {encoding!r}; check --encoding") from None
    if tree := _TREE.match(text):
        raise TreetoolError(
            f"these are trees, not a model; make one with `treetool train {name} -o MODEL`",
            Place(name, text.count("\n", 0, tree.start(1)) + 1),
        )
    grammar = read_bitpar(text, name, encoding) if is_bitpar(text) else read_notation(text, name)
    return grammar if start is None else grammar.starting(start)


def warn_about(grammar: WrittenGrammar) -> None:
    """Warn of weights that do not sum to 1, and of symbols that have no rules."""
    if sums := grammar.bad_sums:
        listed = first_few(f"{name} ({total:.6g})" for name, total in sums.items())
        log.warning(
            f"{grammar.place(next(iter(sums)))}: warning: the probabilities of {listed} "
            "do not sum to 1; they are used as they are"
        )
    if undefined := list(grammar.undefined):
        log.warning(
            f"{grammar.place(undefined[0])}: warning: there are no rules for "
            f"{first_few(undefined)}; add some, or put a word in quotes"
        )
