"""Single sourcing from given sites, exactly: branch on the largest market that the cheapest flows split.

It is far slower than HiGHS on a large case, but it trusts no tolerance.
"""

import math

import numpy as np

from locopt.common.arrays import Floats, Ints
from locopt.solvers.network.incumbent import Incumbent

Decision = tuple[int, int, bool]
"""A market, a site, and whether the market must use that site or must not."""


def branch_on_markets(best: Incumbent, sites: Ints, bound: float, most_nodes: float) -> tuple[float, int]:
    """Offer `best` each single sourcing met. Returns a bound for these sites, and the nodes that it took."""
    task, least, nodes = best.task, math.inf, 0
    waiting: list[tuple[float, tuple[Decision, ...]]] = [(bound, ())]
    while waiting and nodes < most_nodes and not best.run.expired():
        bound, decisions = waiting.pop()
        if bound < best.cutoff:
            design, found, _ = best.serve(task.with_arcs(decided(task.arcs, decisions)), sites)
            bound, nodes = max(bound, found), nodes + 1
            if design is not None and not task.sources_rightly(design):
                flows = task.flows(design)
                market = int((task.volume * (np.bincount(flows.market) > 1)).argmax())
                source = int(flows.source[(flows.share * (flows.market == market)).argmax()])
                waiting += [(bound, (*decisions, (market, source, use))) for use in (False, True)]
                continue
        least = min(least, bound)
    return min([least, *(bound for bound, _ in waiting)]), nodes


def decided(cost: Floats, decisions: tuple[Decision, ...]) -> Floats:
    cost, sites = cost.copy(), np.arange(cost.shape[1])
    for market, site, use in decisions:
        cost[market, (sites == site) != use] = np.inf
    return cost
