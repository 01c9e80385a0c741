"""From the costs to the node at the top of the search.

Market i keeps only the arcs that cost less than its truncation radius r_i, and may pay r_i in place of using
one. So each c_ij becomes min(c_ij, r_i), and a bound on the node is a bound on the whole problem.
"""

import math

import numpy as np

from locopt.common.arrays import Floats, Ints
from locopt.common.budget import OutOfTimeError
from locopt.common.run import Run
from locopt.solvers.jit import kernel
from locopt.solvers.rounding import EPSILON
from locopt.solvers.uncapacitated.node import Arcs, Indices, Node
from locopt.solvers.uncapacitated.selection import whole_count
from locopt.solvers.uncapacitated.task import Task


def truncation_radii(task: Task, plan: Ints, depth: int, run: Run, objective: float = math.inf) -> Floats:
    """Each market's cost at the plan's `depth`-th cheapest site, or at a site that must open, if less.

    None is far above the plan's `objective`, so a huge cost that no good plan pays stays out of all sums.
    May raise `OutOfTimeError`.
    """
    radius = np.minimum(task.costs.nearest_in_time(plan, run, depth - 1), task.costs.nearest(task.opened))
    if objective < math.inf:  # a power of two, so that whole costs stay whole
        np.minimum(radius, 2.0 ** math.frexp(2 * objective)[1], out=radius)
    return radius


def root_node(task: Task, sites: Ints, radius: Floats, run: Run) -> Node:
    """The choice among these of the free sites. May raise `OutOfTimeError`.

    The node still holds the markets that have no arc: `Node.reduced` takes them out.
    """
    count = len(radius)
    start, parts = np.zeros(count + 1, np.uint32), []
    for rows, block in task.costs.blocks(sites):
        if run.expired():
            raise OutOfTimeError
        site, cost = _gather(block, radius[rows])
        parts.append(_pack(site, cost, np.argsort(cost, axis=1), start[rows.start :]))
    site, cost = (np.concatenate(pieces) for pieces in zip(*parts, strict=True))
    arcs, paid = Arcs(start, site, cost, radius), float(task.fixed[task.opened].sum())
    counts = whole_count(task.more, len(sites))
    return Node(arcs, task.fixed[sites], counts, paid, sites, task.opened, np.arange(count), count)


def without_dominated(root: Node) -> Node | None:
    """The root reduced. If any number of sites may open, it also loses the arcs that no optimal plan uses.

    A market that pays more than c_ij + f_j would be better off with site j opened for it alone.
    """
    start, site, cost, _ = root.arcs
    if not root.any_number or not len(site):
        return root.reduced()
    lengths, none = np.diff(start), np.zeros(len(root.fixed), np.bool_)
    alone = np.minimum.reduceat(cost + root.fixed[site], start[:-1][lengths > 0].astype(np.int64))
    return root.decide(none, none, cost <= np.repeat(alone * (1 + 4 * EPSILON), lengths[lengths > 0]))


@kernel
def _gather(block: Floats, radius: Floats) -> tuple[Indices, Floats]:
    """The columns and the costs below each row's radius, padded on the right with infinite costs."""
    height, width = block.shape
    most = 0
    for i in range(height):
        count = 0
        for j in range(width):
            count += block[i, j] < radius[i]
        most = max(most, count)
    site, cost = np.empty((height, most + 1), np.uint32), np.empty((height, most + 1))
    for i in range(height):
        count = 0
        for j in range(width):
            site[i, count], cost[i, count] = j, block[i, j]
            count += block[i, j] < radius[i]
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
