"""Writing CoNLL-U, with whatever else the trees know about their sentences.

    # sent_id = 1
    # text = Owls hunt.
    1   Owls   owl    NOUN    NNS   _   2   nsubj   _   _
    2   hunt   hunt   VERB    VBP   _   0   root    _   SpaceAfter=No
    3   .      .      PUNCT   .     _   2   punct   _   _

Words are spelled as the text had them. The treebank's own lemmas and morphology are kept.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from treetool.analysis.dependencies.conllu import UdWord, spelled
from treetool.analysis.dependencies.guidelines import external_upos
from treetool.progress import log
from treetool.trees.compact import CompactTree
from treetool.trees.dependencies import link_words, sentence_tree
from treetool.trees.formats.ids import DistinctIds
from treetool.trees.heads import HeadRules
from treetool.trees.notes import Notes

# A cleaned tree, its words, and their function tags if any are to be written.
Analysis = tuple[CompactTree, Sequence[UdWord], Sequence[Sequence[str]]]


def by_head_rules(
    trees: Iterable[CompactTree], rules: HeadRules, function_tags: bool, discontinuous: bool
) -> Iterator[Analysis]:
    """Analyse trees by head rules, which give no lemmas and no UPOS."""
    for tree in map(sentence_tree, rules.watch(trees)):
        linked = link_words(tree, rules, function_tags, discontinuous)
        words = [UdWord(spelled(each.word), "", "", *each[1:]) for each, _ in linked]
        yield tree, words, [functions for _, functions in linked]


def conllu_sentences(analyses: Iterable[Analysis], universal: bool) -> Iterator[str]:
    """Give the lines of each sentence as one text. A tree with no words is left out, and named.

    If they are `universal`, they obey two more rules: no space in an ID, and Unicode's form NFC.
    """
    distinct, document = DistinctIds(), None
    for number, (tree, words, functions) in enumerate(analyses, 1):
        if not words:
            log.warning(f"{tree.place}: tree {number} has no words; left it out")
            continue
        name = ("_" if universal else " ").join((tree.id or "").split())
        lines = [f"# sent_id = {distinct(name or str(number), warn=bool(name))}"]
        if tree.origin.document not in (None, document):
            document = tree.origin.document
            lines.insert(0, f"# newdoc id = {_one_line(document or '')}")
        text = "\n".join([*lines, *_lines(tree, words, functions), ""])
        yield unicodedata.normalize("NFC", text) if universal else text


def _lines(
    tree: CompactTree, words: Sequence[UdWord], functions: Sequence[Sequence[str]]
) -> Iterator[str]:
    """Give a sentence's `text` comment, and a line for each word."""
    notes = tree.word_notes()
    forms, joined = _as_in_text(tree, words, notes)
    spaced = (
        form if is_joined else f"{form} " for form, is_joined in zip(forms, joined, strict=True)
    )
    yield f"# text = {''.join(spaced)[:-1]}"
    external = external_upos(words)
    for at, (_, lemma, upos, tag, head, relation) in enumerate(words):
        features, other = "", []
        if functions and functions[at]:
            other.append(f"Function={','.join(functions[at])}")
        if tree.notes:
            lemma = spelled(_one_line(notes[at].lemma)) or lemma
            features = _one_line(notes[at].morphology)
            if features and "=" not in features:  # FEATS takes only Name=Value
                other.append(f"Morphology={features}")
                features = ""
            if joined[at]:
                other.append("SpaceAfter=No")
        if at in external and "ExtPos=" not in features:
            pairs = filter(None, [*features.split("|"), f"ExtPos={external[at]}"])
            features = "|".join(sorted(pairs, key=str.lower))
        yield (
            f"{at + 1}\t{forms[at]}\t{lemma or '_'}\t{upos or '_'}\t{tag}\t{features or '_'}"
            f"\t{head}\t{relation}\t_\t{'|'.join(other) or '_'}"
        )


def _as_in_text(
    tree: CompactTree, words: Sequence[UdWord], notes: Sequence[Notes]
) -> tuple[list[str], list[bool]]:
    """Give each word as the original text spells it, and whether the next follows with no space."""
    forms, joined = [word.word for word in words], [False] * len(words)
    text, first = tree.origin.text, tree.origin.start
    spans = [(each.offsets[0] - first, each.offsets[1] - first) for each in notes if each.offsets]
    if text is not None and len(spans) == len(words):
        for at, (start, end) in enumerate(spans):
            forms[at] = _one_line(text[start:end]) or forms[at]
        for at, ((_, end), (start, _)) in enumerate(pairwise(spans)):
            joined[at] = not any(map(str.isspace, text[end:start]))
    return forms, joined


def _one_line(text: str) -> str:
    return " ".join(text.split())
