"""Single sourcing from given sites, exactly: branch on the largest market that the cheapest flows split.

It is far slower than HiGHS on a large case, but it trusts no tolerance.
"""

import math
from dataclasses import replace

import numpy as np

from locopt.common.arrays import Floats, Ints
from locopt.solvers.capacitated.incumbent import Incumbent
from locopt.solvers.capacitated.rounding import main_sources
from locopt.solvers.capacitated.serve import serve
from locopt.solvers.capacitated.task import whole

Decision = tuple[int, int, bool]
"""A market, a site, and whether the market must use that site or must not."""


def branch_on_markets(best: Incumbent, sites: Ints, bound: float, most_nodes: float) -> tuple[float, int]:
    """Offer `best` each single sourcing met. Returns a bound for these sites, and the nodes that it took."""
    task, columns = best.task.only(sites), np.arange(len(sites))
    cost = np.where(task.demand[:, None] <= task.capacity * (1 + task.tolerance / 2), task.cost, np.inf)
    waiting: list[tuple[float, tuple[Decision, ...]]] = [(bound, ())]
    least, nodes = math.inf, 0
    while waiting and nodes < most_nodes and not best.run.expired():
        bound, decisions = waiting.pop()
        if bound >= best.cutoff:
            continue
        flows, found = serve(replace(task, cost=decided(cost, decisions)), columns, best.run)
        bound, nodes = max(bound, found), nodes + 1
        if flows is not None:
            source = main_sources(flows, len(task.demand))
            best.offer(whole(sites, sites[source]))
            if (split := np.bincount(flows.market) > 1).any():
                market = int((task.demand * split).argmax())
                waiting += [(bound, (*decisions, (market, source[market], use))) for use in (False, True)]
                continue
        least = min(least, bound)
    return min([least, *(bound for bound, _ in waiting)]), nodes


def decided(cost: Floats, decisions: tuple[Decision, ...]) -> Floats:
    cost, sites = cost.copy(), np.arange(cost.shape[1])
    for market, site, use in decisions:
        cost[market, (sites == site) != use] = np.inf
    return cost
