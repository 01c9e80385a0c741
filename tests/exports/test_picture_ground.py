"""What the picture shows of the Earth, judged by its pixels and its paths."""

import io
import math
import re
from functools import cache
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from PIL import Image

import locopt
from locopt.exports.picture import picture_bytes, sheet, streets, symbols
from locopt.exports.picture.view import View
from locopt.maps.palette import LAND, SEA, STORAGES
from locopt.maps.zones import drawn_zones
from tests.distances.towns import km, osm
from tests.exports import plans
from tests.exports.test_picture import figure_of, texts

MARKETS = {
    "united states": [(-122.3, 47.6), (-118.2, 34.1), (-97.5, 26.2), (-80.3, 25.8), (-71.1, 42.4)],
    "ukraine": [(24.0, 49.8), (30.5, 50.4), (36.2, 50.0), (30.7, 46.5), (39.3, 48.6), (34.1, 44.95)],
    "kashmir": [(74.8, 34.1), (77.2, 28.6), (73.1, 33.7)],
    "chile": [(-70.3, -18.5), (-70.6, -33.4), (-70.9, -53.1)],
    "fiji": [(178.4, -18.1), (177.5, -17.6), (179.4, -16.4), (-178.8, -18.2)],
    "arctic": [(15.6, 78.2), (-156.8, 71.3), (-68.7, 76.5), (128.9, 71.6)],
    "antarctic": [(166.7, -77.8), (0.0, -90.0), (-68.1, -67.6), (78.0, -68.6)],
    "world": [(-118.2, 34.1), (-46.6, -23.5), (2.3, 48.9), (77.2, 28.6), (151.2, -33.9)],
    "antipodes": [(0.0, 0.0), (180.0, 0.0)],
    "a metre from the pole": [(0.0, -90.0), (100.0, -89.99999)],
    "one place": [(30.5, 50.4)],
}  # fmt: skip


@cache
def plan_of(name):
    markets = plans.places(*((f"M{k}", x, y, 1.0) for k, (x, y) in enumerate(MARKETS[name])))
    return locopt.solve(
        locopt.Problem(markets, geographic=True), locopt.PMedian(p=2 if len(markets) > 2 else 1)
    )


def on_page(plan, *places):
    return View.of(plan, drawn_zones(plan), sheet._FRAME).points(np.array(places, float))


@cache
def pixels(plan):
    return np.asarray(Image.open(io.BytesIO(picture_bytes(plan, "png"))).convert("RGB"))


def ground_at(plan, *place):
    """Sea, land or zone, by the commonest colour round the place."""
    ((x, y),), image = on_page(plan, place) * 200 / 72, pixels(plan)
    row, column = len(image) - round(y), round(x)
    colours, counts = np.unique(
        image[row - 6 : row + 7, column - 6 : column + 7].reshape(-1, 3), axis=0, return_counts=True
    )
    known = [("sea", to_rgb(SEA)), ("land", to_rgb(LAND))]
    for colour, opacity in (symbols.reach(colour)["facecolor"] for colour in STORAGES):
        known.append(("zone", opacity * np.array(to_rgb(colour)) + (1 - opacity) * np.array(to_rgb(LAND))))
    return next(
        word for word, colour in known if np.allclose(colours[counts.argmax()] / 255, colour, atol=0.01)
    )


def drawn_as(plan, name):
    return [patch for patch in figure_of(plan).axes[0].patches if patch.get_gid() == name]


def gap_to(plan, name, *place):
    """In points, from the place to the nearest vertex of a layer."""
    (patch,) = drawn_as(plan, name)
    return np.hypot(*(patch.get_path().vertices - on_page(plan, place)).T).min()


