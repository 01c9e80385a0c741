"""Random problems that are small enough for brute force, with every option in every combination."""

import numpy as np
import pandas as pd
import shapely
from hypothesis import assume
from hypothesis import strategies as st

from locopt import Problem, Weber
from tests.solvers.weber.cases import markets

FRAMES = {  # whether it is geographic, a corner, and the size of a step
    "plane": (False, (0, 0), 1.0),
    "city": (True, (30, 50), 0.01),
    "date line": (True, (175, 60), 1.0),
    "globe": (True, (-170, -80), np.array([28.0, 13.0])),
}


def points(least, most):
    """On a coarse grid, so that repeated places, lines and ties are common."""
    return st.lists(st.tuples(st.integers(0, 12), st.integers(0, 12)), min_size=least, max_size=most).map(
        np.array
    )


@st.composite
def cases(draw, frames=tuple(FRAMES), least_storages=1):
    on_globe, corner, step = FRAMES[draw(st.sampled_from(frames))]
    xy, p = draw(points(2, 6)), draw(st.integers(least_storages, 3))
    mode = draw(st.sampled_from(["open", "split", "whole"]))
    demand = draw(st.lists(st.integers(1, 2 if mode == "split" else 9), min_size=len(xy), max_size=len(xy)))
    assume(mode != "split" or sum(demand) <= 8)
    amounts = st.integers(-(-sum(demand) // p), sum(demand))
    capacity = None if mode == "open" else draw(amounts | st.tuples(*[amounts] * p))
    rings = [shapely.Polygon(corner + ring * step) for ring in draw(st.lists(points(3, 6), max_size=3))]
    areas = [
        ring for ring in rings if shapely.make_valid(ring, method="structure").area > np.prod(step) ** 2 / 1e6
    ]
    region = areas.pop() if areas and draw(st.integers(0, 3)) == 0 else None
    kept = draw(points(0, p))
    existing = pd.DataFrame(corner + kept * step, columns=["x", "y"]) if len(kept) else None
    table = markets(corner + xy * step, demand)
    problem = Problem(table, geographic=on_globe, forbidden=areas, region=region, existing=existing)
    assume(problem.allowed is None or problem.allowed.area > 1e-12)  # more than what rounding leaves
    return problem, Weber(p=p, capacity=capacity, single_source=mode == "whole", squared=draw(st.booleans()))
