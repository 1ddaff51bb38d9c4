"""Measuring the syntax of texts: counts of structures, their ratios, and depths.

`english.patterns` defines the counts, and `definitions.py` reads it. `depths.py` has the measures
that are no counts. `table.py` adds all of them up for each document, and `labels.py` notices trees
to which they do not apply.
"""

from treetool.analysis.measures.table import measure, measured_phrases

__all__ = ["measure", "measured_phrases"]
