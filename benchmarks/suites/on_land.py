"""What the rules on land, borders and roads cost in time."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.free import compile_all
from benchmarks.report import table, timed
from locopt import Problem, Weber, read_problem, solve

_REPEATS = 3
_RULES: dict[str, dict[str, Any]] = {
    "Anywhere": {},
    "On land": {"on_land": True},
    "Within the United States": {"within": ["US"]},
    "On land, within 5 km of a main road": {"on_land": True, "near_road": 5},
}


def run(data: Path) -> str:
    compile_all()
    cities = read_problem(data / "planner-files" / "2014_us_cities.csv")
    return (
        "## Free placement on the Earth\n\n"
        f"`weber` with p = 8 for {len(cities.markets):,} US cities. Times include cutting"
        f" the allowed ground from the atlas, and are the least of {_REPEATS}.\n\n"
    ) + table(["Storages stand", "Time", "Verdict"], [_row(name, cities) for name in _RULES])


def _row(name: str, cities: Problem) -> list[str]:
    runs = [timed(partial(solve, replace(cities, **_RULES[name]), Weber(p=8))) for _ in range(_REPEATS)]
    plan, seconds = min(runs, key=lambda each: each[1])
    return [name, f"{seconds:.1f} s", plan.verdict]
