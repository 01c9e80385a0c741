"""The proof for small cases: price every group of markets that a storage could serve, then choose the groups.

It holds when some optimal plan splits no market: with no capacities, or when all demands are equal and
each capacity is a multiple of that demand, since the transport problem then has whole-number corners.
"""

import math

import numpy as np

from locopt.arrays import Floats, Ints
from locopt.solvers.jit import kernel
from locopt.solvers.metric import row
from locopt.solvers.run import Run
from locopt.solvers.weber.ground import Ground
from locopt.solvers.weber.partition import best_partition, members
from locopt.solvers.weber.place import place, prove_place
from locopt.solvers.weber.task import Task

MOST_CLUSTERS = 1_100_000
_MOST_WIDE_CLUSTERS = 20_000  # each needs a search of the sphere
_BATCH = 5_000


def cluster_limits(task: Task) -> Ints | None:
    """How many markets each storage can serve; None if splitting may pay or the clusters are too many."""
    n = len(task.markets)
    limits = np.full(len(task.capacity), float(n))
    if task.capacitated:
        limits = np.minimum(task.capacity / task.demand[0], n)
        if np.ptp(task.demand) > 0 or np.abs(limits - limits.round()).max() > 1e-12 * n:
            return None
    whole = limits.round().astype(np.int64)
    small = n <= 62 and sum(math.comb(n, size) for size in _sizes(n, whole)) <= MOST_CLUSTERS
    return whole if small else None


def prove(task: Task, limits: Ints, known_cost: float, run: Run) -> tuple[Floats | None, float | None]:
    """The sites of an optimal plan if it beats `known_cost`, and a lower bound; None for what was not reached."""
    n = len(task.markets)
    masks = _subsets(n, _sizes(n, limits))
    floors = _price(task, masks, run)
    if floors is None:
        return None, None
    chosen, bound = best_partition(masks, floors, n, limits, known_cost, run)
    if chosen is None:
        return None, bound
    groups = sorted(members(chosen, n), key=lambda group: -group.sum())
    places = [prove_place(task.markets[group], task.ground, run.expired)[0] for group in groups]
    sites = np.tile(places[0], (len(limits), 1))
    sites[np.argsort(-limits, kind="stable")[: len(places)]] = places
    return sites, bound


def _sizes(n: int, limits: Ints) -> range:
    """A cluster takes at least what the other storages cannot, and need never leave one of them idle."""
    largest = int(limits.max())
    others = int(limits.sum()) - int(limits.min())
    smallest = max(1, n - others)
    return range(smallest, max(smallest, min(largest, n - np.count_nonzero(limits) + 1)) + 1)


def _subsets(n: int, sizes: range) -> Ints:
    """Bit masks of all sets of these sizes."""
    level, found = np.zeros(1, dtype=np.int64), []
    for size in range(1, sizes.stop):  # each level stays sorted, so the sets below a bit are a prefix
        highest = range(n - max(0, sizes.start - size))
        level = np.concatenate([level[: np.searchsorted(level, 1 << bit)] | (1 << bit) for bit in highest])
        if size in sizes:
            found.append(level)
    return np.concatenate(found)


def _price(task: Task, masks: Ints, run: Run) -> Floats | None:
    """A lower bound, tight to the tolerance, on each cluster's cost."""
    floors = np.empty(len(masks))
    for start in range(0, len(masks), _BATCH):
        if run.expired():
            return None
        _fill_floors(task.markets, masks[start : start + _BATCH], task.ground, floors[start : start + _BATCH])
    wide = np.flatnonzero(np.isnan(floors))
    if len(wide) > _MOST_WIDE_CLUSTERS:
        return None
    for index, group in zip(wide, members(masks[wide], len(task.markets)), strict=True):
        floors[index] = prove_place(task.markets[group], task.ground, run.expired)[2]
        if math.isnan(floors[index]) or run.expired():
            return None
    return np.maximum(floors, 0.0)


@kernel
def _fill_floors(markets: Floats, masks: Ints, ground: Ground, floors: Floats) -> None:
    cluster = np.empty((len(markets), 4))
    for c in range(len(masks)):
        size = 0
        for j in range(len(markets)):
            if masks[c] >> j & 1:
                for column in range(4):
                    cluster[size, column] = markets[j, column]
                size += 1
        floors[c] = place(cluster[:size], row(cluster, size // 2), ground, 1e-9)[2]
