"""Editing trees with Tsurgeon scripts (Levy and Andrew 2006).

A rule is a search pattern that names some nodes, and operations on those names: `NML=n` and
`excise n n`. `scripts.py` applies each rule until it no longer matches, `syntax.py` reads the
operations, and `operations.py` carries them out on the mutable `Draft` of a tree. `runs.py`
edits a whole treebank.
"""

from treetool.trees.editing.differences import differences
from treetool.trees.editing.scripts import Script, edit

__all__ = ["Script", "differences", "edit"]
