"""Editing trees with Tsurgeon scripts (Levy and Andrew 2006)."""

from treetool.trees.editing.differences import differences
from treetool.trees.editing.scripts import Script, edit

__all__ = ["Script", "differences", "edit"]
