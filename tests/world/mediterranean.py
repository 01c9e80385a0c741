"""Seven towns whose best place for one storage is in the sea."""

import pandas as pd

TOWNS = pd.DataFrame(
    [
        ("Barcelona", 2.159, 41.389, 100),
        ("Marseille", 5.381, 43.297, 90),
        ("Genoa", 8.944, 44.405, 60),
        ("Rome", 12.511, 41.892, 120),
        ("Naples", 14.268, 40.852, 80),
        ("Valencia", -0.380, 39.474, 70),
        ("Palermo", 13.361, 38.117, 50),
    ],
    columns=["name", "x", "y", "demand"],
)
CSV = TOWNS.rename(columns={"x": "lon", "y": "lat"}).to_csv(index=False)
AT_SEA, ON_LAND = (8.316, 42.191), (6.375, 43.091)
