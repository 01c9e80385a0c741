"""The best design so far, and the ways of making one from a set of rows."""

import math
from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Ints
from locopt.common.run import PROOF_GAP, Run
from locopt.solvers.network.duals import Prices
from locopt.solvers.network.single_source import annealed_sources
from locopt.solvers.network.split import Served, split_flows
from locopt.solvers.network.task import Design, Task

_GAP = PROOF_GAP / 4
_FEW_MARKETS = 12  # so few are single-sourced by branching alone


class Tried(NamedTuple):
    """What is known of the split flows from a set of rows."""

    bound: float
    cost: float
    """Infinite unless the cheapest were found."""
    prices: Prices


class Incumbent:
    def __init__(self, task: Task, run: Run) -> None:
        self.task, self.run, self.rng = task, run, np.random.default_rng(run.seed)
        self.design: Design | None = None
        self.objective, self._beyond_any = math.inf, _beyond_any_design(task)
        self._markup = 0.0  # the least that single sourcing has added to the cost of split flows
        self._tried: dict[bytes, tuple[float, Tried]] = {}

    @property
    def cutoff(self) -> float:
        """A node whose lower bound reaches this holds no design worth finding."""
        return self.objective - _GAP * abs(self.objective) if self.design else self._beyond_any

    def certified(self, bound: float) -> float:
        """A bound on all designs, from a `bound` on those not yet pruned. Infinite if there is none."""
        return math.inf if self.design is None and bound >= self.cutoff else min(bound, self.cutoff)

    def report(self, stage: str, bound: float) -> None:
        if (bound := self.certified(bound)) < math.inf:
            objective = self.objective if self.design else None
            self.run.report(stage, objective, bound if bound > -math.inf else None, self.design)

    def offer(self, design: Design | None) -> None:
        """Keep a design within the limits, if it is better and splits no market that must be whole."""
        if design is not None and self.task.sources_rightly(design):
            design = _without_idle_sites(self.task, design)
            if (objective := self.task.objective(design)) < self.objective:
                self.design, self.objective = design, objective

    def try_sites(self, sites: Ints, guess: Prices | None = None) -> float:
        """Offer the flows from these rows, which are in order. Returns a bound for them."""
        return self.tried(sites, guess, self.objective).bound if self.task.admits(sites) else math.inf

    def tried(self, sites: Ints, guess: Prices | None, cutoff: float) -> Tried:
        """The same, but it gives up only at this `cutoff`."""
        earlier, tried = self._tried.get(key := sites.tobytes(), (0.0, None))
        if tried is None or (earlier <= tried.bound < cutoff and tried.cost == math.inf):
            design, bound, prices = split_flows(self.task, sites, self.run, guess, cutoff)
            cost = self.task.objective(design) if design and design.cheapest else math.inf
            _, tried = self._tried[key] = cutoff, Tried(bound, cost, prices)
            self.offer(design)
            if design and self.task.single_source and cost + self._markup / 2 < self.cutoff:
                self._single_source(design, prices, cost)
        return tried

    def serve(self, task: Task, sites: Ints) -> Served:
        """Offer the split flows of a task that may have fewer arcs than the whole one."""
        served = split_flows(task, sites, self.run, cutoff=self.objective)
        self.offer(served.design)
        return served

    def finish_flows(self) -> None:
        """Replace the design's flows by the cheapest, which cost no more but for rounding."""
        design = self.design and split_flows(self.task, self.design.sites, self.run).design
        if design is not None and design.cheapest:
            self.design = _without_idle_sites(self.task, design)
            self.objective = self.task.objective(self.design)

    def _single_source(self, split: Design, prices: Prices, cost: float) -> None:
        task = self.task
        if len(task.volume) <= _FEW_MARKETS or self.run.expired():
            return
        if (source := annealed_sources(task, split, prices, self.rng, self.run)) is not None:
            design = split_flows(task.assigned(source), split.sites, self.run).design
            if design is not None:
                self._markup = min(self._markup or math.inf, task.objective(design) - cost)
            self.offer(design)


def _beyond_any_design(task: Task) -> float:
    arcs = task.arcs.max(axis=1, where=np.isfinite(task.arcs), initial=0.0).sum()
    lanes = task.lanes.max(where=np.isfinite(task.lanes), initial=0.0) * task.total
    return 2 * float(abs(task.constant) + np.abs(task.fixed).sum() + arcs + lanes) or 1.0


def _without_idle_sites(task: Task, design: Design) -> Design:
    if task.count is not None:
        return design
    sites = design.sites
    useful = np.isin(sites, design.outbound.source) | (task.fixed[sites] < 0) | task.kept[task.site[sites]]
    return design._replace(sites=sites[useful])
