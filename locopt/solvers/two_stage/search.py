"""The depots' places: many starts on a coarse grid, and the best few carried to ever finer ones."""

import contextlib
import math
from dataclasses import dataclass

import numpy as np

from locopt.common.arrays import Floats
from locopt.common.budget import Grace, OutOfTimeError
from locopt.common.run import Run
from locopt.solvers.metric import WEIGHT, cost_table
from locopt.solvers.transport.transshipment import Task, allocate, effort
from locopt.solvers.two_stage.improve import Layout, alternate, shor
from locopt.solvers.two_stage.task import levels
from locopt.solvers.weber.region import FeasibleRegion

_FEWEST_CELLS, _CELLS_A_DEPOT = 600, 100  # on the coarsest grid
_EFFORT_OF_A_DRAW = 20  # for each cell, in distances measured
_STARTS = 8
_MOVES_A_DEPOT = 6  # after each start
_FINALISTS = 8
_EXPLORING, _ROUGH, _FINE, _EXACT = 1e-5, 1e-6, 1e-7, 1e-10  # tolerances of alternation
_MANY_CELLS = 50_000
# Work is counted in distances measured, not in seconds, so that a seed gives one plan on any machine.
_SEARCH_WORK = 50_000_000
_SHOR_WORK = 300_000_000


@dataclass(frozen=True)
class Search:
    """A search for `p` sites, of which the first are `pinned`.

    For the reports, `unit` turns a cost into the objective, and `bound` is any that is known for it.
    """

    task: Task
    p: int
    pinned: Floats
    region: FeasibleRegion
    run: Run
    unit: float
    bound: float | None = None

    def best(self) -> Layout:
        coarse, *finer = levels(self.task, max(_FEWEST_CELLS, _CELLS_A_DEPOT * self.p))
        layouts = _distinct(self._explore(coarse), _FINALISTS)
        for task in finer or [coarse]:
            refined = []
            for layout in layouts:
                if self.run.expired():
                    break
                self._report(f"Refining on {len(task.cells):,} cells", layouts[0])
                if (finer_layout := self._refine(task, layout)).cost < math.inf:
                    refined.append(finer_layout)
            layouts = _distinct(refined, math.ceil(len(layouts) / 3)) or layouts
        return layouts[0]

    def _report(self, stage: str, layout: Layout) -> None:
        """The cost is that on the layout's own grid, where it could even fall below the bound."""
        if layout.cost < math.inf:
            self.run.report(stage, max(layout.cost * self.unit, self.bound or 0.0), self.bound, layout)
        else:
            self.run.report(stage)

    def _explore(self, task: Task) -> list[Layout]:
        """Local optima: from each start, one depot at a time is moved afar, and the move kept if it pays."""
        random, free = np.random.default_rng(self.run.seed), self.p - len(self.pinned)
        trials = max(1, _SEARCH_WORK // effort(task, self.p))
        moves = min(_MOVES_A_DEPOT * free, trials)
        found: list[Layout] = []
        potentials = np.zeros(len(task.plants))
        lowest = Layout(math.inf, self.pinned, potentials)
        for _ in range(max(1, min(_STARTS, trials // moves))):
            sites = _filled(task, self.pinned, self.p, random, self.run)
            best = self._descend(task, Layout(math.inf, sites, potentials))
            found.append(best)
            for _ in range(moves):
                lowest, potentials = min(lowest, best, key=lambda layout: layout.cost), best.potentials
                self._report("Trying places for the depots", lowest)
                if self.run.expired():
                    return found
                others = np.delete(best.sites, self._dispensable(task, best, random), axis=0)
                sites = _filled(task, others, self.p, random, self.run)
                found.append(self._descend(task, best._replace(sites=sites)))
                best = min(best, found[-1], key=lambda layout: layout.cost)
        return found

    def _dispensable(self, task: Task, layout: Layout, random: np.random.Generator) -> int:
        """A free depot, drawn with a preference for those that have little to do."""
        loads = np.ones(self.p - len(self.pinned))
        with contextlib.suppress(OutOfTimeError):
            flows = allocate(task, layout.sites, layout.potentials, self.run.expired)
            loads = flows.trunk.sum(axis=1)[len(self.pinned) :]
        return len(self.pinned) + int((loads * random.exponential(size=len(loads))).argmin())

    def _descend(self, task: Task, layout: Layout, tolerance: float = _EXPLORING) -> Layout:
        return alternate(task, layout, len(self.pinned), self.region, tolerance, self.run.expired)

    def _refine(self, task: Task, layout: Layout) -> Layout:
        tolerance = _EXACT if task is self.task and len(task.cells) < _MANY_CELLS else _FINE
        layout = self._descend(task, layout, _ROUGH)
        calls = min(100 + 20 * self.p, _SHOR_WORK // effort(task, self.p))
        if calls > 8 * self.p and not self.run.expired():  # fewer cannot learn the shape of the ravines
            shifted = shor(task, layout, len(self.pinned), self.region, calls, self.run.expired)
            layout = min(layout, self._descend(task, shifted, _ROUGH), key=lambda layout: layout.cost)
        return layout if self.run.expired() else self._descend(task, layout, tolerance)


def _filled(task: Task, sites: Floats, p: int, random: np.random.Generator, run: Run) -> Floats:
    """More sites, up to p: cells and plants, drawn in proportion to their volume × distance from any site."""
    places = np.vstack([task.cells, task.plants * [1.0, 1.0, 1.0, min(task.rate, 1.0)]])
    points = np.ascontiguousarray(places[:, :3])
    trips = cost_table(points, sites, task.sphere).min(axis=1, initial=math.pi if task.sphere else 1e100)
    grace = Grace(run)
    while len(sites) < p:
        odds = np.cumsum(places[:, WEIGHT] * trips)
        if not grace.allows(_EFFORT_OF_A_DRAW * len(points)):  # the rest are drawn by the same odds
            return np.vstack([sites, points[np.searchsorted(odds, random.random(p - len(sites)) * odds[-1])]])
        drawn = points[np.searchsorted(odds, random.random() * odds[-1])][None]
        sites = np.vstack([sites, drawn])
        trips = np.minimum(trips, cost_table(points, drawn, task.sphere)[:, 0])
    return sites


def _distinct(layouts: list[Layout], most: int) -> list[Layout]:
    """The cheapest few, passing over any that is a cheaper one again but for small shifts."""
    kept: list[Layout] = []
    for layout in sorted(layouts, key=lambda layout: layout.cost):
        if len(kept) < most and not any(_alike(layout.sites, other.sites) for other in kept):
            kept.append(layout)
    return kept


def _alike(a: Floats, b: Floats) -> bool:
    apart = cost_table(a, b, False)
    near = 0.15 * apart.max() / math.sqrt(len(a))
    return bool(max(apart.min(axis=0).max(), apart.min(axis=1).max()) <= near)
