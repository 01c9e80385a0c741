"""From the costs to the node at the top of the search.

A market keeps only the routes that cost less than its horizon, and may pay the horizon in place of using
one. That can only make a plan cheaper, so a bound on the node is a bound on the whole problem.
"""

import numpy as np

from locopt.arrays import Floats, Ints
from locopt.solvers.jit import kernel
from locopt.solvers.run import Run
from locopt.solvers.sites.node import Indices, Node, Routes
from locopt.solvers.sites.task import Task

_ROUTES_TO_SPARE = 1_000_000
"""So few routes cost little time, and the more there are, the less often a horizon misleads."""

_CELLS_ALWAYS_READ = 4_000_000
"""A few hundredths of a second's work, so that even the shortest time limit yields a decent plan."""


def root_node(task: Task, sites: Ints, plan: Ints, depth: int, run: Run) -> Node | None:
    """The choice among `sites`, with horizons at the plan's `depth`-th nearest site or beyond.

    None if time runs out first. The node may still hold markets without routes: see `Node.decide`.
    """
    opened, sites = np.flatnonzero(task.must_open), sites[~task.must_open[sites]]
    count = task.costs.shape[0]
    ceiling, limit = task.costs.nearest(plan, depth - 1), task.costs.nearest(opened)
    least = depth * max(1, min(2 * len(sites) // len(plan), _ROUTES_TO_SPARE // (4 * count)))
    start, parts = np.zeros(count + 1, np.uint32), []
    for rows, block in task.costs.blocks(sites):
        if rows.start * len(sites) > _CELLS_ALWAYS_READ and run.expired():
            return None
        beyond = np.partition(block, least, axis=1)[:, least] if least < len(sites) else np.inf
        ceiling[rows] = np.minimum(np.maximum(ceiling[rows], beyond), limit[rows])
        site, cost = _gather(block, ceiling[rows])
        parts.append(_pack(site, cost, np.argsort(cost, axis=1), start[rows.start :]))
    routes = Routes(
        start, np.concatenate([s for s, _ in parts]), np.concatenate([c for _, c in parts]), ceiling
    )
    p = None if task.p is None else task.p - len(opened)
    paid = float(task.fixed[opened].sum())
    return Node(routes, task.fixed[sites], p, paid, sites, opened, np.arange(count), count)


@kernel
def _gather(block: Floats, ceiling: Floats) -> tuple[Indices, Floats]:
    """The columns and the costs below each row's ceiling, padded on the right with infinite costs."""
    height, width = block.shape
    most = 0
    for i in range(height):
        count = 0
        for j in range(width):
            count += block[i, j] < ceiling[i]
        most = max(most, count)
    site, cost = np.empty((height, most + 1), np.uint32), np.empty((height, most + 1))
    for i in range(height):
        count = 0
        for j in range(width):
            site[i, count], cost[i, count] = j, block[i, j]
            count += block[i, j] < ceiling[i]
        for k in range(count, most + 1):
            cost[i, k] = np.inf
    return site, cost


@kernel
def _pack(site: Indices, cost: Floats, order: Ints, start: Indices) -> tuple[Indices, Floats]:
    """The rows end to end in the given order, without the padding. Fills in `start` from `start[0]` on."""
    packed_site, packed_cost = np.empty(cost.size, np.uint32), np.empty(cost.size)
    size = 0
    for i in range(len(cost)):
        for k in order[i]:
            if cost[i, k] == np.inf:
                break
            packed_site[size], packed_cost[size] = site[i, k], cost[i, k]
            size += 1
        start[i + 1] = start[0] + size
    return packed_site[:size].copy(), packed_cost[:size].copy()
