"""Flows for sites that are already chosen."""

import numpy as np

from locopt.common.arrays import Ints
from locopt.common.run import Run
from locopt.solvers.network.shipments import supply_sites
from locopt.solvers.network.solve import solve_network
from locopt.solvers.network.split import split_flows
from locopt.solvers.network.task import Design, Task

__all__ = ["serve", "supply_sites"]


def serve(task: Task, sites: Ints, run: Run) -> tuple[Design | None, float]:
    """The best design with exactly these rows open, whatever `count` and `kept` say, and a bound for them.

    The bound is on the whole objective, and is infinite if these rows cannot serve the markets.
    """
    sites = np.sort(np.asarray(sites, np.int64))
    if not task.single_source and (served := split_flows(task, sites, run)).design is not None:
        return served.design, min(served.bound, task.objective(served.design))
    design, bound = solve_network(task.only(sites), run)
    return design and design.among(sites), bound
