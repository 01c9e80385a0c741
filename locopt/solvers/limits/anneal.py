"""Single sourcing by simulated annealing: shift a market, exchange two, or move a storage to a nearby site.

A broken limit costs a fine for each unit. The fine grows while the limit stays broken and shrinks while it
holds, so the search moves along the edge of what is feasible.
"""

import math
from typing import NamedTuple

import numpy as np

from locopt.arrays import Bools, Floats, Ints
from locopt.solvers.jit import kernel
from locopt.solvers.limits.relaxation import Tables
from locopt.solvers.limits.task import SLACK, Allocation, whole
from locopt.solvers.run import Run

_STAGES = 20
_BATCH = 200_000


class _State(NamedTuple):
    """Storage s stands on `sites[s]` and serves the first `size[s]` markets of `members[s]`.

    Market i is `members[owner[i], place[i]]`. The last `load` is the far volume, with the last `fine`.
    """

    sites: Ints
    storage_at: Ints
    owner: Ints
    place: Ints
    members: Ints
    size: Ints
    load: Floats
    fine: Floats


def anneal(
    t: Tables,
    split: Allocation,
    must_open: Bools,
    steps: int,
    heat: float,
    rng: np.random.Generator,
    run: Run,
) -> Allocation | None:
    """The best single sourcing met on the way from these flows. `heat` is a share of a market's typical cost."""
    n, p = len(t.demand), len(split.sites)
    site, by_share = np.empty(n, np.int64), np.argsort(split.share, kind="stable")
    site[split.market[by_share]] = split.site[by_share]
    trips = t.cost[np.arange(n), site]
    unit = (trips.sum() or 1.0) / t.demand.sum()
    storage_at = np.full(len(t.fixed), -1)
    storage_at[split.sites] = np.arange(p)
    lists = np.empty(n, np.int64), np.empty((p, n), np.int64), np.zeros(p, np.int64)
    state = _State(
        split.sites.copy(), storage_at, storage_at[site], *lists, np.zeros(p + 1), np.full(p + 1, unit)
    )
    _seat(t, state)
    best_site, best_sites, best = site, split.sites.copy(), np.array([math.inf])
    stages = max(_STAGES, steps // _BATCH)
    for temperature in heat * unit * np.median(t.demand) * np.geomspace(1.0, 0.1, stages):
        draws = rng.random((steps // stages, 3))
        _walk(t, state, must_open, temperature, unit, draws, best_site, best_sites, best)
        if run.expired():
            break
    return whole(best_sites, best_site) if best[0] < math.inf else None


@kernel
def _seat(t: Tables, s: _State) -> None:
    for i in range(len(s.owner)):
        _join(t, s, i, s.owner[i])


@kernel
def _join(t: Tables, s: _State, i: int, storage: int) -> None:
    s.owner[i], s.place[i], s.members[storage, s.size[storage]] = storage, s.size[storage], i
    s.size[storage] += 1
    s.load[storage] += t.demand[i]
    s.load[-1] += t.demand[i] * t.far[i, s.sites[storage]]


@kernel
def _shift(t: Tables, s: _State, i: int, storage: int) -> None:
    old = s.owner[i]
    s.size[old] -= 1
    last = s.members[old, s.size[old]]
    s.members[old, s.place[i]], s.place[last] = last, s.place[i]
    s.load[old] -= t.demand[i]
    s.load[-1] -= t.demand[i] * t.far[i, s.sites[old]]
    _join(t, s, i, storage)


@kernel
def _excess(load: float, least: float, most: float) -> float:
    return max(0.0, load - most, least - load)


@kernel
def _walk(
    t: Tables,
    s: _State,
    must_open: Bools,
    temperature: float,
    unit: float,
    draws: Floats,
    best_site: Ints,
    best_sites: Ints,
    best: Floats,
) -> None:
    """Try a move for each row of random `draws`, and keep the best feasible state in the last three."""
    cost, far, order, demand, least, most = t.cost, t.far, t.order, t.demand, t.min_load, t.capacity
    sites, storage_at, owner, _, members, size, load, fine = s
    n, m = cost.shape
    slack, total = SLACK * demand.sum() / 2, 0.0
    for i in range(n):
        total += cost[i, sites[owner[i]]]
    for j in sites:
        total += t.fixed[j]
    moved = True
    for step in range(len(draws)):
        if moved and total < best[0] * (1 - 1e-12) and _feasible(t, s, slack):
            best[0] = total
            for i in range(n):
                best_site[i] = sites[owner[i]]
            for a in range(len(sites)):
                best_sites[a] = sites[a]
        if step % (2 * n) == 0:
            _adapt_fines(t, s, slack, unit)
        moved, i, draw = False, int(draws[step, 0] * n), draws[step, 1]
        a, bar = owner[i], -temperature * math.log(1.0 - draws[step, 2])
        here = sites[a]
        if step % 32 == 31:
            there = np.int64(order[i, int(draw * min(m, 3))])
            if storage_at[there] < 0 and not must_open[here]:
                moved, change = _relocate(t, s, a, there, bar)
                total += change
            continue
        # The other storage is the market's nearest half of the time, its second a quarter, and so on.
        b = -1
        for rank in range(m):
            if storage_at[order[i, rank]] not in (-1, a):
                b, draw = storage_at[order[i, rank]], 2 * draw
                if draw < 1:
                    break
                draw -= 1
        if b < 0:
            continue
        there, k = sites[b], members[b, int(draw * size[b])] if step % 4 and size[b] else -1
        change, volume = cost[i, there] - cost[i, here], demand[i]
        late = volume * (1.0 * far[i, there] - far[i, here])
        if k >= 0:
            change, volume = change + cost[k, here] - cost[k, there], volume - demand[k]
            late += demand[k] * (1.0 * far[k, here] - far[k, there])
        fined = fine[-1] * (_excess(load[-1] + late, 0.0, t.allowance) - _excess(load[-1], 0.0, t.allowance))
        for storage, j, more in ((a, here, -volume), (b, there, volume)):
            before = _excess(load[storage], least[j], most[j])
            fined += fine[storage] * (_excess(load[storage] + more, least[j], most[j]) - before)
        if change + fined < bar:
            _shift(t, s, i, b)
            if k >= 0:
                _shift(t, s, k, a)
            moved, total = True, total + change


@kernel
def _relocate(t: Tables, s: _State, storage: int, there: int, bar: float) -> tuple[bool, float]:
    """Move the storage with its markets, if that costs less than `bar`. Returns the change without fines."""
    here, load = s.sites[storage], s.load[storage]
    change, late = t.fixed[there] - t.fixed[here], s.load[-1]
    for place in range(s.size[storage]):
        i = s.members[storage, place]
        change += t.cost[i, there] - t.cost[i, here]
        late += t.demand[i] * (1.0 * t.far[i, there] - t.far[i, here])
    before = _excess(load, t.min_load[here], t.capacity[here])
    fined = s.fine[storage] * (_excess(load, t.min_load[there], t.capacity[there]) - before)
    fined += s.fine[-1] * (_excess(late, 0.0, t.allowance) - _excess(s.load[-1], 0.0, t.allowance))
    if not change + fined < bar:
        return False, 0.0
    s.sites[storage], s.storage_at[here], s.storage_at[there], s.load[-1] = there, -1, storage, late
    return True, change


@kernel
def _feasible(t: Tables, s: _State, slack: float) -> bool:
    for storage, j in enumerate(s.sites):
        if _excess(s.load[storage], t.min_load[j], t.capacity[j]) > slack:
            return False
    return bool(s.load[-1] <= t.allowance + slack)


@kernel
def _adapt_fines(t: Tables, s: _State, slack: float, unit: float) -> None:
    for storage in range(len(s.load)):
        excess = s.load[-1] - t.allowance
        if storage < len(s.sites):
            excess = _excess(s.load[storage], t.min_load[s.sites[storage]], t.capacity[s.sites[storage]])
        fine = s.fine[storage] * (1.1 if excess > slack else 0.98)
        s.fine[storage] = min(max(fine, 1e-2 * unit), 1e9 * unit)
