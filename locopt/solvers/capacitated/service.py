"""Sites that meet a service target cheaply, by swaps (Whitaker, 1983) that ignore the limits on loads.

Each market goes to its cheapest open site. A swap is made if it lowers

    cost + penalty × max(0, uncovered volume − allowance),

and the penalty doubles from one local optimum to the next, until the target is met.
"""

from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.run import Run
from locopt.solvers.capacitated.task import Task
from locopt.solvers.jit import lean_kernel

_DOUBLINGS = 12
_WORK_A_CALL = 30_000_000


class _Served(NamedTuple):
    """What each market has `paid` and has `uncovered` at its `owner` (row 0), and at its second (row 1)."""

    owner: Ints
    paid: Floats
    uncovered: Floats
    closing: Floats
    """The change in fixed cost if each storage closes."""
    cost: float
    excess: float
    """Of the uncovered volume over the allowance."""


def meeting_target(
    task: Task, by_site: tuple[Floats, Bools], sites: Ints, entrants: Ints, penalty: float, run: Run
) -> Ints:
    """As many sites as these, which may yet miss the target. `by_site` is `cost` and `far` transposed."""
    costs, demand, fixed = by_site[0][sites], task.demand.copy(), task.fixed.copy()
    no_route = 2 * len(demand) * costs.max(where=np.isfinite(costs), initial=1.0)
    served, entrants = _served(task, by_site, sites, no_route), entrants[: 1 + _WORK_A_CALL // len(demand)]
    extra, doublings = np.empty((2, len(sites) + 1)), 1
    while doublings <= _DOUBLINGS and not run.expired():
        weight, closed = penalty * 2.0**doublings, np.setdiff1d(entrants, sites)
        leaving, entrant = _best_swap(*by_site, demand, fixed, closed, served, weight, extra)
        other = np.where(np.arange(len(sites)) == leaving, entrant, sites)
        after = _served(task, by_site, other, no_route)
        if after.cost + weight * max(0.0, after.excess) < served.cost + weight * max(0.0, served.excess):
            sites, served = other, after
        elif served.excess <= 0:
            break
        else:
            doublings += 1
    return np.sort(sites)


def _served(task: Task, by_site: tuple[Floats, Bools], sites: Ints, no_route: float) -> _Served:
    """After the open sites comes one that has no route to anywhere, so that each market has a second."""
    markets = np.arange(len(task.demand))
    costs = np.vstack([np.minimum(by_site[0][sites], no_route), np.full(len(markets), no_route)])
    volumes = np.vstack([by_site[1][sites] * task.demand, task.demand])
    two = np.ascontiguousarray(np.argpartition(costs, 1, axis=0)[:2])
    paid, uncovered = costs[two, markets], volumes[two, markets]
    closing = np.append(np.where(task.must_open[sites], np.inf, -task.fixed[sites]), np.inf)
    cost, excess = paid[0].sum() + task.fixed[sites].sum(), uncovered[0].sum() - task.allowance
    return _Served(two[0], paid, uncovered, closing, float(cost), float(excess))


@lean_kernel
def _best_swap(
    cost: Floats,
    far: Bools,
    demand: Floats,
    fixed: Floats,
    entrants: Ints,
    served: _Served,
    penalty: float,
    extra: Floats,
) -> tuple[int, int]:
    """The place of the storage that leaves and the site that enters, or -1 for both.

    `extra` gathers what each storage's own markets would pay more, and have more uncovered, without it.
    """
    owner, paid, uncovered, closing, _, excess = served
    least, best = penalty * max(0.0, excess), (-1, -1)
    for j in entrants:
        for r in range(len(closing)):
            extra[0, r], extra[1, r] = closing[r], 0.0
        change, more = fixed[j], 0.0
        for i in range(len(demand)):
            here, volume = cost[j, i], demand[i] * far[j, i]
            if here < paid[0, i]:
                change, more = change + here - paid[0, i], more + volume - uncovered[0, i]
            else:
                extra[0, owner[i]] += min(here, paid[1, i]) - paid[0, i]
                extra[1, owner[i]] += (volume if here < paid[1, i] else uncovered[1, i]) - uncovered[0, i]
        for r in range(len(closing)):
            total = change + extra[0, r] + penalty * max(0.0, excess + more + extra[1, r])
            if total < least:
                least, best = total, (r, j)
    return best
