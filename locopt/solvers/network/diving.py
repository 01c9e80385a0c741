"""A diving heuristic: open one fractional row after another, with a brief ascent after each."""

import numpy as np

from locopt.solvers.network.ascent import Ascent
from locopt.solvers.network.branching import Child
from locopt.solvers.network.incumbent import Incumbent

_EFFORT = 40
_SURE = 0.9  # a row that is this far open, or closed, needs no decision
_HOPELESS = 0.005  # a dive ends once its bound is this share beyond the cutoff


def dive(best: Incumbent, ascent: Ascent, start: Child) -> Child:
    """A narrower branch whose relaxation is nearly whole. The draws favour the rows that are most open."""
    task, (branch, dual) = best.task, start
    cutoff = best.cutoff + _HOPELESS * (best.cutoff - task.least_fixed_cost)
    for _ in range(len(task.kept)):
        fractional = dual.fractional * branch.allowed
        doubtful = (fractional < _SURE) & (fractional > 1 - _SURE)
        if not doubtful.any() or dual.bound >= cutoff or best.run.expired():
            break
        row = int(np.argmax(doubtful * fractional * best.rng.uniform(0.5, 1.0, task.rows)))
        if (narrower := branch.opening(task, row).tightened(task)) is None:
            break
        branch, dual = narrower, ascent.climb(narrower, dual.multipliers, cutoff, _EFFORT)
    return Child(branch, dual)
