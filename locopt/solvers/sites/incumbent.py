"""The best plan so far, and the cutoff that follows from it."""

import math

import numpy as np

from locopt.arrays import Bools, Floats, Ints
from locopt.solvers.jit import kernel
from locopt.solvers.run import PROOF_GAP
from locopt.solvers.sites.node import Node
from locopt.solvers.sites.task import Task

TOLERANCE = PROOF_GAP / 10
"""A plan that would save less than this share of the cost is not looked for."""

_ROUNDING = 1e-10
"""Allowance for floating-point error in a bound, as a share of it."""


class Incumbent:
    """Keeps the cheapest plan offered, always costed afresh without horizons.

    `sites` may leave a market unserved, and then `objective` is infinite. `misled` says that a horizon has
    made some plan look better than the best, so that the present root cannot yield a proof.
    """

    def __init__(self, task: Task, sites: Ints) -> None:
        self._task = task
        self.sites, self.objective = sites, task.cost_of(sites)
        self.misled = self._whole = False
        self._dearest = math.inf

    def begin(self, root: Node) -> None:
        """Take note of the root that the coming nodes descend from."""
        _, _, cost, ceiling = root.routes
        self._whole = all(map(_all_whole, (cost, ceiling, root.fixed, np.array([root.paid]))))
        self._dearest, self.misled = root.beyond_any_plan(), False

    def offer(self, node: Node, chosen: Bools) -> None:
        """Offer a choice among a node's sites."""
        seeming = node.cost_of(chosen)
        if seeming < self.cutoff:
            sites = np.sort(node.plan(chosen))
            objective = self._task.cost_of(sites)
            if objective < self.objective:
                self.sites, self.objective = sites, objective
            self.misled |= seeming < self.cutoff

    @property
    def cutoff(self) -> float:
        """A node whose bound reaches this holds no better plan. With whole costs, better means by 1."""
        if self.objective == math.inf:
            return self._dearest
        cutoff = self.objective * (1 - TOLERANCE)
        if self._whole:
            return min(cutoff, math.ceil(self.objective) - 1 + 2 * _ROUNDING * self.objective)
        return cutoff

    def proved(self, bound: float) -> float:
        """The bound on the whole problem, given one on all that the cutoff has not ruled out."""
        if bound >= self.cutoff and self.objective == math.inf:
            return math.inf
        if bound >= self.cutoff and self._whole and self.objective * TOLERANCE < 1:
            return self.objective
        bound = max(0.0, min(bound, self.cutoff))
        return min(float(math.ceil(bound * (1 - _ROUNDING))), self.objective) if self._whole else bound


@kernel
def _all_whole(values: Floats) -> bool:
    """Whether every value is an integer or infinite."""
    for value in values:  # noqa: SIM110 (numba cannot compile a generator)
        if value != np.floor(value):
            return False
    return True
