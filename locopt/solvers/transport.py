"""The transport problem with many markets and few storages, solved exactly by POT's network simplex."""

import math
from typing import NamedTuple

import numpy as np

from locopt.arrays import Bools, Floats, Ints

_DIRECT = 600  # markets that the simplex takes whole faster than it takes their contested part
_DUST = 1e-13  # of total demand: flows below this are the simplex's rounding


class Flows(NamedTuple):
    """Volumes from storages to markets, ordered by market. Each goes where cost plus price is least."""

    market: Ints
    storage: Ints
    volume: Floats
    prices: Floats
    """What one more unit of each storage's capacity would save; zero where capacity is spare."""


def transport(costs: Floats, demand: Floats, capacity: Floats, prices: Floats | None = None) -> Flows:
    """The cheapest flows, given finite unit costs (markets × storages) and enough capacity.

    `prices` from a similar problem make it faster and never change the optimum.
    """
    nearest = costs.argmin(axis=1)
    if np.all(np.bincount(nearest, demand, len(capacity)) <= capacity):
        return Flows(np.arange(len(demand)), nearest, demand.copy(), np.zeros(len(capacity)))
    capacity = np.minimum(capacity, 2 * demand.sum())  # finite, yet never full unless it could be
    if len(demand) <= max(_DIRECT, 4 * len(capacity)):
        volumes, prices = _simplex(costs, demand, capacity)
        return _flows(np.arange(len(demand)), volumes, nearest, costs, demand, prices)
    return _by_contested_markets(costs, demand, capacity, _guess(costs, demand, capacity, prices))


def _guess(costs: Floats, demand: Floats, capacity: Floats, prices: Floats | None) -> Floats:
    """The prices given, or those of a sample of the markets drawn in proportion to demand."""
    if prices is not None:
        return prices
    size = len(demand) // 6
    marks = (np.arange(size) + np.random.default_rng(0).random(size)) * demand.sum() / size
    sample, draws = np.unique(np.searchsorted(np.cumsum(demand)[:-1], marks), return_counts=True)
    return transport(costs[sample], draws * demand.sum() / size, capacity).prices


def _by_contested_markets(costs: Floats, demand: Floats, capacity: Floats, prices: Floats) -> Flows:
    """Give the simplex only the markets near a border, and each storage's other markets as one lump.

    A lump can move to another storage at the least extra cost of any of its markets. That relaxes the
    problem, so when no lump moves, the flows and the prices are optimal for all the markets.
    """
    n, p = costs.shape
    contested = np.zeros(n, dtype=np.bool_)
    batch = min(n // 4, int(3 * math.sqrt(n * p)))
    while True:
        owner = _contest(costs + prices, contested, batch)
        lumped, lump_costs, lump_demand = _lumps(costs, demand, owner, ~contested)
        rows = np.flatnonzero(contested)
        volumes, prices = _simplex(
            np.vstack([costs[rows], lump_costs]), np.concatenate([demand[rows], lump_demand]), capacity
        )
        moved = volumes[len(rows) :]
        moved[np.arange(len(lumped)), lumped] = 0.0
        if moved.sum() <= _DUST * demand.sum():
            return _flows(rows, volumes[: len(rows)], owner, costs, demand, prices)
        batch += batch // 2


def _contest(priced: Floats, contested: Bools, batch: int) -> Ints:
    """Mark the `batch` markets whose two best offers are closest. Returns each market's best storage."""
    everyone = np.arange(len(priced))
    owner: Ints = priced.argmin(axis=1)
    best = priced[everyone, owner]
    priced[everyone, owner] = np.inf
    margin = priced.min(axis=1) - best
    contested[everyone if batch >= len(margin) else np.argpartition(margin, batch)[:batch]] = True
    return owner


def _lumps(costs: Floats, demand: Floats, owner: Ints, settled: Bools) -> tuple[Ints, Floats, Floats]:
    """The storages that have settled markets, with those markets' least extra costs and total demand."""
    rows = np.flatnonzero(settled)
    rows = rows[np.argsort(owner[rows], kind="stable")]
    storages, starts = np.unique(owner[rows], return_index=True)
    extra = costs[rows] - costs[rows, owner[rows], None]
    return storages, np.minimum.reduceat(extra, starts), np.add.reduceat(demand[rows], starts)


def _simplex(costs: Floats, demand: Floats, capacity: Floats) -> tuple[Floats, Floats]:
    """Dense volumes and prices. A last market, free to serve, takes up the spare capacity."""
    from ot.lp.emd_wrap import emd_c  # slow to import, and only capacities need it

    # The simplex has absolute tolerances. Scaling by a power of two suits them and rounds nothing.
    unit = 2.0 ** math.frexp(demand.sum())[1]
    wanted = np.append(demand, max(0.0, capacity.sum() - demand.sum())) / unit
    offered = capacity / unit * (wanted.sum() / (capacity / unit).sum())
    table = np.vstack([costs - costs.min(axis=1, keepdims=True), np.zeros(len(capacity))])
    scale = table.max() or 1.0
    volumes, _, market_duals, duals, outcome = emd_c(wanted, offered, table / scale, 2**62, 1)
    if outcome != 1:
        raise ArithmeticError(f"The network simplex ended with code {outcome}.")
    if np.any(offered == 0):  # left out by the simplex: price them out of every market's reach
        undercut = (table / scale - market_duals[:, None])[wanted > 0].min(axis=0)
        duals = np.where(offered == 0, np.minimum(undercut, duals[offered > 0].max()), duals)
    return volumes[:-1] * unit, (duals.max() - duals) * scale


def _flows(rows: Ints, volumes: Floats, owner: Ints, costs: Floats, demand: Floats, prices: Floats) -> Flows:
    """Flows that meet each demand exactly: `volumes` for `rows`, and the other markets whole to `owner`."""
    volumes[volumes <= _DUST * demand.sum()] = 0.0
    unserved = np.flatnonzero(~volumes.any(axis=1))
    volumes[unserved, (costs[rows[unserved]] + prices).argmin(axis=1)] = 1.0
    at, storage = np.nonzero(volumes)
    share = volumes[at, storage] / volumes.sum(axis=1)[at]
    others = np.delete(np.arange(len(demand)), rows)
    market = np.concatenate([rows[at], others])
    order = np.argsort(market, kind="stable")
    volume = np.concatenate([share, np.ones(len(others))]) * demand[market]
    return Flows(market[order], np.concatenate([storage, owner[others]])[order], volume[order], prices)


def central_prices(costs: Floats, flows: Flows, capacity: Floats) -> Floats:
    """Optimal prices that leave a market torn between two storages only where all optimal prices do.

    The simplex's own prices put markets exactly on zone borders. Optimal prices are the solutions of
    price[k] - price[l] <= slack[k, l], and the mean of the shortest-path solutions lies inside that set.
    """
    p = len(capacity)
    if not flows.prices.any() or p > 500:
        return flows.prices
    slack = np.full((p, p), float(np.ptp(costs)))
    np.minimum.at(slack, flows.storage, costs[flows.market] - costs[flows.market, flows.storage, None])
    spare = np.bincount(flows.storage, flows.volume, p) < capacity * (1 - 1e-9)
    slack[spare] = np.minimum(slack[spare], 0.0)
    slack += 1e-12 * np.ptp(costs)  # so that rounding makes no negative cycle
    np.fill_diagonal(slack, 0.0)
    for via in range(p):
        slack = np.minimum(slack, slack[:, via, None] + slack[via])
    prices: Floats = (slack.mean(axis=1) - slack.mean(axis=0)) / 2
    return np.where(spare, 0.0, prices - prices.min())
