"""Single sourcing by simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983).

A move shifts a market, exchanges two, or takes a storage to a nearby site. It is made if its change in
cost + Σ penalty × excess, over the limits, is below the threshold −temperature × ln(a uniform draw). A
penalty grows while its limit is broken and shrinks while it holds, so the search keeps near the boundary.
"""

import math
from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.run import Run
from locopt.solvers.capacitated.rounding import main_sources
from locopt.solvers.capacitated.tables import Tables
from locopt.solvers.capacitated.task import Allocation, whole
from locopt.solvers.jit import lean_kernel

_MARKET, _TARGET, _ACCEPTANCE = range(3)  # the columns of the random draws
_SHIFT_EVERY, _RELOCATE_EVERY = 4, 32  # steps; the other moves exchange two markets
_NEAREST_SITES = 3  # a storage is relocated to one of these, as seen from one of its markets
_STAGES, _LAST_HEAT = 20, 0.01  # the fewest stages of falling temperature, and the `heat` of the last
_BATCH = 200_000  # steps in a stage, at most
_WORK_A_CALL = 50_000_000  # markets and sites visited between two looks at the clock
_PENALTY_GROWTH, _PENALTY_DECAY = 1.1, 0.98
_LEAST_PENALTY, _MOST_PENALTY = 1e-2, 1e9  # in mean unit costs


class _State(NamedTuple):
    """Storage s stands on `sites[s]` and serves the first `size[s]` markets of `members[s]`.

    Market i is `members[owner[i], place[i]]`. The last `load` and `penalty` are of the uncovered volume.
    """

    sites: Ints
    storage_at: Ints
    owner: Ints
    place: Ints
    members: Ints
    size: Ints
    load: Floats
    penalty: Floats
    unit: float
    """The mean cost of a unit of demand."""


class _Best(NamedTuple):
    """The open sites, each market's site, and their one cost."""

    sites: Ints
    site: Ints
    cost: Floats


