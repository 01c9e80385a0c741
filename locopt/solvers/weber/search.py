"""The global search for several storages: spread starts, then relocation moves, each followed by alternation.

It stops after a set number of moves without gain, not by the clock, so that a seed gives one plan.
"""

from dataclasses import replace

import numpy as np

from locopt.arrays import Floats, Ints
from locopt.solvers.metric import cost_table, paired_costs
from locopt.solvers.run import Run
from locopt.solvers.weber.alternate import alternate
from locopt.solvers.weber.place import EXACT, place
from locopt.solvers.weber.task import Layout, Task

_GAIN = 1e-9  # a smaller share of the cost is rounding
_DISTRICT = 8  # storages that a move under capacities re-plans together


class Search:
    def __init__(self, task: Task, run: Run, unit: float = 1.0) -> None:
        """`unit` turns a cost into the planner's units, for progress reports."""
        self.task, self.run, self.unit = task, run, unit
        self.random = np.random.default_rng(run.seed)
        self.best = self._start()
        self._report()

    def improve(self, effort: float = 1.0) -> None:
        """Walk from the best layout so far and from new starts, until three walks in a row gain nothing."""
        n, p = len(self.task.markets), len(self.task.capacity)
        patience = int(effort * (10 + 6 * p if self.task.capacitated else 20 + min(n, 30 * p)))
        layout, failures = self.best, 0
        while failures < 3 and self.best.cost > 0 and not self.run.expired():
            before = self.best.cost
            self._walk(layout, patience)
            failures = 0 if self.best.cost < before * (1 - 1e-4) else failures + 1
            if not self.run.expired():
                layout = self._start()

    def offer(self, layout: Layout) -> None:
        if layout.cost < self.best.cost * (1 - _GAIN):
            self.best = layout
            self._report()

    def polished(self) -> Layout:
        """The best layout, settled to the last digits if time allows."""
        if self.run.expired():
            return self.best
        layout = alternate(self.task, self.best.sites, self.run, tolerance=EXACT)
        return layout if layout.cost <= self.best.cost * (1 + _GAIN) else self.best

    def _report(self) -> None:
        self.run.report("Searching", self.best.cost * self.unit)

    def _walk(self, layout: Layout, patience: int) -> None:
        self.offer(layout)
        stale = 0
        while stale < patience and layout.cost > 0 and not self.run.expired():
            trial = self._move(layout)
            stale = 0 if trial.cost < layout.cost * (1 - 1e-6) else stale + 1
            if trial.cost < layout.cost * (1 - _GAIN):
                layout = trial
                self.offer(layout)

    def _start(self) -> Layout:
        """Alternate from markets drawn in turn, each in proportion to what it costs so far (k-means++)."""
        task = self.task
        sites = np.empty((len(task.capacity), 3))
        points, costs = task.points, np.full(len(task.markets), np.inf)
        for k in self.random.permutation(len(sites)):
            weights = task.demand if np.isinf(costs[0]) else task.demand * costs
            sites[k] = self._nearest_allowed(self._draw(weights))
            added = cost_table(points, sites[k : k + 1], task.ground.sphere, task.ground.squared)
            costs = np.minimum(costs, added[:, 0])
        return alternate(task, sites, self.run)

    def _move(self, layout: Layout) -> Layout:
        """Send one storage, or now and then up to three, to a dear market; or let two trade places."""
        task, flows = self.task, layout.flows
        ends = task.markets[flows.market, :3], layout.sites[flows.storage]
        dear = flows.volume * paired_costs(*ends, task.ground.sphere, task.ground.squared)
        sites = layout.sites.copy()
        if np.ptp(np.minimum(task.capacity, task.demand.sum())) > 0 and self.random.random() < 0.3:
            pair = self.random.choice(len(sites), 2, replace=False)
            sites[pair] = sites[pair[::-1]]
        else:
            for _ in range(self.random.choice([1, 1, 1, 2, 2, 3])):
                target = self._nearest_allowed(flows.market[self._draw(dear)])
                sites[self._mover(sites, target)] = target
        if task.capacitated and len(sites) > _DISTRICT:
            return self._replan_district(layout, sites)
        return alternate(task, sites, self.run, near=layout)

    def _mover(self, sites: Floats, target: Floats) -> int:
        """Any storage, or as often one of the nearest few, which rearranges a neighbourhood."""
        if self.random.random() < 0.5:
            return int(self.random.integers(len(sites)))
        return int(self.random.choice(np.argsort(((sites - target) ** 2).sum(axis=1))[:3]))

    def _replan_district(self, layout: Layout, sites: Floats) -> Layout:
        """Try a move among the storages around it, and solve the whole transport problem only if it pays."""
        task, flows = self.task, layout.flows
        district = _district(layout.sites, sites)
        inside = np.isin(flows.storage, district)
        if not inside.any():
            return layout
        markets = task.markets[flows.market[inside]]
        markets[:, 3] = flows.volume[inside]
        ends = markets[:, :3], layout.sites[flows.storage[inside]]
        before = markets[:, 3] @ paired_costs(*ends, task.ground.sphere, task.ground.squared)
        part = replace(task, markets=markets, capacity=task.capacity[district])
        trial = alternate(part, sites[district], self.run, tolerance=1e-4)
        if trial.cost >= before * (1 - 1e-6):
            return layout
        sites[district] = trial.sites
        return alternate(task, sites, self.run, near=layout)

    def _draw(self, weights: Floats) -> int:
        totals = np.cumsum(weights)
        return int(np.searchsorted(totals[:-1], self.random.random() * totals[-1], side="right"))

    def _nearest_allowed(self, market: int) -> Floats:
        x, y, z = self.task.markets[market, :3]
        return np.array(place(self.task.markets[market : market + 1], (x, y, z), self.task.ground, 1e-6)[0])


def _district(before: Floats, after: Floats) -> Ints:
    """The storages that move, and those nearest to where they leave and arrive."""
    movers = np.flatnonzero((before != after).any(axis=1))
    ends = np.vstack([before[movers], after[movers]])
    nearest = np.argsort(((before[None] - ends[:, None]) ** 2).sum(axis=2), axis=1)[:, : _DISTRICT // 2 + 1]
    return np.union1d(movers, nearest)
