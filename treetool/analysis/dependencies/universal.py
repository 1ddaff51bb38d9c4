"""Converting trees to Universal Dependencies, and training a converter of one's own."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, zip_longest
from typing import TypeAlias

from treetool.analysis.dependencies.conllu import UdWord, check_tree, read_conllu, spelled
from treetool.analysis.dependencies.converter import Example, UdConverter, english_converter
from treetool.analysis.dependencies.writing import Analysis
from treetool.arguments import check_integer
from treetool.errors import Place, TreetoolError, UsageError
from treetool.files import PathLike
from treetool.parsing.batches import batches
from treetool.progress import log
from treetool.trees.arguments import TreeLike, each_compact
from treetool.trees.compact import CompactTree
from treetool.trees.dependencies import sentence_tree
from treetool.workers import Workers

_BATCH_SIZE = 256
_TREES_WATCHED = 20  # what a warning about the fit of the labels rests on

ConverterLike: TypeAlias = "UdConverter | PathLike | None"


def universal_dependencies(
    trees: TreeLike | Iterable[TreeLike], converter: ConverterLike = None
) -> Iterator[list[UdWord]]:
    """Convert trees to Universal Dependencies, and give a list of `UdWord` for each, as a stream.

    The trees may come from a treebank or from any parser. By default they must be English, with
    Penn's labels; for others, give a `converter` from `train_ud_converter`, or the path of one.
    """
    for_each = by_converter(each_compact(trees), converter, Workers(1))
    return (list(words) for _, words, _ in for_each)


def by_converter(
    trees: Iterable[CompactTree], converter: ConverterLike, workers: Workers
) -> Iterator[Analysis]:
    """Analyse trees with a converter, in the form that the writer of CoNLL-U takes."""
    if isinstance(converter, str | os.PathLike):
        converter = UdConverter.load(converter)
    elif not isinstance(converter := converter or english_converter(), UdConverter):
        raise UsageError(f"this {type(converter).__name__} is not a UdConverter or the path of one")
    work = batches(_watched(map(_bare, trees), converter), _BATCH_SIZE)
    return (each for batch in workers.stream(_convert_batch, converter, work) for each in batch)


def train_ud_converter(
    trees: Iterable[TreeLike],
    conllu: PathLike | Iterable[Sequence[UdWord]],
    *,
    seed: int = 0,
    encoding: str | None = None,
) -> UdConverter:
    """Learn a `UdConverter` from trees and the Universal Dependencies of the same sentences.

    `conllu` is the path of a CoNLL-U file, or a list of `UdWord` for each sentence. It has the same
    sentences as the trees, in the same order and with the same tokens, in any language.
    """
    check_integer("seed", seed)
    sentences: Iterable[tuple[Place | None, Sequence[UdWord]]]
    if isinstance(conllu, str | os.PathLike):
        sentences = read_conllu(conllu, encoding)
    else:
        sentences = ((None, words) for words in conllu)
    examples = list(_examples(map(_bare, each_compact(trees)), sentences))
    if not any(len(words) > 1 for _, words in examples):
        raise TreetoolError("no sentence has two words to learn from; give more trees and CoNLL-U")
    return UdConverter.train(examples, seed)


def _bare(tree: CompactTree) -> CompactTree:
    return sentence_tree(tree, keep_function_tags=False)


def _watched(trees: Iterator[CompactTree], converter: UdConverter) -> Iterator[CompactTree]:
    """Pass the trees on, with a warning if the converter does not know most tags of the first."""
    known = []
    for tree in islice(trees, _TREES_WATCHED):
        tagged = zip(tree.tags(), tree.words(), strict=True)
        known += [tag in converter.affinities.numbers for tag, word in tagged if word[:1].isalpha()]
        yield tree
    if 2 * sum(known) < len(known):
        log.warning(
            "the converter was not trained on these tags, so its results will be poor; train one "
            "with `treetool dependencies --learn`, and give it as --converter FILE"
        )
    yield from trees


def _convert_batch(converter: UdConverter, trees: list[CompactTree]) -> list[Analysis]:
    return [(tree, words, ()) for tree, words in zip(trees, converter.convert(trees), strict=True)]


def _examples(
    trees: Iterable[CompactTree], sentences: Iterable[tuple[Place | None, Sequence[UdWord]]]
) -> Iterator[Example]:
    """Pair each tree with its sentence, whose words take the tree's spellings and tags."""
    advice = "give the same sentences, with the same tokens, in the same order"
    for number, (tree, sentence) in enumerate(zip_longest(trees, sentences), 1):
        if tree is None:
            raise TreetoolError(f"sentence {number} has no tree; {advice}", sentence[0])
        if sentence is None:
            raise TreetoolError(
                f"tree {number} has no sentence in the CoNLL-U; {advice}", tree.place
            )
        location, words = sentence
        check_tree(words, location)
        if not tree:  # a failed parse
            continue
        forms = list(map(spelled, tree.words()))
        pairs = zip(forms, words, strict=False)  # quotes and dashes may be spelled otherwise
        same = [form.lower() == word.word.lower() for form, word in pairs if form.isalnum()]
        if len(forms) != len(words) or 2 * sum(same) < len(same):
            raise TreetoolError(
                f"the {len(forms)} words of tree {number} are not the {len(words)} of "
                f"{location or 'its sentence'}; {advice}",
                tree.place,
            )
        tagged = zip(words, forms, tree.tags(), strict=True)
        yield tree, [word._replace(word=form, tag=tag) for word, form, tag in tagged]
