"""Where two versions of a tree differ."""

from collections.abc import Iterator

from treetool.trees.compact import WORD, CompactTree


def diff_lines(old: CompactTree, new: CompactTree | None) -> Iterator[str]:
    """Yield a tree's place and a line for each side of each difference. None is a deleted tree."""
    if new != old:
        yield f"@@ {old.place} {old.id or ''}".rstrip()
        if new is None:
            yield f"- {old}"
        else:
            for before, after in differences(old, new):
                yield from (f"- {before}", f"+ {after}")


def differences(old: CompactTree, new: CompactTree) -> Iterator[tuple[str, str]]:
    """Yield the smallest subtrees that differ, from left to right, each before and after."""
    old_kinds, new_kinds = old.kinds, new.kinds
    pairs = [(0, 0)]
    while pairs:
        before, after = pairs.pop()
        children = old.children(before), new.children(after)
        if (
            old.labels[before] == new.labels[after]
            and len(children[0]) == len(children[1])
            and all(
                old_kinds[a] == new_kinds[b] == WORD and old.labels[a] == new.labels[b]
                for a, b in zip(*children, strict=True)
                if WORD in (old_kinds[a], new_kinds[b])
            )
        ):
            pairs += reversed([*zip(*children, strict=True)])
        else:
            yield str(old.subtree(before)), str(new.subtree(after))
