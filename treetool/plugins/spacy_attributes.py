"""The attributes of spaCy's spans and tokens that lead through a sentence's tree, as benepar's do.

A `Doc` keeps its trees as text in `user_data`, so that it can be saved. Each tree is filed under
the words of its sentence, and not under a position. A sentence that is copied or moved therefore
still finds its own tree, and one whose tokens have changed finds none.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import Any, NamedTuple

from spacy.tokens import Span, Token

from treetool.errors import TreetoolError
from treetool.trees.compact import NO_PARSE, PHRASE, TAG, CompactTree, escape_brackets
from treetool.trees.formats.notation import parse_compact
from treetool.trees.transforms.cleaning import real_words, words

KEY = "treetool"  # in `Doc.user_data`


def register() -> None:
    """Give all spans and tokens the attributes. The getters can be pickled, for `n_process`."""
    for name, getter in _GETTERS.items():
        Span.set_extension(name, getter=getter, force=True)
    for name in ("labels", "parse_string", "parent"):
        Token.set_extension(name, getter=partial(_of_token, _GETTERS[name]), force=True)


def store_tree(sentence: Span, tree: CompactTree) -> None:
    """Keep a sentence's tree, over the document's own words, and tag the tokens that have no tag.

    The root wrapper is left out if it has one phrase under it.
    """
    if tree:
        labels, kinds = list(tree.labels), tree.kinds
        for node, token in zip(real_words(tree), visible_tokens(sentence), strict=True):
            labels[node] = word_of(token)
            if kinds[node - 1] == TAG and not token.tag_:
                token.tag_ = labels[node - 1]
        tree = tree.remade(labels)
        tree = tree.subtree(1) if tree.has_wrapper and len(tree.children(0)) == 1 else tree
    sentence.doc.user_data[KEY][_key(sentence)] = str(tree)


def visible_tokens(span: Span) -> list[Token]:
    """Return the tokens that are words. spaCy makes tokens of white space too."""
    return [token for token in span if not token.is_space]


def word_of(token: Token) -> str:
    """Return a token's text in a form that a tree can hold."""
    return escape_brackets("_".join(token.text.split()))


def _key(sentence: Span) -> str:
    return "".join(word_of(token) + " " for token in visible_tokens(sentence))


class _Constituent(NamedTuple):
    """All the nodes over the same words, which are given as a range."""

    node: int  # the highest
    labels: list[str]  # top down, without the tag
    parent: range | None
    children: list[range]


@lru_cache(maxsize=64)
def _constituents(text: str) -> tuple[CompactTree, dict[range, _Constituent]]:
    """Read a tree, and index its constituents by their words, in pre-order."""
    tree = parse_compact(text)
    kinds, real = tree.kinds, real_words(tree)
    found: dict[range, _Constituent] = {}
    ranges: dict[int, range] = {}
    for node, end in enumerate(tree.ends):
        words = ranges[node] = range(bisect_left(real, node), bisect_left(real, end))
        if words and words not in found:
            parent = ranges[tree.parents[node]] if node else None
            found[words] = _Constituent(node, [], parent, [])
            if parent:
                found[parent].children.append(words)
        if words and kinds[node] == PHRASE:
            found[words].labels.append(tree.labels[node])
    return tree, found


class _Found(NamedTuple):
    """A span's constituent, with the sentence and the tree that it is in."""

    sentence: Span
    tree: CompactTree
    constituents: dict[range, _Constituent]
    constituent: _Constituent

    def span(self, words: range) -> Span:
        """Return a constituent's tokens. The highest has any white space around the sentence."""
        tokens = visible_tokens(self.sentence)
        if len(words) == len(tokens):
            return self.sentence
        return self.sentence.doc[tokens[words[0]].i : tokens[words[-1]].i + 1]


def _tree_text(sentence: Span) -> str:
    if (trees := sentence.doc.user_data.get(KEY)) is None:
        raise TreetoolError(
            "this Doc has no trees; pass it through the treetool component, "
            "and give store_user_data=True to any DocBin that holds it"
        )
    if text := trees.get(_key(sentence)):
        return text
    # Version 0.1 filed a tree under the index of its first token, and its Docs may be on disk.
    if text := trees.get(str(sentence.start)):
        tree = parse_compact(text)
        if not tree or words(tree) == list(map(word_of, visible_tokens(sentence))):
            return text
    raise TreetoolError(
        "this sentence has no tree, as its tokens or its ends have changed since it was parsed; "
        "parse the Doc again, or put the treetool component last"
    )


def _find(span: Span) -> _Found | None:
    """Find a span in its tree, or return None if there is no parse or the span has no words."""
    if not visible_tokens(span) or (text := _tree_text(sentence := span[0].sent)) == NO_PARSE:
        return None
    tree, constituents = _constituents(text)
    start = len(visible_tokens(span.doc[sentence.start : span.start]))
    if (found := constituents.get(range(start, start + len(visible_tokens(span))))) is None:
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


def _of_token(getter: Callable[[Span], Any], token: Token) -> Any:
    return getter(token.doc[token.i : token.i + 1])


_GETTERS: dict[str, Callable[[Span], Any]] = {
    "parse_string": _parse_string,
    "labels": _labels,
    "parent": _parent,
    "children": _children,
    "constituents": _descendants,
}
