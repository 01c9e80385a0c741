"""The bundled main roads: their error against real highway distances, and a national plan on them."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.instances import knuth_miles
from benchmarks.report import isolated, table, timed
from locopt import Plan, PMedian, Straight, read_network, read_problem, solve
from locopt.common.arrays import Floats
from locopt.common.run import Run
from locopt.distances.main_roads.lines import WINDING
from locopt.readers.network import Measure

_SITES = 300


def run(data: Path) -> str:
    header = ["Distance", "Factor", "Mean error", "95% within", "Worst"]
    return "\n\n".join(
        [
            "## Main roads",
            "Against the highway miles of 1949 between 128 North American cities, from Knuth's Stanford "
            "GraphBase. A factor is fitted to the trips among every other city, and each row is judged on "
            "the 2,016 trips among the rest. The rules for joining roads and for ferries were chosen with "
            "all the cities in view.",
            table(header, _errors(*knuth_miles(data))),
            f"The 3,228 US cities, with the largest {_SITES} as candidates: from the files to a rechecked "
            "p-median plan with p = 10, in a new process with its kernels already compiled.",
            table(
                ["Measure", "Plan", "Time", "Peak memory"],
                _plans(data / "planner-files" / "2014_us_cities.csv"),
            ),
        ]
    )


def _errors(cities: pd.DataFrame, miles: Floats) -> Iterator[list[str]]:
    straight = Straight(unit="miles").table(cities, cities, True, Run())
    roads = read_network("main-roads", unit="miles").table(cities, cities, True, Run())
    for name, measured, built_in in (("Great circle", straight, 1.0), ("Main roads", roads, WINDING)):
        factor = 1 / float(np.median(_ratios(measured, miles, first=0)))
        yield [name, f"{factor * built_in:.3f}, fitted", *_spread(factor * _ratios(measured, miles, first=1))]
    yield ["Main roads", f"{WINDING}, as built in", *_spread(_ratios(roads, miles, first=1))]


def _ratios(measured: Floats, miles: Floats, first: int) -> Floats:
    """Measured over real, for the trips among every other city."""
    half = np.s_[first::2, first::2]
    trips = np.triu_indices(len(miles[half]), 1)
    ratios: Floats = measured[half][trips] / miles[half][trips]
    return ratios


def _spread(ratios: Floats) -> list[str]:
    errors = np.abs(ratios - 1)
    return [f"{errors.mean():.2%}", f"{np.quantile(errors, 0.95):.2%}", f"{errors.max():.0%}"]


def _plans(cities: Path) -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        sites = Path(folder) / "sites.csv"
        pd.read_csv(cities).nlargest(_SITES, "pop").drop(columns="pop").to_csv(sites, index=False)
        isolated(_solve, cities, sites, "distance")
        for measure in ("distance", "time"):
            (verdict, seconds), memory = isolated(_solve, cities, sites, measure)
            yield [measure, verdict, f"{seconds:.1f} s", f"{memory:,.0f} MB"]


def _solve(cities: Path, sites: Path, measure: Measure) -> tuple[str, float]:
    def work() -> Plan:
        return solve(
            read_problem(cities, candidates=sites, network="main-roads", measure=measure), PMedian(p=10)
        )

    plan, seconds = timed(work)
    return plan.verdict, seconds
