"""Reach and zones on a network, against networkx and networks made by hand."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

from locopt import Choices, MaxCover, PMedian, Problem, SetCover, read_network, solve
from locopt.common.arrays import coordinates
from locopt.exports.features import layers
from locopt.geometry.sphere import central_longitude, unwrap_points
from locopt.plans.reach import reach_of
from locopt.world.land import on_land
from tests.distances.towns import STEP, STEP_KM, osm, places, random_town, usable_part
from tests.geometry.layouts import LAYOUTS


def lines(*rows, scale=1.0):
    """A planar network, from rows of (points, oneway)."""
    shapes = [shapely.LineString(np.array(points) * scale).wkt for points, _ in rows]
    table = pd.DataFrame({"wkt": shapes, "oneway": [oneway for _, oneway in rows]})
    return read_network(table, choices=Choices(crs="planar"))


def in_town(seed, measure):
    """A problem whose markets are every third node, and the streets for networkx."""
    extract, nodes, graph = random_town(seed, side=8)
    graph = usable_part(graph)
    markets = places(*(nodes[node] for node in list(graph)[::3]))
    problem = Problem(markets, geographic=True, distances=read_network(extract, measure=measure))
    return problem, nodes, graph


def from_storages(plan, nodes, graph, measure):
    """The nodes' places, and the trip to each (a column) from each storage (a row)."""
    node_at = {nodes[node]: node for node in graph}
    sources = [node_at[tuple(site)] for site in coordinates(plan.storages)]
    found = [nx.single_source_dijkstra_path_length(graph, source, weight=measure) for source in sources]
    return np.array([nodes[node] for node in graph]), np.array([[each[n] for n in graph] for each in found])


def assert_tiling(plan):
    zones, markets = plan.zones, coordinates(plan.problem.markets)
    if plan.problem.geographic:
        markets = unwrap_points(markets, central_longitude(markets[:, 0]))
    whole, unsplit = shapely.union_all(zones), plan.owners >= 0
    assert shapely.is_valid(zones).all()
    assert shapely.area(zones).sum() == pytest.approx(whole.area, rel=1e-6)
    assert whole.area == pytest.approx(whole.convex_hull.area, rel=1e-6)
    assert shapely.intersects_xy(zones[plan.owners[unsplit]], *markets[unsplit].T).all()


@pytest.mark.parametrize("measure", ["distance", "time"])
@pytest.mark.parametrize("seed", range(3))
def test_reach_and_zones_agree_with_networkx_on_one_way_streets(seed, measure):
    problem, nodes, graph = in_town(seed, measure)
    plan = solve(problem, MaxCover(p=3, radius=3))
    spots, trips = from_storages(plan, nodes, graph, measure)
    is_inside = shapely.contains_xy(reach_of(plan).shapes[:, None], *spots.T)
    assert (is_inside == (trips <= 3))[:, ::3].all()
    assert (is_inside == (trips <= 3))[abs(trips - 3) > 0.15].mean() > 0.995
    zone = shapely.contains_xy(plan.zones[:, None], *spots.T).argmax(axis=0)
    assert (trips[zone, np.arange(len(zone))] <= 1.05 * trips.min(axis=0)).mean() > 0.98
    assert_tiling(plan)


def test_the_reach_runs_with_a_one_way_street_and_not_against_it():
    corners = {1: (0, 0), 2: (20 * STEP, 0), 3: (20 * STEP, 20 * STEP), 4: (0, 20 * STEP)}
    ring = osm(corners, [([1, 2, 3, 4, 1], {"highway": "primary", "oneway": "yes", "maxspeed": "60"})])
    problem = Problem(places((10 * STEP, 0)), geographic=True, distances=read_network(ring, measure="time"))
    reach = reach_of(solve(problem, SetCover(radius=6)))
    west, south, east, north = reach.shapes[0].bounds
    assert reach.words == "within 6 minutes"
    assert (east / STEP - 10) * STEP_KM == pytest.approx(6, abs=0.3)
    assert (10 - west / STEP) * STEP_KM == pytest.approx(0, abs=0.2)
    assert north / STEP * STEP_KM == pytest.approx(2, abs=0.3)  # off the road, at 20 km/h
    assert south == pytest.approx(-north, rel=0.1)


