import base64
import json

import numpy as np
import pytest
import shapely

from locopt.maps.basemap import basemap
from locopt.maps.packing import packed_paths
from locopt.maps.palette import ATLAS
from locopt.maps.sheets import grid_sheet, sheets_around

COUNTRIES = {
    "Slovakia": (17, 47.7, 22.5, 49.5),
    "the United States": (-124, 25, -68, 49),
    "India": (69, 8, 95, 34),
    "Germany": (6, 47.5, 15, 55),
    "Canada": (-139, 42, -53, 74),
    "Fiji": (177, -19, 181.5, -16),
}


def unpacked(text):
    numbers, code, shift = [], 0, 0
    for byte in base64.b64decode(text):
        code, shift = code | (byte & 127) << shift, shift + 7
        if byte < 128:
            numbers.append((code >> 1) ^ -(code & 1))
            code = shift = 0
    return numbers


def names(sheet, kind="towns"):
    return [row[2] for row in sheet[kind]]


def test_paths_are_packed_as_a_count_a_zoom_and_differences():
    lines = np.array([shapely.LineString([(1, 2), (-170, 2.5)]), shapely.LineString([(0, 0), (0, 0.001)])])
    expected = [2, 0, 1000, 2000, -171_000, 500, 2, 26, 170_000, -2500, 0, 1]
    assert unpacked(packed_paths(lines, np.array([0, 6.5]), 0.001)) == expected


def test_every_layer_has_a_style_and_detail_grows_with_the_zoom():
    far, near = (basemap(COUNTRIES["Germany"], zoom) for zoom in (3, 8))
    assert list(near) == list(ATLAS)
    assert len(far["roads"]) == len(far["urban"]) == 0 < min(len(near["roads"]), len(near["urban"]))
    assert 3 * len(shapely.get_coordinates(far["land"])) < len(shapely.get_coordinates(near["land"]))


@pytest.mark.parametrize("west", [177, -183])
def test_land_runs_on_across_the_date_line(west):
    land = basemap((west, -19, west + 5, -16), 8)["land"]
    assert shapely.intersects_xy(land, west + 1, -17.8).any()  # Viti Levu
    assert shapely.intersects_xy(land, west + 3.05, -16.8).any()  # the east of Taveuni


def test_the_border_runs_east_of_crimea_and_not_across_its_isthmus():
    layers = basemap((32, 44, 38, 47), 8)
    lines = np.concatenate([layers["borders"], layers["disputed"]])
    assert not shapely.intersects(lines, shapely.box(33, 45.6, 35.3, 46.4)).any()


def test_the_border_in_kashmir_is_disputed():
    assert len(basemap((73, 32, 80, 37), 6)["disputed"])


def test_the_grid_names_what_suits_each_level():
    world, close = grid_sheet(2, 0, 0), grid_sheet(9, 70, 49)
    assert {"Brazil", "Australia"} <= set(names(world, "countries"))
    assert "Tokyo" in names(world)
    assert "Bratislava" not in names(world)
    assert {"Bratislava", "Senec"} <= set(names(close))


@pytest.mark.parametrize("place", [(1, 0, 0), (10, 0, 0), (10**9, 0, 0), (2, 1, 0), (2, 0, 1), (4, 0, 2)])
def test_there_is_no_sheet_off_the_grid(place):
    assert grid_sheet(*place) is None


def test_every_sheet_of_a_middle_level_can_be_made():
    assert all(grid_sheet(5, column, row) for column in range(8) for row in range(4))


@pytest.mark.parametrize("bounds", COUNTRIES.values(), ids=COUNTRIES)
def test_a_saved_map_has_the_world_and_its_country_in_detail_within_700_kb(bounds):
    world, *_, finest = sheets = sheets_around(bounds)
    assert world["box"] == (-180, -90, 180, 90)
    assert shapely.box(*finest["box"]).contains(shapely.box(*bounds))
    assert finest["zoom"] >= 5
    assert len(json.dumps(sheets)) < 700_000


@pytest.mark.parametrize(
    "bounds", [(30, 50, 30, 50), (0, 90, 0, 90), (-10, -90, 10, -88), (-180, -90, 180, 90)]
)
def test_a_point_a_pole_and_the_whole_world_get_their_sheets(bounds):
    zooms = [sheet["zoom"] for sheet in sheets_around(bounds)]
    assert zooms == sorted(set(zooms))
