"""Supplying sites whose needs are known, which is a transport problem."""

import numpy as np

from locopt.common.arrays import Floats
from locopt.common.budget import OutOfTimeError
from locopt.common.run import Run
from locopt.solvers.network.task import Shipments, Supply
from locopt.solvers.transport import Flows, InfeasibleError, Transport, greedy_flows, transport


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
