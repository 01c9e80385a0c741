"""Local search that opens, closes and swaps sites, with the saving of every move kept up to date.

With d1 and d2 a market's costs at its best and second-best open site, and sums over markets:

    gain[j]      = Σ max(0, d1 − c_ij)                                 saved by opening j
    loss[r]      = Σ (d2 − d1)                  over the markets of r  lost by closing r
    refund[r, j] = Σ max(0, d2 − max(c_ij, d1)) over the markets of r  of that loss, undone by opening j

Swapping j for r saves gain[j] − loss[r] + refund[r, j] in transport. A move changes only the terms of the
markets near it, so its price falls as p grows. This bookkeeping is due to Resende and Werneck.
"""

from typing import NamedTuple

import numpy as np

from locopt.arrays import Bools, Floats, Ints
from locopt.solvers.jit import kernel
from locopt.solvers.run import Run
from locopt.solvers.sites.node import Indices, Node, Routes

_WORK_AT_A_TIME = 30_000_000
_LEAST_SAVING = 1e-10


class _Columns(NamedTuple):
    """The routes by site: site j owns positions `start[j]` up to `start[j + 1]`."""

    start: Indices
    market: Indices
    cost: Floats


class _Ledger(NamedTuple):
    """Each open site holds a slot, which is its row of `loss` and `refund`. -1 stands for none."""

    slot_of: Ints
    site_in: Ints
    owner: Ints
    best: Floats
    second: Floats
    gain: Floats
    loss: Floats
    refund: Floats


class SwapSearch:
    """A choice among a node's sites that can be improved. A market left unserved pays a penalty."""

    def __init__(self, node: Node, chosen: Bools, run: Run) -> None:
        self._node, self._run = node, run
        self._routes = node.routes._replace(ceiling=np.minimum(node.routes.ceiling, node.beyond_any_plan()))
        self._columns = _Columns(*_transpose(node.routes, len(node.fixed)))
        self._ledger = _empty_ledger(node, chosen)
        _enter_markets(self._routes, self._ledger)

    @property
    def chosen(self) -> Bools:
        return self._ledger.slot_of >= 0

    def cost(self) -> float:
        return float(self._ledger.best.sum() + self._node.fixed[self.chosen].sum())

    def descend(self, pinned: int = -1) -> None:
        """Make saving moves until none is left, never closing the pinned site."""
        arrays = self._routes, self._columns, self._ledger, self._node.fixed
        before = np.inf
        # Asking for a real saving ends a cycle of moves whose savings are only rounding error.
        while (cost := self.cost()) < before:
            if _descend(*arrays, self._node.p is None, pinned, _LEAST_SAVING * cost) or self._run.expired():
                return
            before = cost

    def kick(self, site: int) -> None:
        """Force a closed site open and let the others settle round it; go back if that ends up dearer."""
        before, cost = self.chosen, self.cost()
        if self._node.p is None:
            self._toggle(site)
        else:
            leaving = self._cheapest_to_replace(site)
            self._toggle(site)
            self._toggle(leaving)
        self.descend(pinned=site)
        self.descend()
        if self.cost() > cost:
            self._move_to(before)

    def _cheapest_to_replace(self, site: int) -> int:
        ledger = self._ledger
        price = ledger.loss - ledger.refund[:, site] - self._node.fixed[ledger.site_in]
        return int(ledger.site_in[np.argmin(np.where(ledger.site_in >= 0, price, np.inf))])

    def _move_to(self, chosen: Bools) -> None:
        now = self.chosen
        for site in (*np.flatnonzero(now & ~chosen), *np.flatnonzero(chosen & ~now)):
            self._toggle(int(site))

    def _toggle(self, site: int) -> None:
        _toggle(self._routes, self._columns, self._ledger, site)


def _empty_ledger(node: Node, chosen: Bools) -> _Ledger:
    markets, sites = len(node.routes.ceiling), len(node.fixed)
    slots = sites if node.p is None else node.p + 1  # a swap opens before it closes
    opened = np.flatnonzero(chosen)
    slot_of, site_in = np.full(sites, -1), np.full(slots, -1)
    slot_of[opened], site_in[: len(opened)] = np.arange(len(opened)), opened
    by_market = np.zeros(markets, np.int64), np.zeros(markets), np.zeros(markets)
    return _Ledger(slot_of, site_in, *by_market, np.zeros(sites), np.zeros(slots), np.zeros((slots, sites)))


