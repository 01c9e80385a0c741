import numpy as np
import pandas as pd
import pytest
import shapely

import locopt
from locopt.common.arrays import coordinates
from locopt.geometry.sphere import unwrap
from locopt.maps.zones import drawn_zones
from locopt.world.countries import countries_at

FLORIDA = [
    (-80.19, 25.77),
    (-82.46, 27.95),
    (-81.66, 30.33),
    (-81.78, 24.555),
    (-90.07, 29.95),
    (-87.6, 41.8),
]
KOMARNO = (18.13, 47.76)  # on the Slovak bank of the Danube
FIJI = [(178.44, -18.14), (177.45, -17.61), (179.38, -16.43), (-179.97, -16.85)]


def plan_for(places, p=2, axes=("lon", "lat")):
    markets = pd.DataFrame(places, columns=list(axes)).assign(demand=1.0)
    return locopt.solve(locopt.read_problem(markets), locopt.PMedian(p=p))


def covers(zones, x, y):
    return bool(shapely.intersects_xy(zones, x, y).any())


@pytest.mark.parametrize(
    "place", [(-85.0, 28.0), (-104.0, 29.0), (-87.0, 42.5)], ids=["sea", "Mexico", "lake"]
)
def test_zones_are_drawn_only_on_the_land_of_the_markets_countries(place):
    plan = plan_for([*FLORIDA, (-87.9, 44.5), (-117.16, 32.72)])
    assert covers(plan.zones, *place)
    assert not covers(drawn_zones(plan), *place)
    assert covers(drawn_zones(plan), -84.4, 33.7)


@pytest.mark.parametrize("places", [FLORIDA, [*FLORIDA, (-86.0, 26.0)], FIJI], ids=["ports", "rig", "Fiji"])
def test_every_market_stays_in_its_own_zone(places):
    plan = plan_for(places)
    x, y = coordinates(plan.problem.markets).T
    zones = drawn_zones(plan)
    assert shapely.contains_xy(zones[plan.owners], unwrap(x, zones[0].centroid.x), y).all()
    assert shapely.area(zones).sum() < shapely.area(plan.zones).sum()


@pytest.mark.parametrize(
    ("places", "axes"),
    [
        ([(2.17, 41.38), (2.2, 41.41), (2.12, 41.35)], ("lon", "lat")),
        ([(-30, 30), (-35, 20), (-40, 33)], ("lon", "lat")),
        (FLORIDA, ("x", "y")),
    ],
    ids=["city", "made up", "plane"],
)
def test_zones_stay_whole_where_the_coast_says_nothing(places, axes):
    plan = plan_for(places, axes=axes)
    assert np.array_equal(drawn_zones(plan), plan.zones)


def test_a_border_town_that_seems_to_lie_abroad_does_not_bring_in_that_country():
    plan = plan_for([(17.11, 48.15), (18.74, 49.22), (21.26, 48.72), (19.15, 48.74), KOMARNO])
    assert countries_at(coordinates(plan.problem.markets))[-1] == "HU"
    assert covers(plan.zones, 19.5, 47.95)
    assert not covers(drawn_zones(plan), 19.5, 47.95)
    assert covers(drawn_zones(plan), *KOMARNO)


@pytest.mark.parametrize(("demand", "is_coloured"), [(1, False), (50, True)])
def test_a_stray_market_colours_a_large_neighbour_only_if_its_demand_counts(demand, is_coloured):
    plains = [(x, y, 1) for x in np.linspace(-115, -90, 20) for y in np.linspace(36, 48.5, 20)]
    markets = pd.DataFrame([*plains, (-113.5, 53.55, demand)], columns=["lon", "lat", "demand"])
    zones = drawn_zones(locopt.solve(locopt.read_problem(markets), locopt.PMedian(p=2)))
    assert covers(zones, -108.0, 50.3) == is_coloured
    assert covers(zones, -113.5, 53.55)