@pytest.mark.parametrize("scale", [1, 1e-4, 1e7])
def test_a_zone_keeps_to_its_own_bank_of_a_river(scale):
    banks = lines(([(0, 0), (0, 100), (10, 100), (10, 0)], "no"), scale=scale)
    sites = places((0, 0), (10 * scale, 60 * scale))
    frame = shapely.box(-5 * scale, -5 * scale, 15 * scale, 105 * scale)
    plan = solve(Problem(sites, geographic=False, distances=banks, region=frame), PMedian(p=2))
    probes = np.array([(1, 60), (1, 74), (1, 77), (9, 1)]) * scale  # the tie is at 75 on the left bank
    assert shapely.contains_xy(plan.zones[0], *probes.T).tolist() == [True, True, False, False]
    assert shapely.area(plan.zones).sum() == pytest.approx(frame.area)


@pytest.mark.parametrize("single_source", [False, True])
def test_zones_hold_their_markets_under_tight_capacities(single_source):
    problem, _, _ = in_town(1, "time")
    capacity = np.ceil(len(problem.markets) / 4)
    assert_tiling(solve(problem, PMedian(p=4, capacity=capacity, single_source=single_source)))


@pytest.mark.parametrize("name", [name for name, (_, geographic) in LAYOUTS.items() if geographic])
def test_places_that_leave_no_room_still_get_valid_shapes(name):
    markets = places(*LAYOUTS[name][0])
    problem = Problem(markets, geographic=True, distances=read_network("main-roads"))
    plan = solve(problem, MaxCover(p=min(2, len(markets)), radius=300))
    assert shapely.is_valid([*plan.zones, *reach_of(plan).shapes]).all()
    assert all(layer.is_valid.all() for layer in layers(plan).values())


def test_reach_on_the_main_roads_stays_ashore_and_crosses_the_date_line():
    towns = places((179.38, -16.43), (-179.98, -16.79), (178.44, -18.14), (177.45, -17.61))
    plan = solve(Problem(towns, geographic=True, distances=read_network("main-roads")), SetCover(radius=200))
    assert_tiling(plan)
    reach = layers(plan)["reach"]
    assert reach[["within", "unit"]].drop_duplicates().to_numpy().tolist() == [[200, "km"]]
    assert reach.union_all().intersects(shapely.points(coordinates(towns))).all()
    assert reach.total_bounds[[0, 2]].tolist() == [-180, 180]
    probes = np.random.default_rng(0).uniform([176, -19], [180, -15], (4000, 2))
    assert on_land(probes[shapely.contains_xy(reach.union_all(), *probes.T)], give_km=10).all()


def test_a_table_of_edges_has_a_reach_that_is_true_of_its_places():
    markets = places((0, 0), (1, 0), (2, 0), (1, 1))
    edges = pd.DataFrame({"from": ["P0", "P0", "P2"], "to": ["P2", "P3", "P1"], "length": [2, 2, 9]})
    problem = Problem(markets, geographic=False, candidates=markets[:1], distances=read_network(edges))
    shape = reach_of(solve(problem, MaxCover(p=1, radius=3))).shapes[0]
    assert shapely.contains_xy(shape, *coordinates(markets).T).tolist() == [True, False, True, True]


def test_the_limit_is_the_radius_or_the_service_distance_and_needs_a_network():
    problem, _, _ = in_town(0, "distance")
    assert reach_of(solve(problem, PMedian(p=3))) is None
    assert reach_of(solve(problem, PMedian(p=3, max_distance=20))).limit == 20
    assert reach_of(solve(problem, PMedian(p=3, service_share=10, service_distance=4))).words == "within 4 km"
    assert reach_of(solve(Problem(problem.markets, geographic=True), MaxCover(p=1, radius=2))) is None
