"""A first plan, made from a few rows and columns of the costs."""

from collections.abc import Sequence

import numpy as np

from locopt.arrays import Bools, Floats, Ints
from locopt.solvers.sites.task import Task

_GROWTH = 0.5


def seed_plan(task: Task, start: Sequence[int] | None, rng: np.random.Generator) -> Ints:
    """Add sites to the start near markets drawn in proportion to what they pay, as k-means++ does.

    It stops at p sites or, without p, when more sites no longer pay for themselves.
    """
    is_open = task.must_open.copy()
    is_open[[j for j in start or () if 0 <= j < len(is_open)]] = True
    if task.p is not None and is_open.sum() > task.p:
        return _thinned(task, np.flatnonzero(is_open), task.p)
    paying = task.costs.nearest(np.flatnonzero(is_open))
    while room := (task.p or len(is_open)) - int(is_open.sum()):
        markets = _draw_markets(paying, min(room, 1 + int(_GROWTH * is_open.sum())), rng)
        new = _sites_near(task, markets, is_open)
        lower = np.minimum(paying, task.costs.nearest(new))
        if task.p is None and lower.sum() + task.fixed[new].sum() >= paying.sum() < np.inf:
            break
        is_open[new], paying = True, lower
    return np.flatnonzero(is_open)


def _draw_markets(paying: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Markets without any route come first."""
    weight = np.isinf(paying) if paying.max() == np.inf else paying
    total = np.cumsum(weight)
    return np.minimum(np.searchsorted(total, rng.random(count) * total[-1], side="right"), len(paying) - 1)


def _sites_near(task: Task, markets: Ints, is_open: Bools) -> Ints:
    """The best closed site for each of these markets, if it bore an average share of the fixed cost."""
    closed = np.flatnonzero(~is_open)
    share = task.fixed[closed] * (is_open.sum() + 1) / task.costs.shape[0]
    best = [(block + share).argmin(axis=1) for _, block in task.costs.blocks(closed, markets)]
    return closed[np.unique(np.concatenate(best))]


def _thinned(task: Task, sites: Ints, p: int) -> Ints:
    """The p of these sites that would be missed most, each taken alone."""
    loss = -task.fixed[sites]
    for _, block in task.costs.blocks(sites):
        best, second = np.partition(block, 1, axis=1)[:, :2].T
        loss += np.bincount(block.argmin(axis=1), second - np.where(best < np.inf, best, 0), len(sites))
    return np.sort(sites[np.lexsort((-loss, ~task.must_open[sites]))[:p]])
