"""The allowed area: the region, or everywhere, less the forbidden areas. Its edge is allowed."""

import threading
from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Bools, Floats, Shapes
from locopt.geometry.sphere import WORLD, wrap

_GEOS_LOCK = threading.Lock()  # GEOS indexes a shape on first use, and aborts if two threads do so
_SEAM = 1e-11  # of the coordinates' size: a narrower gap between areas is rounding, not ground


def repair(shape: BaseGeometry, *, geographic: bool) -> BaseGeometry:
    """The ground that a polygon encloses, even if it crosses itself or was drawn past the date line."""
    flat = shapely.force_2d(shape)
    valid = flat if flat.is_valid else shapely.make_valid(flat, method="structure", keep_collapsed=False)
    return wrap(valid) if geographic else valid


def union_of(shapes: Sequence[BaseGeometry]) -> BaseGeometry:
    """All the ground that these polygons enclose, even if some cross themselves."""
    return shapely.union_all([repair(shape, geographic=False) for shape in shapes])


def single_polygons(shapes: BaseGeometry | Shapes) -> Shapes:
    """Their polygons one by one, without the lines and points that an overlay leaves where shapes touch."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    return np.asarray(parts[(shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)])


def polygons_of(shape: BaseGeometry) -> BaseGeometry:
    """The same as one shape."""
    if isinstance(shape, shapely.Polygon | shapely.MultiPolygon):
        return shape
    return shapely.MultiPolygon(list(single_polygons(shape)))


def allowed_area(
    forbidden: Sequence[BaseGeometry], region: BaseGeometry | None, places: Floats, *, geographic: bool
) -> BaseGeometry | None:
    """The allowed area of repaired shapes, or None if that is everywhere.

    The plane has no end, so it is cut off well clear of the shapes and the `places` (rows of x, y).
    """
    if not forbidden:
        return region
    blocked = _without_seams(forbidden)
    if region is not None:
        return _without_slivers(region.difference(blocked))
    everywhere = WORLD if geographic else _frame(np.vstack([places, np.reshape(blocked.bounds, (2, 2))]))
    return everywhere.difference(blocked)


def outline(area: BaseGeometry | None) -> Floats:
    """The area's edges as rows (x0, y0, x1, y1)."""
    if area is None:
        return np.zeros((0, 4))
    corners, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(area)), return_index=True)
    edges: Floats = np.hstack([corners[:-1], corners[1:]])[ring[:-1] == ring[1:]]
    return edges


def inside(area: BaseGeometry, xy: Floats, *, edge: bool = True) -> Bools:
    """Which points lie in an area that several threads may share."""
    with _GEOS_LOCK:
        shapely.prepare(area)
        found: Bools = (shapely.intersects_xy if edge else shapely.contains_xy)(area, xy[:, 0], xy[:, 1])
    return found


def step_inside(xy: Floats, area: BaseGeometry | None) -> Floats:
    """Move points that rounding left just outside the area, by the last digits, so that any GIS agrees."""
    if area is None:
        return xy
    xy = xy.copy()
    angles = np.linspace(0, 2 * np.pi, 64, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    for k in np.flatnonzero(~inside(area, xy)):
        steps = (np.abs(xy[k]).max() or 1.0) * np.logspace(-15, -10, 6)
        tried = xy[k] + (steps[:, None, None] * ring).reshape(-1, 2)
        if (within := inside(area, tried, edge=False)).any():
            xy[k] = tried[within.argmax()]
    return xy


def _without_seams(shapes: Sequence[BaseGeometry]) -> BaseGeometry:
    """The union less the hairline gaps that rounding leaves between shapes: a morphological closing."""
    union = shapely.union_all(shapes)
    parts = shapely.get_parts(shapes)
    width = _SEAM * float(np.abs(union.bounds).max())
    first, second = shapely.STRtree(parts).query(parts, "dwithin", width)
    touching = parts[np.unique(first[first != second])]
    if len(touching) == 0:
        return union
    grown = shapely.union_all(shapely.buffer(touching, width, join_style="mitre"))
    return union.union(grown.buffer(-1.5 * width, join_style="mitre"))


def _without_slivers(area: BaseGeometry) -> BaseGeometry:
    """The area less the hairlines that rounding leaves along the region's edge: a morphological opening."""
    if area.is_empty:
        return area
    width = _SEAM * float(np.abs(area.bounds).max())
    opened = area.buffer(-width, join_style="mitre").buffer(1.5 * width, join_style="mitre", mitre_limit=1000)
    kept = area.intersection(opened)
    return area if abs(kept.area - area.area) > 10 * width * area.length else kept  # or the buffer went wrong


def _frame(points: Floats) -> BaseGeometry:
    low, high = points.min(axis=0), points.max(axis=0)
    margin = float((high - low).max())
    return shapely.box(*(low - margin), *(high + margin))
