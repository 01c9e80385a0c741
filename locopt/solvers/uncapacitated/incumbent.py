"""The best plan and the best bound so far, and the cutoff that follows from the plan."""

import math

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.run import PROOF_GAP, Run
from locopt.solvers.cutoff import CutoffRule, all_integral
from locopt.solvers.uncapacitated.node import Node
from locopt.solvers.uncapacitated.root import truncation_radii
from locopt.solvers.uncapacitated.swap import improve
from locopt.solvers.uncapacitated.task import Task

_GAP = PROOF_GAP / 10
_STALE_ROOT = 1000  # radii from a plan that costs this many times the best one are set anew
_WORTH_REPORTING = 0.01  # of the gap. By the clock, a search that ends at a report would not be repeatable.


class Incumbent:
    """Keeps the cheapest plan offered, always costed afresh without truncation.

    While `sites` leaves a market unserved, `objective` is infinite; an infinite `bound` proves that every
    plan does. `truncation_binds` says that the present root cannot yield a proof: truncation has made some
    plan look better than the best, or the radii are so large that their rounding would drown its cost.
    """

    def __init__(self, task: Task, sites: Ints, rng: np.random.Generator, run: Run) -> None:
        self.task, self.rng, self.run = task, rng, run
        self.sites, self.objective = sites, task.cost_of(sites)
        self.bound: float | None = None
        self.truncation_binds = False
        self._rule = CutoffRule(_GAP)
        self._outside_bound = self._root_objective = math.inf
        self._reported = "", math.inf, 0.0

    def radii(self, depth: int) -> Floats:
        return truncation_radii(self.task, self.sites, depth, self.run, self.objective)

    def begin(self, root: Node, outside_bound: float) -> None:
        """Take note of the root of the coming nodes, and of a bound on the plans that it does not hold."""
        terms = root.arcs.cost, root.arcs.fallback, root.fixed, np.array([root.paid])
        integral = all(all_integral(part, 0.0) for part in terms)
        self._rule = CutoffRule(max(_GAP, self.run.gap), integral, root.beyond_any_plan())
        self._outside_bound, self.truncation_binds = outside_bound, False
        self._root_objective = self.objective

    def offer(self, node: Node, chosen: Bools) -> None:
        """Offer a choice among a node's sites."""
        truncated = node.cost_of(chosen)
        if truncated < self.cutoff:
            sites = np.sort(node.plan(chosen))
            objective = self.task.cost_of(sites)
            if objective < self.objective:
                self.sites, self.objective = sites, objective
            if truncated < self.cutoff or self.objective < self._root_objective / _STALE_ROOT:
                self.truncation_binds = True

    def chosen_in(self, node: Node) -> Bools:
        """Which of a node's sites the best plan opens."""
        return np.isin(node.undecided, self.sites)

    def swap_among(self, node: Node, chosen: Bools | None = None) -> Bools:
        """Improve a choice among a node's sites, by default the best plan's, and offer the result."""
        improved = improve(node, self.chosen_in(node) if chosen is None else chosen, self.run)
        self.offer(node, improved)
        return improved

    @property
    def cutoff(self) -> float:
        return self._rule.cutoff(self.objective)

    @property
    def halted(self) -> bool:
        return self.truncation_binds or self.run.expired()

    def note(self, bound: float, stage: str) -> None:
        self.bound_root(bound)
        self.report(stage)

    def bound_root(self, bound: float) -> None:
        """Take a bound on all the root's plans that the cutoff has not ruled out."""
        certified = self._rule.rounded_up(self._rule.certified(bound, self.objective))
        self.bound_all(min(certified, self._outside_bound))

    def bound_all(self, bound: float) -> None:
        """Take a bound on the whole problem."""
        self.bound = min(max(bound, self.bound or 0.0), self.objective)

    def report(self, stage: str, *, always: bool = False) -> None:
        (last_stage, last_objective, last_bound), bound = self._reported, self.bound or 0.0
        risen = bound - last_bound > _WORTH_REPORTING * min(self.objective - last_bound, last_bound)
        if always or risen or (stage, self.objective) != (last_stage, last_objective):
            self._reported = stage, self.objective, bound
            objective, sites = (self.objective, self.sites) if self.objective < math.inf else (None, None)
            self.run.report(stage, objective, self.bound, sites)
