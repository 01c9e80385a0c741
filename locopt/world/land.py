"""Land and water, by a coast that is good to about a kilometre."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Bools, Floats
from locopt.world.atlas import theme
from locopt.world.lookup import holders

COAST_ERROR_KM = 1.5
"""A known place this near to the coast's line may really lie on either side of it."""


def on_land(places: Floats, *, give_km: float = 0.0) -> Bools:
    """Which places (longitude, latitude) are on land and in no lake, or within `give_km` of such ground."""
    dry: Bools = holders("land", places, give_km) >= 0
    dry[dry] = holders("lakes", places[dry], -give_km) < 0
    return dry


def landmasses_holding(places: Floats) -> BaseGeometry:
    """The continents and islands that hold these places, less their lakes."""
    land, lakes = theme("land"), theme("lakes")
    held, landmass = holders("land", places, COAST_ERROR_KM), land.columns["landmass"]
    parts = land.shapes(np.flatnonzero(np.isin(landmass, landmass[held[held >= 0]])))
    water = lakes.shapes(np.arange(len(lakes.bounds)))
    water = water[np.unique(shapely.STRtree(water).query(parts, "intersects")[1])]
    return shapely.disjoint_subset_union_all(parts).difference(shapely.disjoint_subset_union_all(water))
