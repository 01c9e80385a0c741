import subprocess
import sys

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
