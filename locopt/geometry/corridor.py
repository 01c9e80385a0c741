"""The ground within some distance of lines, as a polygon."""

from collections.abc import Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Floats, Ints
from locopt.geometry.sphere import EARTH_RADIUS_KM, cartesian, unwrap, wrap

_QUARTER_CIRCLE = 24  # chords, which then fall short of their arcs by 0.05% of the distance
_SMOOTHED_AWAY = 0.011  # of the distance: GEOS straightens shallower bends, and so overshoots beside them
_TILE_DEGREES = 3.0  # across which a stereographic map is true to 0.03%
_LONGEST_EDGE_KM = 5.0  # that is as good as straight in degrees too


def corridor(segments: Floats, distance: float, *, geographic: bool) -> BaseGeometry:
    """Rows (x0, y0, x1, y1), widened by `distance` on either side. On the sphere that is in km.

    The polygon is inscribed: none of it lies further off. Segments that follow one another share their work.
    """
    if not geographic:
        return _widened(segments, distance)
    return shapely.union_all([_on_the_sphere(segments[rows], distance) for rows in _tiles(segments)])


def _tiles(segments: Floats) -> Iterator[Ints]:
    tiles = np.unique(segments[:, :2] // _TILE_DEGREES @ [1000, 1], return_inverse=True)[1]
    order = np.argsort(tiles, kind="stable")
    yield from np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1) if len(order) else ()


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
