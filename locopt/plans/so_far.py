"""The best plan of a solve that is still going on."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from locopt.common.relay import found_in
from locopt.common.run import Progress, Run
from locopt.errors import LocoptError
from locopt.models.base import Model
from locopt.plans.assemble import assemble, settled_bound
from locopt.plans.check import check
from locopt.plans.plan import Plan, restated
from locopt.problem import Problem

STILL_SEARCHING = "This plan was taken before the search had ended. A better one may exist."


class BestSoFar:
    """Give one to `solve`, and ask it for the `plan` from `progress` or from any other thread.

    A plan is written out and rechecked only when it is asked for, in the thread that asks.
    """

    def __init__(self) -> None:
        self._making = threading.Lock()
        self._solve: tuple[Problem, Model, Run] | None = None
        self._sign = 1.0
        self._bound: float | None = None
        self._reported: Progress | None = None
        self._tried: float | None = None
        self._plan: Plan | None = None
        self._final: Plan | None = None

    def plan(self) -> Plan | None:
        """The best so far, rechecked, with the verdict that is known now; None until there is one.

        Once the solve has ended, it is the plan that `solve` returned.
        """
        with self._making:
            solve, state = self._solve, self._reported
            if solve is not None and state is not None and state.objective != self._tried:
                self._tried, made = state.objective, _rechecked(*solve, state)
                if made is not None and self._improves(made):
                    self._plan = made
            return self._final or (self._plan and self.judged(self._plan))

    def judged(self, plan: Plan) -> Plan:
        """An earlier `plan` of this solve, with the verdict that is known now."""
        solve, bound, warnings = self._solve, self._bound, plan.warnings
        if bound is not None:
            bound = settled_bound(bound, plan.objective, self._sign)
        if bound is None or self._sign * bound > self._sign * plan.objective:
            bound = plan.bound
        if replace(plan, bound=bound).status == "optimal":
            warnings = tuple(warning for warning in warnings if warning != STILL_SEARCHING)
        seconds = (self._final or plan).seconds if solve is None else solve[2].elapsed()
        return restated(plan, bound=bound, seconds=seconds, warnings=warnings)

    def _improves(self, plan: Plan) -> bool:
        return self._plan is None or self._sign * plan.objective < self._sign * self._plan.objective

    @contextmanager
    def _following(self, problem: Problem, model: Model, run: Run) -> Iterator[None]:
        """However the solve ends, the solver's tables are let go."""
        self._bound = self._tried = self._plan = self._final = None
        self._solve = problem, model, Run(started=run.started)
        try:
            yield
        finally:
            self._solve = self._reported = None

    def _see(self, state: Progress) -> None:
        """It never waits, and keeps only the latest report that has a plan."""
        if self._solve is None or (state.bound is None and state._found is None):
            return
        if self._bound is None and self._reported is None:  # by now the model has accepted the problem
            problem, model, _ = self._solve
            self._sign = model.rules(problem).objective.sign
        bound = state.bound
        if bound is not None and (self._bound is None or self._sign * bound > self._sign * self._bound):
            self._bound = bound
        if state._found is not None:
            self._reported = state

    def _end(self, plan: Plan) -> None:
        self._final, self._bound = plan, plan.bound


def _rechecked(problem: Problem, model: Model, run: Run, state: Progress) -> Plan | None:
    """One that fails is passed over. The plan that the search ends with is the one to answer for it."""
    try:
        if (solution := found_in(state)) is None:
            return None
        solution = replace(solution, bound=state.bound, warnings=[*solution.warnings, STILL_SEARCHING])
        plan = assemble(problem, model, solution, run)
        check(plan, solution.cells, cheapest_flows=solution.cheapest_flows)
    except LocoptError:
        logging.getLogger(__name__).info("A plan on the way was passed over", exc_info=True)
        return None
    return plan
