"""The transport problem again, from the prices of a similar one: successive shortest paths between storages.

Each market starts at the storage where cost plus price is least. Overload is then passed along the cheapest
chains of storages to where there is room, and prices rise so that every flow stays at a least offer. The
search solves thousands of problems that differ little, and a network simplex cannot start from the last.
"""

import math
from typing import NamedTuple

import numpy as np

from locopt.arrays import Floats, Ints
from locopt.solvers.jit import kernel
from locopt.solvers.run import Run
from locopt.solvers.transport import Flows
from locopt.solvers.weber.inner import inner

_DUST = 1e-13  # of total demand: less than this is rounding
_WORK = 200_000_000  # steps between two looks at the clock
_TOLL = 1e-14  # of the greatest cost, for each link of a chain: among ties, dust could go round for ever


class _Books(NamedTuple):
    """Storage k sends `volume[k, i]` to `market[k, i]` for i < `size[k]`. Market n is spare capacity."""

    market: Ints
    volume: Floats
    size: Ints
    overload: Floats
    extra: Floats
    """[k, l]: the least that moving a unit from storage k to storage l adds to the cost."""
    via: Ints
    """[k, l]: the market whose unit that is."""
    far: Floats
    before: Ints
    """The latest search for room: how far it found each storage to be, and from which it came there."""


def reroute(costs: Floats, demand: Floats, capacity: Floats, prices: Floats, run: Run) -> Flows | None:
    """The same optimum as `transport`, with the less work the nearer `prices` are to the optimal ones.

    None if the run expires while more than a moment's work is left.
    """
    (n, p), total = costs.shape, demand.sum()
    capacity, prices = np.minimum(capacity, 2 * total), prices - prices.min()
    books = _Books(
        np.empty((p, n + 1), np.int64),  # only the pages that are written take memory
        np.empty((p, n + 1)),
        np.zeros(p, np.int64),
        -capacity,
        np.full((p, p), np.inf),
        np.zeros((p, p), np.int64),
        np.empty(p),
        np.empty(p, np.int64),
    )
    toll = _TOLL * ((costs.max() + prices.max()) or 1.0)
    while not _balance(costs, demand, capacity.sum() - total, prices, books, _DUST * total, toll):
        if run.expired():
            return None
    prices -= prices.min()
    return _flows(books, demand, np.where(prices > 4 * toll, prices, 0.0))


def _flows(books: _Books, demand: Floats, prices: Floats) -> Flows:
    """The books in order of market, without spare capacity or dust, meeting each demand exactly."""
    storage = np.repeat(np.arange(len(prices)), books.size)
    slot = np.arange(len(storage)) - (np.cumsum(books.size) - books.size)[storage]
    market, volume = books.market[storage, slot], books.volume[storage, slot]
    dust = np.append(np.minimum(_DUST * demand.sum(), demand / (2 * len(prices))), np.inf)
    kept = np.flatnonzero(volume >= dust[market])
    kept = kept[np.argsort(market[kept], kind="stable")]
    market, volume = market[kept], volume[kept]
    return Flows(market, storage[kept], volume / np.bincount(market, volume)[market] * demand[market], prices)


@inner
def _open_books(costs: Floats, demand: Floats, prices: Floats, spare: float, books: _Books) -> None:
    """Give each market to its least offer, and the spare capacity to storages whose price is zero."""
    n, p = costs.shape
    for j in range(n):
        best, least = 0, math.inf
        for k in range(p):
            if costs[j, k] + prices[k] < least:
                best, least = k, costs[j, k] + prices[k]
        _enter(costs, books, best, j, demand[j])
    last = 0
    for k in range(p):
        last = k if prices[k] == 0.0 else last
    for k in range(p):
        room = spare if k == last or spare < -books.overload[k] else -books.overload[k]
        if prices[k] == 0.0 and room > 0.0:
            _enter(costs, books, k, n, room)
            spare -= room


