"""Lagrangian relaxation of the assignment rows (Geoffrion and McBride, 1978) and of the service target.

With a price v_i for each market and a service multiplier θ ≥ 0, each site solves a knapsack:

    site_value_j = f_j + min Σ_i (c_ij + θ far_ij d_i − v_i) x_i,  min_load_j ≤ Σ_i d_i x_i ≤ capacity_j,

with 0 ≤ x_i ≤ 1. Then L(v, θ) = Σ_i v_i − θ allowance + Σ_j site_value_j, over the best sites that the counts
permit, is a lower bound. With a single source, x_i is 0 or 1 where a capacity binds (Klincewicz and Luss,
1986), and the bound can exceed that of the linear relaxation.

Rounding. Let Λ = Σ_i |v_i| + θ × total demand, and γ = `sum_error` of the markets and the sites. A site's
value adds its fixed cost to at most one term for each market. The negative terms come to at most Λ, so the
terms and all that they are made from have a magnitude of at most f_j + |site_value_j| + 4Λ. A binary
knapsack's loss is made of such terms too, and is allowed as much again. Each value is lowered by γ times
that, so it is a true lower bound whether or not its site is chosen, and the total is lowered by γ times the
magnitude of its own terms. The limits are eased by half the task's tolerance, which exceeds the error of a
load. So the bound holds at any prices, and large ones only make it weak.
"""

from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.solvers.capacitated.arcs import Arcs, Subproblem, list_arcs
from locopt.solvers.capacitated.knapsack import Items, Search, binary, continuous, new_search
from locopt.solvers.jit import lean_inner, lean_kernel
from locopt.solvers.nested_counts import NEEDED, NO_ROOM, admit, begin, exchange_costs, room_for

_FINEST = 1e-11  # of the worth of a site's room: among tied items, the search for a packing must end


class Evaluation(NamedTuple):
    """The relaxation at some prices. Site j takes the `items` from its first arc's place up to `end[j]`."""

    site_value: Floats
    solved: Bools
    """False where the value is only an estimate."""
    multiplier: Floats
    """The latest dual of each site's load: positive at its capacity, negative at its minimum."""
    chosen: Bools
    held: Ints
    """The number of chosen sites in each group."""
    heap: Ints
    end: Ints
    items: Items
    search: Search
    groups: Floats
    """Room for `exchange_costs`."""


def new_evaluation(sites: int, arcs: int) -> Evaluation:
    items = Items(np.empty(arcs, np.uint32), np.empty(arcs), np.empty(arcs))
    (value, multiplier), (solved, chosen) = np.empty((2, sites)), np.empty((2, sites), np.bool_)
    (held, heap, end), groups = np.empty((3, 2 * sites), np.int64), np.empty((2, 2 * sites))
    return Evaluation(value, solved, multiplier, chosen, held, heap, end, items, new_search(), groups)


@lean_kernel
def price_sites(
    sub: Subproblem, arcs: Arcs, prices: Floats, sites: Ints, e: Evaluation, rise: Floats
) -> float:
    """L(v, θ) over all the `sites` that are not closed, which is the one bound that counts.

    Fills in how far it would `rise` if each site were decided against the relaxation's choice.
    """
    size = magnitude_of(sub, prices)
    for j in range(len(rise)):
        e.site_value[j], e.chosen[j] = np.inf, False
    for j in sites:
        list_arcs(sub, j, prices, prices, arcs, 0)
        solve_site(sub, arcs, prices, j, e, size)
    bound = relaxed_cost(sub, arcs, prices, sites, e)
    exchange_costs(sub.counts, e.held, e.site_value, e.chosen, sub.opened, rise, e.groups)
    return bound


@lean_inner
def magnitude_of(sub: Subproblem, prices: Floats) -> float:
    """Λ."""
    magnitude = prices[len(sub.demand)] * sub.total
    for i in range(len(sub.demand)):
        magnitude += abs(prices[i])
    return float(magnitude)


