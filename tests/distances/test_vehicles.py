import pandas as pd
import pytest

from locopt import InputError, read_network, read_problem
from locopt.distances.network import Network
from locopt.distances.vehicles import VEHICLES
from locopt.readers.osm import tags
from tests.distances.test_extracts import ROUND, SQUARE, STREET, TOWN, there_and_back
from tests.distances.towns import osm

OPEN, SHUT = (1, 1), (3, 3)
NO_TRUCKS = osm(SQUARE, [([1, 5, 2], STREET | {"hgv": "no"}), ROUND])
MARKETS = pd.DataFrame({"name": ["A", "B"], "lon": [0.0, 0.01], "lat": [0.001, 0.001], "demand": [1, 2]})


def tagged(text):
    return dict(pair.split("=") for pair in text.split("|"))


def by_car_and_truck(town):
    return tuple(there_and_back(read_network(town, vehicle=vehicle)) for vehicle in ("car", "truck"))


@pytest.mark.parametrize(
    ("given", "car", "truck"),
    [
        ("hgv=no", OPEN, SHUT),
        ("goods=no", OPEN, SHUT),
        ("goods=no|hgv=delivery", OPEN, OPEN),
        ("hgv=destination", OPEN, OPEN),
        ("motor_vehicle=no", SHUT, SHUT),
        ("motor_vehicle=no|hgv=designated", SHUT, OPEN),
        ("highway=pedestrian|goods=delivery", SHUT, OPEN),
        ("hgv:backward=no", OPEN, (1, 3)),
        ("oneway:hgv=yes", OPEN, (1, 3)),
        ("oneway=yes|oneway:hgv=no", (1, 3), OPEN),
        ("maxweight=7.5", OPEN, SHUT),
        ("maxweight=7,5 t", OPEN, SHUT),
        ("maxweight=18", OPEN, OPEN),
        ("maxweight=19 st", OPEN, SHUT),
        ("maxweight=10000 lbs", OPEN, SHUT),
        ("maxweight=80,000 lbs", OPEN, OPEN),
        ("maxweight=3.5|maxweight:conditional=none @ (destination)", OPEN, OPEN),
        ("maxweight=3.5|maxweight:conditional=none @ (22:00-06:00)", OPEN, SHUT),
        ("maxweight=3.5|maxweight:hgv=40", OPEN, OPEN),
        ("maxweightrating:hgv=12", OPEN, SHUT),
        ("maxheight=3.5", OPEN, SHUT),
        ("maxheight=4", OPEN, OPEN),
        ("maxheight=default", OPEN, OPEN),
        ("maxheight=13'0&quot;", OPEN, SHUT),
        ("maxheight=13'6&quot;", OPEN, OPEN),
        ("maxheight:physical=3|hgv=yes", OPEN, SHUT),
        ("maxwidth=2.2", OPEN, SHUT),
        ("maxlength=10 m", OPEN, SHUT),
    ],
)
def test_a_street_may_be_open_to_one_vehicle_only(given, car, truck):
    assert by_car_and_truck(osm(SQUARE, [([1, 5, 2], STREET | tagged(given)), ROUND])) == (car, truck)


@pytest.mark.parametrize(
    ("given", "car", "truck"),
    [
        ("barrier=arch", OPEN, OPEN),
        ("barrier=arch|maxheight=3", OPEN, SHUT),
        ("barrier=height_restrictor", OPEN, SHUT),
        ("barrier=height_restrictor|maxheight=4.5", OPEN, OPEN),
        ("barrier=bollard|hgv=yes", SHUT, OPEN),
        ("barrier=gate|hgv=yes|locked=yes", SHUT, SHUT),
    ],
)
def test_a_barrier_may_stop_one_vehicle_only(given, car, truck):
    assert by_car_and_truck(osm(SQUARE, [([1, 5, 2], STREET), ROUND], {5: tagged(given)})) == (car, truck)


@pytest.mark.parametrize(
    ("given", "car", "truck"),
    [
        ("highway=motorway", 110, 90),
        ("highway=motorway|maxspeed=130|maxspeed:hgv=80", 130, 80),
        ("highway=primary|maxspeed=50|maxspeed:hgv=80", 50, 50),
        ("highway=primary|maxspeed:hgv=80", 65, 65),
        ("highway=trunk|maxspeed:hgv:forward=60", 85, 60),
        ("highway=primary|maxspeed=20|surface=gravel", 20, 20),
    ],
)
def test_a_truck_is_never_faster_than_a_car(given, car, truck):
    assert [tags.road(tagged(given), profile).forward for profile in VEHICLES.values()] == [car, truck]


@pytest.mark.parametrize("vehicle", VEHICLES.values())
@pytest.mark.parametrize(
    "poor",
    [
        "highway=track|motor_vehicle=yes",
        "highway=unclassified",
        "highway=secondary|surface=dirt",
        "highway=residential|surface=unpaved",
        "highway=secondary|tracktype=grade3",
        "highway=primary|smoothness=very_bad",
    ],
)
def test_a_speed_limit_does_not_make_a_dirt_road_faster_than_a_trunk_road(poor, vehicle):
    trunk = tags.road({"highway": "trunk"}, vehicle)
    assert tags.road(tagged(f"{poor}|maxspeed=DE:rural"), vehicle).forward < 0.75 * trunk.forward


def test_a_problem_is_read_for_a_car_unless_told():
    assert there_and_back(read_problem(MARKETS, network=NO_TRUCKS).distances) == OPEN
    assert there_and_back(read_problem(MARKETS, network=NO_TRUCKS, vehicle="truck").distances) == SHUT


def test_a_stored_network_remembers_its_vehicle_and_an_older_one_is_for_cars():
    arrays = read_network(TOWN, vehicle="truck").to_arrays()
    assert "by road for a truck" in str(Network.from_arrays(arrays))
    del arrays["vehicle"]
    assert "by road, in km" in str(Network.from_arrays(arrays))


def test_a_vehicle_is_refused_where_it_means_nothing():
    edges = pd.DataFrame({"from": ["A"], "to": ["B"], "length": [1.0]})
    with pytest.raises(InputError, match=r"not an OpenStreetMap extract.*--vehicle"):
        read_network(edges, vehicle="truck")
    with pytest.raises(InputError, match=r"does not travel by rail.*--vehicle"):
        read_network(TOWN, travel="rail", vehicle="truck")
    with pytest.raises(InputError, match="needs a network"):
        read_problem(MARKETS, vehicle="truck")
    with pytest.raises(InputError, match="car or truck, not bus"):
        read_network(TOWN, vehicle="bus")
