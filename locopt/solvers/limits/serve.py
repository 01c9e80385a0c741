"""The cheapest flows from given sites, where markets may be split."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from locopt.arrays import Floats, Ints
from locopt.solvers.limits.task import SLACK, Allocation, Task, whole
from locopt.solvers.run import Run
from locopt.solvers.transport import transport

_MOST_ROUNDS = 60


class _Priced(NamedTuple):
    """Flows that are cheapest at some toll on far trips, with their own cost and their far volume."""

    allocation: Allocation
    cost: float
    late: float


def serve(task: Task, sites: Ints, run: Run) -> Allocation | None:
    """None if these sites cannot serve the markets within the limits. Cheapest, unless the run ends first."""
    part = task.only(sites)
    if not len(sites) or part.counts[0] > part.counts[1] or np.any(part.min_load > part.capacity):
        return None
    found = _on_target(part, run)
    return found and Allocation(sites, found.market, sites[found.site], found.share)


def _on_target(task: Task, run: Run) -> Allocation | None:
    """Put a toll on far trips, and blend the two cheapest flows at the toll that meets the target."""
    slack = SLACK * task.total / 2
    cheap = _priced(task, task.cost)
    if cheap is None or cheap.late <= task.allowance + slack:
        return cheap and cheap.allocation
    late = task.far * task.demand[:, None]
    prompt = _priced(task, np.where(np.isfinite(task.cost), late, np.inf))
    if prompt is None or prompt.late > task.allowance + slack:
        return None
    for _ in range(_MOST_ROUNDS):
        if run.expired():
            break
        toll = max(0.0, prompt.cost - cheap.cost) / (cheap.late - prompt.late)
        other = _priced(task, task.cost + toll * late)
        if other is None or other.cost + toll * other.late >= (cheap.cost + toll * cheap.late) * (1 - 1e-11):
            break
        cheap, prompt = (other, prompt) if other.late > task.allowance + slack else (cheap, other)
    weight = max(0.0, task.allowance - prompt.late) / (cheap.late - prompt.late)
    return _blend(cheap.allocation, prompt.allocation, weight)


def _blend(a: Allocation, b: Allocation, weight: float) -> Allocation:
    width = len(a.sites)
    trips, trip = np.unique(
        np.append(a.market * width + a.site, b.market * width + b.site), return_inverse=True
    )
    share = np.bincount(trip, np.append(weight * a.share, (1 - weight) * b.share)).astype(np.float64)
    used = share > 1e-13
    return Allocation(a.sites, trips[used] // width, trips[used] % width, share[used])


def _priced(task: Task, cost: Floats) -> _Priced | None:
    sites = np.arange(len(task.fixed))
    loads_only = replace(task, allowance=task.total)
    found = whole(sites, cost.argmin(axis=1))
    if loads_only.objective(found) == np.inf:
        found = _within_loads(task, cost / task.demand[:, None])
        if loads_only.objective(found) == np.inf:
            return None
    trips = found.market, found.site
    late = found.share * task.far[trips] @ task.demand[found.market]
    return _Priced(found, float(found.share @ task.cost[trips]), float(late))


def _within_loads(task: Task, unit: Floats) -> Allocation:
    """A transport problem in which a barred trip, or a short load, costs more than any detour.

    A site's minimum load is a storage of its own, which is the cheaper to fill.
    """
    sites, allowed = np.arange(len(task.fixed)), np.isfinite(unit)
    fine = 2 * (len(sites) + 1) * (unit.max(where=allowed, initial=0.0) or 1.0)
    unit = np.where(allowed, unit, 3 * fine)
    owed, spare = sites[task.min_load > 0], sites[task.capacity > task.min_load]
    room = np.append(task.min_load[owed], (task.capacity - task.min_load)[spare])
    site = np.append(owed, spare)
    unit = unit.take(site, axis=1)
    unit[:, : len(owed)] -= fine
    flows = transport(unit, task.demand, room)
    found = Allocation(sites, flows.market, site[flows.storage], flows.volume / task.demand[flows.market])
    return _blend(found, found, 1.0) if len(owed) else found
