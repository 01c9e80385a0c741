import numpy as np
import pytest
import shapely

from locopt.world import atlas
from locopt.world.countries import countries_at, countries_holding
from locopt.world.land import landmasses_holding, on_land
from locopt.world.packing import packed_steps, read_member, unpacked_steps
from locopt.world.territories import territories_in, territories_named

SIMFEROPOL, SEVASTOPOL, KERCH = (34.10, 44.95), (33.6, 44.58), (36.47, 45.36)


def at(*places):
    return np.array(places, dtype=float)


def shapes(name, box):
    theme = atlas.theme(name)
    return theme.shapes(theme.rows_in(box))


def test_the_file_is_small_and_credited():
    assert atlas.FILE.stat().st_size <= 6_000_000
    assert b"Natural Earth" in read_member(atlas.FILE, "CREDIT.txt")


def test_steps_come_back_whole():
    integers = [0, -180_000, 180_000, 179_999, -1, 5]
    assert unpacked_steps(packed_steps(integers)).tolist() == integers


@pytest.mark.parametrize("name", ["land", "lakes", "countries", "regions"])
def test_polygons_are_valid(name):
    assert shapely.is_valid(shapes(name, (-180, -90, 180, 90))).all()


def test_crimea_is_ukraines():
    assert countries_at(at(SIMFEROPOL, SEVASTOPOL, KERCH)) == ["UA"] * 3
    assert [each.country for name in ("Crimea", "UA-40") for each in territories_named(name)] == ["UA", "UA"]


@pytest.mark.parametrize("name", ["borders", "coarse_borders"])
def test_no_border_cuts_crimea_off_but_one_runs_east_of_kharkiv(name):
    borders = shapely.union_all(shapes(name, (30, 44, 40, 52)))
    assert not borders.intersects(shapely.box(32.5, 44.3, 36.3, 46.6))
    assert borders.intersects(shapely.LineString([(36.23, 49.99), (36.59, 50.60)]))


def test_a_disputed_border_is_marked_and_a_settled_one_is_not():
    borders = atlas.theme("borders")

    def crossed(line):
        lines = borders.shapes(np.arange(len(borders.bounds)))
        return set(borders.columns["disputed"][shapely.intersects(lines, shapely.LineString(line))])

    assert crossed([(74.8, 34.1), (73.6, 34.3)]) == {1}  # Kashmir
    assert crossed([(17.2, 48.2), (16.4, 48.2)]) == {0}  # from Bratislava to Vienna


def test_seas_lakes_and_the_origin_are_water():
    water = at((8.3, 42.2), (-87.0, 43.5), (33.0, -1.0), (51.0, 42.0), (0.0, 0.0))
    assert not on_land(water).any()
    assert on_land(at((30.52, 50.45), (-87.9, 41.9), (9.1, 42.2), (178.0, -17.8), (-182.0, -17.8))).all()


def test_a_landmass_is_whole_across_the_date_line():
    chukotka, alaska = (-175.0, 66.5), (-160.0, 65.0)
    eurasia = landmasses_holding(at((30.52, 50.45)))
    assert on_land(at(chukotka, alaska), among=eurasia).tolist() == [True, False]


def test_a_town_on_a_border_does_not_bring_in_the_neighbour():
    komarno, sturovo, bratislava, budapest = (
        (18.129, 47.764),
        (18.717, 47.799),
        (17.107, 48.148),
        (19.04, 47.5),
    )
    assert countries_holding(at(komarno, sturovo, bratislava, (19.15, 48.74))) == {"SK"}
    assert countries_holding(at(komarno, budapest)) == {"SK", "HU"}
    assert countries_holding(at((-106.487, 31.759), (-83.046, 42.331), (-97.497, 25.902))) == {"US"}
    assert countries_holding(at((-40.0, 30.0))) == set()


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("sk", ["SK"]),
        ("SVK", ["SK"]),
        ("Україна", ["UA"]),
        ("us-il", ["US-IL"]),
        ("Bayern", ["DE-BY"]),
        ("Lviv Oblast", ["UA-46"]),
        ("Scotland", ["Scotland, GB"]),
        ("Catalonia", ["Cataluña, ES"]),
        ("IT-25", ["Lombardia, IT"]),
        ("Mexico", ["MX"]),
        ("Georgia", ["GE", "US-GA"]),
        ("Punjab, Pakistan", ["PK-PB"]),
        ("Atlantis", []),
    ],
)
def test_territories_go_by_their_names_and_codes(text, keys):
    assert [each.key for each in territories_named(text)] == keys


def test_every_territory_that_is_offered_is_found_again_by_its_key():
    offered = territories_in({country["code"] for country in atlas.records("countries")})
    assert len(offered) > 4000
    assert all([found.regions for found in territories_named(each.key)] == [each.regions] for each in offered)
