"""The Lagrangian subproblem: a continuous knapsack for each source, and the choice of the best sources.

At given prices, serving market i wholly from source j has the net cost

    net_ij = c_ij + Σ_k demand_ik delivered_kj + θ far_ij volume_i − v_i.

For any λ, with limit_j the capacity if λ > 0 and the minimum load if not, an open source adds at least

    value_j = fixed_j + Σ_i min(0, net_ij + λ volume_i) − λ limit_j,

and exactly that at the knapsack's own dual λ. Each source keeps its last λ, and its knapsack is solved anew
only if it is chosen on that estimate.

Rounding. A term counts only if its positive parts come to at most |v_i| + volume_i max(0, −λ). So the terms
have a magnitude of at most 2 Σ_i |v_i| + 2 total max(0, −λ) + |λ| limit_j + |fixed_j|, and each value is
lowered by `error` times that.
"""

from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.solvers.jit import inner, kernel


class Sources(NamedTuple):
    """The sources that a node of the tree allows, and the rules for choosing among them."""

    cost: Floats
    by_source: Floats
    """The costs transposed."""
    far: Bools
    demand: Floats
    """Of each product (a row) in each market."""
    volume: Floats
    min_load: Floats
    capacity: Floats
    site: Ints
    kept: Bools
    least: int
    most: int
    error: float


class Charges(NamedTuple):
    """The prices as the sources see them."""

    market: Floats
    delivered: Floats
    far: float
    fixed: Floats


class Choice(NamedTuple):
    """What `choose_sources` fills in."""

    value: Floats
    load_dual: Floats
    chosen: Bools
    shares: Floats
    """[j, i]: the share of market i that source j serves, if it is chosen."""
    served: Floats
    """The share of each market that the chosen sources serve between them."""
    sent: Floats
    """[k, j]: the volume of each product, and last the far volume, that leaves each chosen source."""


@kernel
def choose_sources(s: Sources, charges: Charges, choice: Choice, thorough: bool) -> None:
    """If `thorough`, every source's knapsack is solved, for the sake of the reduced costs."""
    markets, sources = s.cost.shape
    magnitude = 0.0
    for i in range(markets):
        magnitude += 2 * abs(charges.market[i])
    _estimate(s, charges, choice, magnitude)
    solved = np.zeros(sources, np.bool_)
    scratch, again = np.empty((3, markets)), True
    while again:
        _choose(s, choice.value, choice.chosen)
        again = False
        for j in range(sources):
            if (thorough or choice.chosen[j]) and not solved[j]:
                _solve_knapsack(s, charges, choice, j, magnitude, choice.shares[j], scratch)
                solved[j] = again = True
    _add_up(s, choice)


@inner
def _estimate(s: Sources, charges: Charges, choice: Choice, magnitude: float) -> None:
    """Each value at the last λ. The inner loops run over the sources, so that they are vectorised."""
    sources = len(choice.value)
    net, gain, load_dual = np.empty(sources), np.zeros(sources), choice.load_dual
    for i in range(len(s.volume)):
        cost, volume, price = s.cost[i], s.volume[i], charges.market[i]
        for j in range(sources):
            net[j] = cost[j] + load_dual[j] * volume - price
        for k in range(len(charges.delivered)):
            demand, delivered = s.demand[k, i], charges.delivered[k]
            for j in range(sources):
                net[j] += demand * delivered[j]
        if charges.far > 0:
            far, charge = s.far[i], charges.far * volume
            for j in range(sources):
                net[j] += charge * far[j]
        for j in range(sources):
            gain[j] += net[j] if net[j] < 0 else 0.0
    total = s.volume.sum()
    for j in range(sources):
        choice.value[j] = _value(s, j, charges.fixed[j], gain[j], load_dual[j], magnitude, total)


@inner
def _value(
    s: Sources, j: int, fixed: float, gain: float, dual: float, magnitude: float, total: float
) -> float:
    paid = dual * (s.capacity[j] if dual > 0 else s.min_load[j])
    error = s.error * (magnitude + 2 * total * max(0.0, -dual) + abs(paid) + abs(fixed))
    return float(fixed + gain - paid - error)


