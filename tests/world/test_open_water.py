import numpy as np
import pytest

from locopt.world.land import on_land
from locopt.world.water import afloat, crossings


@pytest.mark.parametrize(
    "box", [(-180, -89, 180, 89), (19, 34, 29, 42), (-93, 41, -76, 49), (176, -20, 184, -15)]
)
def test_the_scan_lines_agree_with_the_polygons_away_from_the_shore(box):
    places = np.random.default_rng(0).uniform(box[:2], box[2:], (3000, 2))
    wet = afloat(places)
    assert wet.any()
    assert not on_land(places[wet]).any()
    assert on_land(places[~wet], give_km=3).all()


def test_a_line_is_wet_from_one_shore_to_the_other():
    dover, calais, paris = (1.2, 51.15), (1.9, 50.9), (2.35, 48.85)
    channel, overland = crossings(np.array([dover, calais]), np.array([calais, paris]))
    assert 0 < channel[0] < 0.3
    assert 0.7 < channel[1] <= 1
    assert not overland.any()


def test_a_line_over_the_date_line_takes_the_short_way():
    assert not crossings(np.array([[179.5, 67.0]]), np.array([[-179.5, 67.0]])).any()
