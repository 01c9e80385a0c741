"""Local search that opens, closes and swaps sites.

With d1 and d2 a market's costs at its best and second-best open site, and sums over markets:

    gain[j]   = Σ max(0, d1 − c_ij)                                 saved by opening j
    loss      = Σ (d2 − d1)                  over the markets of r  lost by closing r
    extra[j]  = Σ max(0, d2 − max(c_ij, d1)) over the markets of r  of that loss, undone by opening j

Swapping j for r saves gain[j] − loss + extra[j] in transport (Resende and Werneck, 2007). So one walk
over r's markets prices all its replacements, and a move changes only the markets near it.
"""

from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.run import Run
from locopt.solvers.jit import kernel
from locopt.solvers.uncapacitated.node import Arcs, Indices, Node

_WORK_AT_A_TIME = 30_000_000
_LEAST_SAVING = 1e-10  # of the cost


class _State(NamedTuple):
    """The open sites, and each market's serving site (-1 for none), d1 and d2.

    The markets with an arc to site j are `market[first[j] : first[j + 1]]`, at the costs in `cost`.
    """

    is_open: Bools
    gain: Floats
    owner: Ints
    best: Floats
    second: Floats
    first: Indices
    market: Indices
    cost: Floats


def improve(node: Node, chosen: Bools, run: Run) -> Bools:
    """Make saving moves from this choice until none is left. A market left unserved pays a penalty."""
    if run.expired():
        return chosen
    arcs = node.arcs._replace(fallback=np.minimum(node.arcs.fallback, node.beyond_any_plan()))
    markets, sites = len(node.markets), len(chosen)
    by_market = np.full(markets, -1), np.zeros(markets), np.zeros(markets)
    state = _State(chosen.copy(), np.zeros(sites), *by_market, *_transpose(arcs, sites))
    _enter_markets(arcs, state)
    site, before = 0, np.inf
    while site < sites:
        cost = float(state.best.sum() + node.fixed[state.is_open].sum())
        if site == 0:
            # Asking each round for a real saving also ends a cycle of moves that save only rounding error.
            if not cost < before:
                break
            before = cost
        site = _try_moves(arcs, state, node.fixed, node.any_number, site, _LEAST_SAVING * cost) % sites
        if run.expired():
            break
    return state.is_open


@kernel
def _transpose(arcs: Arcs, sites: int) -> tuple[Indices, Indices, Floats]:
    """Sort the arcs by site, by counting."""
    start, site, cost, _ = arcs
    first = np.zeros(sites + 1, np.uint32)
    for j in site:
        first[j + 1] += 1
    for j in range(sites):
        first[j + 1] += first[j]
    free = first.copy()
    market, column_cost = np.empty(len(site), np.uint32), np.empty(len(site))
    for i in range(len(start) - 1):
        for k in range(start[i], start[i + 1]):
            position = free[site[k]]
            market[position], column_cost[position] = i, cost[k]
            free[site[k]] += 1
    return first, market, column_cost


@kernel
def _assign(arcs: Arcs, state: _State, i: int) -> int:
    """Find market i's serving site, d1 and d2 anew, and bring `gain` up to date. Returns the work done."""
    start, site, cost, fallback = arcs
    is_open, gain = state.is_open, state.gain
    best = second = fallback[i]
    owner, work = -1, 0
    for k in range(start[i], start[i + 1]):
        work += 1
        if is_open[site[k]]:
            if owner >= 0:
                second = cost[k]
                break
            owner, best = site[k], cost[k]
    before = state.best[i]
    state.owner[i], state.best[i], state.second[i] = owner, best, second
    if best != before:
        for k in range(start[i], start[i + 1]):
            if cost[k] >= max(best, before):
                break
            gain[site[k]] += max(best, cost[k]) - max(before, cost[k])
    return work


@kernel
def _enter_markets(arcs: Arcs, state: _State) -> None:
    for i in range(len(arcs.fallback)):
        _assign(arcs, state, i)


@kernel
def _toggle(arcs: Arcs, state: _State, j: int) -> int:
    """Open site j, or close it, and assign anew each market with c_ij ≤ d2. Returns the work done."""
    state.is_open[j] = not state.is_open[j]
    work = 0
    for k in range(state.first[j], state.first[j + 1]):
        if state.cost[k] <= state.second[state.market[k]]:
            work += _assign(arcs, state, np.int64(state.market[k]).item())
    return work


@kernel
def _price_closing(arcs: Arcs, state: _State, r: int, extra: Floats) -> tuple[float, int]:
    """The loss from closing site r, and the work done. Adds to `extra`."""
    start, site, cost, _ = arcs
    loss, work = 0.0, 0
    for i in state.market[state.first[r] : state.first[r + 1]]:
        if state.owner[i] == r:
            best, second = state.best[i], state.second[i]
            loss += second - best
            for k in range(start[i], start[i + 1]):
                if cost[k] >= second:
                    break
                extra[site[k]] += second - max(cost[k], best)
                work += 1
    return loss, work


@kernel
def _best_entrant(state: _State, fixed: Floats, extra: Floats, least: float) -> int:
    """The closed site with the greatest gain + extra − fixed above `least`, or -1. Clears `extra`."""
    gain, is_open = state.gain, state.is_open
    # Mostly there is none, and counting compiles to vector instructions where searching does not.
    count = 0
    for j in range(len(fixed)):
        count += (gain[j] + extra[j] - fixed[j] > least) & ~is_open[j]
    entrant = -1
    for j in range(len(fixed) if count else 0):
        if gain[j] + extra[j] - fixed[j] > least and not is_open[j]:
            entrant, least = j, gain[j] + extra[j] - fixed[j]
    extra.fill(0.0)
    return entrant


@kernel
def _try_moves(arcs: Arcs, state: _State, fixed: Floats, any_count: bool, first: int, least: float) -> int:
    """Go through the sites from `first` on, and make each one's best move that saves more than `least`.

    Only swaps, unless `any_count`. Returns the site to go on from, since it stops after `_WORK_AT_A_TIME`.
    """
    extra = np.zeros(len(fixed))
    work = 0
    for j in range(first, len(fixed)):
        if work > _WORK_AT_A_TIME:
            return j
        if state.is_open[j]:
            loss, walked = _price_closing(arcs, state, j, extra)
            price = loss - fixed[j] + least
            entrant = _best_entrant(state, fixed, extra, max(price, 0.0) if any_count else price)
            work += walked + len(fixed) // 4
            if entrant >= 0:
                work += _toggle(arcs, state, entrant)
            if entrant >= 0 or (any_count and price < 0):
                work += _toggle(arcs, state, j)
        elif any_count and state.gain[j] - fixed[j] > least:
            work += _toggle(arcs, state, j)
    return len(fixed)
