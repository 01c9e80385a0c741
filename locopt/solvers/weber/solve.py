"""The entry to free placement: a plan at once, then better plans and a bound, closing in on each other."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from locopt.common.relay import relayed
from locopt.common.run import Progress, Run
from locopt.solvers.cutoff import CutoffRule
from locopt.solvers.transport import Transport, greedy_flows, lower_bound
from locopt.solvers.weber.aggregation import aggregated
from locopt.solvers.weber.alternate import alternate, alternate_whole
from locopt.solvers.weber.bound import MOST_MARKETS, branch, can_bound, raise_bound
from locopt.solvers.weber.clusters import choose_clusters, every_cluster
from locopt.solvers.weber.incumbent import Incumbent
from locopt.solvers.weber.place import EXACT, FEW_MARKETS, prove_place
from locopt.solvers.weber.region import make_region
from locopt.solvers.weber.search import Moves, local_search, restarts
from locopt.solvers.weber.single_source import assign_exactly
from locopt.solvers.weber.task import Layout, Task

_MOST_SORTED = 200_000  # markets among which it is quick to find repeated places
_QUICKLY_REFINED = 200_000  # markets
_MERGED = 40  # merged markets for each storage
_LEAST_MERGED = 2_000
_MERGED_GAP = 1e-3  # about the error of merging
_INTERIM, _FINAL = 1e-2, 1e-6  # tolerances for settling a layout on the true markets
_SMALL_GAP = 1e-3  # with no more than this to gain, new starts are not worth the wait


class Outcome(NamedTuple):
    layout: Layout
    """Its cost is infinite if none was found in time."""
    bound: float | None
    cut_short: bool = False
    """Whether the search was ended early, so as to finish within the time limit."""


def place_storages(task: Task, run: Run, unit: float = 1.0) -> Outcome:
    """The best layout found, and a lower bound on any plan's cost where one is known.

    `unit` turns a cost into the planner's units, for progress reports.
    """
    if not task.capacitated:
        task = replace(task, packing=None)
    if not task.capacity[len(task.existing) :].any():
        return _serve_only(task, run)
    if len(task.capacity) == 1:
        return _place_one(task, run)
    if not task.capacitated and len(task.markets) <= _MOST_SORTED:
        points, same = np.unique(task.points, axis=0, return_inverse=True)
        if len(points) < len(same):  # markets in one place go together, and would only multiply the ties
            distinct = replace(task, markets=np.column_stack([points, np.bincount(same, task.demand)]))

            def for_each_market(layout: Layout) -> Layout:
                return layout._replace(flows=task.whole_flows(layout.flows.storage[same]))

            outcome = place_storages(distinct, relayed(run, for_each_market), unit)
            return outcome._replace(layout=for_each_market(outcome.layout))
    size = max(_LEAST_MERGED, _MERGED * len(task.capacity))
    if len(task.markets) > max(MOST_MARKETS, 2 * size):
        return _search_aggregated(task, size, run, unit)
    moves = Moves(task, np.random.default_rng(run.seed), run)
    incumbent = Incumbent(moves.start(), run, unit)
    incumbent.begin("Searching")
    _search_and_bound(moves, incumbent)
    _polish(task, incumbent, run.without_gap())
    return Outcome(incumbent.layout, incumbent.bound if incumbent.bound > 0 or incumbent.proved else None)


def warm_up() -> None:
    """Compile the kernels that a plain small case leaves out, so that a later solve need not wait."""
    random, corners = np.random.default_rng(0), np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
    triangle = make_region(np.hstack([corners, np.roll(corners, 1, axis=0)]), sphere=False)
    sizes = 30, 3 * FEW_MARKETS
    few, many = (np.column_stack([random.random((n, 2)), np.zeros(n), np.ones(n)]) for n in sizes)
    for region in (triangle, make_region(np.zeros((0, 4)), sphere=False)):
        for markets, capacity in ((few[:6], 4.0), (few, np.inf)):
            place_storages(Task(markets, np.full(2, capacity), region), Run())
    greedy_flows(Transport.of(corners, np.ones(3), np.full(2, 2.0)), np.zeros(2), split=True)
    for capacity in (np.inf, 0.51 * len(many)):
        task = Task(many, np.full(2, capacity), triangle)
        alternate(task, np.array([[0.1, 0.1, 0.0], [0.4, 0.4, 0.0]]), Run())
    aggregated(task, 10, Run())


def _serve_only(task: Task, run: Run) -> Outcome:
    """No storage is new, or none of the new ones can hold anything."""
    layout = Moves(task, np.random.default_rng(run.seed), run).start()
    if not layout.cheapest or layout.cost == math.inf:
        return Outcome(layout, None)
    if task.packing is not None:
        return Outcome(*assign_exactly(task, layout, run))
    if not task.capacitated:
        return Outcome(layout, layout.cost)
    problem = Transport.of(task.costs(layout.sites), task.demand, task.capacity)
    return Outcome(layout, lower_bound(problem, layout.flows.prices))


def _place_one(task: Task, run: Run) -> Outcome:
    at, cost, bound = prove_place(task.markets, task.region, run.expired)
    layout = Layout(np.array([at]), task.whole_flows(np.zeros(len(task.markets), np.int64)), cost)
    return Outcome(layout, None if math.isnan(bound) else max(bound, 0.0))


def _search_and_bound(moves: Moves, incumbent: Incumbent) -> None:
    """A short local search; the Lagrangian bound, which suggests plans too; then more of both if needed."""
    task = moves.task
    incumbent.follow(local_search(moves, incumbent.layout, effort=0.2))
    if not incumbent.finished and (listed := every_cluster(task)) is not None:
        incumbent.begin("Proving")
        choose_clusters(task, listed, incumbent)
    ascent = None
    if not incumbent.finished and can_bound(task):
        incumbent.begin("Proving")
        ascent = raise_bound(task, incumbent)
    if not incumbent.finished:
        incumbent.begin("Searching")
        incumbent.follow(local_search(moves, incumbent.layout))
    if not incumbent.finished and incumbent.gap > _SMALL_GAP:
        incumbent.follow(restarts(moves, incumbent.layout.cost))
    if not incumbent.finished and ascent is not None:
        incumbent.begin("Proving")
        branch(ascent, incumbent)


def _search_aggregated(task: Task, size: int, run: Run, unit: float) -> Outcome:
    """Search among merged markets, and settle each marked gain on the true ones. No bound carries over."""
    levels = [aggregated(task, 12 * size, run), task] if len(task.markets) > 30 * size else [task]
    moves = Moves(aggregated(levels[0], size, run), np.random.default_rng(run.seed), run)
    shown, started = moves.start(), run.elapsed()
    incumbent = Incumbent(_refined(shown, levels, run, _INTERIM), run, unit)
    incumbent.begin("Searching")

    def show(_: Progress) -> None:
        nonlocal shown
        if rough.layout.cost < 0.995 * shown.cost and not run.expired():
            shown = rough.layout
            incumbent.offer(_refined(shown, levels, run, _INTERIM))

    limit = 0.9 * run.time_limit - 3 * (run.elapsed() - started)  # the rest is for the last refinement
    rough = Incumbent(shown, replace(run, time_limit=limit, progress=show), rule=CutoffRule(_MERGED_GAP))
    _search_and_bound(replace(moves, run=rough.run), rough)
    cut_short = rough.run.expired() and not rough.proved
    if not run.expired() or (rough.layout is not shown and len(task.markets) <= _QUICKLY_REFINED):
        incumbent.begin("Refining")
        incumbent.offer(_refined(rough.layout, levels, run, _FINAL))
    return Outcome(incumbent.layout, 0.0 if incumbent.proved else None, cut_short)


def _refined(layout: Layout, levels: list[Task], run: Run, tolerance: float) -> Layout:
    for level in levels:
        if level is not levels[-1] and run.expired():
            continue
        near = layout if level.capacitated else None  # only its prices carry over to other markets
        layout = alternate(level, layout.sites, run, near=near, tolerance=tolerance)
    return layout


def _polish(task: Task, incumbent: Incumbent, run: Run) -> None:
    """Settle the best layout to its last digits, if time allows."""
    if run.expired():
        return
    if task.packing is None:
        near = incumbent.layout if task.capacitated else None
        settled = alternate(task, incumbent.layout.sites, run, near=near, tolerance=EXACT)
    else:
        assigned = incumbent.layout if incumbent.proved else assign_exactly(task, incumbent.layout, run)[0]
        settled = alternate_whole(task, assigned.sites, assigned.flows, run, EXACT)
    if settled.cost <= incumbent.layout.cost * (1 + EXACT):
        incumbent.offer(settled)
        incumbent.layout = settled
