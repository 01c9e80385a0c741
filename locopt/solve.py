"""The one way from a problem to a checked plan."""

import math
import numbers
import threading
from collections.abc import Callable

import numpy as np
import pandas as pd

from locopt.check import check
from locopt.errors import InputError
from locopt.models.base import Model, Solution
from locopt.models.settings import flag
from locopt.plan import Plan
from locopt.problem import Problem
from locopt.solvers.run import PROOF_GAP, Progress, Run

DEFAULT_TIME_LIMIT = 60.0
OPTIONAL_TABLES = ("candidates",)


def solve(
    problem: Problem,
    model: Model,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Solve, and recheck the plan.

    At `time_limit` seconds (None for no limit), or once `stop` is set, the best plan so far is returned.
    A solve that ends by itself gives the same plan for the same `seed`. Raises `InputError` for what the
    model cannot use, and `NoPlanError` when no plan exists or none was found in time.
    """
    _refuse_unusable(problem, model, time_limit, seed)
    run = Run(math.inf if time_limit is None else time_limit, seed, stop or threading.Event(), progress)
    run.report("Starting")
    plan = _plan(problem, model, model.search(problem, run), run)
    check(plan)
    return plan


def _refuse_unusable(problem: Problem, model: Model, time_limit: float | None, seed: int) -> None:
    for table in OPTIONAL_TABLES:
        if getattr(problem, table) is not None and table not in model.inputs:
            raise InputError(f"The {model.name} model does not use {table} ({flag(table)}). Leave them out.")
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"The time limit must be more than 0 seconds, not {time_limit}.")
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(f"The seed must be a whole number, zero or more, not {seed}.")


def _plan(problem: Problem, model: Model, solution: Solution, run: Run) -> Plan:
    seconds, cut_short = run.elapsed(), run.expired()
    storages = _storages(solution)
    markets, sources = problem.markets.iloc[solution.market], storages.iloc[solution.storage]
    flows = pd.DataFrame(
        {
            "market": markets["name"].array,
            "storage": sources["name"].array,
            "volume": solution.volume,
            "distance": problem.trip_lengths(markets, sources),
            "market_row": solution.market,
            "storage_row": solution.storage,
        }
    )
    objective, bound = float(solution.objective), solution.bound
    if bound is not None:  # rounding may leave it a hair above; any more is for the recheck to catch
        bound = objective if objective < bound <= objective * (1 + PROOF_GAP / 10) else float(bound)
    warnings = [*problem.notes, *solution.warnings]
    if idle := storages["name"][storages["load"] == 0].tolist():
        warnings.append(f"Not needed, with nothing to serve: {', '.join(idle)}.")
    if cut_short and (bound is None or abs(objective - bound) > PROOF_GAP * objective):
        cause = "was stopped" if run.stop.is_set() else "reached its time limit"
        warnings.append(f"The search {cause}. With more time it may find a better plan.")
    return Plan(
        problem,
        model,
        storages,
        flows,
        objective,
        bound,
        seconds,
        tuple(warnings),
        solution.costs,
        solution.candidates,
    )


def _storages(solution: Solution) -> pd.DataFrame:
    storages = solution.storages.reset_index(drop=True)
    if "name" not in storages:
        storages["name"] = [f"S{number}" for number in range(1, len(storages) + 1)]
    storages["load"] = np.bincount(solution.storage, solution.volume, len(storages))
    if "capacity" in storages:
        storages["utilisation"] = storages["load"] / storages["capacity"]
    leading = [
        column for column in ("name", "x", "y", "load", "capacity", "utilisation") if column in storages
    ]
    return storages[leading + [column for column in storages if column not in leading]]
