import pandas as pd
import pytest

import locopt
from locopt.exports import tables


def plan_at(*spots, model=locopt.PMedian, **options):
    markets = pd.DataFrame(spots, columns=["x", "y"]).assign(demand=1)
    return locopt.solve(locopt.Problem(markets, geographic=True, **options), model(p=len(spots)))


@pytest.mark.parametrize(
    ("spot", "words"),
    [
        ((-87.739, 41.669), "Alsip, 21 km south of Chicago, IL"),
        ((-87.650, 41.850), "Chicago, IL"),
        ((-87.500, 41.583), "Hammond, IN, 32 km south-east of Chicago, IL"),
        ((30.524, 50.455), "Kyiv"),
        ((30.790, 50.511), "Brovary, 20 km east of Kyiv"),
        ((18.739, 49.223), "Žilina"),
        ((133.88, -22.80), "78 km south-east of Anmatjere, Northern Territory"),
        ((-89.99, 34.99), "Southaven, MS, 19 km south of Memphis, TN"),
        ((-74.17, 40.69), "Newark, NJ, 14 km west of New York City, NY"),
        ((-89.98, 35.04), "14 km south-east of Memphis, TN"),
        ((-52.33, 4.93), "Cayenne"),
        ((-140.0, -45.0), None),
    ],
)
def test_a_place_is_put_in_words(spot, words):
    assert plan_at(spot).to_dict()["storages"][0]["place"] == words


def test_countries_are_named_when_the_plan_spans_several():
    places = plan_at((17.107, 48.148), (16.372, 48.208)).storages["place"]
    assert sorted(places) == ["Bratislava, Slovakia", "Vienna, Austria"]


def test_a_border_town_gets_a_region_of_its_own_country():
    town, region, *_ = plan_at((1.733, 42.543)).storages["place"][0].split(", ")
    assert town == "Pas de la Casa"
    assert region in ("Encamp", "Canillo")  # the atlas has the town in Occitanie


def test_a_storage_that_stands_abroad_has_its_country_named():
    vienna = pd.DataFrame({"x": [16.372], "y": [48.208]})
    assert plan_at((17.107, 48.148), candidates=vienna).storages["place"][0] == "Vienna, Austria"


def test_the_distance_is_in_miles_when_trips_are():
    plan = plan_at((-87.739, 41.669), distances=locopt.Straight(unit="miles"))
    assert plan.storages["place"][0] == "Alsip, 13 miles south of Chicago, IL"


def test_near_is_still_the_bare_town_of_a_free_storage():
    assert plan_at((-87.739, 41.669), model=locopt.Weber).storages["near"][0] == "Alsip"
    assert "near" not in plan_at((-87.739, 41.669)).storages


def test_a_users_own_place_column_keeps_its_heading():
    own = pd.DataFrame({"x": [30.524], "y": [50.455], "Place": ["Gate 4"]})
    row = tables.storages(plan_at((30.5, 50.4), candidates=own)).iloc[0]
    assert (row["Place"], row["place in words"]) == ("Gate 4", "Kyiv")


def test_a_plan_with_thousands_of_storages_spends_no_time_on_words():
    spots = pd.DataFrame({"x": [10 + n / 500 for n in range(2_001)], "y": 50.0, "demand": 1})
    plan = locopt.solve(locopt.Problem(spots, geographic=True), locopt.SetCover(radius=0.01))
    assert len(plan.storages) == 2_001
    assert "place" not in plan.storages
