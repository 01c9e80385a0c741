"""The atlas's polygons by position: those that hold some places, and those in a box."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Floats, Ints
from locopt.geometry.areas import polygons_of
from locopt.geometry.sphere import KM_PER_DEGREE, Box, unwrap, window
from locopt.world.atlas import theme

_NARROWEST = 0.02  # a degree of longitude against one of latitude, at about 89°
_PLACES_WORTH_PREPARING = 8


def holders(name: str, places: Floats, give_km: float = 0.0, among: Ints | None = None) -> Ints:
    """For each (longitude, latitude), the row of the theme's polygon that it lies in, or else -1.

    A place in none goes to the nearest within `give_km`. If that is negative, it must lie so far inside.
    With `among`, only those rows count.
    """
    features, found = theme(name), np.full(len(places), -1)
    x, y = unwrap(places[:, 0], 0.0), places[:, 1]
    if not np.isfinite(x + y).any():
        return found
    give = abs(give_km) / KM_PER_DEGREE
    wide = give / max(math.cos(math.radians(np.nanmax(np.abs(y)))), _NARROWEST)
    order, gaps = np.argsort(x), np.full(len(places), np.inf)
    rows = features.rows_in(
        (np.nanmin(x) - wide, np.nanmin(y) - give, np.nanmax(x) + wide, np.nanmax(y) + give)
    )
    rows = rows if among is None else np.intersect1d(rows, among)
    boxes = features.bounds[rows] + [-wide, -give, wide, give]
    spans = np.searchsorted(x[order], boxes[:, 0]), np.searchsorted(x[order], boxes[:, 2], "right")
    near = {}
    for row, box, first, last in zip(rows, boxes, *spans, strict=True):
        band = order[first:last]
        if len(band := band[(y[band] >= box[1]) & (y[band] <= box[3])]):
            near[row] = band
    shapes = dict(zip(near, features.shapes(np.fromiter(near, np.int64)), strict=True))
    for row, band in near.items():
        if len(band) > _PLACES_WORTH_PREPARING:
            shapely.prepare(shapes[row])
        found[band[shapely.intersects_xy(shapes[row], x[band], y[band])]] = row
    unsure = (found < 0) if give_km > 0 else (found >= 0) if give_km < 0 else np.zeros(len(x), np.bool_)
    for row, band in near.items():
        if len(band := band[unsure[band]]):
            gap = _degrees_to_edge(shapes[row], x[band], y[band], give, wide)
            band, gap = band[gap < gaps[band]], gap[gap < gaps[band]]
            found[band], gaps[band] = row if give_km > 0 else -1, gap
    return found


def shapes_in(name: str, box: Box, among: Ints | None = None) -> BaseGeometry:
    """All the ground of the theme's polygons that lies in the box. With `among`, only those rows count."""
    rows = theme(name).rows_in(box)
    shapes = theme(name).shapes(rows if among is None else np.intersect1d(rows, among))
    frame = window(box)
    crossing = ~shapely.contains(frame, shapely.envelope(shapes))
    shapes[crossing] = shapely.intersection(shapes[crossing], frame)
    return polygons_of(shapely.disjoint_subset_union_all(shapes))


def _degrees_to_edge(polygon: shapely.Polygon, x: Floats, y: Floats, give: float, wide: float) -> Floats:
    """Degrees of arc from each place to the polygon's edge. Infinite if more than `give`."""
    edge, points, gaps = polygon.boundary, shapely.points(x, y), np.full(len(x), np.inf)
    shapely.prepare(edge)
    for k in np.flatnonzero(shapely.dwithin(edge, points, wide)):
        corners = shapely.clip_by_rect(
            edge, x[k] - 2 * wide, y[k] - 2 * give, x[k] + 2 * wide, y[k] + 2 * give
        )
        stretch = np.array([math.cos(math.radians(y[k])), 1.0])
        local = shapely.transform(corners, lambda xy, k=k, stretch=stretch: (xy - [x[k], y[k]]) * stretch)
        if (gap := local.distance(shapely.Point(0, 0))) <= give:
            gaps[k] = gap
    return gaps
