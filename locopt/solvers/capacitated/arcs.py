"""What is left to decide at a node, and the few arcs that prices near the present ones could pay for."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from locopt.common.arrays import Bools, Floats, Ints
from locopt.solvers.jit import lean_inner
from locopt.solvers.nested_counts import Counts

_AMPLE = 1.2  # in minimum loads: the volume that a site lists at the present prices
_RESERVES = 12  # that are tried, each twice the last


class Subproblem(NamedTuple):
    """The task at a node. A market that has been given its source is part of that site's figures."""

    cost: Floats
    far: Bools
    """These two have a row for each site."""
    barred: Ints
    """Arcs that may not be used, as rows of (site, market)."""
    demand: Floats
    waiting: Bools
    """The markets that have no source yet."""
    fixed: Floats
    capacity: Floats
    min_load: Floats
    allowance: float
    total: float
    unit: float
    """A typical cost of a unit of demand."""
    opened: Bools
    closed: Bools
    counts: Counts
    single_source: bool
    coarseness: float
    """By how much a site's value may be understated, to shorten the search for a packing of whole markets."""
    error: float
    """`sum_error` of the markets and the sites."""


class Arcs(NamedTuple):
    """Site j owns the places from `start[j]` up to `end[j]`.

    While no price exceeds the ceiling that they were listed for, each arc that is not listed has a net unit
    cost of `reserve[j]` or more. That is 0, unless the site needs dearer arcs for its minimum load.
    """

    start: Ints
    end: Ints
    reserve: Floats
    market: NDArray[np.uint32]
    cost: Floats
    volume: Floats
    far: Bools


def new_arcs(sites: int, room: int) -> Arcs:
    (start, end), market, far = (
        np.zeros((2, sites), np.int64),
        np.empty(room, np.uint32),
        np.empty(room, np.bool_),
    )
    return Arcs(start, end, np.empty(sites), market, np.empty(room), np.empty(room), far)


@lean_inner
def list_arcs(sub: Subproblem, j: int, prices: Floats, ceiling: Floats, arcs: Arcs, first: int) -> int:
    """List the site's arcs with c_ij < ceiling_i + reserve_j d_i from place `first` on. Returns their end."""
    cost, far, demand, market = sub.cost[j], sub.far[j], sub.demand, arcs.market
    largest, reserve = sub.capacity[j] if sub.single_source else np.inf, 0.0
    for attempt in range(_RESERVES if sub.min_load[j] > 0 else 0):
        held = 0.0
        for i in range(len(demand)):
            held += demand[i] * (cost[i] < prices[i] + reserve * demand[i]) * sub.waiting[i]
        if held >= _AMPLE * sub.min_load[j]:
            break
        reserve = sub.unit * 2.0 ** (attempt - 4) if attempt < _RESERVES - 1 else np.inf
    size = np.uint64(first)
    for i in range(len(demand)):
        market[size] = i
        size += np.uint64(cost[i] < ceiling[i] + reserve * demand[i])
    end, size = size, np.uint64(first)
    for k in range(size, end):
        i = market[size] = market[k]
        arcs.cost[size], arcs.volume[size], arcs.far[size] = cost[i], demand[i], far[i]
        size += np.uint64(sub.waiting[i] & (demand[i] <= largest))
    for row in range(len(sub.barred)):
        for k in range(np.uint64(first), size if sub.barred[row, 0] == j else np.uint64(0)):
            arcs.cost[k] = np.inf if market[k] == sub.barred[row, 1] else arcs.cost[k]
    arcs.start[j], arcs.end[j], arcs.reserve[j] = first, size, reserve
    return int(arcs.end[j])
