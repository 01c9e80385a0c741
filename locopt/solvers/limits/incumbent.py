"""The best allocation so far, and the ways of making one from a set of sites."""

import math

import numpy as np

from locopt.arrays import Floats, Ints
from locopt.solvers.limits.anneal import anneal
from locopt.solvers.limits.relaxation import Tables
from locopt.solvers.limits.serve import serve
from locopt.solvers.limits.task import Allocation, Task
from locopt.solvers.run import PROOF_GAP, Run


class Incumbent:
    def __init__(self, task: Task, tables: Tables, run: Run) -> None:
        self.task, self.tables, self.run = task, tables, run
        self.allocation: Allocation | None = None
        self.objective = math.inf
        self.rng = np.random.default_rng(run.seed)
        self._tried: dict[bytes, float] = {}
        indivisible = task.single_source or not task.cost.any(where=np.isfinite(task.cost))
        self._whole_costs = indivisible and _whole(task.fixed) and all(map(_whole, task.cost))

    @property
    def cutoff(self) -> float:
        """A part of the search whose bound reaches this holds nothing better."""
        cutoff = self.objective * (1 - PROOF_GAP / 4)
        return min(cutoff, self.objective * (1 + 1e-9) - 1 + 1e-6) if self._whole_costs else cutoff

    def offer(self, allocation: Allocation | None) -> None:
        if allocation is not None and (objective := self.task.objective(allocation)) < self.objective:
            self.allocation, self.objective = allocation, objective

    def try_sites(self, sites: Ints) -> float:
        """Serve the markets from these sites. Returns the cost with split supply, which is a bound for them."""
        key = sites.tobytes()
        if key not in self._tried:
            split = serve(self.task, sites, self.run)
            self._tried[key] = math.inf if split is None else self.task.objective(split)
            if split is not None and self._tried[key] < self.cutoff:
                if self.task.single_source and len(split.market) > len(self.task.demand):
                    self.anneal(split, 300, 0.1)
                else:
                    self.offer(split)
            if split is not None and self._tried[key] < 1.02 * self.objective and not self.run.expired():
                self.try_sites(self._centred(split))
        return self._tried[key]

    def anneal(self, start: Allocation, sweeps: int, heat: float) -> None:
        """Look for a single sourcing, with this many moves tried for each market."""
        steps = sweeps * max(len(self.task.demand), 20)
        self.offer(anneal(self.tables, start, self.task.must_open, steps, heat, self.rng, self.run))

    def _centred(self, allocation: Allocation) -> Ints:
        """The sites after each storage has moved to the free site that serves its own flows most cheaply."""
        task, taken = self.task, np.zeros(len(self.task.fixed), np.bool_)
        taken[allocation.sites] = True
        volume = allocation.share * task.demand[allocation.market]
        for site in allocation.sites[~task.must_open[allocation.sites]]:
            own = allocation.site == site
            cost = task.fixed + (task.cost[allocation.market[own]] * allocation.share[own, None]).sum(axis=0)
            load = volume[own].sum()
            fits = ~taken & (task.capacity >= load * (1 - 1e-9)) & (task.min_load <= load * (1 + 1e-9))
            best = np.where(fits, cost, np.inf).argmin()
            if fits[best] and cost[best] < cost[site] * (1 - 1e-9):
                taken[site], taken[best] = False, True
        return np.flatnonzero(taken)


def _whole(costs: Floats) -> bool:
    costs = costs[np.isfinite(costs)]
    return bool(np.all(np.abs(costs - costs.round()) <= 1e-13 * costs))
