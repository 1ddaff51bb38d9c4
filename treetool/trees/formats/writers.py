"""Writing trees in any format, with all that it has a place for, and a warning about the rest."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from treetool.errors import UsageError
from treetool.extensions import format_named
from treetool.progress import log
from treetool.trees.arguments import TreeLike, each_compact
from treetool.trees.compact import TAG, CompactTree
from treetool.trees.crossing import watch_flattening
from treetool.trees.formats.discbracket import with_positions
from treetool.trees.formats.ids import SERIAL_NUMBER
from treetool.trees.formats.negra import export_lines
from treetool.trees.formats.psd import psd_lines
from treetool.trees.formats.records import json_line

TARGETS = ("penn", "psd", "json", "export", "tiger", "discbracket")
CROSSING_TARGETS = frozenset(TARGETS) - {"penn", "psd"}

# What may be known about a tree, by its name in messages.
LAYERS: dict[str, Callable[[CompactTree], object]] = {
    "comments": lambda tree: tree.comments or any(notes.comment for notes in tree.notes),
    "lemmas": lambda tree: any(notes.lemma for notes in tree.notes),
    "morphology": lambda tree: any(notes.morphology for notes in tree.notes),
    "secondary edges": lambda tree: any(notes.secondary for notes in tree.notes),
    "words' functions": lambda tree: (
        tree.notes and any(tree.notes[tag].function for tag in tree.nodes(TAG))
    ),
    "nodes' attributes": lambda tree: any(notes.attributes for notes in tree.notes),
    "the original text": lambda tree: tree.origin.text or any(n.offsets for n in tree.notes),
    "columns": lambda tree: tree.origin.columns,
    "IDs": lambda tree: (
        tree.id and not SERIAL_NUMBER.fullmatch(tree.id) and "ID" not in tree.labels
    ),
}
_ONLY_IN_JSON = {"the original text", "columns"}
_NOT_HELD = {
    "penn": set(LAYERS),
    "discbracket": set(LAYERS),
    "psd": set(LAYERS) - {"comments", "lemmas", "IDs"},
    "export": {*_ONLY_IN_JSON, "nodes' attributes"},
    "tiger": _ONLY_IN_JSON,
    "json": set(),
}


def convert(trees: TreeLike | Iterable[TreeLike], to: str = "penn") -> str:
    """Return the text of a file that holds one tree or several in a format.

    `to` is "penn", "psd", "json", "export", "tiger" or "discbracket". Trees from `read_trees` keep
    their IDs, lemmas, crossing branches and the like, wherever the format has a place for them, and
    a warning on the logger names what is dropped.

    Raises `TreetoolError` for a tree that the format cannot hold: "export" and "tiger" need a tag
    over every word, and a word in every phrase.
    """
    return "".join(line + "\n" for line in converted_lines(each_compact(trees), to))


def converted_lines(
    trees: Iterable[CompactTree],
    to: str,
    hyphen_lemmas: bool = False,
    quiet_layers: Iterable[str] = (),
) -> Iterator[str]:
    """Give the lines of a file in the format `to` as the trees come, and then warn of any loss.

    `hyphen_lemmas` says that the trees were read in that convention. `quiet_layers` names the
    `LAYERS` that may be dropped without a warning.
    """
    if to not in TARGETS:
        raise UsageError(f"there is no format {to!r} to write; choose from {', '.join(TARGETS)}")
    return written_lines(watch_losses(trees, to, quiet_layers), to, hyphen_lemmas)


def written_lines(
    trees: Iterable[CompactTree], to: str, hyphen_lemmas: bool = False
) -> Iterator[str]:
    """Give the same lines without the warnings."""
    if to == "penn":
        return map(str, trees)
    if to == "psd":
        return psd_lines(trees, declared=hyphen_lemmas)
    if to == "discbracket":
        return map(str, map(with_positions, trees))
    if to == "tiger":
        from treetool.trees.formats.tiger import tiger_lines  # XML is slow to import

        return tiger_lines(trees)
    return map(json_line, trees) if to == "json" else export_lines(trees)


def target_by_extension(path: str | None) -> str | None:
    """Name the format that a file's name calls for, if Penn's brackets would not do for it."""
    return named if (named := format_named(path)) in CROSSING_TARGETS else None


def lost_layers(tree: CompactTree, to: str) -> list[str]:
    """Name the `LAYERS` that a tree has and a format does not hold."""
    if not (tree.notes or tree.comments or tree.id or tree.origin.format):
        return []
    return [name for name, has in LAYERS.items() if name in _NOT_HELD[to] and has(tree)]


def watch_losses(
    trees: Iterable[CompactTree], to: str, quiet_layers: Iterable[str] = ()
) -> Iterator[CompactTree]:
    """Pass on the trees, and then warn of what they have that a format does not hold."""
    trees = _watch_layers(trees, to, _NOT_HELD[to].difference(quiet_layers))
    return trees if to in CROSSING_TARGETS else watch_flattening(trees)


def _watch_layers(
    trees: Iterable[CompactTree], to: str, watched: set[str]
) -> Iterator[CompactTree]:
    unseen = set(watched)
    for tree in trees:
        if tree.notes or tree.comments or tree.id or tree.origin.format:
            unseen = {name for name in unseen if not LAYERS[name](tree)}
        yield tree
    warn_of_losses(watched - unseen, to)


def warn_of_losses(layers: set[str], to: str) -> None:
    """Warn that some `LAYERS` were dropped in writing a format, if any were."""
    if lost := [name for name in LAYERS if name in layers]:
        log.warning(f"{to} has no place for {', '.join(lost)}; --to json keeps everything")
