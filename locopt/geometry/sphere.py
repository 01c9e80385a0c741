"""The Earth as a sphere: distances over it, and longitudes that wrap round it."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Floats

EARTH_RADIUS_KM = 6371.0088
KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
WORLD = shapely.box(-180, -90, 180, 90)

Box = tuple[float, float, float, float]
"""West, south, east and north. West may lie below −180°, and east beyond 180°."""


def cartesian(points: Floats, geographic: bool) -> Floats:
    """Points as they are on a plane, or in km from the centre of the Earth, where no meridian is special."""
    if not geographic:
        return points
    lon, lat = np.radians(points).T
    directions: Floats = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return EARTH_RADIUS_KM * directions


def in_degrees(spots: Floats) -> Floats:
    """The longitude and latitude of `cartesian` points."""
    x, y, z = spots.T
    points: Floats = np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
    return points


def ground_distance(a: Floats, b: Floats, geographic: bool) -> Floats:
    """The distance over the ground between `cartesian` points, row by row."""
    chord: Floats = np.sqrt(np.einsum("ij,ij->i", a - b, a - b))
    if not geographic:
        return chord
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / (2 * EARTH_RADIUS_KM), 1.0))


def km_between(a: Floats, b: Floats) -> Floats:
    """The great-circle distance between places (longitude, latitude), row by row."""
    return ground_distance(cartesian(a, True), cartesian(b, True), True)


def central_longitude(lon: Floats) -> float:
    """The middle of the shortest stretch of longitude that holds them all."""
    if len(lon) == 0:
        return 0.0
    ordered = np.sort(unwrap(lon, 0.0))
    gaps = np.diff(ordered, append=ordered[0] + 360)
    widest = int(gaps.argmax())
    return float((ordered[widest] + gaps[widest] / 2) % 360 - 180)


def central_meridian(shapes: BaseGeometry | Sequence[BaseGeometry]) -> float:
    """The `central_longitude` of shapes. Long edges are cut up, so that none is taken for a gap."""
    return central_longitude(shapely.get_coordinates(shapely.segmentize(shapes, 10))[:, 0])


def unwrap(lon: Floats, centre: float) -> Floats:
    """The same meridians, written within 180° of `centre`. Those already there are not touched."""
    shifted: Floats = lon - 360 * np.round((lon - centre) / 360)
    return shifted


def unwrap_points(points: Floats, centre: float) -> Floats:
    return np.column_stack([unwrap(points[:, 0], centre), points[:, 1]])


def in_one_piece(points: Floats) -> Floats:
    """The points with longitudes that run on past 180°, so that no line jumps round the world."""
    return points if np.ptp(points[:, 0]) <= 180 else unwrap_points(points, central_longitude(points[:, 0]))


def wrap(shape: BaseGeometry, centre: float = 0.0) -> BaseGeometry:
    """A valid shape brought within 180° of `centre`, and cut where it leaves that stretch."""
    if shape.is_empty:
        return shape
    west, _, east, _ = shape.bounds
    if centre - 180 <= west and east <= centre + 180:
        return shape
    window = translate(WORLD, centre)
    turns = range(math.floor((west - centre + 180) / 360), math.floor((east - centre + 180) / 360) + 1)
    pieces = shapely.get_parts([translate(shape, -360.0 * turn).intersection(window) for turn in turns])
    return shapely.union_all(pieces[shapely.get_dimensions(pieces) == shapely.get_dimensions(shape)])


def box_holding(places: Floats) -> Box:
    (west, south), (east, north) = (extreme(in_one_piece(places), axis=0) for extreme in (np.min, np.max))
    return float(west), float(south), float(east), float(north)


def grown(box: Box, km: float) -> Box:
    """A box that holds every place within so many km of this one."""
    west, south, east, north = box
    arc, furthest = km / KM_PER_DEGREE, max(abs(south), abs(north))
    wide = 180.0
    if furthest + arc < 90:
        wide = math.degrees(math.asin(math.sin(math.radians(arc)) / math.cos(math.radians(furthest))))
    west, east = (west - wide, east + wide) if east - west + 2 * wide < 360 else (-180.0, 180.0)
    return west, max(south - arc, -90.0), east, min(north + arc, 90.0)


def window(box: Box) -> BaseGeometry:
    """The box as a shape between 180° W and 180° E."""
    return wrap(shapely.box(*box))


def bearing(start: Floats, end: Floats) -> float:
    """In degrees clockwise from north, at the start of the great circle between two places."""
    turn, (first, second) = math.radians(end[0] - start[0]), np.radians([start[1], end[1]])
    north = math.cos(first) * math.sin(second) - math.sin(first) * math.cos(second) * math.cos(turn)
    return math.degrees(math.atan2(math.sin(turn) * math.cos(second), north))
