"""The best allocation so far, and the ways of making one from a set of sites."""

import math

import numpy as np

from locopt.common.arrays import Ints
from locopt.common.run import PROOF_GAP, Run
from locopt.solvers.capacitated.anneal import anneal
from locopt.solvers.capacitated.relaxation import Tables
from locopt.solvers.capacitated.rounding import round_by_stages
from locopt.solvers.capacitated.serve import serve
from locopt.solvers.capacitated.task import Allocation, Task
from locopt.solvers.cutoff import CutoffRule, all_integral

_GAP = PROOF_GAP / 4
_PRODUCT_ERROR = 1e-13  # a cost within this share of a whole number is whole: it is a rounded product
_PROMISING = 1.03  # sites whose split flows cost less than this, in best plans, are worked on
_ANNEALING_STEPS, _STEPS_A_MARKET = 30_000, 30  # for each such set of sites


class Incumbent:
    def __init__(self, task: Task, tables: Tables, run: Run) -> None:
        self.task, self.tables, self.run = task, tables, run
        self.allocation: Allocation | None = None
        self.objective = math.inf
        self.rng = np.random.default_rng(run.seed)
        self._markup = 0.0  # the least share of the cost that rounding split flows has added
        self._tried: dict[bytes, float] = {}
        self._rule = _cutoff_rule(task)

    @property
    def cutoff(self) -> float:
        return self._rule.cutoff(self.objective)

    def certified(self, bound: float) -> float:
        return self._rule.certified(bound, self.objective)

    def report(self, stage: str, bound: float) -> None:
        if (bound := self.certified(bound)) < math.inf:
            self.run.report(stage, None if self.allocation is None else self.objective, bound, self.allocation)

    def offer(self, allocation: Allocation | None) -> None:
        if allocation is not None and (objective := self.task.objective(allocation)) < self.objective:
            self.allocation, self.objective = allocation, objective

    def try_sites(self, sites: Ints) -> float:
        """Serve the markets from these sites, and from the same sites `_recentred`.

        Returns a bound on their cost with split supply, which holds for single sourcing too.
        """
        key = sites.tobytes()
        if key not in self._tried:
            split, self._tried[key] = serve(self.task, sites, self.run)
            if split is not None and (cost := self.task.objective(split)) < _PROMISING * self.objective:
                self._improve_from(split, cost)
        return self._tried[key]

    def _improve_from(self, split: Allocation, cost: float) -> None:
        markets = len(self.task.demand)
        if usable := not self.task.single_source or len(split.market) == markets:
            self.offer(split)
        if not self.run.expired():
            self.try_sites(self._recentred(split))
        if usable or cost * (1 + self._markup / 2) >= self.cutoff:
            return
        rounded = round_by_stages(self.task, split, self.run) if self.task.many_markets else None
        if rounded is not None:
            self._markup = min(self._markup or math.inf, self.task.objective(rounded) / (cost or 1.0) - 1)
        self.offer(rounded)
        self.anneal(rounded or split, _ANNEALING_STEPS + _STEPS_A_MARKET * markets)

    def anneal(self, start: Allocation, steps: int, heat: float = 0.1) -> None:
        """Look for a single sourcing near these flows."""
        self.offer(anneal(self.tables, start, self.task.must_open, steps, heat, self.rng, self.run))

    def polish(self, promising: Ints) -> None:
        """Try each promising site in place of the storages that it would take most from, while that helps."""
        task, last = self.task, math.inf
        while self.allocation is not None and self.objective < last * (1 - 1e-4):
            last = self.objective
            for site in promising:
                sites, market, source, share, *_ = self.allocation
                if site in sites or self.run.expired():
                    continue
                gain = share * np.maximum(0.0, task.cost[market, source] - task.cost[market, site])
                taken = np.bincount(source, gain, len(task.fixed)) * ~task.must_open
                for rival in np.argsort(-taken)[: min(2, np.count_nonzero(taken))]:
                    self.try_sites(np.union1d(sites[sites != rival], [site]))

    def _recentred(self, allocation: Allocation) -> Ints:
        """Each storage moves to the free site that serves its own flows most cheaply (Maranzana, 1964)."""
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


def _cutoff_rule(task: Task) -> CutoffRule:
    """Whole costs make whole objectives only if no market that costs anything can be split."""
    allowed = np.isfinite(task.cost)
    dearest = task.fixed.sum() + task.cost.max(axis=1, where=allowed, initial=0.0).sum()
    indivisible = task.single_source or not task.cost.any(where=allowed)
    integral = indivisible and all(all_integral(c.ravel(), _PRODUCT_ERROR) for c in (task.fixed, task.cost))
    return CutoffRule(_GAP, integral, 2 * float(dearest) or 1.0)
