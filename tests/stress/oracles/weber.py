"""A good plan of free placement. Its cost is an upper bound, which every bound and proof must respect."""

import math

import numpy as np

from tests.stress.oracles.allocation import Allocation
from tests.stress.oracles.decimals import whole_table
from tests.stress.oracles.discrete import Reference
from tests.stress.oracles.distances import coordinates
from tests.stress.oracles.ground import Ground
from tests.stress.oracles.one_storage import Placer
from tests.stress.oracles.transport import cheapest_flows

_MOST_TO_PARTITION = 7
_STARTS = 24


def good_plan(case):
    served = [market for market in case.markets if market["demand"] > 0]
    search = _Search(
        case, Placer(case, Ground(case), coordinates(served)), np.array([m["demand"] for m in served], float)
    )
    if search.free and len(search.placer.samples) == 0:
        return Reference(None, False)
    cost = min(search.cost(layout) for layout in search.layouts())
    return Reference(None if cost == math.inf else cost, False)


class _Search:
    def __init__(self, case, placer, demand):
        self.placer, self.demand, self.pinned = placer, demand, coordinates(case.existing)
        self.allocation = Allocation(case, case.sites())
        self.count = case.settings["p"]
        self.free = self.count - len(self.pinned)

    def cost(self, layout):
        return self.allocation.least_cost(range(self.count), self.placer.costs(layout).T)

    def layouts(self):
        if not self.free:
            return [self.pinned]
        few = len(self.demand) <= _MOST_TO_PARTITION
        layouts = self._best_partition(self.allocation.most) if few else self._multistart()
        if min(self.allocation.most) >= sum(self.allocation.demand):
            return layouts[:1]
        if few and not (layouts and self.allocation.single_source):
            layouts += self._best_partition([math.inf] * self.count)
        return layouts + [self._alternated(layout) for layout in layouts]

    def _best_partition(self, capacities):
        """Each storage in turn takes a subset of the markets that are left. No layout if they cannot fit."""
        subsets = np.arange(2 ** len(self.demand))
        members = subsets[:, None] >> np.arange(len(self.demand)) & 1
        loads, weights = (
            members.astype(object) @ np.array(self.allocation.demand, object),
            members * self.demand,
        )
        places, free_costs = self.placer.best(weights)
        costs = [*(self.placer.costs(self.pinned) @ weights.T), *[free_costs] * self.free]
        inside, rest = subsets & ~subsets[:, None] == 0, subsets[:, None] ^ subsets
        best, takes = np.where(subsets == 0, 0.0, np.inf), []
        for cost, capacity in zip(costs, capacities, strict=True):
            totals = np.where(inside & (loads <= capacity), best[rest] + cost, np.inf)
            best = totals.min(axis=1)
            takes.append(totals.argmin(axis=1))
        left, taken = subsets[-1], []
        for take in reversed(takes):
            taken.insert(0, take[left])
            left ^= take[left]
        return [np.vstack([self.pinned, places[taken[len(self.pinned) :]]])] if best[-1] < np.inf else []

    def _multistart(self):
        """Cooper's alternation from random markets, with no capacities. The two best layouts."""
        random, points = np.random.default_rng(0), self.placer.points
        layouts = points[random.integers(len(points), size=(_STARTS, self.count))]
        layouts[:, : len(self.pinned)] = self.pinned
        for _ in range(4):
            owners = self.placer.costs(layouts).argmin(axis=1)
            weights = (owners[:, None] == np.arange(len(self.pinned), self.count)[:, None]) * self.demand
            moved = self.placer.best(weights.reshape(-1, len(points)))[0]
            layouts[:, len(self.pinned) :] = moved.reshape(_STARTS, self.free, 2)
        costs = self.placer.costs(layouts).min(axis=1) @ self.demand
        return list(layouts[np.unique(costs, return_index=True)[1][:2]])

    def _alternated(self, layout):
        """Cooper's alternation with the exact flows under the capacities."""
        limits = self.allocation
        for _ in range(2):
            cost, _ = whole_table(self.placer.costs(layout).T)
            if (flows := cheapest_flows(cost, limits.demand, limits.least, limits.most)) is None:
                break
            free = range(len(self.pinned), self.count)
            weights = np.array([[served.get(k, 0) / limits.denominator for served in flows] for k in free])
            layout = np.vstack([self.pinned, self.placer.best(weights)[0]])
        return layout