@inner
def _enter(costs: Floats, books: _Books, k: int, j: int, volume: float) -> None:
    """Add a flow from storage k to market j, which it does not serve yet."""
    books.market[k, books.size[k]], books.volume[k, books.size[k]] = j, volume
    books.size[k] += 1
    books.overload[k] += volume
    extras, via = books.extra, books.via
    for other in range(len(extras)):
        extra = costs[j, other] - costs[j, k] if j < len(costs) else 0.0
        if extra < extras[k, other]:
            extras[k, other], via[k, other] = extra, j


@inner
def _slot(books: _Books, k: int, j: int) -> int:
    """Where market j stands in storage k's books, or -1."""
    market = books.market
    for i in range(books.size[k] - 1, -1, -1):
        if market[k, i] == j:
            return i
    return -1


@inner
def _shift(costs: Floats, books: _Books, k: int, to: int, volume: float) -> None:
    """Move this much of the cheapest market to move from storage k to another."""
    market, extras, via = books.market, books.extra, books.via
    j = via[k, to]
    here, there = _slot(books, k, j), _slot(books, to, j)
    if there < 0:
        _enter(costs, books, to, j, volume)
    else:
        books.volume[to, there] += volume
        books.overload[to] += volume
    books.volume[k, here] -= volume
    books.overload[k] -= volume
    if books.volume[k, here] > 0.0:
        return
    books.size[k] -= 1
    last = books.size[k]
    market[k, here], books.volume[k, here] = market[k, last], books.volume[k, last]
    for other in range(len(extras)):
        if via[k, other] == j and other != k:
            least, best = math.inf, j
            for i in range(last):
                m = market[k, i]
                extra = costs[m, other] - costs[m, k] if m < len(costs) else 0.0
                if extra < least:
                    least, best = extra, m
            extras[k, other], via[k, other] = least, best


@inner
def _nearest_room(source: int, prices: Floats, books: _Books, toll: float) -> int:
    """Dijkstra's search for a storage with room, or -1. Raises the prices of those that it passes."""
    p, extras, far, before = len(prices), books.extra, books.far, books.before
    for k in range(p):
        far[k] = math.inf
    k, far[source], least = source, 0.0, 0.0
    while books.overload[k] >= 0.0:
        reached, far[k] = far[k], -1.0  # marks it as passed
        start = reached - prices[k] + toll
        prices[k] -= reached
        following, least = -1, math.inf
        for other in range(p):
            if far[other] >= 0.0:
                through = start + extras[k, other] + prices[other]
                if through < far[other]:
                    far[other], before[other] = through if through > reached else reached, k
                if far[other] < least:
                    following, least = other, far[other]
        if following < 0:
            k, least = -1, reached
            break
        k = following
    for passed in range(p):
        if far[passed] < 0.0:
            prices[passed] += least
    return k


@kernel
def _balance(
    costs: Floats, demand: Floats, spare: float, prices: Floats, books: _Books, dust: float, toll: float
) -> bool:
    """Pass on each storage's overload for a moment. Returns whether none is left."""
    before, work, entries = books.before, 0, 0
    for k in range(len(prices)):
        entries += books.size[k]
    if entries == 0:
        _open_books(costs, demand, prices, spare, books)
    for source in range(len(prices)):
        while books.overload[source] > dust:
            if work > _WORK:
                return False
            sink = _nearest_room(source, prices, books, toll)
            if sink < 0:  # the totals differ by rounding
                return True
            for k in range(len(prices)):
                work += len(prices) if books.far[k] < 0.0 else 0
            volume = books.overload[source]
            volume = volume if volume < -books.overload[sink] else -books.overload[sink]
            to = sink
            while to != source:
                k = before[to]
                held = books.volume[k, _slot(books, k, books.via[k, to])]
                volume, to = held if held < volume else volume, k
            to = sink
            while to != source:  # backwards, so that no step changes a market that a later one moves
                _shift(costs, books, before[to], to, volume)
                work += 5 * books.size[to]
                to = before[to]
    return True
