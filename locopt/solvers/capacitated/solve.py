"""The way in: from a task to the best allocation, with its bound."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from locopt.common.arrays import Ints
from locopt.common.run import Run
from locopt.solvers.capacitated.ascent import Ascent
from locopt.solvers.capacitated.incumbent import Incumbent
from locopt.solvers.capacitated.tables import tabulate
from locopt.solvers.capacitated.task import Allocation, Task
from locopt.solvers.capacitated.tree import branch_and_bound
from locopt.solvers.transport import Transport, greedy_flows


def solve_capacitated(
    task: Task, run: Run, starts: Sequence[Ints] = (), known_bound: float = 0.0
) -> tuple[Allocation | None, float]:
    """The best allocation found, and a lower bound, which is infinite if there is no allocation.

    `starts` are promising sets of sites, and `known_bound` is a lower bound to begin with.
    """
    if task.allowance == 0:
        task = replace(task, cost=np.where(task.far, np.inf, task.cost), allowance=task.total)
    least, most = task.counts
    overloaded = np.any((task.min_load > task.capacity) & task.must_open)
    if least > most or overloaded or task.cost.min(axis=1).max() == math.inf:
        return None, math.inf
    if (tables := tabulate(task, run)) is None:
        return _greedy_allocation(task, starts), known_bound
    best = Incumbent(task, tables, run)
    bound = best.certified(_search(best, starts, known_bound))
    return best.allocation or (_greedy_allocation(task, starts) if bound < math.inf else None), bound


def _greedy_allocation(task: Task, starts: Sequence[Ints]) -> Allocation | None:
    """An allocation from one pass over the markets, if that happens to keep to every limit."""
    least, most = task.counts
    sites = next((start for start in starts if task.capacity[start].sum() >= task.total), None)
    sites = _largest_sites(task, min(most, max(1, least) + 1)) if sites is None else sites
    # Dividing a row by its demand would not change its order, so the costs serve as they are.
    problem = Transport.of(task.cost.take(sites, axis=1), task.demand, task.capacity[sites])
    if (flows := greedy_flows(problem, np.zeros(len(sites)), split=not task.single_source)) is None:
        return None
    share = flows.volume / task.demand[flows.market]
    found = Allocation(sites, flows.market, sites[flows.storage], share, cheapest=False)
    return found if task.objective(found) < math.inf else None


def _search(best: Incumbent, starts: Sequence[Ints], known_bound: float) -> float:
    """Improve `best`, and return a bound."""
    task, run, (least, most) = best.task, best.run, best.task.counts
    storages = min(most, max(1, least, *map(len, starts)))
    for sites in starts:
        best.try_sites(sites)
    if best.allocation is None:
        best.try_sites(_largest_sites(task, min(most, storages + 1)))

    best.find_sources()
    if known_bound >= best.cutoff or run.expired():
        return known_bound
    best.report("Bounding", known_bound)
    return branch_and_bound(Ascent(task, best.tables, storages, best.cutoff, run), best, known_bound)


def _largest_sites(task: Task, count: int) -> Ints:
    """The sites most likely to make a plan at all: those that must open, then the largest."""
    return np.sort(np.lexsort((-task.capacity, ~task.must_open))[:count])
