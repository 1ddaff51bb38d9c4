"""Three passes over the hypergraph of derivations: outside, Viterbi and sampling.

Each step already knows its share of its parent's inside probability. The shares of an entry's steps
sum to 1, so these passes need no scaling.
"""

import numpy as np

from treetool.compiling import kernel
from treetool.decoding.forest import LEFT, PARENT, RIGHT
from treetool.decoding.fragments.kernels import SOURCE, Matches


@kernel
def edge_posteriors(matches: Matches, edges: int) -> np.ndarray:
    """Compute the probability that a derivation uses each of the forest's edges: (edges,)."""
    steps = matches.steps
    reached, posterior = np.zeros(matches.entries + 1), np.zeros(edges + 1)
    reached[matches.root] = 1
    for step in range(len(steps) - 1, -1, -1):
        flow = reached[steps[step, PARENT]] * matches.share[step]
        reached[steps[step, LEFT]] += flow
        reached[steps[step, RIGHT]] += flow
        posterior[steps[step, SOURCE]] += flow
    return posterior[:-1]


@kernel
def best_through(matches: Matches) -> np.ndarray:
    """Compute the summed log shares of the best derivation that ends with each step: (steps,)."""
    steps, through = matches.steps, np.log(matches.share)
    best = np.full(matches.entries + 1, -np.inf)
    best[-1] = 0
    for step in range(len(steps)):
        through[step] += best[steps[step, LEFT]] + best[steps[step, RIGHT]]
        best[steps[step, PARENT]] = max(best[steps[step, PARENT]], through[step])
    return through


@kernel
def draw(
    steps: np.ndarray,
    first_step: np.ndarray,
    cumulative: np.ndarray,
    root: int,
    random: np.random.Generator,
    used: np.ndarray,
) -> None:
    """Sample a derivation for each row of `used`, (samples, edges + 1), and mark its edges there.

    The steps are sorted by parent, and `cumulative` is the running sum of their shares. As each
    entry's shares sum to 1, those of entry e run from e to e + 1.
    """
    for sample in range(len(used)):
        pending = [root]
        while pending:
            entry = pending.pop()
            step, last = first_step[entry], first_step[entry + 1] - 1
            point = entry + random.random()
            while step < last:
                middle = (step + last) // 2
                step, last = (middle + 1, last) if cumulative[middle] <= point else (step, middle)
            used[sample, steps[step, SOURCE]] = True
            for side in (LEFT, RIGHT):
                if steps[step, side] >= 0:
                    pending.append(np.int64(steps[step, side]))  # type: ignore[arg-type]
