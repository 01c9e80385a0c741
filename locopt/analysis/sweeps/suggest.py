"""A range worth sweeping, for a planner who has not named one."""

import math

import numpy as np

from locopt.common.arrays import coordinates
from locopt.common.run import Run
from locopt.common.wording import round_steps
from locopt.distances.straight import Straight
from locopt.models.base import Model
from locopt.problem import Problem
from locopt.problem.sites import closable, site_numbers

_POINTS = 10
_MOST_COUNTS = 20


def suggested_range(problem: Problem, model: Model, setting: str) -> tuple[float, float, float | None]:
    """From, to and step, in round figures about the model's own value."""
    if setting == "p":
        return _counts(problem, model)
    if setting == "capacity" and vars(model).get("p"):
        least = float(problem.markets["demand"].sum()) / vars(model)["p"]
        step = _round_up(least / _POINTS)
        first = math.ceil(least / step - 1e-9) * step
        return first, first + (_POINTS - 1) * step, None
    step = _round_up(2 * _typical(problem, model, setting) / _POINTS)
    return step, _POINTS * step, None


def _counts(problem: Problem, model: Model) -> tuple[int, int, int]:
    sites = problem.sites
    numbers, closing = site_numbers(sites), closable(sites, all_may_close=vars(model).get("may_close", False))
    staying = sites["existing"] & (
        True if closing is None or "may_close" not in model.settings() else ~closing
    )
    first = max(1, len(np.unique(numbers[staying])))
    most = len(np.unique(numbers)) if problem.districts is None else math.inf
    most = min(most, first + (getattr(model, "largest", None) or math.inf) - 1)
    last = int(min(max(first + _POINTS - 1, 2 * (vars(model)["p"] or 0)), most))
    return first, last, math.ceil((last - first + 1) / _MOST_COUNTS)


def _typical(problem: Problem, model: Model, setting: str) -> float:
    demand = problem.markets["demand"].to_numpy()
    if setting == "capacity":
        return float(demand.sum()) / 4
    if own := getattr(model, setting):
        return float(own)
    if not np.isfinite(coordinates(problem.markets)).all():
        return float(model.settings()[setting].suggested)
    hub = problem.markets.iloc[[demand.argmax()]]
    trips = Straight().table(problem.markets, hub, problem.geographic, Run())[:, 0]
    if setting == "radius":
        return float(trips.max() / 4) or 1.0
    # A fixed cost of a fiftieth of one storage's transport pays for a handful of them.
    return float(model.rate * (demand @ trips) / 50) or 1.0


def _round_up(amount: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    return next(size for size in round_steps(amount) if size >= amount * (1 - 1e-9))
