"""Laying a tree out over several lines, in the two ways that treebanks do.

    aligned, as in CorpusSearch          indented, as by Stanford's tools
    ( (S (NP (DT the) (NN owl))          (ROOT
         (VP (VBZ hunts))))                (S
                                             (NP (DT the) (NN owl))
                                             (VP (VBZ hunts))))

In both, a phrase whose children are all words or tags stays on one line.
"""

from functools import partial

from treetool.trees.compact import END, PHRASE, ROOT, TAG, WORD, CompactTree, escape_brackets


def _laid_out(tree: CompactTree, blank_root: bool = True, *, align: bool) -> str:
    """Write a tree over several lines. With `blank_root`, a `ROOT` on top has no label."""
    if not tree:
        return str(tree)
    label = iter(tree.labels).__next__
    nesting = tree.nesting.replace(TAG + WORD, TAG)
    pieces: list[str] = []
    gaps = [""]  # for each open phrase, what goes between its children
    column = 0
    for at, kind in enumerate(nesting):
        if kind == END:
            gaps.pop()
            piece = ")"
        else:
            gap = " " if align and at and nesting[at - 1] == PHRASE else gaps[-1]
            name = label()
            if kind == PHRASE:
                is_blank = blank_root and not at and name == ROOT and nesting[1] != WORD
                piece = gap + "(" + ("" if is_blank else name)
            else:
                word = escape_brackets(label() if kind == TAG else name)
                piece = gap + (f"({name} {word})" if kind == TAG else word)
        column = len(piece) - 1 if piece.startswith("\n") else column + len(piece)
        pieces.append(piece)
        if kind == PHRASE:
            is_flat = at and PHRASE not in nesting[at + 1 : nesting.index(END, at)]
            gaps.append(" " if is_flat else "\n" + " " * (column + 1 if align else 2 * len(gaps)))
    return "".join(pieces)


aligned = partial(_laid_out, align=True)
indented = partial(_laid_out, align=False)
