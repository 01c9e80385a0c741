"""The entry to free placement: search, and prove or bound where that is possible."""

import math
from dataclasses import replace

import numpy as np

from locopt.solvers.run import Run
from locopt.solvers.weber.alternate import alternate, alternate_whole
from locopt.solvers.weber.best import Best
from locopt.solvers.weber.clusters import choose_clusters, every_cluster
from locopt.solvers.weber.place import EXACT, prove_place
from locopt.solvers.weber.search import search
from locopt.solvers.weber.single import assign_exactly
from locopt.solvers.weber.task import Layout, Task


def place_storages(task: Task, run: Run, unit: float = 1.0) -> tuple[Layout, float | None]:
    """The best layout found, and a lower bound on any plan's cost where one is known.

    `unit` turns a cost into the planner's units, for progress reports.
    """
    if not task.capacitated:
        task = replace(task, packing=None)
    if len(task.existing) == len(task.capacity):
        return _serve_only(task, run)
    if len(task.capacity) == 1:
        return _place_one(task, run)
    listed = every_cluster(task)
    layouts = search(task, run)
    best = Best(next(layouts), run, unit)
    best.begin("Searching")
    if listed is not None and not best.proved:
        best.follow(search(task, run, effort=0.1), run)
        best.begin("Proving")
        found, bound = choose_clusters(task, listed, best.layout, best.layout.cost, run)
        best.offer(found)
        best.raise_bound(bound)
    best.follow(layouts, run)
    _polish(task, best, run)
    return best.layout, best.bound if best.bound > 0 or best.proved else None


def _serve_only(task: Task, run: Run) -> tuple[Layout, float]:
    layout = alternate(task, task.existing, run)
    return (layout, layout.cost) if task.packing is None else assign_exactly(task, layout, run)


def _place_one(task: Task, run: Run) -> tuple[Layout, float | None]:
    at, cost, floor = prove_place(task.markets, task.ground, run.expired)
    layout = Layout(np.array([at]), task.whole_flows(np.zeros(len(task.markets), np.int64)), cost)
    return layout, None if math.isnan(floor) else max(floor, 0.0)


def _polish(task: Task, best: Best, run: Run) -> None:
    """Settle the best layout to its last digits, if time allows."""
    if run.expired():
        return
    if task.packing is None:
        near = best.layout if task.capacitated else None
        settled = alternate(task, best.layout.sites, run, near=near, tolerance=EXACT)
    else:
        assigned = best.layout if best.proved else assign_exactly(task, best.layout, run)[0]
        settled = alternate_whole(task, assigned.sites, assigned.flows, run, EXACT)
    if settled.cost <= best.layout.cost * (1 + EXACT):
        best.offer(settled)
        best.layout = settled