@lean_inner
def relaxed_cost(sub: Subproblem, arcs: Arcs, prices: Floats, sites: Ints, e: Evaluation) -> float:
    """L(v, θ) over these `sites`, whose values or estimates are known. Infinite if the counts cannot be met.

    The greedy choice takes them from a heap. A site that would be chosen on an estimate is solved, which
    can only raise its value, and waits again.
    """
    counts, heap, value, size = sub.counts, e.heap, e.site_value, magnitude_of(sub, prices)
    missing, waiting = begin(counts, sub.opened, e.held), 0
    for j in sites:
        e.chosen[j], heap[waiting] = sub.opened[j], j
        waiting += not sub.opened[j]
    for place in range(waiting // 2 - 1, -1, -1):
        _sift(heap, waiting, value, place)
    while waiting and value[heap[0]] < np.inf:
        j = heap[0]
        if missing <= 0 and (value[j] >= 0 or e.held[0] == counts.most[0]):
            break
        room = room_for(counts, e.held, j)
        wanted = missing >= 0 and (room == NEEDED or (room != NO_ROOM and value[j] < 0))
        if wanted and not e.solved[j]:
            solve_site(sub, arcs, prices, j, e, size)
        else:
            if wanted:
                admit(counts, e.held, j)
                e.chosen[j], missing = True, missing - (room == NEEDED)
            waiting -= 1
            heap[0] = heap[waiting]
        _sift(heap, waiting, value, 0)
    total = -prices[len(sub.demand)] * sub.allowance
    for i in range(len(sub.demand)):
        total += prices[i]
    for j in sites:
        if e.chosen[j]:
            total, size = total + value[j], size + abs(value[j])
    return _lowered(total, size, sub.error) if missing == 0 else np.inf


@lean_inner
def subgradient(sub: Subproblem, arcs: Arcs, sites: Ints, e: Evaluation, gradient: Floats) -> None:
    """Fill in 1 − Σ_j x_ij for each market that waits, and last uncovered − allowance."""
    n, uncovered = len(sub.demand), 0.0
    for i in range(n):
        gradient[i] = sub.waiting[i]
    for j in sites:
        for place in range(arcs.start[j], e.end[j] if e.chosen[j] else 0):
            k, volume = e.items.arc[place], e.items.volume[place]
            gradient[arcs.market[k]] -= volume / arcs.volume[k]
            uncovered += volume * arcs.far[k]
    gradient[n] = uncovered - sub.allowance


@lean_inner
def _sift(heap: Ints, size: int, value: Floats, place: int) -> None:
    j = heap[place]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and value[heap[child + 1]] < value[heap[child]]
        if not value[heap[child]] < value[j]:
            break
        heap[place], place = heap[child], child
    heap[place] = j


@lean_inner
def estimate_site(sub: Subproblem, arcs: Arcs, prices: Floats, j: int, e: Evaluation) -> None:
    """At most the site's value, but for rounding: the limit on its load is relaxed with its multiplier."""
    start, end, _, market, cost, volume, far = arcs
    theta, multiplier, value = prices[len(prices) - 1], e.multiplier[j], 0.0
    for k in range(np.uint64(start[j]), np.uint64(end[j])):
        value += min(0.0, cost[k] - prices[market[k]] + (multiplier + theta * far[k]) * volume[k])
    limit = sub.capacity[j] if multiplier > 0 else sub.min_load[j]
    e.site_value[j], e.solved[j] = sub.fixed[j] + value - multiplier * limit, False


@lean_inner
def solve_site(sub: Subproblem, arcs: Arcs, prices: Floats, j: int, e: Evaluation, size: float) -> None:
    """Set the site's value, its items and its multiplier. `size` is Λ."""
    low, items, limit, room = arcs.start[j], e.items, 0.0, sub.capacity[j]
    high, held, cost = _gather(arcs, prices, j, limit, items)
    short, split, left = held < sub.min_load[j], high, 0.0
    if short:
        limit, room = arcs.reserve[j], sub.min_load[j]
        high, _, _ = _gather(arcs, prices, j, limit, items)
    if short or held > room:
        split, left, cost = continuous(items, low, high, room)
    e.end[j], e.multiplier[j], e.solved[j] = high, 0.0, True
    if split < high:
        cost, e.multiplier[j] = cost + left * items.net[split], -items.net[split]
        loss = -1.0
        if sub.single_source and not short:
            enough = max(sub.coarseness, _FINEST * e.multiplier[j] * room)
            loss = binary(items, low, split, high, left, enough, e.search)
        if loss < 0:
            items.volume[split], e.end[j] = left, split + 1
        cost += max(loss, 0.0)
    elif short and left > 0:
        cost += left * limit
    e.site_value[j] = _lowered(sub.fixed[j] + cost, 2 * sub.fixed[j] + 8 * size, sub.error)


@lean_inner
def _gather(arcs: Arcs, prices: Floats, j: int, limit: float, items: Items) -> tuple[int, float, float]:
    """Make items of the arcs whose net unit cost is below the limit. Returns their end, volume and cost."""
    start, end, _, market, cost, volume, far = arcs
    theta, size, held, total = prices[len(prices) - 1], np.uint64(start[j]), 0.0, 0.0
    for k in range(size, np.uint64(end[j])):
        net = (cost[k] - prices[market[k]]) / volume[k] + theta * far[k]
        items.arc[size], items.volume[size], items.net[size] = k, volume[k], net
        size += np.uint64(net < limit)
    for k in range(np.uint64(start[j]), size):
        held, total = held + items.volume[k], total + items.volume[k] * items.net[k]
    return int(np.int64(size)), held, total


@lean_inner
def _lowered(value: float, magnitude: float, error: float) -> float:
    return value - error * (abs(value) + magnitude) if value < np.inf else value
