"""What makes the main roads a network: straight links, which Natural Earth does not draw.

A link is a `ROAD` on land and a `FERRY` over open water. Links close the gaps between roads, join each
separate part and inhabited island to its neighbours, and tie what is then still small to one mainland.
Last come the roads that are missing between neighbouring cities.
"""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from locopt.common.arrays import Bools, Floats, Ints
from locopt.geometry.sphere import unwrap
from locopt.world.atlas import RoadKind
from locopt.world.gazetteer.store import towns
from locopt.world.water import afloat, crossings
from scripts.atlas.features import GRID
from scripts.atlas.graph import Graph, holders
from scripts.atlas.shortcuts import shortcuts

WIDEST_GAP_KM = 10.0  # at a loose end
NEAR_MISS_KM = 4.0  # the same where other roads do meet
LANDING_KM = 25.0  # the same at a ferry's end
DETOUR, LEAST_WAY_ROUND_KM = 4.0, 5.0  # a gap is closed if the way round is this many times as long
LONGEST_CROSSING_KM = 300.0  # between neighbours, of water and of land alike
LONGEST_FOREIGN_KM = 30.0  # between parts in two countries, and only over land
WATER_WEIGHT = 3.0  # against land, in choosing between two links
WIDEST_ARCHIPELAGO_KM = 1_500.0  # between small parts of one country
MAINLAND_KM = 5_000.0  # of roads, in a part that needs no other
LONGEST_HOMEWARD_KM = 4_500.0  # from an island to its own country, in preference to a nearer one
THINNING_DEGREES = 0.05
COAST_DEGREES = 0.05  # how far out to sea a town may seem to be


