"""The best design so far, and the cost below which another is worth seeking."""

import math

import numpy as np

from locopt.common.arrays import Ints
from locopt.common.run import PROOF_GAP, Run
from locopt.solvers.network.duals import Prices
from locopt.solvers.network.split import Served, split_flows
from locopt.solvers.network.task import Design, Task

_AIM = PROOF_GAP / 2


class Incumbent:
    def __init__(self, task: Task, run: Run) -> None:
        self.task, self.run = task, run
        self.design: Design | None = None
        self.objective = math.inf
        self._bounds: dict[bytes, float] = {}

    @property
    def cutoff(self) -> float:
        """A bound that reaches this proves the design optimal."""
        return self.objective - _AIM * abs(self.objective) if self.design else math.inf

    def offer(self, design: Design | None) -> None:
        """Keep a design within the limits, if it is better and splits no market that must be whole."""
        task = self.task
        if design is None or (task.single_source and len(task.flows(design).market) > len(task.volume)):
            return
        design = _without_idle_sites(task, design)
        if (objective := task.objective(design)) < self.objective:
            self.design, self.objective = design, objective

    def try_sites(self, sites: Ints, guess: Prices | None = None) -> float:
        """Offer the flows from these rows, which are in order. Returns a bound for them."""
        if not self.task.admits(sites):
            return math.inf
        if (key := sites.tobytes()) not in self._bounds:
            self._bounds[key] = self.serve(self.task, sites, guess).bound
        return self._bounds[key]

    def serve(self, task: Task, sites: Ints, guess: Prices | None = None) -> Served:
        """Offer the split flows of a task that may have fewer arcs than the whole one."""
        served = split_flows(task, sites, self.run, guess)
        self.offer(served.design)
        return served

    def report(self, stage: str, bound: float) -> None:
        bound = min(bound, self.objective)
        self.run.report(
            stage, self.objective if self.design else None, bound if math.isfinite(bound) else None
        )


def _without_idle_sites(task: Task, design: Design) -> Design:
    if task.count is not None:
        return design
    sites = design.sites
    useful = np.isin(sites, design.outbound.source) | (task.fixed[sites] < 0) | task.kept[task.site[sites]]
    return design._replace(sites=sites[useful])
