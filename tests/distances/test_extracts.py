import bz2
import gzip
from types import SimpleNamespace

import osmium
import pytest

from locopt import InputError
from locopt.common.run import Run
from locopt.readers.choices import Upload
from locopt.readers.network import read_network
from locopt.readers.osm import cache, extract, objects, tags
from tests.distances.towns import STEP, STEP_KM, osm, trip

STREET = {"highway": "residential"}
SQUARE = {1: (0, 0), 2: (STEP, 0), 3: (STEP, STEP), 4: (0, STEP), 5: (STEP / 2, 0)}
ROUND = ([2, 3, 4, 1], STREET)
TOWN = osm(SQUARE, [([1, 5, 2], STREET), ROUND])


def there_and_back(network):
    """The steps between two corners of the square: 1 along the side under test, or 3 the long way round."""
    ends = SQUARE[1], SQUARE[2]
    return tuple(round(trip(network, *way) / STEP_KM, 4) for way in (ends, ends[::-1]))


@pytest.mark.parametrize(
    ("given", "steps"),
    [
        ("", (1, 1)),
        ("oneway=yes", (1, 3)),
        ("oneway=true", (1, 3)),
        ("oneway=-1", (3, 1)),
        ("oneway=reversible", (3, 3)),
        ("oneway=alternating", (1, 1)),
        ("oneway=yes oneway:bicycle=no", (1, 3)),
        ("oneway=yes oneway:motor_vehicle=no", (1, 1)),
        ("junction=roundabout", (1, 3)),
        ("junction=roundabout oneway=no", (1, 1)),
        ("highway=motorway", (1, 3)),
        ("highway=motorway oneway=no", (1, 1)),
        ("highway=motorway_link", (1, 1)),
        ("access=no", (3, 3)),
        ("access=private", (3, 3)),
        ("access=destination", (1, 1)),
        ("access=no motor_vehicle=yes", (1, 1)),
        ("access=no bus=yes", (3, 3)),
        ("access=yes vehicle=no", (3, 3)),
        ("motor_vehicle=no motorcar=yes", (1, 1)),
        ("motor_vehicle=agricultural;forestry", (3, 3)),
        ("motor_vehicle=agricultural;delivery", (1, 1)),
        ("motor_vehicle:forward=no", (3, 1)),
        ("highway=footway", (3, 3)),
        ("highway=construction", (3, 3)),
        ("highway=track", (3, 3)),
        ("highway=track motor_vehicle=yes", (1, 1)),
        ("highway=service area=yes", (3, 3)),
        ("highway= route=ferry", (3, 3)),
        ("highway= route=ferry motorcar=yes", (1, 1)),
    ],
)
def test_tags_say_which_way_a_street_may_be_driven(given, steps):
    street = STREET | dict(pair.split("=") for pair in given.split())
    assert there_and_back(read_network(osm(SQUARE, [([1, 5, 2], street), ROUND]))) == steps


@pytest.mark.parametrize(
    ("barrier", "steps"),
    [
        ({"barrier": "bollard"}, 3),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, 1),
        ({"barrier": "gate"}, 1),
        ({"barrier": "gate", "access": "private"}, 3),
        ({"barrier": "toll_booth"}, 1),
        ({"barrier": "checkpoint"}, 1),
        ({"barrier": "arch"}, 1),
        ({"barrier": "gate", "locked": "yes"}, 3),
        ({"barrier": "gate", "locked": "yes", "access": "yes"}, 3),
        ({"barrier": "gate", "locked": "no"}, 1),
    ],
)
def test_a_barrier_blocks_a_street_unless_a_van_may_pass(barrier, steps):
    assert there_and_back(read_network(osm(SQUARE, [([1, 5, 2], STREET), ROUND], {5: barrier}))) == (
        steps,
        steps,
    )


@pytest.mark.parametrize(
    ("limit", "kmh"),
    [
        ("70", 70),
        ("30 mph", 48.28032),
        ("10 knots", 18.52),
        ("60;40", 40),
        ("SK:urban", 50),
        ("DE:rural", 100),
        ("DE:zone:20", 20),
        ("walk", 7),
        ("none", 130),
        ("signals", 65),
        ("0", 65),
    ],
)
def test_speed_limits_are_read_in_all_their_forms(limit, kmh):
    assert tags.road({"highway": "primary", "maxspeed": limit}).forward == pytest.approx(kmh)


def test_the_quickest_route_may_be_the_longer_one():
    ways = [([1, 2], STREET | {"maxspeed": "10"}), (ROUND[0], STREET | {"maxspeed": "60"})]
    network = read_network(osm(SQUARE, ways), measure="time")
    assert network.unit == "minutes"
    assert trip(network, SQUARE[1], SQUARE[2]) == pytest.approx(3 * STEP_KM)


@pytest.mark.parametrize("duration", ["90", "01:30", "1:30:00", "PT1H30M"])
def test_a_ferry_takes_as_long_as_its_timetable_says(duration):
    ferry = {"route": "ferry", "motor_vehicle": "yes", "duration": duration}
    network = read_network(osm(SQUARE, [([1, 5, 2], ferry)]), measure="time")
    assert trip(network, SQUARE[1], SQUARE[2]) == pytest.approx(90)