def anneal(
    t: Tables, near: Allocation, must_open: Bools, steps: int, heat: float, rng: np.random.Generator, run: Run
) -> Allocation | None:
    """The best single sourcing met near these flows. `heat` is the first temperature, in typical costs."""
    n, p = len(t.demand), len(near.sites)
    site = main_sources(near, n)
    unit = (t.cost[np.arange(n), site].sum() or 1.0) / t.demand.sum()
    storage_at = np.full(len(t.fixed), -1)
    storage_at[near.sites] = np.arange(p)
    lists = np.empty(n, np.int64), np.empty((p, n), np.int64), np.zeros(p, np.int64)
    limits = np.zeros(p + 1), np.full(p + 1, unit)
    state = _State(near.sites.copy(), storage_at, storage_at[site], *lists, *limits, unit)
    _enter_markets(t, state)
    best = _Best(near.sites.copy(), site, np.array([math.inf]))
    stages = max(_STAGES, steps // _BATCH)
    for temperature in unit * np.median(t.demand) * np.geomspace(heat, _LAST_HEAT, stages):
        draws = rng.random((steps // stages, 3))
        step = _walk(t, state, must_open, temperature, draws, 0, best)
        while step < len(draws) and not run.expired():
            step = _walk(t, state, must_open, temperature, draws, step, best)
        if run.expired():
            break
    return whole(best.sites, best.site) if best.cost[0] < math.inf else None


@lean_kernel
def _enter_markets(t: Tables, s: _State) -> None:
    for i in range(len(s.owner)):
        _join(t, s, i, s.owner[i])


@lean_kernel
def _join(t: Tables, s: _State, i: int, storage: int) -> None:
    s.owner[i], s.place[i], s.members[storage, s.size[storage]] = storage, s.size[storage], i
    s.size[storage] += 1
    s.load[storage] += t.demand[i]
    s.load[-1] += t.demand[i] * t.far[i, s.sites[storage]]


@lean_kernel
def _shift(t: Tables, s: _State, i: int, storage: int) -> None:
    old = s.owner[i]
    s.size[old] -= 1
    last = s.members[old, s.size[old]]
    s.members[old, s.place[i]], s.place[last] = last, s.place[i]
    s.load[old] = s.load[old] - t.demand[i] if s.size[old] else 0.0
    s.load[-1] -= t.demand[i] * t.far[i, s.sites[old]]
    _join(t, s, i, storage)


@lean_kernel
def _excess(load: float, least: float, most: float) -> float:
    return max(0.0, load - most, least - load)


@lean_kernel
def _walk(
    t: Tables, s: _State, must_open: Bools, temperature: float, draws: Floats, first: int, best: _Best
) -> int:
    """Try a move for each row of random `draws` from the `first` on, and keep the best feasible state.

    Returns the row to go on from, since it stops after `_WORK_A_CALL`.
    """
    n, m = t.cost.shape
    total, moved, work = _recount(t, s), True, 0
    for step in range(first, len(draws)):
        if work > _WORK_A_CALL:
            return step
        work += 2 * m // len(s.sites)
        if moved and total < best.cost[0] * (1 - 1e-12) and _feasible(t, s):
            _keep(s, total, best)
            work += n
        if step % (2 * n) == 0:
            _adapt_penalties(t, s)
        i, draw = int(draws[step, _MARKET] * n), draws[step, _TARGET]
        threshold = -temperature * math.log(1.0 - draws[step, _ACCEPTANCE])
        if step % _RELOCATE_EVERY < _RELOCATE_EVERY - 1:
            moved, change = _exchange(t, s, i, draw, step % _SHIFT_EVERY > 0, threshold)
        else:
            there, moved, change = int(t.order[i, int(draw * min(m, _NEAREST_SITES))]), False, 0.0
            if s.storage_at[there] < 0 and not must_open[s.sites[s.owner[i]]]:
                moved, change = _relocate(t, s, s.owner[i], there, threshold)
                work += 8 * s.size[s.owner[i]]
        total += change
    return len(draws)


@lean_kernel
def _recount(t: Tables, s: _State) -> float:
    """Add up the loads afresh, and return the cost: running sums gather rounding error."""
    total = 0.0
    for storage in range(len(s.load)):
        s.load[storage] = 0.0
    for i in range(len(s.owner)):
        total += t.cost[i, s.sites[s.owner[i]]]
        s.load[s.owner[i]] += t.demand[i]
        s.load[-1] += t.demand[i] * t.far[i, s.sites[s.owner[i]]]
    for j in s.sites:
        total += t.fixed[j]
    return total


@lean_kernel
def _keep(s: _State, cost: float, best: _Best) -> None:
    best.cost[0] = cost
    for i in range(len(s.owner)):
        best.site[i] = s.sites[s.owner[i]]
    for storage in range(len(s.sites)):
        best.sites[storage] = s.sites[storage]


@lean_kernel
def _exchange(t: Tables, s: _State, i: int, draw: float, swap: bool, threshold: float) -> tuple[bool, float]:
    """Send market i to another storage and, in a `swap`, one of that storage's back, if that is accepted.

    The other storage is the market's nearest half of the time, its second nearest a quarter, and so on.
    """
    a, b, load = s.owner[i], -1, s.load
    for rank in range(t.cost.shape[1]):
        storage = s.storage_at[t.order[i, rank]]
        if storage >= 0 and storage != a:
            b, draw = storage, 2 * draw
            if draw < 1:
                break
            draw -= 1
    if b < 0:
        return False, 0.0
    here, there = s.sites[a], s.sites[b]
    k = s.members[b, int(draw * s.size[b])] if swap and s.size[b] else -1
    change, volume = t.cost[i, there] - t.cost[i, here], t.demand[i]
    uncovered = volume * (1.0 * t.far[i, there] - t.far[i, here])
    if k >= 0:
        change, volume = change + t.cost[k, here] - t.cost[k, there], volume - t.demand[k]
        uncovered += t.demand[k] * (1.0 * t.far[k, here] - t.far[k, there])
    penalty = s.penalty[-1] * _worsening(load[-1], uncovered, 0.0, t.allowance)
    penalty += s.penalty[a] * _worsening(load[a], -volume, t.min_load[here], t.capacity[here])
    penalty += s.penalty[b] * _worsening(load[b], volume, t.min_load[there], t.capacity[there])
    if not change + penalty < threshold:
        return False, 0.0
    _shift(t, s, i, b)
    if k >= 0:
        _shift(t, s, k, a)
    return True, change


@lean_kernel
def _worsening(load: float, more: float, least: float, most: float) -> float:
    return _excess(load + more, least, most) - _excess(load, least, most)


@lean_kernel
def _relocate(t: Tables, s: _State, storage: int, there: int, threshold: float) -> tuple[bool, float]:
    """Move the storage with its markets, if that is accepted. Returns the change without penalties."""
    here, load = s.sites[storage], s.load[storage]
    change, uncovered = t.fixed[there] - t.fixed[here], s.load[-1]
    for place in range(s.size[storage]):
        i = s.members[storage, place]
        change += t.cost[i, there] - t.cost[i, here]
        uncovered += t.demand[i] * (1.0 * t.far[i, there] - t.far[i, here])
    before = _excess(load, t.min_load[here], t.capacity[here])
    penalty = s.penalty[storage] * (_excess(load, t.min_load[there], t.capacity[there]) - before)
    penalty += s.penalty[-1] * (_excess(uncovered, 0.0, t.allowance) - _excess(s.load[-1], 0.0, t.allowance))
    if not change + penalty < threshold:
        return False, 0.0
    s.sites[storage], s.storage_at[here], s.storage_at[there], s.load[-1] = there, -1, storage, uncovered
    return True, change


@lean_kernel
def _feasible(t: Tables, s: _State) -> bool:
    for storage, j in enumerate(s.sites):
        if _excess(s.load[storage], t.min_load[j], t.capacity[j]) > 0:
            return False
    return bool(s.load[-1] <= t.allowance)


@lean_kernel
def _adapt_penalties(t: Tables, s: _State) -> None:
    for storage in range(len(s.load)):
        excess = s.load[-1] - t.allowance
        if storage < len(s.sites):
            excess = _excess(s.load[storage], t.min_load[s.sites[storage]], t.capacity[s.sites[storage]])
        penalty = s.penalty[storage] * (_PENALTY_GROWTH if excess > 0 else _PENALTY_DECAY)
        s.penalty[storage] = min(max(penalty, _LEAST_PENALTY * s.unit), _MOST_PENALTY * s.unit)
