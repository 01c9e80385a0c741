"""Large neighbourhood search: choose the sites of one region anew, while the other storages stay."""

import numpy as np

from locopt.common.arrays import Ints
from locopt.solvers.network.ascent import Ascent
from locopt.solvers.network.branching import Child
from locopt.solvers.network.diving import dive
from locopt.solvers.network.incumbent import Incumbent
from locopt.solvers.network.rounding import rounded

_FEWEST, _MOST = 3, 8  # storages in a region
_REACH = 1.2  # a new site may cost the market this many times what the nearest storage that stays does
_EFFORT = 80


def redesign_region(best: Incumbent, ascent: Ascent, root: Child, sites: Ints) -> None:
    """The region is that of the open `sites` that are cheapest for a market drawn at random."""
    task, branch = best.task, root.branch
    costs = task.cost[best.rng.integers(len(task.volume))]
    staying = sites[np.argsort(costs[sites], kind="stable")[best.rng.integers(_FEWEST, _MOST + 1) :]]
    for row in staying:
        branch = branch.opening(task, row)
    near = costs <= costs[staying].min(initial=np.inf) * _REACH
    near |= np.isin(task.site, task.site[sites]) | branch.kept[task.site]
    region = branch._replace(allowed=branch.allowed & near).tightened(task)
    if region is not None:
        start = Child(region, ascent.climb(region, root.dual.multipliers, best.cutoff, _EFFORT))
        branch, dual = dive(best, ascent, start, best.cutoff)
        if dual.bound < best.cutoff:
            chosen = rounded(task, branch, dual.fractional)
            best.try_sites(chosen, dual.prices(task, chosen))
