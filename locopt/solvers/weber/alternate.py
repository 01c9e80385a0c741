"""Cooper's alternation: serve the markets from the storages, move each storage to suit its markets, repeat."""

import math

import numpy as np

from locopt.arrays import Bools, Floats, Ints
from locopt.solvers.jit import kernel
from locopt.solvers.metric import chord2, row, unit_cost
from locopt.solvers.run import Run
from locopt.solvers.transport import Flows, transport
from locopt.solvers.weber.ground import Ground
from locopt.solvers.weber.place import place
from locopt.solvers.weber.task import Layout, Task

ROUGH = 1e-5
"""The tolerance while searching. It bounds the gradient, so the error in cost is about its square."""


def alternate(
    task: Task, sites: Floats, run: Run, *, near: Layout | None = None, tolerance: float = ROUGH
) -> Layout:
    """A local optimum from allowed `sites`. A similar settled layout `near` saves work."""
    if task.capacitated:
        return _with_capacities(task, sites.copy(), run, near, tolerance)
    return _without_capacities(task, sites.copy(), run, near, tolerance)


def _with_capacities(task: Task, sites: Floats, run: Run, near: Layout | None, tolerance: float) -> Layout:
    prices = None if near is None else near.flows.prices
    last = math.inf
    while True:
        costs = task.costs(sites)
        flows = transport(costs, task.demand, task.capacity, prices)
        cost = float(costs[flows.market, flows.storage] @ flows.volume)
        if cost >= last * (1 - tolerance) or run.expired():
            return Layout(sites, flows, cost)
        last, prices = cost, flows.prices
        served = task.markets[flows.market]
        served[:, 3] = flows.volume
        everyone = np.ones(len(sites), dtype=np.bool_)
        _locate(served, flows.storage, sites, everyone, task.ground, tolerance)


def _without_capacities(task: Task, sites: Floats, run: Run, near: Layout | None, tolerance: float) -> Layout:
    n, p = len(task.markets), len(sites)
    if near is None:
        owner, moved = np.zeros(n, dtype=np.int64), np.ones(p, dtype=np.bool_)
    else:
        owner, moved = near.flows.storage.copy(), (sites != near.sites).any(axis=1)
    rounds = 1 + 200_000 // n
    for _ in range(1 + 1000 // rounds):
        cost, settled = _rounds(task.markets, owner, sites, moved, task.ground, tolerance, rounds)
        if settled or run.expired():
            break
    return Layout(sites, Flows(np.arange(n), owner, task.demand, np.zeros(p)), cost)


@kernel
def _rounds(
    markets: Floats, owner: Ints, sites: Floats, stale: Bools, ground: Ground, tolerance: float, rounds: int
) -> tuple[float, bool]:
    """Alternate in place, working only around the `stale` storages. Returns the cost and whether it settled."""
    changed = stale.copy()
    _allocate(markets, owner, sites, stale, changed)
    for _ in range(rounds):
        _locate(markets, owner, sites, changed, ground, tolerance)
        for k in range(len(sites)):
            stale[k], changed[k] = changed[k], False
        moves = _allocate(markets, owner, sites, stale, changed)
        if moves == 0:
            break
    for k in range(len(sites)):
        stale[k] = changed[k]
    cost = 0.0
    for j in range(len(markets)):
        c2 = chord2(row(markets, j), row(sites, owner[j]))
        cost += markets[j, 3] * unit_cost(c2, ground.sphere, ground.squared)
    return cost, moves == 0


@kernel
def _allocate(markets: Floats, owner: Ints, sites: Floats, moved: Bools, changed: Bools) -> int:
    """Give each market to its nearest storage, marking those that gain or lose. Returns how many switch.

    A rival can win a market only if one of the two has moved, and only if it is nearer to the owner than
    twice the market's distance. So rivals are tried nearest first, until one is too far.
    """
    p = len(sites)
    reach = np.zeros(p)
    for j in range(len(markets)):
        reach[owner[j]] = max(reach[owner[j]], 4 * chord2(row(markets, j), row(sites, owner[j])))
    rivals, apart, counts = np.empty((p, p), np.int64), np.empty((p, p)), np.empty(p, np.int64)
    for k in range(p):
        counts[k] = _rivals(k, sites, moved, reach[k], rivals[k], apart[k])
    switches = 0
    for j in range(len(markets)):
        k = owner[j]
        if counts[k] == 0:
            continue
        own = least = chord2(row(markets, j), row(sites, k))
        for r in range(counts[k]):
            if apart[k, r] >= 4 * own:
                break
            c2 = chord2(row(markets, j), row(sites, rivals[k, r]))
            if c2 < least:
                least, owner[j] = c2, rivals[k, r]
        if owner[j] != k:
            changed[k] = changed[owner[j]] = True
            switches += 1
    return switches


@kernel
def _rivals(k: int, sites: Floats, moved: Bools, reach: float, rivals: Ints, apart: Floats) -> int:
    """List, by insertion sort, the storages that could take a market from storage k. Returns their number."""
    count = 0
    for rival in range(len(sites)):
        if rival == k or not (moved[k] or moved[rival]):
            continue
        c2 = chord2(row(sites, k), row(sites, rival))
        if c2 < reach:
            at = count
            while at and apart[at - 1] > c2:
                rivals[at], apart[at] = rivals[at - 1], apart[at - 1]
                at -= 1
            rivals[at], apart[at] = rival, c2
            count += 1
    return count


@kernel
def _locate(
    markets: Floats, owner: Ints, sites: Floats, chosen: Bools, ground: Ground, tolerance: float
) -> None:
    """Move each chosen storage to the best allowed place for the markets that it serves."""
    ends = np.zeros(len(sites) + 1, np.int64)
    for j in range(len(markets)):
        ends[owner[j] + 1] += chosen[owner[j]]
    for k in range(len(sites)):
        ends[k + 1] += ends[k]
    grouped = np.empty((ends[-1], 4))
    for j in range(len(markets)):
        if chosen[owner[j]]:
            for column in range(4):
                grouped[ends[owner[j]], column] = markets[j, column]
            ends[owner[j]] += 1
    start = 0
    for k in range(len(sites)):
        if ends[k] > start:
            at = place(grouped[start : ends[k]], row(sites, k), ground, tolerance)[0]
            sites[k, 0], sites[k, 1], sites[k, 2] = at
        start = ends[k]
