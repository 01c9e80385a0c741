"""A node of the search: what is left of the problem once some sites are opened and others closed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from locopt.common.arrays import Bools, Floats, Ints
from locopt.solvers.jit import kernel
from locopt.solvers.nested_counts import Counts
from locopt.solvers.uncapacitated.selection import can_be_met, remaining, select

Indices = NDArray[np.uint32]
"""Unsigned, which spares compiled code a test for negative positions at every look-up."""


class Arcs(NamedTuple):
    """Each market's assignment arcs, cheapest first: market i owns positions `start[i]` up to `start[i + 1]`.

    `fallback[i]` is what the market pays if it uses none of them: its cost at the best site already opened,
    or its truncation radius, or infinity. All its arcs cost less than that.
    """

    start: Indices
    site: Indices
    cost: Floats
    fallback: Floats


@dataclass(frozen=True)
class Node:
    """Choose more of the undecided sites, as many in all and in each group as the `counts` allow.

    Decided sites, and the markets that no undecided site can serve more cheaply, are gone: their cost is
    in `paid`. So a node is a smaller problem of the same kind, and work shrinks as the search goes down.
    `undecided`, `opened` and `markets` hold numbers in the whole problem, which has `market_count` markets.
    """

    arcs: Arcs
    fixed: Floats
    counts: Counts
    paid: float
    undecided: Ints
    opened: Ints
    markets: Ints
    market_count: int

    @property
    def p(self) -> int | None:
        """How many more sites open, or None if that is not settled."""
        least = int(self.counts.least[0])
        return least if least == self.counts.most[0] else None

    @property
    def any_number(self) -> bool:
        return bool(self.counts.least[0] <= 0 and self.counts.most[0] >= len(self.fixed))

    def cost_of(self, chosen: Bools) -> float:
        """The cost of the plan that opens the chosen sites; an arc that was dropped counts as none."""
        if not self.counts.least[0] <= np.count_nonzero(chosen) <= self.counts.most[0]:
            return np.inf
        return self.paid + float(self.fixed[chosen].sum()) + _transport(self.arcs, chosen)

    def plan(self, chosen: Bools) -> Ints:
        """Every candidate that is open once the chosen sites are."""
        return np.concatenate((self.opened, self.undecided[chosen]))

    def positions_of(self, below: "Node") -> tuple[Ints, Ints]:
        """Where the markets and the sites of a node below this one stand in this one."""
        return np.searchsorted(self.markets, below.markets), np.searchsorted(self.undecided, below.undecided)

    def beyond_any_plan(self) -> float:
        """More than any plan costs that serves every market."""
        start, _, cost, fallback = self.arcs
        last = start[1:][(start[1:] > start[:-1]) & (fallback == np.inf)] - 1
        dearest = self.paid + self.fixed.sum() + fallback[fallback < np.inf].sum() + cost[last].sum()
        return 2 * float(dearest) or 1.0

    def cheapest_sites(self) -> Bools:
        """The best choice when no market is left to serve."""
        return select(self.counts, self.fixed).chosen

    def decide(self, to_open: Bools, to_close: Bools, usable: Bools | None = None) -> "Node | None":
        """The node below this one, with only the `usable` arcs; None if it holds no plan."""
        left = ~(to_open | to_close)
        counts = remaining(self.counts, to_open, left)
        if not can_be_met(counts):
            return None
        if left.any() and (counts.most[0] == 0 or counts.least[0] == len(counts.group)):
            to_open = to_open | left if counts.most[0] else to_open
            return self.decide(to_open, ~to_open, usable)
        if usable is None:
            usable = np.ones(len(self.arcs.site), np.bool_)
        start, site, cost, fallback = _filter_arcs(self.arcs, to_open, left, usable)
        markets = start[1:] > start[:-1]
        paid = self.paid + float(self.fixed[to_open].sum() + fallback[~markets].sum())
        if paid == np.inf:
            return None
        arcs = Arcs(np.append(start[:-1][markets], start[-1]), site, cost, fallback[markets])
        numbers = self.undecided[left], self.plan(to_open), self.markets[markets], self.market_count
        return Node(arcs, self.fixed[left], counts, paid, *numbers)

    def reduced(self) -> "Node | None":
        """The node without the markets that have no arcs; None if one of them cannot be served."""
        none = np.zeros(len(self.fixed), np.bool_)
        return self.decide(none, none)


@kernel
def _transport(arcs: Arcs, chosen: Bools) -> float:
    """Σ_i min(fallback_i, min over chosen j of c_ij)."""
    start, site, cost, fallback = arcs
    total = 0.0
    for i in range(len(fallback)):
        cheapest = fallback[i]
        for k in range(start[i], start[i + 1]):
            if chosen[site[k]]:
                cheapest = cost[k]
                break
        total += cheapest
    return total


@kernel
def renumbered(kept: Bools) -> tuple[Indices, int]:
    """Each kept site's position among the kept, and how many they are."""
    number, count = np.empty(len(kept), np.uint32), 0
    for j in range(len(kept)):
        number[j] = count
        count += kept[j]
    return number, count


@kernel
def _filter_arcs(arcs: Arcs, to_open: Bools, left: Bools, usable: Bools) -> Arcs:
    """Lower each fallback to the first site `to_open`, and keep the cheaper usable arcs to the sites left."""
    start, site, cost, fallback = arcs
    number, _ = renumbered(left)
    new_start, new_site = np.zeros(len(start), np.uint32), np.empty(len(site), np.uint32)
    new_cost, new_fallback = np.empty(len(site)), fallback.copy()
    size = 0
    for i in range(len(fallback)):
        for k in range(start[i], start[i + 1]):
            if to_open[site[k]]:
                new_fallback[i] = cost[k]
                break
            new_site[size], new_cost[size] = number[site[k]], cost[k]
            size += usable[k] & left[site[k]]
        while size > new_start[i] and new_cost[size - 1] >= new_fallback[i]:
            size -= 1
        new_start[i + 1] = size
    return Arcs(new_start, new_site[:size], new_cost[:size], new_fallback)
