"""The learned finishing steps, which add to a parser's bare trees what its treebank also had.

`full/` adds function tags, empty elements and indices, and `discontinuous/` restores crossing
branches and edge labels. Both are built from the linear learner in `learner/`, as is the converter
to Universal Dependencies. `enrich.py` applies the first to the trees of any parser.
"""

from treetool.enriching.full.model import Enricher

__all__ = ["Enricher"]
