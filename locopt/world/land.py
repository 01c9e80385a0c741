"""Land and water, by a coast that is good to about a kilometre."""

import numpy as np
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Bools, Floats, Ints
from locopt.geometry.sphere import Box
from locopt.world.atlas import theme
from locopt.world.gazetteer.nearby import nearest_towns
from locopt.world.lookup import holders, shapes_in

COAST_ERROR_KM = 1.5
"""A known place this near to the coast's line may really lie on either side of it."""
IN_TOWN_KM = 1.5
"""A place this near to the middle of a town is on its ground."""
TOWN_ERROR_KM = 5.0
"""How far the atlas may put a town out to sea, or into the next country."""


def on_land(places: Floats, *, give_km: float = 0.0, among: Ints | None = None) -> Bools:
    """Which places (longitude, latitude) are on land and in no lake, or within `give_km` of such ground.

    With `among`, only those rows of the land count.
    """
    dry: Bools = holders("land", places, give_km, among) >= 0
    dry[dry] = holders("lakes", places[dry], -give_km) < 0
    return dry


def ashore(places: Floats, among: Ints | None = None) -> Bools:
    """As `on_land`, for places that are known to exist: just off the coast will do, or in a town there."""
    dry = on_land(places, give_km=COAST_ERROR_KM, among=among)
    rows = np.flatnonzero(~dry)
    rows = rows[on_land(places[rows], give_km=TOWN_ERROR_KM, among=among)]
    dry[rows] = [town is not None for town in nearest_towns(places[rows], within_km=IN_TOWN_KM)]
    return dry


def landmasses_holding(places: Floats) -> Ints:
    """The rows of the land that make up the continents and islands on which these places lie."""
    held, landmass = holders("land", places, COAST_ERROR_KM), theme("land").columns["landmass"]
    return np.flatnonzero(np.isin(landmass, landmass[held[held >= 0]]))


def dry_ground(rows: Ints, box: Box) -> BaseGeometry:
    """What lies in the box of these rows of the land, less the lakes."""
    return shapes_in("land", box, rows).difference(shapes_in("lakes", box))
