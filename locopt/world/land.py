"""Land and water, by a coast that is good to about a kilometre."""

import numpy as np
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Bools, Floats, Ints
from locopt.geometry.sphere import Box
from locopt.world.atlas import theme
from locopt.world.lookup import holders, shapes_in

COAST_ERROR_KM = 1.5
"""A known place this near to the coast's line may really lie on either side of it."""


def on_land(places: Floats, *, give_km: float = 0.0, among: Ints | None = None) -> Bools:
    """Which places (longitude, latitude) are on land and in no lake, or within `give_km` of such ground.

    With `among`, only those rows of the land count.
    """
    dry: Bools = holders("land", places, give_km, among) >= 0
    dry[dry] = holders("lakes", places[dry], -give_km) < 0
    return dry


def landmasses_holding(places: Floats) -> Ints:
    """The rows of the land that make up the continents and islands on which these places lie."""
    held, landmass = holders("land", places, COAST_ERROR_KM), theme("land").columns["landmass"]
    return np.flatnonzero(np.isin(landmass, landmass[held[held >= 0]]))


def dry_ground(rows: Ints, box: Box) -> BaseGeometry:
    """What lies in the box of these rows of the land, less the lakes."""
    return shapes_in("land", box, rows).difference(shapes_in("lakes", box))
