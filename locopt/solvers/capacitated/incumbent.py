"""The best allocation so far, and the ways of making one from a set of sites."""

import math
from operator import itemgetter

import numpy as np

from locopt.common.arrays import Ints
from locopt.common.run import PROOF_GAP, Run
from locopt.solvers.capacitated.anneal import anneal
from locopt.solvers.capacitated.rounding import round_by_stages
from locopt.solvers.capacitated.serve import serve
from locopt.solvers.capacitated.tables import Tables
from locopt.solvers.capacitated.task import Allocation, Task
from locopt.solvers.cutoff import CutoffRule, all_integral

_GAP = PROOF_GAP / 4
_PRODUCT_ERROR = 1e-13  # a cost within this share of a whole number is whole: it is a rounded product
_PROMISING = 1.03  # sites whose split flows cost less than this, in the cheapest so far, are recentred
_ANNEALING_STEPS, _STEPS_A_MARKET, _HEAT = 30_000, 30, 0.1
_MOST_UNSOURCED = 8


class Incumbent:
    def __init__(self, task: Task, tables: Tables, run: Run) -> None:
        self.task, self.tables, self.run = task, tables, run
        self.allocation: Allocation | None = None
        self.objective = math.inf
        self.rng = np.random.default_rng(run.seed)
        self.split_cost = math.inf
        """The least cost so far with split supply."""
        self._unsourced: list[tuple[float, Allocation]] = []
        self._tried: dict[bytes, float] = {}
        self._rule = _cutoff_rule(task, max(_GAP, run.gap))

    @property
    def cutoff(self) -> float:
        return self._rule.cutoff(self.objective)

    def certified(self, bound: float) -> float:
        return self._rule.certified(bound, self.objective)

    def report(self, stage: str, bound: float) -> None:
        if (bound := self.certified(bound)) < math.inf:
            self.run.report(
                stage, None if self.allocation is None else self.objective, bound, self.allocation
            )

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
            if split is not None:
                self._improve_from(split, self.task.objective(split))
        return self._tried[key]

    def _improve_from(self, split: Allocation, cost: float) -> None:
        if not self.task.single_source or len(split.market) == len(self.task.demand):
            self.offer(split)
        elif cost < self.cutoff:
            self._unsourced = sorted([*self._unsourced, (cost, split)], key=itemgetter(0))[:_MOST_UNSOURCED]
        self.split_cost = min(self.split_cost, cost)
        if cost < _PROMISING * self.split_cost and not self.run.expired():
            self.try_sites(self._recentred(split))

    def find_sources(self) -> None:
        """Look for a single sourcing near the cheapest split flows that have not had their turn."""
        if self._unsourced and self._unsourced[0][0] < self.cutoff:
            _, split = self._unsourced.pop(0)
            rounded = round_by_stages(self.task, split, self.run) if self.task.many_markets else None
            self.offer(rounded)
            self.anneal(rounded or split)

    def anneal(self, start: Allocation) -> None:
        """Look for a single sourcing near these flows."""
        steps = _ANNEALING_STEPS + _STEPS_A_MARKET * len(self.task.demand)
        self.offer(anneal(self.tables, start, self.task.must_open, steps, _HEAT, self.rng, self.run))

    def _recentred(self, allocation: Allocation) -> Ints:
        """Each storage moves to the free site that serves its own flows most cheaply (Maranzana, 1964)."""
        from scipy.sparse import csr_array

        task, taken = self.task, np.zeros(len(self.task.fixed), np.bool_)
        taken[allocation.sites] = True
        sites, market, source, share, *_ = allocation
        shares = csr_array((share, (np.searchsorted(sites, source), market)), (len(sites), len(task.demand)))
        for site, cost, load in zip(
            sites, task.fixed + shares @ task.cost, shares @ task.demand, strict=True
        ):
            fits = ~taken & (task.capacity >= load * (1 - 1e-9)) & (task.min_load <= load * (1 + 1e-9))
            best = np.where(fits, cost, np.inf).argmin()
            if not task.must_open[site] and fits[best] and cost[best] < cost[site] * (1 - 1e-9):
                taken[site], taken[best] = False, True
        return np.flatnonzero(taken)


def _cutoff_rule(task: Task, gap: float) -> CutoffRule:
    """Whole costs make whole objectives only if no market that costs anything can be split."""
    allowed = np.isfinite(task.cost)
    dearest = task.fixed.sum() + task.cost.max(axis=1, where=allowed, initial=0.0).sum()
    indivisible = task.single_source or not task.cost.any(where=allowed)
    integral = indivisible and all(all_integral(c.ravel(), _PRODUCT_ERROR) for c in (task.fixed, task.cost))
    return CutoffRule(gap, integral, 2 * float(dearest) or 1.0)
