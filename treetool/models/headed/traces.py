"""Writing the gaps of Collins's model 3 as the Penn Treebank's coindexed traces.

The decoder marks each phrase that has a gap. Here those marks become an index that the trace shares
with its filler:

    (SBAR (WHNP-1 that) (S (NP owls) (VP hunt (NP (-NONE- *T*-1)))))
"""

from itertools import count

from treetool.decoding.siblings import Siblings
from treetool.trees.compact import TAG, CompactTree
from treetool.trees.transforms.marks import category, parse_label

GAP = "gap"  # among a label's splits
TRACE_NODE = Siblings.word("*T*").under("-NONE-").under(f"NP{{split={GAP}}}")
_EMPTY_FILLER = Siblings.word("0").under("-NONE-").under("WHNP").tree()


def has_split(label: str, split: str) -> bool:
    """Tell whether a label has this annotation, as `VP{split=gap}` has "gap"."""
    return split in parse_label(label).marks.get("split", ())


def with_traces(marked: CompactTree) -> CompactTree:
    """Remove the annotation from a tree with `TRACE_NODE`s, and coindex each with its filler.

    The filler is the WHNP in the phrase above the highest gap. If there is none, an empty one is
    added.
    """
    indices, labels, kinds = count(1), marked.labels, marked.kinds

    def visit(node: int, index: int) -> CompactTree:
        label, below = labels[node], marked.children(node)
        if kinds[node] == TAG:
            return CompactTree.over(
                label, [f"*T*-{index}" if label == "-NONE-" else labels[node + 1]]
            )
        gaps = [at for at, child in enumerate(below) if has_split(labels[child], GAP)]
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
