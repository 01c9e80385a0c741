import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st

from locopt.geometry.areas import repair
from locopt.geometry.grid import cut


def test_the_unit_square_is_cut_into_equal_cells_at_their_centres():
    cells = cut([shapely.box(0, 0, 1, 1)], 100, geographic=False)
    assert cells[["x", "y"]].to_numpy() == pytest.approx(
        (np.indices((100, 100)).reshape(2, -1).T + 0.5) / 100
    )
    assert cells["share"].to_numpy() == pytest.approx(1e-4)


@given(
    st.lists(st.tuples(st.integers(0, 24), st.integers(0, 24)), min_size=3, max_size=12), st.integers(1, 12)
)
def test_each_cell_is_the_part_of_its_square_that_lies_inside(corners, count):
    """A scribble has holes and parts, and many of its corners and edges lie on the grid's lines."""
    shape = repair(shapely.Polygon(corners), geographic=False)
    assume(shape.area > 0)
    cells = cut([shape, shapely.box(0, 0, 24, 24)], count, geographic=False).query("market_row == 0")
    low = np.indices((count, count)).reshape(2, -1) * 24 / count
    parts = shapely.intersection(shapely.box(*low, *(low + 24 / count)), shape)
    parts = parts[shapely.area(parts) > 1e-9]
    assert cells["share"].to_numpy() == pytest.approx(shapely.area(parts) / shape.area)
    assert cells[["x", "y"]].to_numpy() == pytest.approx(shapely.get_coordinates(shapely.centroid(parts)))


def test_cells_weigh_their_true_area_on_the_sphere():
    region = shapely.Polygon([(0, 0), (40, 0), (10, 80)], [[(10, 10), (20, 10), (12, 50)]])
    north = region.intersection(shapely.box(0, 40, 40, 80))
    areas = [
        pyproj.Geod(a=1, b=1).geometry_area_perimeter(shapely.orient_polygons(shape.segmentize(0.1)))[0]
        for shape in (north, region)
    ]
    cells = cut([region], 100, geographic=True)
    assert cells["share"][cells["y"] > 40].sum() == pytest.approx(areas[0] / areas[1], rel=1e-4)


def test_cells_are_square_on_the_ground():
    cells = cut([shapely.box(10, 59.5, 12, 60.5)], 20, geographic=True)
    assert len(cells) == 20 * 20


def test_a_region_across_the_date_line_is_one_small_grid():
    cells = cut([repair(shapely.box(179, -1, 181, 1), geographic=True)], 10, geographic=True)
    assert len(cells) == 100
    assert cells["x"].abs().between(179, 180).all()


@pytest.mark.parametrize("side", [1e-3, 1e-13])
def test_a_district_smaller_than_a_cell_keeps_its_supply(side):
    speck = shapely.box(0.55, 0.55, 0.55 + side, 0.55 + side)
    cells = cut([shapely.box(0, 0, 1000, 1000), speck], 10, geographic=False).query("market_row == 1")
    assert cells[["x", "y", "share"]].to_numpy().tolist() == [pytest.approx([0.55 + side / 2] * 2 + [1])]
