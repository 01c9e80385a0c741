"""Problems and references for the suites of free placement."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from benchmarks.instances import read_points
from benchmarks.problems import slovak_problem
from locopt import Problem, Weber, solve
from locopt.solvers.weber.solve import warm_up


def compile_all() -> None:
    warm_up()
    problem = random_problem(6000, 0)
    solve(problem, replace(capacitated(problem, 2), single_source=True), time_limit=1)


def points_problem(path: Path) -> Problem:
    xy, demand = read_points(path)
    return Problem(pd.DataFrame(xy, columns=["x", "y"]).assign(demand=demand), geographic=False)


def random_problem(count: int, seed: int) -> Problem:
    """Markets spread evenly over a square, with demands from 1 to 100."""
    random = np.random.default_rng(seed)
    markets = pd.DataFrame(random.random((count, 2)), columns=["x", "y"])
    return Problem(markets.assign(demand=random.integers(1, 101, count)), geographic=False)


def fenced_slovakia(data: Path) -> Problem:
    """A jagged octagon of 2 to 7 km radius is forbidden around each of the 200 largest municipalities."""
    problem, turns = slovak_problem(data), np.arange(8) * np.pi / 4
    radii = np.random.default_rng(0).uniform(0.02, 0.06, (200, 8, 1))
    rings = radii * np.column_stack([1.5 * np.cos(turns), np.sin(turns)])
    centres = problem.markets[["x", "y"]].to_numpy()[:200, None]
    return replace(problem, forbidden=list(shapely.polygons(centres + rings)))


def crowded_slovakia(data: Path, count: int) -> Problem:
    """Markets scattered by about 2 km around random municipalities, with log-normal demands."""
    random, towns = np.random.default_rng(0), slovak_problem(data).markets[["x", "y"]].to_numpy()
    xy = towns[random.integers(len(towns), size=count)] + random.normal(0, 0.02, (count, 2))
    markets = pd.DataFrame(xy, columns=["x", "y"]).assign(demand=random.lognormal(size=count))
    return Problem(markets, geographic=True)


def capacitated(problem: Problem, p: int, spare: float = 0.1) -> Weber:
    return Weber(p=p, capacity=problem.markets["demand"].sum() / p * (1 + spare))


def tries(seconds: float) -> Iterator[tuple[int, float]]:
    """A new seed and the time that is left, until none is."""
    end, seed = time.perf_counter() + seconds, 0
    while (left := end - time.perf_counter()) > 0:
        seed += 1
        yield seed, left


def best_in(seconds: float, problem: Problem, model: Weber) -> float:
    """The least objective in this time. A solve that ends early is followed by one with another seed."""
    objectives = (
        solve(problem, model, time_limit=left, seed=seed).objective for seed, left in tries(seconds)
    )
    return min(objectives, default=math.inf)


def percent(share: float | None) -> str:
    return "none" if share is None else f"{round(share, 5) + 0.0:.3%}"
