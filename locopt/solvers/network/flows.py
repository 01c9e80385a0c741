"""Flows for sites that are already chosen."""

import numpy as np

from locopt.common.arrays import Floats, Ints
from locopt.common.budget import OutOfTimeError
from locopt.common.run import Run
from locopt.solvers.network.solve import solve_network
from locopt.solvers.network.split import split_flows
from locopt.solvers.network.task import Design, Shipments, Supply, Task
from locopt.solvers.transport import Flows, InfeasibleError, Transport, greedy_flows, transport


def serve(task: Task, sites: Ints, run: Run) -> tuple[Design | None, float]:
    """The best design with exactly these rows open, whatever `count` and `kept` say, and a bound for them.

    The bound is on the whole objective, and is infinite if these rows cannot serve the markets.
    """
    sites = np.sort(np.asarray(sites, np.int64))
    if not task.single_source and (served := split_flows(task, sites, run)).design is not None:
        return served.design, min(served.bound, task.objective(served.design))
    design, bound = solve_network(task.only(sites), run)
    return design and design.among(sites), bound


def supply_sites(needs: Floats, supply: Supply, run: Run) -> Shipments | None:
    """The cheapest shipments that bring `needs[j, k]` of product k to site j, or None if there are none.

    If the run ends during a large case, they keep to the capacities but may not be the cheapest.
    """
    site, product = np.nonzero(needs > 0)
    if not len(supply.capacity) or not len(site):
        return Shipments(site[:0], site[:0], site[:0], np.empty(0))
    costs, volume = supply.lanes(needs.shape[1])[:, site, product].T, needs[site, product]
    if np.isinf(costs).all(axis=1).any():
        return None
    cheapest = costs.argmin(axis=1)
    if np.all(np.bincount(cheapest, volume, len(supply.capacity)) <= supply.capacity):
        return Shipments(cheapest, site, product, volume)
    try:
        need, supplier, volume, _ = _transported(Transport.of(costs, volume, supply.capacity), run)
    except InfeasibleError:
        return None
    return Shipments(supplier, site[need], product[need], volume)


def _transported(problem: Transport, run: Run) -> Flows:
    try:
        return transport(problem, run=run)
    except OutOfTimeError:
        return greedy_flows(problem, np.zeros(len(problem.capacity)), split=True) or transport(problem)
