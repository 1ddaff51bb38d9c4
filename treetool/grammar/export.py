"""Writing a grammar for NLTK, BitPar or the Berkeley Parser.

Each tool limits what a grammar may hold: the characters of names, the length of rules, or the sums
of weights. The grammar is changed to fit, with a warning where its rules or weights change.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from treetool.errors import Place, TreetoolError
from treetool.grammar.bitpar import bitpar_files
from treetool.grammar.normal_form import chomsky_normal_form
from treetool.grammar.notation import notation_lines
from treetool.grammar.written import Production, Word, WrittenGrammar, unused_name
from treetool.progress import log
from treetool.trees.compact import ROOT

Files = dict[str, list[str]]  # the lines of each file, by the ending of its name

_NLTK_SYMBOL = re.compile(r"[\w/][\w/^<>-]*")
_MARKS = str.maketrans("{}=;", "<>-^")
_SPLIT = re.compile(r"(.*)\{split=([0-9]+)\}(.*)")


def for_nltk(grammar: WrittenGrammar) -> Files:
    """Write one file for `PCFG.fromstring`, or for `CFG.fromstring` if it has no probabilities."""
    symbols = [*grammar.by_parent, *grammar.undefined]
    taken = set(filter(_NLTK_SYMBOL.fullmatch, symbols))
    names = {name: unused_name(_spelled(name), taken) for name in symbols if name not in taken}

    def readable(child: str | Word) -> str | Word:
        if isinstance(child, str):
            return names.get(child, child)
        return Word(child.text.replace('"', "''")) if "'" in child.text else child

    rules = [
        Production(names.get(parent, parent), tuple(map(readable, children)), weight)
        for parent, children, weight, _ in _proper(grammar, "NLTK").rules
    ]
    start = names.get(grammar.start, grammar.start)
    renamed = WrittenGrammar.merging(rules, start, grammar.weighted, grammar.name)
    legend = [f"# {new} stands for {old}" for old, new in names.items() if "{" not in old]
    return {"": [*legend, *notation_lines(renamed)]}


def for_bitpar(grammar: WrittenGrammar) -> Files:
    """Write the rules and the lexicon, with probabilities in place of frequencies."""
    grammar = _proper(_plain(grammar, "BitPar", None), "BitPar")
    if all(rule.is_lexical for rule in grammar.by_parent.get(grammar.start, ())):
        grammar = _under_root(grammar)  # the first rule names the start
    return bitpar_files(grammar)


def for_berkeley(grammar: WrittenGrammar) -> Files:
    """Write the files that the Berkeley Parser's `WriteGrammarToTextFile` would."""
    grammar = _plain(grammar, "Berkeley", 2)
    grammar = grammar if grammar.start == ROOT else _under_root(grammar)
    states: dict[str, tuple[str, int]] = {}
    sizes: dict[str, int] = defaultdict(int)
    for name in [*grammar.by_parent, *grammar.undefined]:
        split = _SPLIT.fullmatch(name)
        base, state = states[name] = (split[1] + split[3], int(split[2])) if split else (name, 0)
        sizes[base] = max(sizes[base], state + 1)
    rules = []
    words: dict[tuple[str, str], list[float]] = {}
    for parent, children, weight, _ in grammar.rules:
        if isinstance(children[0], Word):
            base, state = states[parent]
            words.setdefault((base, children[0].text), [0.0] * sizes[base])[state] = weight
        else:
            top, *below = ("{}_{}".format(*states[str(name)]) for name in (parent, *children))
            rules.append(f"{top} -> {' '.join(below)} {weight!r}")
    return {
        ".grammar": rules,
        ".lexicon": [f"{tag} {word} {weights}" for (tag, word), weights in words.items()],
        ".words": list(dict.fromkeys(word for _, word in words)),
    }


FORMATS: dict[str, Callable[[WrittenGrammar], Files]] = {
    "nltk": for_nltk,
    "bitpar": for_bitpar,
    "berkeley": for_berkeley,
}
ENDINGS = {
    "nltk": [""],
    "bitpar": [".gram", ".lex"],
    "berkeley": [".grammar", ".lexicon", ".words"],
}


def _spelled(name: str) -> str:
    """Respell a symbol in the characters that NLTK allows.

    A comma becomes `COMMA`, `PRP$` becomes `PRP_DOLLAR`, and `NP{parent=S}` becomes `NP<parent-S>`.
    """

    def spell(match: re.Match[str]) -> str:
        words = unicodedata.name(match[0], f"U{ord(match[0]):X}").removesuffix(" SIGN")
        return ("_" if match.start() else "") + words.replace(" ", "_")

    spelled = re.sub(r"[^\w/^<>-]", spell, name.translate(_MARKS))
    return spelled if _NLTK_SYMBOL.fullmatch(spelled) else f"_{spelled}"


def _proper(grammar: WrittenGrammar, tool: str) -> WrittenGrammar:
    """Return the grammar with each symbol's rules summing to 1, and warn if they did not."""
    if not grammar.bad_sums and all(rule.weight <= 1 for rule in grammar.rules):
        return grammar
    log.warning(f"{grammar.name}: warning: {tool} needs sums of 1, so the weights were rescaled")
    return replace(grammar, rules=[rule for rule in grammar.rules if rule.weight]).normalized()


def _plain(grammar: WrittenGrammar, tool: str, most_children: int | None) -> WrittenGrammar:
    """Convert to Chomsky normal form if a rule is empty, too long, or mixes words with symbols."""
    for rule in grammar.rules:
        mixed = not rule.is_lexical and any(isinstance(child, Word) for child in rule.children)
        if mixed or not 0 < len(rule.children) <= (most_children or len(rule.children)):
            place = Place(grammar.name, rule.line)
            log.warning(f"{place}: {tool} cannot hold {rule}, so this is in Chomsky normal form")
            normal = chomsky_normal_form(grammar)
            if not (rules := [rule for rule in normal.rules if rule.children]):
                raise TreetoolError("the only sentence is empty; add rules with words", place)
            if len(rules) < len(normal.rules):
                log.warning(f"{grammar.name}: warning: the empty sentence is left out")
            return replace(normal, rules=rules)
    return grammar


def _under_root(grammar: WrittenGrammar) -> WrittenGrammar:
    """Add a new start symbol above the old one."""
    root = unused_name(ROOT, {*grammar.by_parent, *grammar.undefined})
    return replace(grammar, rules=[Production(root, (grammar.start,)), *grammar.rules], start=root)
