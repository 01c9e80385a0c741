"""Positions that parse, and are wrong all the same."""

import numpy as np
import pytest

from tests.readers.files import read, refusal, said

CITIES = [(40.71, -74.01), (41.88, -87.63), (39.95, -75.17), (38.63, -90.2), (33.75, -84.39)]


def table(places, heading="name,lat,lon"):
    return heading + ",demand\n" + "".join(f"p{k},{a},{b},1\n" for k, (a, b) in enumerate(places))


def test_sound_places_get_no_remark():
    assert read(table([*CITIES, (24.555, -81.78)])).notes == ()  # Key West, which the atlas hardly has


@pytest.mark.parametrize(
    ("spoil", "remark"),
    [
        (lambda north, east: (north, -east), "longitude's sign changed"),
        (lambda north, east: (-north, east), "latitude's sign changed"),
        (lambda north, east: (-north, -east), "both signs changed"),
    ],
)
def test_a_sign_lost_throughout_is_named(spoil, remark):
    assert remark in said(read(table([spoil(*city) for city in CITIES])))


def test_swapped_axes_are_named():
    towns = [(48.15, 17.11), (49.22, 18.74), (48.72, 21.26), (48.31, 18.09)]
    assert "--swap-coordinates" in said(read(table([town[::-1] for town in towns])))


@pytest.mark.parametrize(
    ("stray", "remark"),
    [((36.0, -70.0), "is at sea"), ((39.1, 84.51), "among the rest with the longitude's sign changed")],
)
def test_one_stray_row_is_named_and_kept(stray, remark):
    reading = read(table([*CITIES, stray]))
    assert "Check row 7" in said(reading)
    assert remark in said(reading)
    assert len(reading.table) == 6


def test_a_stray_is_found_among_thousands():
    inland = np.random.default_rng(0).uniform((36, -100), (40, -85), (2_000, 2)).round(4)
    assert "row 2002" in said(read(table([*inland, (27.0, -90.0)])))


def test_zero_zero_is_a_missing_position_unless_the_rest_lie_round_it():
    assert list(refusal(table([*CITIES, (0, 0)])).report.bad_rows) == [7]
    assert len(read(table([(0, 0), (0, 1), (1, 0), (1, 1)])).table) == 4


@pytest.mark.parametrize(
    "text",
    [
        "name,Latitude (S),Longitude (W)\na,23.55,46.625\n",
        "name,Latitude °S,West longitude\na,23.55,46.625\n",
        "name,Latitude (S),Longitude (W)\na,-23.55,-46.625\n",
        "name,lat,N/S,lon,E/W\na,23.55,S,46.625,W\n",
        "name,LatD,LatM,LatS,NS,LonD,LonM,LonS,EW\na,23,33,0,S,46,37,30,W\n",
        "name,lat,lon\na,－２３．５５,－４６．６２５\n",
    ],
)
def test_hemispheres_and_minutes_may_stand_beside_the_degrees(text):
    np.testing.assert_allclose(read(text).table[["x", "y"]], [(-46.625, -23.55)])


def test_an_angle_with_a_decimal_comma_is_no_pair():
    reading = read("a;48,15° N;17,11° E\nb;49,22° N;18,74° E\n")
    np.testing.assert_allclose(reading.table[["x", "y"]], [(17.11, 48.15), (18.74, 49.22)])


def test_a_place_called_total_is_not_taken_for_one_when_it_lacks_its_position():
    rows = "name,lat,lon,demand\na,48.1,17.1,40\nb,49.2,18.7,70\n{},,,{}\nc,48.7,21.2,300\n"
    assert list(refusal(rows.format("Total Fuel", 25)).report.bad_rows) == [4]
    assert list(read(rows.format("Total west", 110)).table["name"]) == ["a", "b", "c"]


def test_one_row_without_its_sign_is_found_even_where_it_falls_on_land():
    places = [*CITIES[:2], (35.15, 90.05), *CITIES[2:]]
    assert "Check row 4" in said(read(table(places)))