@inner
def _solve_knapsack(
    s: Sources, charges: Charges, choice: Choice, j: int, magnitude: float, share: Floats, scratch: Floats
) -> None:
    """Set the source's λ, its value, and the `share` of each market that it serves."""
    unit, held, total = scratch[0], 0.0, 0.0
    _net_unit_costs(s, charges, j, unit)
    for i in range(len(unit)):
        held, total = held + s.volume[i] * (unit[i] < 0), total + s.volume[i]
    critical, part, gain = 0.0, 0.0, 0.0
    if held > s.capacity[j] or held < s.min_load[j]:
        room, ceiling = (s.capacity[j], 0.0) if held > s.capacity[j] else (s.min_load[j], np.inf)
        critical, part = _weighted_quantile(unit, s.volume, room, ceiling, scratch)
    for i in range(len(unit)):
        share[i] = 1.0 if unit[i] < critical else part if unit[i] == critical else 0.0
        gain += min(0.0, unit[i] - critical) * s.volume[i]
    choice.load_dual[j] = -critical
    choice.value[j] = _value(s, j, charges.fixed[j], gain, -critical, magnitude, total)


@inner
def _net_unit_costs(s: Sources, charges: Charges, j: int, unit: Floats) -> None:
    cost, price, volume = s.by_source[j], charges.market, s.volume
    for i in range(len(unit)):
        unit[i] = cost[i] - price[i]
    for k in range(len(charges.delivered)):
        demand, delivered = s.demand[k], charges.delivered[k, j]
        for i in range(len(unit)):
            unit[i] += demand[i] * delivered
    for i in range(len(unit)):
        unit[i] /= volume[i]
    if charges.far > 0:
        for i in range(len(unit)):
            unit[i] += charges.far * s.far[i, j]


@inner
def _weighted_quantile(
    unit: Floats, volume: Floats, room: float, ceiling: float, scratch: Floats
) -> tuple[float, float]:
    """The unit cost at which the cheapest volumes below the `ceiling` fill the room, and its part in it."""
    costs, volumes, size, pivot = scratch[1], scratch[2], 0, 0.0
    for i in range(len(unit)):
        costs[size], volumes[size] = unit[i], volume[i]
        size += unit[i] < ceiling
    while size:
        pivot, below, equal, kept = costs[size // 2], 0.0, 0.0, 0
        for n in range(size):
            below += volumes[n] * (costs[n] < pivot)
            equal += volumes[n] * (costs[n] == pivot)
        if below <= room <= below + equal:
            return pivot, (room - below) / equal
        lower = room < below
        room -= 0.0 if lower else below + equal
        for n in range(size):
            cost = costs[n]
            costs[kept], volumes[kept] = cost, volumes[n]
            kept += cost < pivot if lower else cost > pivot
        size = kept
    return pivot, 1.0


@inner
def _choose(s: Sources, value: Floats, chosen: Bools) -> None:
    """The best size of each kept site, then of others: as many as pay, between `least` and `most` in all."""
    best, count = np.full(len(s.kept), -1), 0
    for j in range(len(value)):
        chosen[j] = False
        if best[s.site[j]] < 0 or value[j] < value[best[s.site[j]]]:
            best[s.site[j]] = j
    for site in range(len(best)):
        if s.kept[site]:
            chosen[best[site]], count = True, count + 1
    while count < s.most:
        cheapest = -1
        for j in best:
            if j >= 0 and not chosen[j] and (cheapest < 0 or value[j] < value[cheapest]):
                cheapest = j
        if cheapest < 0 or (count >= s.least and value[cheapest] >= 0):
            return
        chosen[cheapest], count = True, count + 1


@inner
def _add_up(s: Sources, choice: Choice) -> None:
    products = len(choice.sent) - 1
    choice.served.fill(0.0)
    choice.sent.fill(0.0)
    for j in range(len(choice.shares)):
        if not choice.chosen[j]:
            continue
        for i in range(len(s.volume)):
            share = choice.shares[j, i]
            if share > 0:
                choice.served[i] += share
                choice.sent[products, j] += share * s.volume[i] * s.far[i, j]
                for k in range(products):
                    choice.sent[k, j] += share * s.demand[k, i]
