"""The sea, from coastlines. OpenStreetMap draws them with the land on their left."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Floats

_NEAR_THE_EDGE = 0.05
"""As a share of the box's longer side: a coast that is cut at the edge stops at its last node before it."""
_BESIDE = 1e-8  # degrees, a tenth of the precision of a node


def sea_within(box: shapely.Polygon, coasts: list[BaseGeometry], tolerance: float) -> list[BaseGeometry]:
    """The polygons of the sea. There are none if a coast breaks off, which leaves its two sides joined."""
    merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(coasts), directed=True))
    is_islet = shapely.is_closed(merged) & (shapely.length(merged) < 12 * tolerance)
    lines = shapely.simplify(
        merged[~is_islet & shapely.intersects(merged, box)], tolerance, preserve_topology=False
    )
    whole = [line if line.is_closed else _led_out(line, box) for line in lines]
    if not whole or None in whole:
        return []
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([*whole, box.exterior])]))
    faces = faces[shapely.contains(box, shapely.point_on_surface(faces))]
    return list(faces[_wetness(faces, lines) > 0])


def _led_out(line: BaseGeometry, box: shapely.Polygon) -> BaseGeometry | None:
    points = shapely.get_coordinates(line)
    before, after = _outside(points[0], box), _outside(points[-1], box)
    return None if before is None or after is None else shapely.LineString([before, *points, after])


def _outside(end: Floats, box: shapely.Polygon) -> Floats | None:
    """A point just beyond the nearest side of the box, or None if the end lies deep inside."""
    west, south, east, north = box.bounds
    gaps = np.array([end[0] - west, end[1] - south, east - end[0], north - end[1]])
    side = int(gaps.argmin())
    if gaps[side] > _NEAR_THE_EDGE * max(east - west, north - south):
        return None
    outward: Floats = np.array([(-1.0, 0.0), (0.0, -1.0), (1.0, 0.0), (0.0, 1.0)])[side]
    beyond: Floats = end + outward * (max(gaps[side], 0.0) + _BESIDE)
    return beyond


def _wetness(faces: list[BaseGeometry], lines: list[BaseGeometry]) -> Floats:
    """For each face, the length of coast that has it on the right, less that which has it on the left."""
    points, owner = shapely.get_coordinates(lines, return_index=True)
    tails = np.flatnonzero((owner[:-1] == owner[1:]) & np.diff(points, axis=0).any(axis=1))
    along = points[tails + 1] - points[tails]
    middle, length = points[tails] + along / 2, np.hypot(*along.T)
    right = along[:, ::-1] * (1, -1) * (_BESIDE / length[:, None])
    probes = shapely.STRtree(shapely.points(np.vstack([middle + right, middle - right])))
    face, probe = probes.query(faces, predicate="contains")
    return np.bincount(face, np.append(length, -length)[probe], len(faces)).astype(np.float64)
