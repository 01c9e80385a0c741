from dataclasses import replace

import pytest

from locopt import Straight
from locopt.common.settings import Placeholder
from locopt.distances.main_roads import MainRoads
from locopt.projects.inputs import Inputs
from locopt.ui.remeasuring import remeasured
from tests.distances.towns import places

SETTINGS = {"max-cover": {"radius": 200.0}, "p-median": {"max_distance": 300.0}}
COSTS = {"rate": 2.0, "inbound_rate": 1.0, "co2": 0.1, "fixed_cost": 9.0}
TOWNS = places((12.5, 41.9), (14.27, 40.85), (11.25, 43.77), (11.34, 44.49), (9.19, 45.46))
BY_ROAD = Inputs(
    tables={"markets": TOWNS}, model_name="max-cover", settings=SETTINGS, costs=COSTS, near_road=8.0
)


def measured_in(inputs, unit):
    return remeasured(inputs, replace(inputs, distance_source=MainRoads(unit, "truck")))


def test_a_change_of_length_converts_every_model_and_comes_back():
    in_miles, said = measured_in(BY_ROAD, "miles")
    assert in_miles.settings == {
        "max-cover": {"radius": 124.3},
        "p-median": {"max_distance": 186.4},
    }
    assert in_miles.costs == {"rate": 3.219, "inbound_rate": 1.609, "co2": 0.1609, "fixed_cost": 9}
    assert in_miles.near_road == 4.971
    assert said == (
        "Converted from km to miles: radius from 200 to 124.3, transport rate from 2 to 3.219, "
        "inbound rate from 1 to 1.609 and CO₂ from 0.1 to 0.1609."
    )
    back = measured_in(in_miles, "km")[0]
    assert (back.settings, back.costs, back.near_road) == (SETTINGS, COSTS, 8)


def test_a_placeholder_is_converted_without_a_word_and_stays_a_placeholder():
    in_miles, said = measured_in(replace(BY_ROAD, costs={}), "miles")
    assert (in_miles.values["rate"], type(in_miles.values["rate"])) == (1.609, Placeholder)
    assert said == "Converted from km to miles: radius from 200 to 124.3."


def test_a_radius_becomes_a_time_at_the_speed_of_the_trips():
    in_minutes, said = measured_in(BY_ROAD, "minutes")
    assert in_minutes.values["radius"] == pytest.approx(
        60 * 250 / 75, rel=0.1
    )  # 200 km straight is 250 by road
    assert in_minutes.near_road == 8
    assert "usual speed" in said


@pytest.mark.parametrize("markets", [TOWNS[:0], TOWNS[:1], TOWNS.assign(x=float("nan"))])
def test_with_no_trips_to_go_by_a_km_is_a_minute(markets):
    assert measured_in(BY_ROAD.with_table("markets", markets), "minutes")[0].values["radius"] == 200


def test_the_same_unit_changes_nothing():
    assert remeasured(BY_ROAD, replace(BY_ROAD, straight=Straight(detour=2)))[0].settings == SETTINGS
    assert measured_in(BY_ROAD, "km")[1] == ""
