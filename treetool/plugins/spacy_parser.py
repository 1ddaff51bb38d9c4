"""The spaCy component `treetool`, which gives each sentence its tree.

Spans and tokens get the attributes that benepar's component gives them.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc, Span, Token
from spacy.util import minibatch

from treetool.errors import TreetoolError
from treetool.models.registry import load
from treetool.parsing.options import Options
from treetool.text.tokenization import tokenize
from treetool.trees.compact import PHRASE, WORD, CompactTree
from treetool.trees.formats.notation import parse_compact
from treetool.trees.nodes import NO_PARSE, escape_brackets
from treetool.trees.transforms.cleaning import extra_words
from treetool.workers import Workers

KEY = "treetool"  # in `Doc.user_data`: each sentence's tree as text, so that a Doc can be saved


@Language.factory("treetool", default_config={"model": "english", "options": {}})
def make_parser(nlp: Language, name: str, model: str, options: dict[str, Any]) -> SpacyParser:
    """`options` are those of `Model.parse`, such as `{"function_tags": True}`."""
    return SpacyParser(model, options)


class SpacyParser:
    """Parses spaCy's own tokens and sentences. It finds the sentences if nothing has."""

    def __init__(self, model: str, options: Mapping[str, Any]) -> None:
        self.model, self.options = load(model), options
        self.model.check_options(Options.of(options))
        for name, getter in _ATTRIBUTES.items():
            Span.set_extension(name, getter=getter, force=True)
        for name in ("labels", "parse_string", "parent"):
            Token.set_extension(name, getter=_of_token(name), force=True)

    def __call__(self, doc: Doc) -> Doc:
        return next(self.pipe([doc]))

    def pipe(self, docs: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        """The same documents. Their sentences are parsed together."""
        for batch in minibatch(docs, batch_size):
            sentences = [sentence for doc in batch for sentence in self._sentences(doc)]
            words = [words for _, words in sentences]
            parses = self.model.parse_many(words, workers=Workers(1), **self.options)
            for doc in batch:
                doc.user_data[KEY] = {}
            for (span, _), parse in zip(sentences, parses, strict=True):
                span.doc.user_data[KEY][str(span.start)] = _with_own_words(parse.text, span)
            yield from batch

    def _sentences(self, doc: Doc) -> Iterator[tuple[Span, list[str]]]:
        """Each with its words, spelled as the model's treebank would spell them."""
        ours = tokenize(doc.text, self.model)
        if not doc.has_annotation("SENT_START"):
            starts = {sentence.offsets[0][0] for sentence in ours[1:]}
            for token in doc:
                token.is_sent_start = token.i == 0 or token.idx in starts
        spelled = {
            place: word for each in ours for place, word in zip(each.offsets, each, strict=True)
        }
        for span in doc.sents:
            places = {(token.idx, token.idx + len(token)): token for token in _visible(span)}
            yield span, [spelled.get(place) or _word(token) for place, token in places.items()]


def _visible(span: Span) -> list[Token]:
    return [token for token in span if not token.is_space]


def _word(token: Token) -> str:
    return escape_brackets("_".join(token.text.split()))


def _with_own_words(text: str, sentence: Span) -> str:
    """The tree over the document's words, without its root wrapper if one phrase is under it."""
    if text == NO_PARSE:
        return text
    tree = parse_compact(text)
    labels = list(tree.labels)
    for node, token in zip(_spoken(tree), _visible(sentence), strict=True):
        labels[node] = _word(token)
    tree = tree.remade(labels)
    return str(tree.subtree(1) if tree.has_wrapper and len(tree.children(0)) == 1 else tree)


def _spoken(tree: CompactTree) -> list[int]:
    """The word nodes, without empty elements."""
    empty = set(extra_words(tree))
    return [node for node in tree.nodes(WORD) if node not in empty]


class _Constituent(NamedTuple):
    """All the nodes over the same words, which are given as a range."""

    node: int  # the highest
    labels: list[str]  # top down, without the tag
    parent: range | None
    children: list[range]


@lru_cache(maxsize=64)
def _constituents(text: str) -> tuple[CompactTree, dict[range, _Constituent]]:
    """A tree, and its constituents in pre-order."""
    tree = parse_compact(text)
    kinds, spoken = tree.kinds, _spoken(tree)
    found: dict[range, _Constituent] = {}
    ranges: dict[int, range] = {}
    for node, end in enumerate(tree.ends):
        words = ranges[node] = range(bisect_left(spoken, node), bisect_left(spoken, end))
        if words and words not in found:
            parent = ranges[tree.parents[node]] if node else None
            found[words] = _Constituent(node, [], parent, [])
            if parent:
                found[parent].children.append(words)
        if words and kinds[node] == PHRASE:
            found[words].labels.append(tree.labels[node])
    return tree, found


class _Found(NamedTuple):
    """A span's place in its sentence's tree."""

    sentence: Span
    tree: CompactTree
    constituents: dict[range, _Constituent]
    constituent: _Constituent

    def span(self, words: range) -> Span:
        """The tokens of a constituent. The highest has any white space around the sentence."""
        tokens = _visible(self.sentence)
        if len(words) == len(tokens):
            return self.sentence
        return self.sentence.doc[tokens[words[0]].i : tokens[words[-1]].i + 1]


def _tree_text(span: Span) -> tuple[Span, str]:
    sentence = span[0].sent
    if (text := span.doc.user_data.get(KEY, {}).get(str(sentence.start))) is None:
        raise TreetoolError("this sentence has no tree; put the treetool component last")
    return sentence, text


def _find(span: Span) -> _Found | None:
    """None if the sentence has no parse, or the span no words."""
    sentence, text = _tree_text(span)
    if text == NO_PARSE or not _visible(span):
        return None
    tree, constituents = _constituents(text)
    start = len(_visible(span.doc[sentence.start : span.start]))
    if (found := constituents.get(range(start, start + len(_visible(span))))) is None:
        raise TreetoolError(f"{span.text!r} is no constituent; start from a sentence's _.children")
    return _Found(sentence, tree, constituents, found)


def _parse_string(span: Span) -> str:
    return str(found.tree.subtree(found.constituent.node)) if (found := _find(span)) else NO_PARSE


def _labels(span: Span) -> tuple[str, ...]:
    return tuple(found.constituent.labels) if (found := _find(span)) else ()


def _parent(span: Span) -> Span | None:
    found = _find(span)
    return found.span(found.constituent.parent) if found and found.constituent.parent else None


def _children(span: Span) -> Iterator[Span]:
    return map(found.span, found.constituent.children) if (found := _find(span)) else iter(())


def _descendants(span: Span) -> Iterator[Span]:
    yield span
    for child in _children(span):
        yield from _descendants(child)


def _of_token(name: str) -> Any:
    return lambda token: _ATTRIBUTES[name](token.doc[token.i : token.i + 1])


_ATTRIBUTES = {
    "parse_string": _parse_string,
    "labels": _labels,
    "parent": _parent,
    "children": _children,
    "constituents": _descendants,
}
