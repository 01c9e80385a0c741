import pyproj
import pytest
import shapely

from locopt.common.bundled import DATA
from locopt.readers.choices import Choices
from locopt.readers.places import read_places
from tests.readers.files import CSV, MARKETS, assert_markets, read, refusal, said


def point(reading):
    return tuple(reading.table.loc[0, ["x", "y"]])


@pytest.mark.parametrize(
    ("latitude", "longitude"),
    [
        ("-33.51", "-70.755"),
        ("−33,51", "−70,755"),
        ("33.51 S", "70.755° W"),
        ("33°30′36″S", "70°45′18″W"),
        ("S 33 30.6", "W 70 45.3"),
        ("-33:30:36", "-70:45:18"),
    ],
)
def test_angles_are_read_in_two_columns_or_one(latitude, longitude):
    assert point(read(f"lat\tlon\n{latitude}\t{longitude}\n")) == pytest.approx((-70.755, -33.51))
    assert point(read(f"name\tGPS\na\t{latitude}, {longitude}\n")) == pytest.approx((-70.755, -33.51))


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("position", "17.1 E 48.2 N"),
        ("lon/lat", "17.1, 48.2"),
        ("anything", "POINT (17.1 48.2)"),
        ("shape", '{"type": "Point", "coordinates": [17.1, 48.2]}'),
    ],
)
def test_longitude_is_first_where_the_cell_or_its_heading_says_so(heading, cell):
    assert point(read(f"name\t{heading}\na\t{cell}\n")) == (17.1, 48.2)


def test_the_order_in_one_cell_is_reported_and_can_be_swapped():
    text = "name\tposition\na\t48.2, 17.1\n"
    assert "swap_coordinates" in read(text).report.doubts
    assert point(read(text, swap_coordinates=True)) == (48.2, 17.1)


def test_a_lone_number_with_a_decimal_comma_is_not_a_pair():
    assert list(refusal("name;position\na;48,2 17,1\nb;48,15\n").report.bad_rows) == [3]


def test_a_hemisphere_of_the_other_axis_is_a_bad_row():
    assert list(refusal("lat,lon\n48 N,17 E\n17 E,48 N\n").report.bad_rows) == [3]


def test_projected_coordinates_are_planar_until_their_system_is_named():
    x, y = pyproj.Transformer.from_crs(4326, 5514, always_xy=True).transform(
        MARKETS.longitude, MARKETS.latitude
    )
    text = MARKETS[["name", "demand"]].assign(X=x, Y=y).to_csv(index=False)
    assert not read(text).geographic
    assert "crs" in read(text).report.doubts
    assert_markets(read(text, crs="5514"), atol=1e-6)
    assert "not known" in str(refusal(text, crs="EPSG:1"))


def test_metres_under_the_heading_longitude_are_asked_about():
    assert "crs" in refusal("lon,lat\n726688,4373145\n").report.doubts


def test_x_and_y_that_look_like_degrees_are_planar_with_a_warning():
    text = CSV.replace("longitude,latitude", "x,y")
    assert not read(text).geographic
    assert "look like degrees" in said(read(text))
    assert_markets(read(text, crs="EPSG:4326"))


def test_of_two_pairs_the_one_taken_is_named():
    path = DATA / "kyiv_markets.csv"
    assert 'from "lon" and "lat"' in said(read_places(path))
    flat = read_places(path, choices=Choices(crs="planar"))
    assert 'from "x" and "y"' in said(flat)
    assert point(flat) == (18, 81)


def test_swapped_columns_are_noticed_even_when_they_stay_on_the_globe():
    swapped = CSV.replace("longitude,latitude", "latitude,longitude")
    assert "swap_coordinates" in read(swapped).report.doubts
    assert_markets(read(swapped, swap_coordinates=True))
    assert not read(swapped, swap_coordinates=True).notes


def test_latitudes_beyond_the_pole_ask_for_a_swap():
    assert "swap_coordinates" in refusal("lat,lon\n-122.4,37.7\n-122.3,37.8\n").report.doubts


@pytest.mark.parametrize("stray", ["0.5,0.5", "-68.1,48.2", "48.2,-17.1"])
def test_a_row_far_from_the_others_is_kept_and_pointed_out(stray):
    reading = read(CSV + f"Nitra,18.09,48.31,1\nLost,{stray},1\n")
    assert len(reading.table) == 5
    assert "Check row 6" in said(reading)


def test_a_polygon_stands_for_a_market_by_a_point_inside_it():
    ring = shapely.box(0, 0, 10, 10).difference(shapely.box(1, 1, 9, 9))
    assert ring.contains(shapely.Point(point(read(f"name\twkt\na\t{ring.wkt}\n"))))


def test_half_a_pair_is_not_made_up_for_by_the_town():
    assert "no column was found for the longitude" in str(refusal("town,lat,other\nBrno,49.2,16.6\n"))
