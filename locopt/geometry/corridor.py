"""The ground within some distance of lines, as a polygon."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Floats
from locopt.common.budget import Grace
from locopt.common.run import Run
from locopt.geometry.sphere import EARTH_RADIUS_KM, cartesian, unwrap, wrap

_QUARTER_CIRCLE = 24  # chords, which then fall short of their arcs by 0.05% of the distance
_SMOOTHED_AWAY = 0.011  # of the distance: GEOS straightens shallower bends, and so overshoots beside them
_TILE_DEGREES = 4.0  # across which a stereographic map is true to 0.06%
_SEGMENTS_AT_A_TIME = 2_000
_EFFORT_OF_A_SEGMENT = 20_000  # in distances measured
_LONGEST_EDGE_KM = 5.0  # that is as good as straight in degrees too


def corridor(segments: Floats, distance: float, run: Run, *, geographic: bool) -> BaseGeometry:
    """Rows (x0, y0, x1, y1), widened by `distance` on either side. On the sphere that is in km.

    The polygon is inscribed: none of it lies further off. May raise `OutOfTimeError`.
    """
    grace = Grace(run)

    def of(part: Floats) -> BaseGeometry:
        """Halves are joined as they are made, so that the clock is seen often."""
        extent = np.ptp(part[:, :2], axis=0)
        along = part[:, extent.argmax()]
        is_first = along < along.min() + extent.max() / 2
        is_small = len(part) <= _SEGMENTS_AT_A_TIME and (not geographic or extent.max() <= _TILE_DEGREES)
        if is_small or not is_first.any():
            grace.spend(_EFFORT_OF_A_SEGMENT * len(part))
            return _on_the_sphere(part, distance) if geographic else _widened(part, distance)
        return of(part[is_first]).union(of(part[~is_first]))

    return of(segments) if len(segments) else shapely.Polygon()


def _on_the_sphere(segments: Floats, km: float) -> BaseGeometry:
    """On a stereographic map, whose scale is nowhere less than one."""
    centre = (segments[:, :2].min(axis=0) + segments[:, :2].max(axis=0)) / 2
    frame = cartesian(centre + np.array([[90, -centre[1]], [0, 90], [0, 0]]), True) / EARTH_RADIUS_KM
    east, north, up = frame @ cartesian(segments.reshape(-1, 2), True).T / EARTH_RADIUS_KM
    flat = 2 * EARTH_RADIUS_KM * np.column_stack([east, north]) / (1 + up[:, None])

    def in_degrees(points: Floats) -> Floats:
        half = points / (2 * EARTH_RADIUS_KM)
        x, y, z = (np.column_stack([2 * half, 1 - (half**2).sum(axis=1)]) @ frame).T
        longitude, latitude = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        return np.column_stack([unwrap(longitude, centre[0]), latitude])

    area = shapely.transform(_widened(flat.reshape(-1, 4), km).segmentize(_LONGEST_EDGE_KM), in_degrees)
    return wrap(area if area.is_valid else shapely.make_valid(area, method="structure", keep_collapsed=False))


def _widened(segments: Floats, distance: float) -> BaseGeometry:
    """Runs of segments are buffered together, but broken at every bend that GEOS would straighten."""
    tails, heads = segments[:, :2], segments[:, 2:]
    chord, side = heads[1:] - tails[:-1], heads[:-1] - tails[:-1]
    twice_area = np.abs(chord[:, 0] * side[:, 1] - chord[:, 1] * side[:, 0])
    is_bent = twice_area > _SMOOTHED_AWAY * distance * np.hypot(*chord.T)
    begins = np.append(True, (heads[:-1] != tails[1:]).any(axis=1) | ~is_bent)[: len(segments)]
    run, first = begins.cumsum() - 1, np.flatnonzero(begins)
    points, owner = np.insert(heads, first, tails[first], axis=0), np.insert(run, first, run[first])
    lines = shapely.linestrings(points, indices=owner)
    return shapely.union_all(shapely.buffer(lines, distance, quad_segs=_QUARTER_CIRCLE))
