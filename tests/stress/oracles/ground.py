"""Where a new storage may stand."""

import numpy as np
import shapely
from shapely.affinity import translate

from tests.stress.oracles.distances import coordinates

WORLD = shapely.box(-180, -90, 180, 90)


def polygon(rings):
    return shapely.Polygon(rings[0], rings[1:])


def square(x, y, side):
    return shapely.box(x, y, x + side, y + side)


class Ground:
    """The allowed area, less and more a hair's breadth: which side an edge falls on is up to rounding."""

    def __init__(self, case):
        self.geographic, self.area, self.inner, self.outer = case.geographic, None, None, None
        if not case.forbidden and not case.region:
            return
        barred = shapely.union_all([self._wrapped(polygon(rings)) for rings in case.forbidden])
        area = (self._wrapped(polygon(case.region)) if case.region else _everywhere(case)).difference(barred)
        self.area = area
        hair = 1e-8 * np.abs(shapely.total_bounds([area, barred])).max()
        self.inner, self.outer = (area.buffer(by, join_style="mitre") for by in (-hair / 100, hair))

    def _wrapped(self, shape):
        if not self.geographic:
            return shape
        return shapely.union_all([translate(shape, turn) for turn in (-360, 0, 360)]).intersection(WORLD)

    def _holds(self, area, xy):
        x = xy[:, 0]
        x = np.where(np.abs(x) > 180, (x + 180) % 360 - 180, x) if self.geographic else x
        return shapely.intersects_xy(area, x, xy[:, 1])

    def surely_allows(self, xy):
        return np.ones(len(xy), bool) if self.inner is None else self._holds(self.area, xy)

    def perhaps_allows(self, xy):
        if self.outer is None:
            return np.ones(len(xy), bool)
        return self._holds(self.outer, xy) | (
            self.geographic & self._holds(self.outer, xy * [-1, 1]) & (np.abs(xy[:, 0]) == 180)
        )

    def edges(self):
        """The outline, just inside the allowed area, as [edge, end, axis]."""
        rings = [] if self.inner is None else shapely.get_rings(shapely.get_parts(self.inner))
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        return np.stack([corners[:-1], corners[1:]], axis=1)[ring[:-1] == ring[1:]]


def _everywhere(case):
    if case.geographic:
        return WORLD
    places = coordinates([*case.markets, *(case.candidates or ()), *case.existing, *(case.plants or ())])
    points = np.vstack([places, *(rings[0] for rings in case.forbidden)])
    margin = 2 * np.ptp(points, axis=0).max()
    return shapely.box(*points.min(axis=0) - margin, *points.max(axis=0) + margin)
