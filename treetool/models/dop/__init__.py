"""Data-oriented parsing, in which a tree is built from fragments of the training trees.

`corpus.py` numbers the treebank's nodes, `recurring.py` finds the fragments, `table.py` stores
them, and `estimators.py` weighs them. `matcher.py` joins them to the decoder, and `model.py` is the
model.
"""

from treetool.models.dop.model import Dop

__all__ = ["Dop"]