@kernel
def _transpose(routes: Routes, sites: int) -> tuple[Indices, Indices, Floats]:
    """Sort the routes by site, by counting."""
    start, site, cost, _ = routes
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
def _assign(routes: Routes, ledger: _Ledger, i: int) -> None:
    """Find d1, d2 and the serving slot of market i. If no site serves it, d1 = d2 and any slot will do."""
    start, site, cost, ceiling = routes
    best = second = ceiling[i]
    owner = -1
    for k in range(start[i], start[i + 1]):
        if ledger.slot_of[site[k]] >= 0:
            if owner >= 0:
                second = min(second, cost[k])
                break
            owner, best = ledger.slot_of[site[k]], min(best, cost[k])
    ledger.owner[i], ledger.best[i], ledger.second[i] = max(owner, 0), best, second


@kernel
def _post(routes: Routes, ledger: _Ledger, i: int, sign: float) -> int:
    """Add market i's terms to gain, loss and refund, or take them out. Returns the routes visited."""
    start, site, cost, _ = routes
    best, second, owner = ledger.best[i], ledger.second[i], ledger.owner[i]
    gain, refund = ledger.gain, ledger.refund
    ledger.loss[owner] += sign * (second - best)
    for k in range(start[i], start[i + 1]):
        if cost[k] >= second:
            return int(k - start[i])
        gain[site[k]] += sign * max(0.0, best - cost[k])
        refund[owner, site[k]] += sign * (second - max(cost[k], best))
    return int(start[i + 1] - start[i])


@kernel
def _enter_markets(routes: Routes, ledger: _Ledger) -> None:
    for i in range(len(routes.ceiling)):
        _assign(routes, ledger, i)
        _post(routes, ledger, i, 1.0)


@kernel
def _toggle(routes: Routes, columns: _Columns, ledger: _Ledger, j: int) -> int:
    """Open site j, or close it, and post anew each market with c_ij ≤ d2. Returns the routes visited."""
    slot = ledger.slot_of[j]
    if slot >= 0:
        ledger.slot_of[j], ledger.site_in[slot] = -1, -1
    else:
        slot = 0
        while ledger.site_in[slot] >= 0:
            slot += 1
        ledger.slot_of[j], ledger.site_in[slot] = slot, j
    work = 0
    for k in range(columns.start[j], columns.start[j + 1]):
        i = np.int64(columns.market[k])
        if columns.cost[k] <= ledger.second[i]:
            work += _post(routes, ledger, i, -1.0)
            _assign(routes, ledger, i)
            work += _post(routes, ledger, i, 1.0)
    return work


@kernel
def _best_entrant(ledger: _Ledger, fixed: Floats, refund: Floats, least: float) -> int:
    """The closed site with the greatest gain + refund − fixed above `least`, or -1."""
    gain, slot_of = ledger.gain, ledger.slot_of
    # Mostly there is none, and counting compiles to vector instructions where searching does not.
    count = 0
    for j in range(len(fixed)):
        count += gain[j] + refund[j] - fixed[j] > least
    entrant = -1
    for j in range(len(fixed) if count else 0):
        if gain[j] + refund[j] - fixed[j] > least and slot_of[j] < 0:
            entrant, least = j, gain[j] + refund[j] - fixed[j]
    return entrant


@kernel
def _descend(
    routes: Routes,
    columns: _Columns,
    ledger: _Ledger,
    fixed: Floats,
    any_count: bool,
    pinned: int,
    least: float,
) -> bool:
    """Go round the open sites, closing or replacing each if that saves more than `least`.

    With `any_count`, each round also tries to open one more. Returns False if it stopped for a rest.
    """
    no_refund = np.zeros(len(fixed))
    work, moved = 0, True
    while moved:
        moved = False
        entrant = _best_entrant(ledger, fixed, no_refund, least) if any_count else -1
        if entrant >= 0:
            work += _toggle(routes, columns, ledger, entrant)
            moved = True
        for slot, site in enumerate(ledger.site_in):
            if site < 0 or site == pinned:
                continue
            price = ledger.loss[slot] - fixed[site] + least
            closes = any_count and price < 0
            entrant = -1 if closes else _best_entrant(ledger, fixed, ledger.refund[slot], price)
            work += len(fixed) // 8 + 1
            if entrant >= 0:
                work += _toggle(routes, columns, ledger, entrant)
            if closes or entrant >= 0:
                work += _toggle(routes, columns, ledger, site)
                moved = True
            if moved and work > _WORK_AT_A_TIME:
                return False
    return True