def test_trains_keep_to_working_railways_and_vans_to_roads():
    others = [([1, 2], kind) for kind in (STREET, {"railway": "abandoned"}, {"railway": "tram"})]
    town = osm(SQUARE, [*others, (ROUND[0], {"railway": "rail"})])
    assert there_and_back(read_network(town, travel="rail")) == (3, 3)
    assert there_and_back(read_network(town)) == (1, 1)
    with pytest.raises(InputError, match="no working railways"):
        read_network(TOWN, travel="rail")


def test_a_way_is_not_joined_across_a_node_that_the_extract_lacks():
    assert there_and_back(read_network(osm(SQUARE, [([1, 99, 2], STREET), ROUND]))) == (3, 3)


def test_ways_meet_only_at_a_shared_node_not_at_a_shared_position():
    assert there_and_back(
        read_network(osm(SQUARE | {6: SQUARE[5]}, [([1, 5], STREET), ([6, 2], STREET), ROUND]))
    ) == (3, 3)


def test_a_road_drawn_in_an_editor_is_used():
    assert there_and_back(read_network(osm(SQUARE | {-1: SQUARE[5]}, [([1, -1, 2], STREET), ROUND]))) == (
        1,
        1,
    )


def test_nodes_may_come_after_the_ways_and_in_any_order():
    lines = TOWN.data.splitlines()
    backwards = b"\n".join([*lines[:2], *lines[-2:1:-1], lines[-1]])
    assert there_and_back(read_network(Upload("export.osm", backwards))) == (1, 1)


def as_pbf(folder):
    with osmium.SimpleWriter(folder / "written.osm.pbf") as writer:
        osmium.apply(osmium.io.FileBuffer(TOWN.data, "osm"), writer)
    return (folder / "written.osm.pbf").read_bytes()


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress])
@pytest.mark.parametrize("form", ["xml", "pbf"])
@pytest.mark.parametrize("uploaded", [False, True])
def test_the_format_is_told_from_the_content(tmp_path, form, pack, uploaded):
    data = pack(as_pbf(tmp_path) if form == "pbf" else TOWN.data)
    (tmp_path / "карта").write_bytes(data)
    assert there_and_back(read_network(Upload("map", data) if uploaded else tmp_path / "карта")) == (1, 1)


def test_a_broken_download_is_refused(tmp_path):
    pbf = as_pbf(tmp_path)
    for data in (TOWN.data[:-40], pbf[:-20], gzip.compress(TOWN.data)[:-20], gzip.compress(pbf)[:-20]):
        with pytest.raises(InputError, match=r"town\.osm: The extract is damaged"):
            read_network(Upload("town.osm", data))


def test_the_same_content_is_parsed_once_whatever_its_name_and_measure(monkeypatch):
    read_network(TOWN)
    monkeypatch.setattr(extract, "read_extract", None)
    network = read_network(Upload("copy.osm", TOWN.data), measure="time")
    assert trip(network, SQUARE[1], SQUARE[2]) == pytest.approx(2 * STEP_KM)
    assert "copy.osm" in str(network)
    assert "OpenStreetMap" in network.credit


def test_new_content_under_the_same_name_is_read_again(tmp_path):
    for town, steps in [(TOWN, 1), (osm(SQUARE, [ROUND]), 3)]:
        (tmp_path / "town.osm").write_bytes(town.data)
        assert there_and_back(read_network(tmp_path / "town.osm")) == (steps, steps)


@pytest.mark.parametrize("kept", [0, 3, 500])
def test_a_damaged_cache_is_made_again(cache_folder, kept):
    read_network(TOWN)
    (path,) = cache_folder.iterdir()
    path.write_bytes(path.read_bytes()[:kept])
    assert there_and_back(read_network(TOWN)) == (1, 1)
    assert cache.load(path) is not None


def test_a_cache_that_cannot_be_written_is_done_without(cache_folder):
    cache_folder.parent.write_text("in the way")
    assert there_and_back(read_network(TOWN)) == (1, 1)


def test_the_cache_does_not_grow_without_end(cache_folder, monkeypatch):
    monkeypatch.setattr(cache, "_MOST_BYTES", 1)
    read_network(TOWN)
    read_network(osm(SQUARE, [ROUND]))
    assert len(list(cache_folder.iterdir())) == 1


@pytest.mark.parametrize("options", [{"travel": "air"}, {"measure": "fuel"}, {"unit": "minutes"}])
def test_unknown_settings_are_refused_by_name(options):
    with pytest.raises(InputError, match=f"--{next(iter(options))}"):
        read_network(TOWN, **options)


def test_windows_opens_an_extract_under_a_name_that_osmium_would_garble(tmp_path, monkeypatch):
    (path := tmp_path / "Київ.osm").write_bytes(TOWN.data)
    expected = extract.read_extract(path, "osm", "road", "car", Run())[0]
    monkeypatch.setattr(objects, "sys", SimpleNamespace(platform="win32"))
    assert isinstance(objects.opened(path, "osm"), osmium.io.FileBuffer)
    assert extract.read_extract(path, "osm", "road", "car", Run())[0].tolist() == expected.tolist()
