"""Real towns with capacities, against HiGHS on the plain formulation."""

import math
from pathlib import Path

import pandas as pd

from benchmarks.candidates import verdict
from benchmarks.plain import solve_plainly
from benchmarks.report import table, timed
from locopt import PMedian, Problem, Progress, read_problem, solve
from locopt.common.run import gap_between
from locopt.world.gazetteer.nearby import towns_of

_COUNTRIES = [
    ("Germany", "DE", 150, 8),
    ("France", "FR", 120, 7),
    ("United Kingdom", "GB", 150, 7),
    ("Italy", "IT", 130, 8),
    ("Spain", "ES", 140, 7),
    ("Poland", "PL", 120, 8),
    ("Ukraine", "UA", 130, 7),
    ("Brazil", "BR", 150, 8),
    ("India", "IN", 140, 8),
    ("Japan", "JP", 120, 7),
]
_SPARE, _LIMIT, _CLOSE = 1.1, 30, (0.01, 0.001)


def run(data: Path) -> str:
    cities = read_problem(data / "planner-files" / "2014_us_cities.csv").markets
    cities = cities.sort_values("demand", ascending=False, kind="stable")[["x", "y", "demand"]]
    few, more, everyone = (Problem(cities[:count], geographic=True) for count in (100, 300, None))
    for single in (False, True):  # compiles
        solve(few, _model(few, 8, single_source=single), time_limit=2)
    countries = [(name, _largest_towns(code, count), p) for name, code, count, p in _COUNTRIES]
    compared = [
        _compared(*case) for case in [("United States", few, 8), *countries, ("United States", more, 8)]
    ]
    germany = countries[0][1]
    cases = [
        ("Germany, 150 towns, single source", germany, _model(germany, 8, single_source=True)),
        ("United States, 300 towns, single source", more, _model(more, 8, single_source=True)),
        ("United States, 3,228 × 200", everyone, _model(everyone, 8, largest=200)),
        ("The same, single source", everyone, _model(everyone, 8, largest=200, single_source=True)),
    ]
    header = ["Country", "Towns", "p", "Optimum", "Reported gap", "Seconds", "HiGHS's gap", "HiGHS's seconds"]
    return (
        "## Capacities in real towns\n\n"
        "`p-median` for a country's largest towns, each of them a candidate, with population as demand and"
        " capacities 10% above the mean load. Those of the United States are from `2014_us_cities.csv`, and"
        " the others from locopt's gazetteer. locopt's times are whole calls of `locopt.solve`. HiGHS solves"
        " the file of `locopt.write_model` with its default settings, which end at a gap of 0.01%. Both have"
        f" {_LIMIT} s.\n\n"
        + table(header, compared)
        + "\n\nHarder cases with p = 8, and the seconds until the plan was known to be that close:\n\n"
        + table(
            ["Case", "Within 1%", "Within 0.1%", "Reported gap", "Seconds"],
            [_closing(*case) for case in cases],
        )
    )


def _largest_towns(code: str, count: int) -> Problem:
    towns = pd.DataFrame(towns_of([code], 10_000)[:count])
    names = {"longitude": "x", "latitude": "y", "population": "demand"}
    return Problem(towns[list(names)].rename(columns=names), geographic=True)


def _model(problem: Problem, p: int, *, single_source: bool = False, largest: int | None = None) -> PMedian:
    capacity = _SPARE * problem.markets["demand"].sum() / p
    return PMedian(p=p, capacity=capacity, single_source=single_source, largest=largest)


def _compared(name: str, problem: Problem, p: int) -> list[object]:
    plan, seconds = timed(lambda: solve(problem, _model(problem, p), time_limit=_LIMIT))
    plain = solve_plainly(problem, _model(problem, p), _LIMIT)
    assert plain.objective >= (plan.bound or 0.0) * (1 - 1e-6)
    theirs = "finished" if plain.finished else f"{plain.gap:.1%}" if plain.gap < math.inf else "no plan"
    ours = f"{plan.objective:,.0f}", verdict(plan.gap), f"{seconds:.2f}"
    return [name, len(problem.markets), p, *ours, theirs, f"{plain.seconds:.1f}"]


def _closing(name: str, problem: Problem, model: PMedian) -> list[object]:
    states: list[Progress] = []
    plan, seconds = timed(lambda: solve(problem, model, time_limit=_LIMIT, progress=states.append))
    gaps = [(s.seconds, gap_between(s.objective, s.bound)) for s in states if s.objective and s.bound]
    gaps.append((seconds, 1.0 if plan.gap is None else plan.gap))
    reached = [next((f"{at:.1f}" for at, gap in gaps if gap <= close), "no") for close in _CLOSE]
    return [name, *reached, verdict(plan.gap), f"{seconds:.1f}"]
