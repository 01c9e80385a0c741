"""The cheapest flows from given sites, where markets may be split, and the bound that their duals give.

The linear program starts with each market's likely arcs, and gains others by pricing. Flows are the cheapest
only once their own duals prove it. If the limits as given leave that undecided, they are eased by half their
tolerance, which is more than the bound allows for. If floating point fails, a small case is solved exactly.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.budget import overtime
from locopt.common.run import PROOF_GAP, Run
from locopt.solvers.network.duals import BOUND_EASE, Prices, lower_bound, priced_arcs
from locopt.solvers.network.flow_program import FlowProgram
from locopt.solvers.network.rational import solve_exactly
from locopt.solvers.network.refinement import Refinement, Solution
from locopt.solvers.network.task import Design, Task
from locopt.solvers.rounding import EPSILON

_EASES = 0.0, 2 * BOUND_EASE
_LOOSEST, _TIGHTEST = 1e-8, 1e-11  # shares of the variable cost within which flows are the cheapest
_MOST_REFINEMENTS = 6
_FEW_ARCS = 2_000  # so few are all listed at once, and are finished even after the run's end
_EXACT_ARCS = 600
_LIKELY = 0.25  # an arc is listed at first within this share of the mean unit cost of its market's best
_OVERTIME = 0.5


class Served(NamedTuple):
    design: Design | None
    bound: float
    """On the whole objective with these sites. Infinite if there are no flows."""
    prices: Prices
    """Those of the bound, for the open rows and the suppliers."""


def split_flows(
    task: Task, sites: Ints, run: Run, guess: Prices | None = None, cutoff: float = math.inf
) -> Served:
    """A `guess` at the prices makes it faster. The search ends early once its bound reaches the `cutoff`.

    A lower bound without a design means that time ran out, or that rounding left it undecided.
    """
    part = task.only(sites)
    search = _Search(part, run, guess or Prices.none(part), cutoff)
    for method in search.by_refinement, search.in_fractions:
        for ease in _EASES:
            if not search.settled:
                method(FlowProgram(part, ease))
    design = search.design and search.design._replace(cheapest=search.cheapest).among(sites)
    return Served(design, search.whole_bound, search.prices)


class _Search:
    """The best flows, and the best bound on their variable cost, that any attempt has given."""

    def __init__(self, task: Task, run: Run, guess: Prices, cutoff: float) -> None:
        self.task, self.run, self.prices, self._cutoff = task, run, guess, cutoff
        self.design: Design | None = None
        self.cost, self._fixed = math.inf, math.fsum([task.constant, *task.fixed])
        self._small = task.arcs.size <= _FEW_ARCS
        self._expired: Callable[[], bool] = overtime(run, _OVERTIME) if self._small else run.expired
        least, most, _ = task.limits(BOUND_EASE)
        self.bound = 0.0 if np.isfinite(task.arcs).any(axis=1).all() and np.all(least <= most) else math.inf

    @property
    def whole_bound(self) -> float:
        bound = math.fsum([self.task.constant, *self.task.fixed, self.bound])
        return bound - EPSILON * abs(bound) if bound < math.inf else bound

    @property
    def cheapest(self) -> bool:
        return self.design is not None and self._near(self.bound)

    @property
    def settled(self) -> bool:
        return self.cheapest or self.whole_bound >= self._cutoff

    def _near(self, cost: float) -> bool:
        """Whether this is no real saving, even where negative fixed costs leave a small objective."""
        wanted = min(_LOOSEST * self.cost, PROOF_GAP / 10 * abs(self._fixed + self.cost))
        return self.cost - cost <= max(wanted, _TIGHTEST * self.cost)

    def by_refinement(self, program: FlowProgram) -> None:
        if self._expired():
            return
        task, priced = self.task, priced_arcs(self.task, self.prices)
        unit = priced / task.volume[:, None]
        best = unit.min(axis=1, keepdims=True)
        self._raise_bound(self.prices, priced)
        if self.settled:
            return
        typical = _typical_cost(task)
        listed = np.isfinite(unit) if self._small else unit <= best + _LIKELY * typical
        linear = Refinement(program.least, np.maximum(program.least, program.most), typical)
        linear.add(*program.lanes())
        linear.add(*program.list_arcs(listed))
        rounds = 0
        while rounds < _MOST_REFINEMENTS and not self._expired():
            seconds = max(self.run.remaining(), _OVERTIME if self._small else 0.0)
            if (solution := linear.refine(seconds)) is None:
                return
            priced = self._learn(program, solution)
            if self.settled:
                return
            if (wanted := _entering(priced, listed, unit if solution.values is None else priced)).any():
                listed = listed | wanted
                linear.add(*program.list_arcs(wanted))
            elif solution.values is None:
                return
            else:
                rounds += 1

    def in_fractions(self, program: FlowProgram) -> None:
        from scipy.sparse import hstack

        if np.count_nonzero(arcs := np.isfinite(self.task.arcs)) <= _EXACT_ARCS:
            costs, columns = zip(program.lanes(), program.list_arcs(arcs), strict=True)
            limits = program.least, np.maximum(program.least, program.most)
            if solution := solve_exactly(np.concatenate(costs), hstack(columns), *limits, self._expired):
                self._learn(program, solution)

    def _learn(self, program: FlowProgram, solution: Solution) -> Floats:
        """Keep the solution's flows and bound if they are better. Returns the arcs at its prices."""
        task, prices = self.task, program.prices(solution.duals)
        priced = priced_arcs(task, prices, costless=solution.values is None)
        if solution.values is None:
            if self.design is None and lower_bound(task, prices, priced) > 0:
                self.bound = math.inf
            return priced
        self._raise_bound(prices, priced)
        if not self.settled and (design := program.design(solution.values)) is not None:
            cost = task.variable_cost(design)
            if self.design is None or not self._near(cost):
                self.design, self.cost = design, cost
        return priced

    def _raise_bound(self, prices: Prices, priced: Floats) -> None:
        if (bound := lower_bound(self.task, prices, priced)) > self.bound:
            self.bound, self.prices = bound, prices


def _typical_cost(task: Task) -> float:
    """The median over the markets of the least unit cost, or of any unit cost if those are zero."""
    unit = priced_arcs(task, Prices.none(task)) / task.volume[:, None]
    for costs in unit.min(axis=1), unit, task.lanes:
        if len(positive := costs[(costs > 0) & np.isfinite(costs)]):
            return float(np.median(positive))
    return 1.0


def _entering(priced: Floats, listed: Bools, merit: Floats) -> Bools:
    """For each market, the arc of least `merit` among those priced below all its listed arcs."""
    better = priced < priced.min(axis=1, where=listed, initial=np.inf, keepdims=True)
    first = np.where(better, merit, np.inf).argmin(axis=1)
    entering: Bools = better & (np.arange(priced.shape[1]) == first[:, None])
    return entering
