"""The task in the form that the kernels take."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from locopt.common.arrays import Bools, Floats
from locopt.common.run import Run
from locopt.solvers.capacitated.task import Task


class Tables(NamedTuple):
    """The limits on loads and the allowance are eased by half of what the task tolerates."""

    cost: Floats
    order: NDArray[np.int32]
    """Each market's sites, cheapest first."""
    far: Bools
    demand: Floats
    fixed: Floats
    capacity: Floats
    min_load: Floats
    allowance: float


def tabulate(task: Task, run: Run) -> Tables | None:
    """None if time ran out."""
    order, step = np.empty(task.cost.shape, np.int32), max(1, 1_000_000 // len(task.fixed))
    for first in range(0, len(order), step):
        if first and run.expired():
            return None
        order[first : first + step] = np.argsort(task.cost[first : first + step], axis=1)
    return Tables(
        cost=task.cost,
        order=order,
        far=task.far,
        demand=task.demand.copy(),  # numba compiles anew for an array that is read-only
        fixed=task.fixed.copy(),
        capacity=np.minimum(task.capacity, task.total) * (1 + task.tolerance / 2),
        min_load=task.min_load * (1 - task.tolerance / 2),
        allowance=float(task.allowance + task.far_slack / 2),
    )