def links(
    points: Floats, line: Ints, kind: Ints, is_tip: Bools, land: gpd.GeoDataFrame, countries: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    """For noded roads, given as their points, the line of each point, and the kind of each line.

    A tip is a point at which one of Natural Earth's own lines ends.
    """
    is_road = kind[line] != RoadKind.FERRY
    harbours = _roadless_islands(points[is_road], land)
    places, node = np.unique(np.vstack([points, harbours]), axis=0, return_inverse=True)
    rows, (node, harbour) = np.flatnonzero(np.diff(line) == 0), np.split(node, [len(points)])
    on_road = np.isin(np.arange(len(places)), node[is_road])
    drawn = Graph(places, np.column_stack([node[rows], node[rows + 1]]), on_road)
    graph = drawn.with_edges(np.array(list(_gaps(drawn, node[is_tip]))))
    nodes = _thinned(graph, np.union1d(np.flatnonzero(on_road | (drawn.is_loose & ~afloat(places))), harbour))
    country, neighbours = np.full(len(places), -1), _neighbours(graph, nodes)
    country[nodes] = holders(places[nodes], countries, "country", give=None)
    graph = graph.with_edges(_best_links(graph, neighbours[_is_likely(graph, neighbours, country)]))
    graph = graph.with_edges(_lifelines(graph, nodes, neighbours, country))
    graph = graph.with_edges(shortcuts(graph, countries))
    added = np.unique(np.sort(graph.edges[len(drawn.edges) :], axis=1), axis=0)
    quays = np.stack([harbours, harbours + np.array([0, GRID])], axis=1)  # so each island has a line to join
    return _by_land_and_water(places[added], quays)


def _roadless_islands(roads: Floats, land: gpd.GeoDataFrame) -> Floats:
    """The largest town of each landmass that has towns and no road."""
    known = towns()
    places = np.column_stack([known.longitude, known.latitude])[np.argsort(-known.population, kind="stable")]
    found = shapely.STRtree(shapely.points(roads)).query(land.geometry.array, "intersects")[0]
    masses, largest = np.unique(holders(places, land, "landmass", COAST_DEGREES), return_index=True)
    is_roadless = (masses >= 0) & ~np.isin(masses, land["landmass"].to_numpy()[found])
    harbours: Floats = np.round(places[largest[is_roadless]] / GRID) * GRID
    return harbours


def _gaps(graph: Graph, tips: Ints) -> Iterator[tuple[int, int]]:
    """Each tip with the nearest point, if any, to which the way round is far longer.

    That is a point of a road, but a ferry that stops short at sea may join another.
    """
    spots, tree, is_afloat = graph.spots, KDTree(graph.spots), afloat(graph.places)
    on_land = np.where(graph.is_loose, WIDEST_GAP_KM, NEAR_MISS_KM)
    widest = np.where(
        graph.on_road, on_land, np.where(is_afloat & ~graph.is_loose, WIDEST_GAP_KM, LANDING_KM)
    )
    is_adrift = graph.is_loose & is_afloat & ~graph.on_road
    for tip in np.union1d(np.flatnonzero(graph.is_loose), tips):
        around = np.array(tree.query_ball_point(spots[tip], widest[tip]))
        reached, gaps = (
            graph.within(tip, DETOUR * widest[tip]),
            np.linalg.norm(spots[around] - spots[tip], axis=1),
        )
        way_round = np.array([reached.get(other, np.inf) for other in around])
        is_cut_off = way_round > np.maximum(DETOUR * gaps, LEAST_WAY_ROUND_KM)
        roads = is_cut_off & graph.on_road[around]
        if (choice := is_cut_off if is_adrift[tip] and not roads.any() else roads).any():
            yield tip, around[choice][gaps[choice].argmin()]


def _thinned(graph: Graph, nodes: Ints) -> Ints:
    cells = np.column_stack([graph.places[nodes] // THINNING_DEGREES, graph.part[nodes]])
    return nodes[np.unique(cells, axis=0, return_index=True)[1]]


def _neighbours(graph: Graph, nodes: Ints) -> Ints:
    """Those that lie in different parts."""
    edges = graph.neighbours(nodes)
    return np.asarray(edges[np.ptp(graph.part[edges], axis=1) > 0])


def _km_of_water(graph: Graph, pairs: Ints) -> Floats:
    shares = crossings(graph.places[pairs[:, 0]], graph.places[pairs[:, 1]])
    return graph.km(pairs) * (shares[:, 1] - shares[:, 0])


def _is_likely(graph: Graph, pairs: Ints, country: Ints) -> Bools:
    """Whether a road or a ferry probably runs between each pair. Most within one country do."""
    water, (one, other) = _km_of_water(graph, pairs), country[pairs].T
    at_home = np.maximum(water, graph.km(pairs) - water) <= LONGEST_CROSSING_KM
    over_the_border = (water == 0) & (graph.km(pairs) <= LONGEST_FOREIGN_KM)
    return np.where(one == other, at_home, over_the_border)


def _best_links(graph: Graph, pairs: Ints) -> Ints:
    """The best of these between each two parts."""
    efforts = graph.km(pairs) + (WATER_WEIGHT - 1) * _km_of_water(graph, pairs)
    pairs = pairs[np.argsort(efforts, kind="stable")]
    best: Ints = pairs[~pd.DataFrame(np.sort(graph.part[pairs], axis=1)).duplicated()]
    return best


def _lifelines(graph: Graph, nodes: Ints, neighbours: Ints, country: Ints) -> Ints:
    """Links among the small parts, and from each to a mainland. No two mainlands are joined by them."""
    part, roads = graph.part, graph.edges[graph.on_road[graph.edges].all(axis=1)]
    is_small = np.bincount(part[roads[:, 0]], graph.km(roads), part.max() + 1)[part] < MAINLAND_KM
    pairs = neighbours[is_small[neighbours].all(axis=1) & (np.ptp(part[neighbours], axis=1) > 0)]
    longest = np.where(np.ptp(country[pairs], axis=1) == 0, WIDEST_ARCHIPELAGO_KM, LONGEST_CROSSING_KM)
    among = _best_links(graph, pairs[graph.km(pairs) <= longest])
    archipelago = graph.with_edges(among).part
    islands, ports = nodes[is_small[nodes]], nodes[~is_small[nodes] & graph.on_road[nodes]]
    lifelines = []
    for group in pd.Series(islands).groupby(archipelago[islands]).unique():
        mainland = ports[part[ports] == part[_shortest_link(graph, group, ports, country)[1]]]
        each = pd.Series(group).groupby(part[group]).unique()
        lifelines += [_shortest_link(graph, island, mainland, country) for island in each]
    return np.vstack([among, lifelines])


def _shortest_link(graph: Graph, island: Ints, ports: Ints, country: Ints) -> tuple[int, int]:
    """To the island's own country if that is near enough, or else to any."""
    own = ports[country[ports] == country[island[0]]]
    for choice, limit in ((own, LONGEST_HOMEWARD_KM), (ports, np.inf)):
        gaps, nearest = KDTree(graph.spots[island]).query(graph.spots[choice])
        if gaps.min(initial=np.inf) < limit:
            break
    return island[nearest[gaps.argmin()]], choice[gaps.argmin()]


def _by_land_and_water(ends: Floats, quays: Floats) -> gpd.GeoDataFrame:
    """Each link as up to three lines: to the shore, over the water, and on. Longitudes may run past 180°."""
    start, end = ends[:, 0], ends[:, 1].copy()
    end[:, 0] = start[:, 0] + unwrap(end[:, 0] - start[:, 0], 0.0)
    shares = np.column_stack([np.zeros(len(ends)), crossings(start, end), np.ones(len(ends))])
    stops = np.round((start[:, None] + shares[..., None] * (end - start)[:, None]) / GRID) * GRID
    lines = np.vstack([np.stack([stops[:, :-1], stops[:, 1:]], axis=2).reshape(-1, 2, 2), quays])
    kind = [RoadKind.ROAD, RoadKind.FERRY, RoadKind.ROAD] * len(ends) + [RoadKind.ROAD] * len(quays)
    features = gpd.GeoDataFrame({"kind": np.array(kind)}, geometry=shapely.linestrings(lines))
    return features[features.length > 0]
