"""The entry to free placement: search, and prove where that is possible."""

import math
from dataclasses import replace

import numpy as np

from locopt.arrays import Floats
from locopt.solvers.run import PROOF_GAP, Run
from locopt.solvers.weber.alternate import alternate
from locopt.solvers.weber.clusters import cluster_limits, prove
from locopt.solvers.weber.place import prove_place
from locopt.solvers.weber.search import Search
from locopt.solvers.weber.task import Task


def place_storages(task: Task, run: Run, unit: float = 1.0) -> tuple[Floats, float | None]:
    """The storages' points, and a lower bound on any plan's cost where one is known.

    `unit` turns a cost into the planner's units, for progress reports.
    """
    if len(task.capacity) == 1:
        at, _, floor = prove_place(task.markets, task.ground, run.expired)
        return np.array([at]), None if math.isnan(floor) else max(floor, 0.0)
    search = Search(task, run, unit)
    limits = cluster_limits(task)
    search.improve(effort=1.0 if limits is None else 0.2)
    if search.best.cost == 0:
        return search.best.sites, 0.0
    bound = _bound(task, search, run)
    if limits is not None and (bound is None or bound < search.best.cost * (1 - PROOF_GAP)):
        search.improve()
    return search.polished().sites, bound


def _bound(task: Task, search: Search, run: Run) -> float | None:
    """Prove the task itself, or else the task without its capacities, which can only be cheaper."""
    for easier in (task, replace(task, capacity=np.full(len(task.capacity), np.inf))):
        limits = cluster_limits(easier)
        if limits is not None:
            run.report("Proving", search.best.cost * search.unit)
            sites, bound = prove(easier, limits, search.best.cost, run)
            if sites is not None:
                search.offer(alternate(task, sites, run))
            return bound
    return None
