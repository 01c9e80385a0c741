"""Lagrangian decomposition of a node into regions (Guignard and Kim, 1987).

Let u_i ≤ fallback_i be any prices, and let the sites be divided into regions. A market pays at least

    u_i − Σ_r max(0, u_i − its cost at the best open site of region r),

since the term of the region that serves it is enough. So the regions are bounded apart, each as a node whose
markets may pay u_i in place of being served, and a market in k of those nodes adds (1 − k) u_i.

The prices are those of the linear relaxation, so the bound starts from that one. A market whose cheapest
sites all lie in one region has its price raised to its cost at the first site outside, which loses nothing.
"""

from typing import Self

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.solvers.uncapacitated.dual import Dual
from locopt.solvers.uncapacitated.node import Arcs, Indices, Node
from locopt.solvers.uncapacitated.selection import whole_count

_WHOLE = 0.02  # an opening this near to 0 or 1 counts as that
_LARGE_REGION = 32  # storages. It takes only cells from its neighbours, as its tree grows fast with size.
_NEARLY_AS_GOOD = 0.25  # of the best merger's merit: these are made along with it


class Partition:
    """Each site's `region` is named by the first of its sites. `prices` are the u_i.

    Regions are made of cells, which are the regions that there were at first.
    """

    def __init__(self, node: Node, dual: Dual, region: Ints, cell: Ints | None = None) -> None:
        self.node, self.dual, self.region = node, dual, region
        self._cell = region if cell is None else cell
        start, site, cost, fallback = node.arcs
        market, first = _markets_of(node.arcs), start[:-1].astype(np.int64)
        outside = region[site] != region[site[first]][market]
        nearest = np.minimum.reduceat(np.where(outside, cost, np.inf), first)
        self.prices: Floats = np.minimum(fallback, np.maximum(dual.prices, nearest))
        arcs = np.flatnonzero(cost < self.prices[market])
        arcs = arcs[np.argsort(region[site[arcs]], kind="stable")]
        self._market, self._site, self._cost = market[arcs], site[arcs].astype(np.int64), cost[arcs]
        """The arcs below the prices, by region, then by market, then cheapest first."""
        self._region = region[self._site]

    @classmethod
    def of(cls, node: Node, dual: Dual) -> Self:
        """Sites that share a market in the relaxation make a region, and the others join the nearest."""
        start, site, cost, _ = node.arcs
        market, is_open = _markets_of(node.arcs), dual.fractional > _WHOLE
        arcs = np.flatnonzero(is_open[site])
        opening, first = dual.fractional[site[arcs]], np.searchsorted(market[arcs], market[arcs])
        home = site[start[:-1]].astype(np.int64)
        home[market[arcs]] = site[arcs[first]]
        before = np.cumsum(opening) - opening
        shared = arcs[(before - before[first] < 1 - _WHOLE) & (opening < 1 - _WHOLE)]
        payment, most = dual.prices[market] - cost, np.full(len(is_open), -np.inf)
        np.maximum.at(most, site, payment)
        top = np.flatnonzero((payment == most[site]) & ~is_open[site])
        links = np.append(shared, top[np.unique(site[top], return_index=True)[1]])
        return cls(node, dual, _components(len(is_open), site[links], home[market[links]]))

    def part(self, region: int) -> Node:
        """The choice of any number of a region's sites, for the markets that they serve below the price."""
        arcs, whole = slice(*np.searchsorted(self._region, [region, region + 1])), self.node
        sites = np.flatnonzero(self.region == region)
        markets, first = np.unique(self._market[arcs], return_index=True)
        start, site = np.append(first, arcs.stop - arcs.start), np.searchsorted(sites, self._site[arcs])
        own = Arcs(
            start.astype(np.uint32), site.astype(np.uint32), self._cost[arcs].copy(), self.prices[markets]
        )
        numbers = whole.undecided[sites], sites[:0], whole.markets[markets], whole.market_count
        return Node(own, whole.fixed[sites], whole_count(None, len(sites)), 0.0, *numbers)

    def terms(self) -> Floats:
        """What the bound has besides the regions' own."""
        regions = np.bincount(
            self._market[self._firsts(np.arange(len(self._site)))], minlength=len(self.prices)
        )
        return np.append(self.node.paid, (1 - regions[regions != 1]) * self.prices[regions != 1])

    def shortfalls(self, chosen: Bools) -> Floats:
        """How much more each market pays under this choice than the bound counts.

        That is something only where two regions serve it below its price, or none does.
        """
        paying, arcs = self._paying(chosen), self._firsts(np.flatnonzero(chosen[self._site]))
        market, count = self._market[arcs], len(paying)
        savings = np.bincount(market, self.prices[market] - self._cost[arcs], count)
        wrong = (np.bincount(market, minlength=count) != 1) & (self.prices < np.inf)
        shortfalls = np.zeros(count)
        shortfalls[wrong] = paying[wrong] - self.prices[wrong] + savings[wrong]
        return shortfalls

    def mended(self, chosen: Bools, shortfalls: Floats, work: Floats) -> "Partition":
        """Without the borders at the markets that have most shortfall for the `work` that is lost.

        A region that must begin again anyway has all its border mended.
        """
        _, site, cost, _ = self.node.arcs
        market = _markets_of(self.node.arcs)
        reach = np.maximum(self.prices, self._paying(chosen))
        arcs = np.flatnonzero((shortfalls > 0)[market] & (cost <= reach[market]))
        serving = chosen[site[arcs]] & (cost[arcs] < self.prices[market[arcs]])
        arcs = arcs[serving | ~np.isin(market[arcs], market[arcs[serving]])]
        lost = np.ones(len(shortfalls))
        np.maximum.at(lost, market[arcs], work[self.region[site[arcs]]])
        merit = shortfalls / np.sqrt(lost)
        redone = np.isin(lost, lost[merit >= _NEARLY_AS_GOOD * merit.max()])
        arcs = arcs[redone[market[arcs]]]
        region = self.region.copy()
        for sites in np.split(site[arcs], np.flatnonzero(np.diff(market[arcs])) + 1) if len(arcs) else ():
            self._gather(region, sites)
        return Partition(self.node, self.dual, _named(region), self._cell)

    def _gather(self, region: Ints, sites: Indices) -> None:
        """Put these sites in the largest of their regions. The squared sizes grow, so mending ends."""
        if len(names := np.unique(region[sites])) > 1:
            largest = names[np.bincount(region)[names].argmax()]
            is_large = self.dual.fractional[region == largest].sum() >= _LARGE_REGION
            region[np.isin(self._cell, self._cell[sites]) if is_large else np.isin(region, names)] = largest

    def _paying(self, chosen: Bools) -> Floats:
        start, site, cost, fallback = self.node.arcs
        cheapest = np.minimum.reduceat(np.where(chosen[site], cost, np.inf), start[:-1].astype(np.int64))
        return np.minimum(fallback, cheapest)

    def _firsts(self, arcs: Ints) -> Ints:
        """Of these arcs below the prices, the cheapest of each market in each region."""
        pair = self._region[arcs] * len(self.prices) + self._market[arcs]
        return arcs[np.flatnonzero(np.diff(pair, prepend=-1))]


def _markets_of(arcs: Arcs) -> Ints:
    return np.repeat(np.arange(len(arcs.fallback)), np.diff(arcs.start))


def _components(sites: int, one: Indices, other: Ints) -> Ints:
    """The regions in which each of these pairs of sites lies together."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(one)), (one, other)), (sites, sites))
    return _named(connected_components(links, directed=False)[1])


def _named(labels: Ints) -> Ints:
    _, first, position = np.unique(labels, return_index=True, return_inverse=True)
    names: Ints = first[position]
    return names
