"""Passing a solver's reports up through the layers that call it, each of which has its own terms for a plan.

Translating a plan takes time, and most are never asked for. So above the solver, a report carries a function
that makes the plan. It may be called from any thread, and gives None if the plan turns out to break a rule.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from locopt.common.run import Progress, Run

Figure = Callable[[float], float | None]


def found_in(state: Progress) -> Any:
    """The plan that a report speaks of, or None."""
    return state._found() if callable(state._found) else state._found


def relayed(
    run: Run, translate: Callable[[Any], Any], *, objective: Figure = float, bound: Figure = float
) -> Run:
    """The run for an inner solver, whose plans and figures these functions put in the terms of `run`."""

    def report(state: Progress) -> None:
        def translated() -> Any:
            return None if (found := found_in(state)) is None else translate(found)

        run.report(
            state.stage,
            None if state.objective is None else objective(state.objective),
            None if state.bound is None else bound(state.bound),
            None if state._found is None else translated,
        )

    return run if run.progress is None else replace(run, progress=report)
