import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from locopt.geometry.tiling import Diagram
from locopt.geometry.zones import service_zones, study_area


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