@pytest.mark.parametrize(
    ("name", "place", "ground"),
    [
        ("united states", (-100, 39), "zone"),
        ("united states", (-91, 26.5), "sea"),
        ("united states", (-87.5, 47.6), "sea"),
        ("united states", (-103, 26), "land"),
        ("ukraine", (34.3, 45.35), "zone"),
        ("ukraine", (31.7, 45.3), "sea"),
        ("ukraine", (39.5, 46.0), "land"),
        ("chile", (-65, -36), "land"),
        ("chile", (-78, -36), "sea"),
        ("fiji", (177.9, -17.95), "zone"),
        ("fiji", (-179.6, -17.3), "sea"),
        ("arctic", (0, 88), "sea"),
        ("world", (18, 25), "land"),
        ("world", (75, -35), "sea"),
    ],
)
def test_sea_land_and_zones_are_where_they_belong(name, place, ground):
    assert ground_at(plan_of(name), *place) == ground


def test_no_zone_covers_cuba():
    plan, havana = plan_of("united states"), (-81.5, 22.9)
    assert shapely.contains_xy(shapely.union_all(plan.zones), *havana)
    (spot,) = on_page(plan, havana)
    assert drawn_as(plan, "land")[0].get_path().contains_point(spot)
    assert [zone.get_path().contains_point(spot) for zone in drawn_as(plan, "zone")] == [False, False]


def test_no_border_cuts_crimea_off_and_a_disputed_one_is_dashed():
    assert gap_to(plan_of("ukraine"), "borders-line", 33.7, 46.15) > 50
    (disputed,) = drawn_as(plan_of("kashmir"), "disputed-line")
    assert disputed.get_linestyle() != "solid"


def test_the_date_line_is_not_drawn_as_a_coast():
    assert gap_to(plan_of("antarctic"), "land-line", 180, -88) > 10


@pytest.mark.parametrize("name", MARKETS)
def test_every_market_is_in_the_frame_and_no_names_collide(name):
    plan = plan_of(name)
    assert shapely.contains_xy(shapely.box(*sheet._FRAME), on_page(plan, *MARKETS[name])).all()
    with sheet.house_style():
        figure = sheet.drawn(plan)
        renderer = FigureCanvasAgg(figure).get_renderer()
        boxes = [
            text.get_window_extent(renderer) for text in figure.axes[0].texts if text.get_color() != "none"
        ]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_countries_and_towns_are_named_and_their_sources_credited():
    shown = texts(figure_of(plan_of("ukraine")))
    assert {"UKRAINE", "ROMANIA", "Dnipro"} <= set(shown)
    assert any("Natural Earth" in text and "GeoNames" in text for text in shown)


def test_permitted_ground_is_shaded_and_the_legend_says_where_a_storage_is():
    markets = plans.places(("West", -118.2, 34.1, 1), ("East", -71.1, 42.4, 1), ("North", -87.7, 41.8, 9))
    plan = locopt.solve(locopt.Problem(markets, geographic=True, within=["Indiana"]), locopt.Weber())
    (shade,), shown = drawn_as(plan, "permitted"), texts(figure_of(plan))
    assert shade.get_path().contains_points(on_page(plan, (-86.2, 39.8), (-89.6, 39.8))).tolist() == [
        True,
        False,
    ]
    assert "Where storages may stand" in shown
    assert plan.storages["place"][0].partition(", ")[2] in " ".join(shown)


def test_on_main_roads_the_reach_is_tinted_and_a_ferry_is_marked():
    markets = plans.places(("Rome", 12.5, 41.9, 9), ("Milan", 9.2, 45.5, 1), ("Sassari", 8.6, 40.7, 1))
    problem = locopt.Problem(markets, geographic=True, distances=locopt.read_network("main-roads"))
    plan = locopt.solve(problem, locopt.MaxCover(p=1, radius=150), time_limit=None)
    figure = figure_of(plan)
    assert {"Reach, within 150 km", "By ferry"} <= set(texts(figure))
    assert [ground_at(plan, *place) for place in [(12.15, 42.3), (10.0, 44.45)]] == ["zone", "land"]
    crossings = [line.get_xydata() for line in figure.axes[0].lines if line.get_gid() == "ferry"]
    assert shapely.MultiLineString(crossings).intersects(
        shapely.LineString(on_page(plan, (10.5, 40), (10.5, 42.6)))
    )
    assert not drawn_as(plan, "streets-main")


