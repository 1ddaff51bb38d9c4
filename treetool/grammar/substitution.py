"""A tree-substitution grammar, stored as a PCFG with a state for each node of each fragment.

The fragment `(NP (DT the) (NN))` has a state for its `NP` and one for its `DT` over "the". Its open
`NN` is a substitution site, where any fragment with that root label can be put.
"""

from typing import NamedTuple

import numpy as np


class SubstitutionGrammar(NamedTuple):
    """The states and rules of the grammar. The sites come first, then the nodes of fragments.

    Each rule is indexed by its rarer child, so that the decoder tries few rules that fail. It is in
    bucket `2 * state` if that child is the left one, and in the next bucket if it is the right.
    """

    site: np.ndarray  # (states,) int32: the site with the same label
    root_weight: np.ndarray  # (states,) float64: the probability that its site becomes this node
    first_rule: np.ndarray  # (2 * states + 1,) int64: where each bucket's rules begin
    rules: np.ndarray  # (rules, 3) int32: skeleton rule (sorted), other child or -1, parent
    rule_weight: np.ndarray  # (rules,) float64
    start: int

    @classmethod
    def indexed(
        cls,
        site: np.ndarray,
        root_weight: np.ndarray,
        rules: np.ndarray,
        weights: np.ndarray,
        start: int,
    ) -> "SubstitutionGrammar":
        """Index (rules, 4) rows of parent, left, right or -1, and the skeleton's rule."""
        parent, left, right, rule = rules.T
        as_left = np.bincount(left, minlength=len(site))
        as_right = np.bincount(right + 1, minlength=len(site) + 1)
        by_right = (right >= 0) & (as_right[right + 1] < as_left[left])
        bucket = np.where(by_right, 2 * right + 1, 2 * left).astype(np.int64)
        order = np.argsort(bucket << 32 | rule, kind="stable")
        rows = np.column_stack([rule, np.where(by_right, left, right), parent]).astype(np.int32)
        first = np.append(0, np.cumsum(np.bincount(bucket, minlength=2 * len(site))))
        return cls(site.astype(np.int32), root_weight, first, rows[order], weights[order], start)
