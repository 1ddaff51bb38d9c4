"""Writing model 3's gaps as the Penn Treebank's coindexed traces."""

from itertools import count

from treetool.decoding.siblings import Siblings
from treetool.trees.compact import TAG, CompactTree
from treetool.trees.transforms.marks import category, parse_label

GAP = "gap"  # among a label's splits
TRACE_NODE = Siblings.word("*T*").under("-NONE-").under(f"NP{{split={GAP}}}")
_EMPTY_FILLER = Siblings.word("0").under("-NONE-").under("WHNP").tree()


def has_split(label: str, split: str) -> bool:
    """Whether the label is marked so."""
    return split in parse_label(label).marks.get("split", ())


def with_traces(marked: CompactTree) -> CompactTree:
    """A tree with marks and `TRACE_NODE`, rewritten with `WHNP-1` and `(NP (-NONE- *T*-1))`.

    The filler is in the phrase above the highest gap. If there is none, it is an empty WHNP.
    """
    indices, labels, kinds = count(1), marked.labels, marked.kinds

    def visit(node: int, index: int) -> CompactTree:
        label, below = labels[node], marked.children(node)
        if kinds[node] == TAG:
            return CompactTree.over(
                label, [f"*T*-{index}" if label == "-NONE-" else labels[node + 1]]
            )
        gaps = [place for place, child in enumerate(below) if has_split(labels[child], GAP)]
        binds = gaps and not has_split(label, GAP)
        index = next(indices) if binds else index
        children = [visit(child, index) for child in below]
        if binds:
            if all(child.labels[0] != "WHNP" for child in children):
                children.insert(gaps[0], _EMPTY_FILLER)
            at = [child.labels[0] for child in children].index("WHNP")
            children[at] = children[at].remade([f"WHNP-{index}", *children[at].labels[1:]])
        return CompactTree.over(category(label), children)

    return visit(0, 0)
