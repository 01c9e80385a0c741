"""Roads that Natural Earth lacks between neighbouring cities, where its own go a very long way round."""

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from locopt.common.arrays import Ints
from locopt.geometry.sphere import cartesian
from locopt.world.gazetteer.store import towns
from locopt.world.water import crossings
from scripts.atlas.graph import Graph, holders

LEAST_PEOPLE = 50_000
FURTHEST_FROM_A_ROAD_KM = 15.0
SHORTEST_KM, LONGEST_KM = 20.0, 250.0
DETOUR = 1.9  # the way round over the straight line, beyond which a road is assumed


def shortcuts(graph: Graph, countries: gpd.GeoDataFrame) -> Ints:
    """Pairs of road points by two cities of one country, with no water and no other city between them."""
    known, roads = towns(), np.flatnonzero(graph.on_road)
    cities = np.column_stack([known.longitude, known.latitude])[known.population >= LEAST_PEOPLE]
    gaps, nearest = KDTree(graph.spots[roads]).query(cartesian(cities, True))
    nodes = np.unique(roads[nearest[gaps <= FURTHEST_FROM_A_ROAD_KM]])
    country = np.full(len(graph.places), -1)
    country[nodes] = holders(graph.places[nodes], countries, "country", give=None)
    pairs = _gabriel_edges(graph, nodes)
    pairs = pairs[(graph.km(pairs) >= SHORTEST_KM) & (graph.km(pairs) <= LONGEST_KM)]
    is_dry = crossings(graph.places[pairs[:, 0]], graph.places[pairs[:, 1]])[:, 1] == 0
    pairs = pairs[is_dry & (np.ptp(country[pairs], axis=1) == 0)]
    longest, is_missing = DETOUR * graph.km(pairs), np.zeros(len(pairs), np.bool_)
    for rows in pd.Series(pairs[:, 0]).groupby(pairs[:, 0]).indices.values():
        reached = graph.within(pairs[rows[0], 0], longest[rows].max())
        is_missing[rows] = np.array([reached.get(end, np.inf) for end in pairs[rows, 1]]) > longest[rows]
    return np.asarray(pairs[is_missing])


def _gabriel_edges(graph: Graph, nodes: Ints) -> Ints:
    """The pairs whose circle holds no other node (Gabriel and Sokal, 1969)."""
    pairs = graph.neighbours(nodes)
    one, other = graph.spots[pairs[:, 0]], graph.spots[pairs[:, 1]]
    nearest = nodes[KDTree(graph.spots[nodes]).query((one + other) / 2)[1]]
    edges: Ints = pairs[(nearest[:, None] == pairs).any(axis=1)]
    return edges
