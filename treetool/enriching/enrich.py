"""Applying a model's learned finishing steps to the trees of any parser or treebank."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from treetool.arguments import check_integer
from treetool.enriching import Enricher
from treetool.errors import UsageError
from treetool.models.base import Model
from treetool.parsing.batches import batches
from treetool.parsing.options import Options
from treetool.progress import log
from treetool.trees.arguments import TreeLike, each_compact
from treetool.trees.compact import TAG, CompactTree
from treetool.trees.crossing import has_crossings
from treetool.trees.transforms.cleaning import clean_compact
from treetool.trees.transforms.marks import restore_compact
from treetool.workers import Workers

if TYPE_CHECKING:
    from nltk import Tree

_BATCH_SIZE = 128


def train_enricher(model: Model, trees: Iterable[TreeLike], *, seed: int = 0) -> None:
    """Teach a trained model the function tags, empty elements and indices of these trees.

    `train(..., full=True)` does so with the parser's own trees.
    """
    _check_model(model)
    check_integer("seed", seed)
    model.parts = {**model.parts, "full": Enricher.train(trees, seed)}


def enrich(
    model: Model, trees: Iterable[TreeLike], *, function_tags: bool = False
) -> Iterator[Tree]:
    """Add to bare trees what the model learned with `full` or `discontinuous`, as a stream.

    With `full`, that is function tags, empty elements and indices; `function_tags` asks for the
    first alone. With `discontinuous`, it is crossing branches and edge labels. These replace any
    that the trees have. All else that is known of a tree stays, such as its ID and its lemmas.
    """
    return map(CompactTree.to_nltk, enrich_compact(model, trees, function_tags, Workers(1)))


def enrich_compact(
    model: Model, trees: Iterable[TreeLike], function_tags: bool, workers: Workers
) -> Iterator[CompactTree]:
    """Do what `enrich` does, and give compact trees."""
    _check_model(model)
    model.check_options(Options(function_tags=True))
    work = batches(_bare(each_compact(trees), "discontinuous" in model.parts), _BATCH_SIZE)
    shared = dict(model.parts), not function_tags
    return (tree for batch in workers.stream(_enrich_batch, shared, work) for tree in batch)


def _check_model(model: object) -> None:
    if not isinstance(model, Model):
        raise UsageError(f"this {type(model).__name__} is not a model; get one from load or train")


def _bare(trees: Iterable[CompactTree], flatten: bool) -> Iterator[CompactTree]:
    """Take from the trees what the model is to add, with one warning if they had any of it."""
    warned = False
    for tree in map(restore_compact, trees):
        bare = clean_compact(tree, keep_metadata=True)
        bare.require_tags()
        if not warned and (bare != tree or (flatten and has_crossings(tree))):
            warned, where = True, f"{tree.place}: " if tree.place else ""
            what = (
                "crossing branches" if bare == tree else "function tags, empty elements or indices"
            )
            log.warning(f"{where}warning: the trees already have {what}; the model's replace them")
        notes = [
            each._replace(function="", home=0)
            if flatten
            else each._replace(function=each.function if kind == TAG else "")
            for each, kind in zip(bare.notes, bare.kinds, strict=False)
        ]
        yield bare.remade(bare.labels, notes=notes or ())


def _enrich_batch(
    shared: tuple[dict[str, Any], bool], trees: list[CompactTree]
) -> list[CompactTree]:
    parts, empty = shared
    if restorer := parts.get("discontinuous"):
        trees = restorer.apply(trees, word_functions=True, phrase_functions="full" not in parts)
    return parts["full"].enrich(trees, empty=empty) if "full" in parts else trees
