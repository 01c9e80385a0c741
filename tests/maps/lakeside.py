"""An extract in the Sahara, where the atlas has no water: four roads round a lake."""

import pandas as pd

import locopt
from tests.distances.towns import osm

CORNERS = {1: (10, 25), 2: (10.1, 25), 3: (10.1, 25.1), 4: (10, 25.1)}
SHORE = {5: (10.03, 25.03), 6: (10.07, 25.03), 7: (10.07, 25.07), 8: (10.03, 25.07)}
ON_THE_LAKE, ASHORE = [10.04, 25.06], [10.015, 25.06]


def extract():
    sides = [([first, first % 4 + 1], {"highway": "primary"}) for first in CORNERS]
    return osm(CORNERS | SHORE, [*sides, ([5, 6, 7, 8, 5], {"natural": "water"})])


def plan():
    markets = pd.DataFrame(CORNERS.values(), columns=["x", "y"]).assign(demand=1)
    problem = locopt.Problem(markets, geographic=True, distances=locopt.read_network(extract()))
    return locopt.solve(problem, locopt.MaxCover(p=1, radius=12))
