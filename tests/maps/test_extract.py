import shapely

from locopt.maps.extract import extract_sheet
from locopt.maps.scene import Scene
from locopt.maps.zones import drawn_zones
from tests.maps import lakeside


def test_an_extract_replaces_only_what_it_has_and_travels_apart_from_the_scene():
    scene = Scene.of(lakeside.plan())
    sheet = extract_sheet(scene.extract)
    assert sheet["replaces"] == ["roads", "highways", "lakes"]
    assert {name for name, paths in sheet["layers"].items() if paths} == {"network", "cover", "lakes"}
    assert scene.data()["roads"] == []


def test_a_citys_zones_leave_out_the_extracts_water():
    zones = drawn_zones(lakeside.plan())
    assert shapely.contains_xy(zones, *lakeside.ASHORE).any()
    assert not shapely.contains_xy(zones, *lakeside.ON_THE_LAKE).any()
