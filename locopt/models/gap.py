"""Ending any model's search once its plan is known to be close enough to optimal."""

from dataclasses import replace

from locopt.common.relay import found_in
from locopt.common.run import PROOF_GAP, Progress, Run, gap_between
from locopt.errors import UndecidedError
from locopt.models.base import Model, Solution
from locopt.problem import Problem

_ROUNDING = PROOF_GAP / 10  # kept back from a solver that prunes by the gap, and so ends right on it


def search_to_gap(problem: Problem, model: Model, run: Run, gap: float) -> Solution:
    """The model's search, ended by the first report whose plan is within this share of its bound.

    The search finishes in its own way, which may improve the plan. If it does worse, the reported one stands.
    """
    if not gap:
        return model.search(problem, run)
    watch = _Watch(run, gap)
    try:
        solution = model.search(problem, watch.run)
    except UndecidedError:
        if watch.solution is None:
            raise
        return watch.solution
    if watch.bound is not None:
        sign = model.rules(problem).objective.sign
        if solution.bound is None or sign * solution.bound < sign * watch.bound:
            solution = replace(solution, bound=watch.bound)
    return solution if watch.solution is None or _will_do(solution, gap) else watch.solution


def _will_do(solution: Solution, gap: float) -> bool:
    bound = solution.bound
    return bound is not None and solution.cheapest_flows and gap_between(solution.objective, bound) <= gap


class _Watch:
    """Sets `run.close_enough`, and keeps the `bound` and any `solution` that gave it reason to."""

    def __init__(self, outer: Run, gap: float) -> None:
        self.run = replace(outer.without_gap(), gap=max(0.0, gap - _ROUNDING), progress=self._see)
        self.bound: float | None = None
        self.solution: Solution | None = None
        self._outer, self._gap = outer, gap
        self._latest: tuple[float, Solution | None] | None = None

    def _see(self, state: Progress) -> None:
        if self._outer.progress is not None:
            self._outer.progress(state)
        objective, bound = state.objective, state.bound
        if objective is None or bound is None or self.run.expired():
            return
        if not gap_between(objective, bound) <= self._gap:
            return
        if state._found is not None:  # a solver's own figure may be rounded, or for a coarser problem
            if self._latest is None or self._latest[0] != objective:
                self._latest = objective, found_in(state)
            solution = self._latest[1] and replace(self._latest[1], bound=bound)
            if solution is None or not _will_do(solution, self._gap):
                return
            self.solution = solution
        self.bound = bound
        self.run.close_enough.set()
