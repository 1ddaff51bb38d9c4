"""The forms in which public functions take head rules."""

from __future__ import annotations

import os

from treetool.errors import UsageError
from treetool.files import PathLike
from treetool.trees.heads import COLLINS, HeadRules


def as_head_rules(rules: HeadRules | PathLike | None) -> HeadRules:
    """A head table as it is, the one in a file, or for None Collins's."""
    if isinstance(rules, HeadRules):
        return rules
    if isinstance(rules, str | os.PathLike):
        return HeadRules.read(rules)
    if rules is not None:
        raise UsageError(f"head_rules is {rules!r}; give the path of a head table")
    return COLLINS
