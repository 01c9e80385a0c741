"""Small problems whose answers can be worked out without the solvers."""

from itertools import combinations

import numpy as np
import pandas as pd

from locopt import Problem
from locopt.projects.examples import EXAMPLES


def example(title):
    inputs = EXAMPLES[title].inputs()
    return inputs.problem, inputs.model


def places(*rows):
    return pd.DataFrame(rows, columns=["x", "y", "demand"][: len(rows[0])])


def scattered(seed, count=9, geographic=False, **others):
    random = np.random.default_rng(seed)
    x, y = random.uniform(10, 20, count), random.uniform(45, 55, count)
    markets = pd.DataFrame({"x": x, "y": y, "demand": random.integers(1, 200, count)})
    return Problem(markets, geographic=geographic, **others)


def every_choice(problem, demand, sizes, among=None):
    """The transport cost of each choice of markets as sites, on the plane."""
    xy = problem.markets[["x", "y"]].to_numpy()
    trips = np.linalg.norm(xy[:, None] - xy, axis=2)
    sites = range(len(xy)) if among is None else among
    choices = (choice for size in sizes for choice in combinations(sites, size))
    return {choice: float(np.asarray(demand) @ trips[:, choice].min(axis=1)) for choice in choices}
