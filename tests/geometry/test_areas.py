import subprocess
import sys

import pandas as pd
import pytest
import shapely

import locopt

ASKERS = """
import threading, numpy as np, pandas as pd, shapely, locopt
places = pd.DataFrame(np.random.default_rng(0).random((300, 2)), columns=["x", "y"])
for _ in range(30):
    region = shapely.Point(0.5, 0.5).buffer(0.4, quad_segs=5000)
    problem = locopt.Problem(places.assign(demand=1), geographic=False, region=region)
    start = threading.Barrier(4)
    threads = [threading.Thread(target=lambda: (start.wait(), problem.allows(places))) for _ in range(4)]
    [thread.start() for thread in threads], [thread.join() for thread in threads]
"""


def test_threads_can_share_a_problems_allowed_area():
    assert subprocess.run([sys.executable, "-c", ASKERS], check=False).returncode == 0


@pytest.mark.parametrize("geographic", [True, False])
def test_no_hairline_is_left_where_crossing_areas_share_the_regions_edge(geographic):
    first = shapely.Polygon([(30.1, 50.12), (30.03, 50.02), (30.1, 50.1)])
    across = shapely.Polygon([(30.06, 50.01), (30.1, 50.06), (30.01, 50.01)])
    beyond = shapely.box(30.1, 50.1, 30.2, 50.12)
    markets = pd.DataFrame({"x": [30.0], "y": [50.0], "demand": 1})
    areas = {"geographic": geographic, "forbidden": [first, across]}
    plan = locopt.solve(locopt.Problem(markets, region=first | beyond, **areas), locopt.Weber())
    assert plan.storages.loc[0, ["x", "y"]].tolist() == pytest.approx([30.1, 50.1], abs=1e-7)
    with pytest.raises(locopt.NoPlanError):
        locopt.solve(locopt.Problem(markets, region=first, **areas), locopt.Weber())
