"""Giving a model an enricher, and applying that to trees from any parser."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, cast

from treetool.arguments import check_integer
from treetool.enriching import Enricher
from treetool.errors import UsageError
from treetool.models.base import Model
from treetool.parsing.batches import batches
from treetool.parsing.options import Options
from treetool.progress import log
from treetool.trees.compact import CompactTree
from treetool.trees.nodes import TreeLike, each_compact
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
    """Add function tags, empty elements and indices to bare trees, as a stream.

    With `function_tags`, add those alone. Any that the trees already have are replaced.
    """
    return map(CompactTree.to_nltk, enrich_compact(model, trees, function_tags, Workers(1)))


def enrich_compact(
    model: Model, trees: Iterable[TreeLike], function_tags: bool, workers: Workers
) -> Iterator[CompactTree]:
    """`enrich`, giving compact trees."""
    _check_model(model)
    model.check_options(Options(full=True))
    shared = cast(Enricher, model.parts["full"]), not function_tags
    work = batches(_bare(each_compact(trees)), _BATCH_SIZE)
    return (tree for batch in workers.stream(_enrich_batch, shared, work) for tree in batch)


def _check_model(model: object) -> None:
    if not isinstance(model, Model):
        raise UsageError(f"this {type(model).__name__} is not a model; get one from load or train")


def _bare(trees: Iterable[CompactTree]) -> Iterator[CompactTree]:
    """The trees, restored and cleaned but for their metadata."""
    warned = False
    for tree in map(restore_compact, trees):
        bare = clean_compact(tree, keep_metadata=True)
        bare.require_tags()
        if bare != tree and not warned:
            warned, where = True, f"{tree.place}: " if tree.place else ""
            log.warning(
                f"{where}warning: the trees already have function tags, empty elements or indices; "
                "the model's replace them"
            )
        yield bare


def _enrich_batch(shared: tuple[Enricher, bool], batch: list[CompactTree]) -> list[CompactTree]:
    enricher, empty = shared
    return enricher.enrich(batch, empty=empty)
