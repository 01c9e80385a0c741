"""A tiny task that compiles this solver's kernel, for `locopt.precompile`."""

import math

import numpy as np

from locopt.common.run import Run
from locopt.solvers.network.solve import solve_network
from locopt.solvers.network.task import Supply, Task


def warm_up() -> None:
    """Two sizes of one site, of which the smaller is enough."""
    supply, no_direct = Supply(np.empty(0), np.empty(0, np.int64), np.empty((0, 2))), np.empty((1, 0))
    task = Task(
        cost=np.ones((1, 2)),
        demand=np.ones((1, 1)),
        fixed=np.array([1.0, 2.0]),
        constant=0.0,
        capacity=np.array([1.0, 2.0]),
        min_load=np.zeros(2),
        site=np.zeros(2, np.int64),
        kept=np.zeros(1, np.bool_),
        count=None,
        single_source=False,
        supply=supply,
        direct=no_direct,
        far=np.zeros((1, 2), np.bool_),
        far_direct=no_direct.astype(np.bool_),
        allowance=math.inf,
    )
    solve_network(task, Run())
