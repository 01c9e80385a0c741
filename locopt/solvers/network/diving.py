"""A diving heuristic: open one fractional row after another, with a brief ascent after each."""

import numpy as np

from locopt.solvers.network.ascent import Ascent
from locopt.solvers.network.branch import Branch
from locopt.solvers.network.branching import Child
from locopt.solvers.network.incumbent import Incumbent
from locopt.solvers.network.relaxation import Dual
from locopt.solvers.network.task import Task

_EFFORT = 40
_CORE_SIZE = 2.5  # sites for each one that opens
_SURE = 0.9  # a row that is this far open, or closed, needs no decision


def dive(best: Incumbent, ascent: Ascent, start: Child, cutoff: float) -> Child:
    """A narrower branch whose relaxation is nearly whole. The draws favour the rows that are most open."""
    task, (branch, dual) = best.task, start
    branch = _core(best.task, branch, dual) or branch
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


def _core(task: Task, branch: Branch, dual: Dual) -> Branch | None:
    """The branch with only its most promising sites, on which each ascent is several times faster."""
    order = task.site[np.lexsort((dual.value, -dual.fractional.round(2)))]
    ranks = np.unique(order, return_index=True)[1].argsort().argsort()
    core = branch.kept | (ranks < _CORE_SIZE * (dual.fractional.sum() + 2))
    return branch._replace(allowed=branch.allowed & core[task.site]).tightened(task)
