"""Parsing a word lattice, which chooses a path and its tree together.

One Viterbi chart over the whole lattice finds the best path. That path's words are then parsed as
an ordinary sentence, so the result is finished as any other parse is.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from treetool.arguments import check_number
from treetool.decoding.exact.lattices import Lattice
from treetool.decoding.exact.semirings import Arcs, log, most_words
from treetool.grammar.written import first_few
from treetool.models.base import Model
from treetool.models.queries import Queries, queries_of
from treetool.parsing.parses import Parse
from treetool.text.sentences import Sentence


def parse_lattice(model: Model, lattice: Lattice, lm_scale: float = 1.0, **options: Any) -> Parse:
    """Return the best parse of any path through a lattice from `read_lattices`, as a `Parse`.

    The best has the greatest path score + `lm_scale` * log probability of its tree. The parse's
    `details` have the path's `words`, its `lattice_score`, and that weighted sum as `score`. If no
    path has a parse, its `status` is "failed" and its `note` says why. `options` are those of
    `Model.parse`.

    Raises `TreetoolError` unless the `model` is a context-free grammar, written or trained.
    """
    queries = queries_of(model, "--lattice")
    check_number("lm_scale", lm_scale, 0, 1e6)
    whole, lattice = lattice, lattice.within(most_words(queries.grammar.size))
    notes = []
    if lattice is not whole:
        notes.append(f"pruned the lattice from {whole.length + 1} states to {lattice.length + 1}")
    if not whole.arcs:
        return Parse(note="no path with words leads through the lattice")
    words = _best_words(queries, lattice, lm_scale) if lattice.arcs else None
    score, path = whole.best_path(words)
    parse = model.parse(path, exact=True, **options)  # which a trained model never fails
    if parse.status == "failed":
        lacking = sorted({repr(arc.word) for arc in whole.arcs if _unknown(queries, arc.word)})
        notes.append("no path has a parse")
        if lacking:
            notes.append(f"the grammar lacks {first_few(lacking)}")
        return Parse(note="; ".join(notes))
    total = score + lm_scale * parse.logprob if parse.logprob > -math.inf else None
    details = {"words": path, "lattice_score": score, "score": total}
    return replace(parse, note="; ".join(filter(None, [*notes, parse.note])), details=details)


def _best_words(queries: Queries, lattice: Lattice, lm_scale: float) -> list[str] | None:
    """Find the words of the best path that has a parse, or None if no path has one."""
    words = [arc.word for arc in lattice.arcs]
    scores = np.array([arc.score for arc in lattice.arcs]) / max(lm_scale, 1e-6)
    weights = log(queries.emissions(Sentence(words))) + scores[:, None]
    arcs = Arcs(lattice.length, [arc[:2] for arc in lattice.arcs], words, weights)
    best = next(queries.reader.trees(queries.best_scores(arcs)), None)
    return best[1].words() if best else None


def _unknown(queries: Queries, word: str) -> bool:
    return not queries.emissions(Sentence([word])).any()
