import numpy as np
import pytest
import shapely

from locopt import InputError, read_network
from locopt.distances.network import Network
from locopt.readers.choices import Upload
from locopt.readers.osm import water
from tests.distances.towns import osm

ROAD = ([1, 2], {"highway": "primary"})
CORNERS = {1: (0, 0), 2: (0.1, 0.1)}
LAKE, COAST = {"natural": "water"}, {"natural": "coastline"}


def square(first, low, high):
    """Four nodes, anticlockwise."""
    return dict(enumerate([(low, low), (high, low), (high, high), (low, high)], first))


def town(nodes, *ways, members=()):
    """`members` are the (number, role) of ways that make a lake. The road is way 1."""
    listed = "".join(f'<member type="way" ref="{ref}" role="{role}"/>' for ref, role in members)
    lake = f'<relation id="1">{listed}<tag k="natural" v="water"/></relation></osm>'
    return Upload("town.osm", osm(CORNERS | nodes, [ROAD, *ways]).data.replace(b"</osm>", lake.encode()))


def water_of(*parts, **options):
    return read_network(town(*parts, **options)).water


def test_lakes_are_surfaces_and_rivers_are_lines_unless_in_a_tunnel():
    ways = [
        ([3, 4, 5, 6, 3], LAKE),
        ([3, 4], {"waterway": "river"}),
        ([4, 6], {"waterway": "canal", "tunnel": "yes"}),
    ]
    found = water_of(square(3, 0.02, 0.04), *ways)
    assert found.lakes.equals(shapely.box(0.02, 0.02, 0.04, 0.04))
    assert found.rivers.length == pytest.approx(0.02)
    assert found.sea.is_empty
    assert found.surveyed.is_empty


def test_a_multipolygon_is_joined_from_its_ways_and_keeps_its_island():
    nodes = square(3, 0.02, 0.08) | square(7, 0.04, 0.06)
    ways = [([3, 4, 5], {}), ([3, 6, 5], {}), ([7, 8, 9, 10, 7], {})]
    members = [(2, "outer"), (3, "outer"), (4, "inner")]
    assert water_of(nodes, *ways, members=members).lakes.area == pytest.approx(0.06**2 - 0.02**2)
    assert water_of(nodes, *ways, members=[(99, "outer"), *members[1:]]).lakes.is_empty


@pytest.mark.parametrize(("drawn", "wet", "dry"), [([3, 4, 5], 0.09, 0.01), ([5, 4, 3], 0.01, 0.09)])
def test_the_sea_lies_to_the_right_of_a_coast_that_is_cut_at_the_edge(drawn, wet, dry):
    nodes = {3: (0.05, 0.002), 4: (0.06, 0.05), 5: (0.05, 0.2)}
    found = water_of(nodes, ([98, *drawn[:2]], COAST), ([*drawn[1:], 99], COAST))
    assert shapely.contains_xy(found.sea, [wet, dry], 0.05).tolist() == [True, False]
    assert found.surveyed.bounds == (0, 0, 0.1, 0.1)


def test_an_island_has_sea_all_round():
    found = water_of(square(3, 0.02, 0.08), ([3, 4, 5, 6, 3], COAST))
    assert found.sea.area == pytest.approx(0.1**2 - 0.06**2)


def test_a_coast_that_breaks_off_floods_nothing():
    nodes = square(3, 0.07, 0.08) | {7: (0.05, 0.0), 8: (0.05, 0.05)}
    assert water_of(nodes, ([3, 4, 5, 6, 3], COAST), ([7, 8], COAST)).sea.is_empty


def test_much_water_is_simplified_to_a_bound(monkeypatch):
    monkeypatch.setattr(water, "_MOST_POINTS", 20)
    turn = np.linspace(0, 2 * np.pi, 500, endpoint=False)
    nodes = dict(enumerate(0.05 + 0.04 * np.column_stack([np.cos(turn), np.sin(turn)]), 3))
    lakes = water_of(nodes, ([*nodes, 3], LAKE)).lakes
    assert shapely.get_num_coordinates(lakes) <= 20
    assert lakes.area == pytest.approx(np.pi * 0.04**2, rel=0.05)


def test_water_is_stored_with_the_network_and_an_older_one_has_none():
    network = read_network(town(square(3, 0.02, 0.04), ([3, 4, 5, 6, 3], LAKE)))
    arrays = network.to_arrays()
    assert Network.from_arrays(arrays).water.lakes.equals(network.water.lakes)
    with pytest.raises(InputError, match="damaged"):
        Network.from_arrays(arrays | {"water": arrays["water"][:-5]})
    del arrays["water"]
    assert Network.from_arrays(arrays).water.lakes.is_empty
