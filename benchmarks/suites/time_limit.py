"""How long a solve goes on after its time limit or Stop, at the corners of the sizes that are accepted."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from benchmarks.report import table, timed
from locopt import (
    FixedCharge,
    MaxCover,
    NoPlanError,
    PCenter,
    PMedian,
    Problem,
    SetCover,
    TwoStage,
    Weber,
    precompile,
    solve,
)
from locopt.models.base import Model
from locopt.readers.limits import ROWS

_LIMITS, _STOPS = (1.0, 5.0), (0.2, 2.5)
_WEST_SOUTH, _EAST_NORTH = (5, 45), (25, 55)
_MANY, _MILLION = 100_000, 1_000_000

Case = tuple[str, Problem, Model]


def run(data: Path) -> str:
    precompile.main()
    rows = [
        (
            name,
            *(_overshoot(problem, model, limit=limit) for limit in _LIMITS),
            *(_overshoot(problem, model, stop_at=moment) for moment in _STOPS),
        )
        for cases in (_candidates, _free, _largest)
        for name, problem, model in cases()
    ]
    worst = max(float(cell.rstrip("\\*")) for _, *cells in rows for cell in cells)
    header = "Case", *(f"Limit {limit:g} s" for limit in _LIMITS), *(f"Stop at {at:g} s" for at in _STOPS)
    return (
        "## The time limit and Stop\n\n"
        "Seconds from the limit or Stop until `locopt.solve` returns a rechecked plan. Markets"
        " lie around 3,000 random towns in a box the size of central Europe, with log-normal demands. Without"
        " candidates, every market is one. An asterisk marks a solve that ended without a plan."
        f" The longest delay is {worst:.1f} s.\n\n"
    ) + table(header, rows)


def _overshoot(problem: Problem, model: Model, limit: float = 60.0, stop_at: float = 60.0) -> str:
    problem, stop = replace(problem), threading.Event()  # a copy has nothing cached

    def mark() -> str:
        try:
            solve(problem, model, time_limit=limit, stop=stop)
        except NoPlanError:
            return "\\*"
        return ""

    timer = threading.Timer(stop_at, stop.set)
    timer.start()
    marked, seconds = timed(mark)
    timer.cancel()
    return f"{max(0.0, seconds - min(limit, stop_at)):.1f}{marked}"


def _candidates() -> Iterator[Case]:
    many, million = _problem(_MANY), _problem(_MILLION)
    yield "`max-cover`, 100,000 markets, p = 20, 100 km", many, MaxCover(p=20, radius=100)
    yield "`p-center`, 100,000 markets, p = 20", many, PCenter(p=20)
    yield "`set-cover`, 100,000 markets, 1 km", many, SetCover(radius=1)
    yield "`fixed-charge`, 100,000 markets, cheap sites", many, FixedCharge(fixed_cost=10)
    yield "`set-cover`, a million markets, 1,000 km", million, SetCover(radius=1_000)
    yield "`p-median`, a million markets, p = 1,000", million, PMedian(p=1_000)
    few = _problem(_MILLION, candidates=_sites(20))
    yield "`p-median`, a million × 20, p = 10, capacities", few, PMedian(p=10, capacity=_share(few, 10))
    wide = _problem(_MANY, candidates=_sites(200))
    single = PMedian(p=20, capacity=_share(wide, 20), single_source=True)
    yield "`p-median`, 100,000 × 200, p = 20, single source", wide, single
    served = PMedian(p=20, service_share=80, service_distance=150)
    yield "`p-median`, 4,400 markets, p = 20, service target", _problem(4_400), served
    yield "`p-median`, 1,000 markets, p = 10, Pyomo", _problem(1_000), PMedian(p=10, method="pyomo")


def _free() -> Iterator[Case]:
    million, some = _problem(_MILLION), _problem(40_000)
    lakes = shapely.buffer(shapely.points(_sites(300).to_numpy()), 0.4, quad_segs=64)
    yield "`weber`, a million markets, p = 5,000", million, Weber(p=5_000)
    yield (
        "`weber`, a million markets, p = 20, 300 forbidden areas",
        _problem(_MILLION, forbidden=list(lakes)),
        Weber(p=20),
    )
    held = Weber(p=20, capacity=_share(million, 20))
    yield "`weber`, a million markets, p = 20, capacities", million, held
    single = Weber(p=500, capacity=_share(some, 500), single_source=True)
    yield "`weber`, 40,000 markets, p = 500, single source", some, single
    region = partial(Problem.spread, shapely.box(*_WEST_SOUTH, *_EAST_NORTH), geographic=True)
    yield (
        "`two-stage`, grid 1,000, 500 depots, 500 plants",
        region(plants=_places(500, 1)),
        TwoStage(p=500, grid=1_000),
    )
    plants = _problem(_MILLION, plants=_places(5, 1))
    yield "`two-stage`, a million markets, 10 depots, 5 plants", plants, TwoStage(p=10, scale_intakes=True)


def _largest() -> Iterator[Case]:
    """As many markets as a file may hold, and a plan with a storage at nearly every market."""
    most = _problem(ROWS.most)
    yield f"`p-median`, {ROWS.most:,} markets, p = 20", most, PMedian(p=20)
    yield f"`weber`, {ROWS.most:,} markets, p = 20", most, Weber(p=20)
    yield "`set-cover`, a million markets, 0.1 km", _problem(_MILLION), SetCover(radius=0.1)


@cache
def _places(count: int, seed: int) -> pd.DataFrame:
    towns, random = (
        np.random.default_rng(9).uniform(_WEST_SOUTH, _EAST_NORTH, (3_000, 2)),
        np.random.default_rng(seed),
    )
    xy = towns[random.integers(len(towns), size=count)] + random.normal(0, 0.1, (count, 2))
    return pd.DataFrame(xy, columns=["x", "y"]).assign(demand=random.lognormal(size=count))


def _sites(count: int) -> pd.DataFrame:
    return _places(count, 1)[["x", "y"]]


def _problem(markets: int, **others: Any) -> Problem:
    return Problem(_places(markets, 0), geographic=True, **others)


def _share(problem: Problem, p: int) -> float:
    """A capacity for each of p storages, with a tenth to spare."""
    return 1.1 * float(problem.markets["demand"].sum()) / p
