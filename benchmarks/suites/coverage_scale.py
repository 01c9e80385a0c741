"""Covers of 100,000 markets by 2,000 sites, and service targets in the United States."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.free import crowded_slovakia
from benchmarks.report import isolated, table, timed
from locopt import MaxCover, NoPlanError, PCenter, PMedian, Problem, Progress, read_problem, solve
from locopt.common.run import gap_between
from locopt.errors import UndecidedError
from locopt.models.base import Model
from locopt.solvers.covering.warm_up import warm_up

_MARKETS, _SITES, _SIDE = 100_000, 2_000, 1_000
_LIMIT, _GAP = 20.0, 1.0
_COVERS: list[tuple[str, MaxCover | PCenter]] = [
    ("clustered", MaxCover(p=10, radius=30)),
    ("clustered", MaxCover(p=50, radius=15)),
    ("clustered", MaxCover(p=200, radius=5)),
    ("uniform", MaxCover(p=10, radius=170)),
    ("uniform", MaxCover(p=50, radius=70)),
    ("uniform", MaxCover(p=50, radius=82)),
    ("clustered", PCenter(p=10)),
    ("clustered", PCenter(p=50)),
    ("uniform", PCenter(p=5)),
    ("uniform", PCenter(p=10)),
    ("uniform", PCenter(p=20)),
]
_TARGET_LIMIT, _TARGET_GAP = 15.0, 0.1
_TARGETS = [(8, 90, 600), (8, 95, 400), (8, 80.43, 400), (8, 80.42, 400), (8, 98.1, 600), (20, 95, 200)]
"""Storages, the percentage of demand, and kilometres."""


def run(data: Path) -> str:
    covers = []
    for layout, model in _COVERS:
        figures, peak = isolated(_cover, data, layout, model)
        radius = f", radius {model.radius:g}" if isinstance(model, MaxCover) else ""
        covers.append([f"`{model.name}`, p = {model.p}{radius}", layout, *figures, f"{peak:,.0f} MB"])
    cities = read_problem(data / "planner-files" / "2014_us_cities.csv")
    _target(cities, *_TARGETS[0])  # so that the kernels are compiled
    return (
        "## Coverage: scale\n\n"
        f"Of {_MARKETS:,} markets, {_SITES:,} are candidates. Clustered ones lie around the Slovak"
        " municipalities, with log-normal demands and radii in km. Uniform ones fill a square of side"
        f" {_SIDE:,}. Each is a whole call of `locopt.solve` in a new process, with `gap={_GAP:g}` and a"
        f" {_LIMIT:g} s limit, and includes up to 5 s of breaking ties.\n\n"
        + table(
            ["Model", "Markets", "Objective", "Within 1% after", "Took", "Reported gap", "Peak memory"],
            covers,
        )
        + f"\n\n`p-median` with a service target for {len(cities.markets):,} US cities, each a candidate,"
        f" with `gap={_TARGET_GAP:g}` and a {_TARGET_LIMIT:g} s limit. A refusal includes trying its"
        " remedies.\n\n"
        + table(["Case", "First plan", "Took", "Result"], [_target(cities, *case) for case in _TARGETS])
    )


def _problem(data: Path, layout: str) -> Problem:
    random = np.random.default_rng(0)
    markets = pd.DataFrame(random.uniform(0, _SIDE, (_MARKETS, 2)), columns=["x", "y"])
    markets["demand"] = random.integers(1, 100, _MARKETS)
    if clustered := layout == "clustered":
        markets = crowded_slovakia(data, _MARKETS).markets
    return Problem(
        markets, geographic=clustered, candidates=markets.sample(_SITES, random_state=0)[["x", "y"]]
    )


def _cover(data: Path, layout: str, model: Model) -> list[str]:
    problem, states = _problem(data, layout), list[Progress]()
    warm_up()
    solve(Problem(problem.markets[:60], geographic=problem.geographic), PCenter(p=4))
    plan, seconds = timed(lambda: solve(problem, model, time_limit=_LIMIT, gap=_GAP, progress=states.append))
    close = [s for s in states if s.objective and s.bound and gap_between(s.objective, s.bound) <= _GAP / 100]
    objective = f"{plan.objective:.2f}"
    if isinstance(model, MaxCover):
        objective = f"{plan.objective / problem.markets['demand'].sum():.1%}"
    return [objective, _first(close), f"{seconds:.1f} s", f"{plan.gap:.2%}"]


def _target(cities: Problem, p: int, share: float, distance: float) -> list[str]:
    model, states = PMedian(p=p, service_share=share, service_distance=distance), list[Progress]()

    def outcome() -> str:
        try:
            plan = solve(cities, model, time_limit=_TARGET_LIMIT, gap=_TARGET_GAP, progress=states.append)
        except UndecidedError:
            return "undecided"
        except NoPlanError as refusal:
            return "no plan: " + refusal.cause.partition(" of the demand")[0]
        return plan.verdict

    result, seconds = timed(outcome)
    planned = [state for state in states if state.objective is not None]
    return [f"p = {p}, {share:g}% within {distance:g} km", _first(planned), f"{seconds:.1f} s", result]


def _first(states: Sequence[Progress]) -> str:
    return f"{states[0].seconds:.1f} s" if states else "–"