def test_a_plane_has_no_atlas():
    assert not drawn_as(plans.planar(), "land")
    assert not any("Natural Earth" in text for text in texts(figure_of(plans.planar())))


@pytest.mark.parametrize(
    ("name", "ends", "where"),
    [
        ("fiji", [(177.5, -17.6), (-178.8, -18.2)], ""),
        ("ukraine", [(24.0, 49.8), (39.3, 48.6)], ""),
        ("chile", [(-70.3, -18.5), (-70.9, -53.1)], " at the centre"),
        ("arctic", [(15.6, 78.2), (-156.8, 71.3)], " at the centre"),
        ("world", [(20, 0), (100, 0)], " along the equator"),
    ],
)
def test_the_scale_bar_is_true_where_it_says(name, ends, where):
    figure = figure_of(plan_of(name))
    (length,) = [found[1] for text in texts(figure) if (found := re.fullmatch(rf"([\d,]+) km{where}", text))]
    bar = sum(patch.get_width() for patch in figure.axes[1].patches if patch.get_height() == 3.5)
    measured = math.dist(*on_page(plan_of(name), *ends)) / bar * float(length.replace(",", ""))
    assert measured == pytest.approx(km(*ends), rel=0.01)


def test_an_extract_brings_its_streets_and_water(tmp_path, monkeypatch):
    monkeypatch.setenv("LOCOPT_HOME", str(tmp_path))
    corners = [(20.0, 48.0), (20.04, 48.0), (20.04, 48.02), (20.0, 48.02)]
    pond = [(20.01, 48.012), (20.015, 48.012), (20.015, 48.016), (20.01, 48.016)]
    ways = [([1, 2, 3, 4, 1], {"highway": "primary"}), ([5, 6, 7, 8, 5], {"natural": "water"})]
    network = locopt.read_network(osm(dict(enumerate(corners + pond, 1)), ways))
    markets = plans.places(*((f"M{k}", x, y, 1.0) for k, (x, y) in enumerate(corners)))
    plan = locopt.solve(locopt.Problem(markets, geographic=True, distances=network), locopt.PMedian(p=2))
    assert [ground_at(plan, x, 48.014) for x in (20.0125, 20.03)] == ["sea", "zone"]
    assert gap_to(plan, "streets-main", *corners[2]) < 0.2


def test_where_streets_are_too_many_the_slow_ones_all_go(tmp_path, monkeypatch):
    monkeypatch.setenv("LOCOPT_HOME", str(tmp_path))
    monkeypatch.setattr(streets, "_MOST_EDGES", 2)
    nodes = {1: (20.0, 48.0), 2: (20.02, 48.0), 3: (20.0, 48.01), 4: (19.99, 48.0)}
    ways = [([1, end], {"highway": kind}) for end, kind in [(2, "primary"), (3, "service"), (4, "service")]]
    markets = plans.places(*((f"M{k}", x, y, 1.0) for k, (x, y) in nodes.items()))
    problem = locopt.Problem(markets, geographic=True, distances=locopt.read_network(osm(nodes, ways)))
    plan = locopt.solve(problem, locopt.PMedian(p=1))
    assert [len(drawn_as(plan, f"streets-{kind}")) for kind in ("main", "minor")] == [1, 0]


def test_the_svg_is_well_formed_whatever_the_names_and_a_country_is_small(tmp_path):
    locopt.save(plans.named(), tmp_path / "plan.svg")
    assert not any(part.tag.endswith("script") for part in ElementTree.parse(tmp_path / "plan.svg").iter())
    assert len(picture_bytes(plan_of("ukraine"), "svg")) < 1_000_000
    assert len(picture_bytes(plan_of("ukraine"), "pdf")) < 600_000
