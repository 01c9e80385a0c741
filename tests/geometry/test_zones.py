import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from locopt.geometry.tiling import Diagram
from locopt.geometry.zones import region_zones, service_zones, study_area
from tests.geometry.layouts import LAYOUTS


@given(seed=st.integers(0, 10_000), sphere=st.booleans(), count=st.integers(1, 30))
def test_zones_follow_any_assignment_and_still_tile_the_area(seed, sphere, count):
    random = np.random.default_rng(seed)
    markets, sites = (
        np.unique(random.integers(0, 8, (count, 2)), axis=0) + 40.0,
        40 + 8 * random.random((3, 2)),
    )
    owner = random.integers(0, 3, len(markets))
    zones = service_zones(Diagram(sites, np.zeros(3), sphere), markets, owner, None)
    area = study_area(np.vstack([markets, sites]), None, sphere).area
    assert shapely.contains_xy(zones[owner], *markets.T).all()
    assert (shapely.area(zones).sum(), shapely.union_all(zones).area) == pytest.approx((area, area))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("by_nearness", [True, False])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_zones_tile_the_area_of_any_layout(layout, by_nearness):
    markets, sphere = np.array(LAYOUTS[layout][0], float), LAYOUTS[layout][1]
    sites = np.array([markets[0], np.nextafter(markets[0], -1), markets[-1]])
    diagram = Diagram(sites, np.zeros(3), sphere)
    owner = diagram.owners(markets) if by_nearness else np.arange(len(markets)) % 3
    zones = service_zones(diagram, markets, owner, None)
    unit = 2.0 ** np.frexp(np.abs(shapely.total_bounds(zones)).max())[1]  # for GEOS to measure them
    zones = shapely.transform(zones, lambda xy: xy / unit)
    whole = shapely.union_all(zones)
    assert shapely.is_valid(zones).all()
    assert {zone.geom_type for zone in zones} <= {"Polygon", "MultiPolygon"}
    assert shapely.area(zones).sum() / whole.area == pytest.approx(1, rel=1e-5)
    assert sphere or shapely.intersects_xy(whole, *(markets / unit).T).all()


@pytest.mark.parametrize("size", [1e-170, 1e-20, 1e20, 1e100])
def test_a_region_of_any_size_is_split_midway(size):
    diagram = Diagram(np.array([[1.0, 1.0], [5.0, 1.0]]) * size, np.zeros(2), sphere=False)
    left, _ = region_zones(diagram, shapely.box(0, 0, 8 * size, 2 * size))
    assert np.divide(left.bounds, size) == pytest.approx([0, 0, 3, 2])
