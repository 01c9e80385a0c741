"""The paper's case, shared by the tests of two stages."""

import pandas as pd
import shapely

from locopt import Problem


def places(*rows):
    return pd.DataFrame(rows, columns=["x", "y", "demand"][: len(rows[0])])


SQUARE = shapely.box(0, 0, 1, 1)
PLANTS = places((0.3, 0.4, 0.2), (0.8, 0.8, 0.8))
PAPER_DEPOTS = places((0.82, 0.1), (0.76, 0.6), (0.39, 0.27))


def square(supply=None, plants=PLANTS, **others):
    return Problem.spread(SQUARE, supply, geographic=False, plants=plants, **others)
