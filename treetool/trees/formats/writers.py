"""Writing trees in another format, with all that it has a place for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from treetool.errors import UsageError
from treetool.progress import log
from treetool.trees.compact import CompactTree
from treetool.trees.formats.graphs import Graph
from treetool.trees.formats.negra import export_lines
from treetool.trees.formats.psd import psd_lines
from treetool.trees.formats.records import json_line
from treetool.trees.formats.sources import continuous
from treetool.trees.nodes import TreeLike, each_compact

TARGETS = ("penn", "psd", "json", "export", "tiger")


def convert(trees: TreeLike | Iterable[TreeLike], to: str = "penn") -> str:
    """The text of a file that holds these trees as `penn`, `psd`, `json`, `export` or `tiger`."""
    return "".join(line + "\n" for line in converted_lines(each_compact(trees), to))


def converted_lines(
    trees: Iterable[CompactTree | Graph], to: str, hyphen_lemmas: bool = False
) -> Iterator[str]:
    """The same as it comes. `hyphen_lemmas` says that the trees were read in that convention."""
    if to == "penn":
        return map(str, continuous(_telling_losses(trees, to, {"lemmas", "comments"})))
    if to == "psd":
        return psd_lines(continuous(_telling_losses(trees, to, set())), declared=hyphen_lemmas)
    if to == "json":
        return map(json_line, trees)
    if to == "export":
        return export_lines(trees)
    if to == "tiger":
        from treetool.trees.formats.xml_trees import tiger_lines

        return tiger_lines(trees)
    raise UsageError(f"there is no format {to!r} to write; choose from {', '.join(TARGETS)}")


def _telling_losses(
    trees: Iterable[CompactTree | Graph], to: str, also: set[str]
) -> Iterator[CompactTree | Graph]:
    """The same trees, and then a warning of what brackets cannot hold, or `also` this layout."""
    held: set[str] = set()
    for tree in trees:
        nodes = Graph.of(tree).root.walk() if isinstance(tree, Graph) or tree.notes else []
        found = {
            "lemmas": any(node.lemma for node in nodes),
            "morphology": any(node.morphology for node in nodes),
            "comments": tree.comments,
            "words' functions": any(node.function and node.is_tag for node in nodes),
            "secondary edges": any(node.secondary for node in nodes),
        }
        held.update(name for name, there in found.items() if there)
        yield tree
    if lost := held - ({"lemmas", "comments"} - also):
        log.warning(f"{to} has no place for {', '.join(sorted(lost))}; --to json keeps them")
