"""From a fractional opening of the rows to one set of rows."""

import numpy as np

from locopt.common.arrays import Floats, Ints
from locopt.solvers.network.branch import Branch
from locopt.solvers.network.task import Task


def rounded(task: Task, branch: Branch, fractional: Floats) -> Ints:
    """The sites that are most open, each in its likeliest size, and enlarged until they hold the demand."""
    rows = np.flatnonzero(branch.allowed)
    rows = rows[np.argsort(-fractional[rows], kind="stable")]
    sizes = rows[np.unique(task.site[rows], return_index=True)[1]]
    opening = np.bincount(task.site[rows], fractional[rows], len(task.kept)) + task.rows * branch.kept
    count = min(max(round(fractional[rows].sum()), branch.least), branch.most)
    chosen = {
        task.site[row]: row for row in sizes[np.argsort(-opening[task.site[sizes]], kind="stable")[:count]]
    }
    for row in rows:
        if task.capacity[list(chosen.values())].sum() >= task.stored_volume:
            break
        rival = chosen.get(task.site[row])
        if len(chosen) < branch.most if rival is None else task.capacity[row] > task.capacity[rival]:
            chosen[task.site[row]] = row
    return np.array(sorted(chosen.values()), np.int64)
