"""The part of the atlas that a map shows: what lies in a box, in the detail that suits a zoom level."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely

from locopt.common.arrays import Bools, Floats, Ints, Shapes
from locopt.geometry.sphere import Box
from locopt.world.atlas import RoadKind, theme

TILE_PIXELS = 256
"""The width of the world at zoom 0. Each level doubles it."""
FULL_ZOOM = 9
"""From this level on, all that the atlas holds is drawn."""

_TOLERANCE_PIXELS = 0.4
_LAST_COARSE_ZOOM = 2


@dataclass(frozen=True)
class _Source:
    theme: str
    first_zoom: int = 0
    delay: float | None = None
    """How many levels after Natural Earth's own choice a feature appears. None takes every feature."""
    least_pixels: float = 0.0
    only: tuple[str, tuple[int, ...]] | None = None
    """A column, and the values that it must have."""


_SOURCES = {
    "land": _Source("land", least_pixels=1.5),
    "urban": _Source("urban", first_zoom=5, least_pixels=4),
    "rivers": _Source("rivers", first_zoom=3, delay=0),
    "lakes": _Source("lakes", least_pixels=5),
    "region_lines": _Source("region_lines", first_zoom=3, delay=-1),
    "roads": _Source("roads", first_zoom=6, delay=-0.5, only=("kind", (RoadKind.ROAD, RoadKind.TRACK))),
    "highways": _Source("roads", 5, delay=0.5, only=("kind", (RoadKind.EXPRESSWAY, RoadKind.HIGHWAY))),
    "borders": _Source("borders", only=("disputed", (0,))),
    "disputed": _Source("borders", only=("disputed", (1,))),
}


@dataclass(frozen=True)
class Features:
    shapes: Shapes
    """Single polygons, which may be invalid, or single lines."""
    zooms: Floats
    """The level from which each is worth drawing."""


def basemap(box: Box, zoom: float) -> dict[str, Shapes]:
    """The layers that `palette.ATLAS` styles, from the bottom up, in the box's own longitudes.

    Polygons are cut at the box, so it should reach a little beyond what is seen. They may be invalid.
    """
    return {name: layer.shapes for name, layer in graded_basemap(box, zoom).items()}


def graded_basemap(box: Box, zoom: float) -> dict[str, Features]:
    """The same for a map that can be zoomed out."""
    return {name: _layer(source, box, zoom) for name, source in _SOURCES.items()}


def pixel_degrees(zoom: float) -> float:
    return 360 / (TILE_PIXELS * 2**zoom)


def tolerance(box: Box, zoom: float) -> float:
    """How many degrees a line may be moved unseen."""
    nearest_pole = min(max(abs(box[1]), abs(box[3])), 60.0)
    return _TOLERANCE_PIXELS * pixel_degrees(zoom) * math.cos(math.radians(nearest_pole))


def features_in(name: str, box: Box, wanted: Bools) -> tuple[Shapes, Ints]:
    """The wanted features of a theme, cut to the box and moved to its longitudes, and the row of each."""
    features, (west, south, east, north) = theme(name), box
    left, bottom, right, top = features.bounds.T
    wanted = wanted & (top > south) & (bottom < north)
    found, rows_found = [], []
    for turn in range(math.floor((west + 180) / 360), math.floor((east + 180) / 360) + 1):
        shift = 360.0 * turn
        rows = np.flatnonzero(wanted & (right + shift > west) & (left + shift < east))
        cut = shapely.clip_by_rect(features.shapes(rows), west - shift, south, east - shift, north)
        parts, owners = shapely.get_parts(cut, return_index=True)
        found.append(shapely.transform(parts, np.array([shift, 0.0]).__add__) if turn else parts)
        rows_found.append(rows[owners])
    return np.concatenate(found), np.concatenate(rows_found)


def _layer(source: _Source, box: Box, zoom: float) -> Features:
    if zoom < source.first_zoom:
        return Features(np.empty(0, dtype=object), np.empty(0))
    coarse = zoom <= _LAST_COARSE_ZOOM and source.theme in ("land", "borders")
    name = f"coarse_{source.theme}" if coarse else source.theme
    zooms = _first_zooms(source, name)
    shapes, rows = features_in(name, box, zooms <= zoom)
    simplified = shapely.simplify(shapes, tolerance(box, zoom), preserve_topology=False)
    parts, owners = shapely.get_parts(simplified, return_index=True)
    kept = ~shapely.is_empty(parts)
    return Features(parts[kept], zooms[rows[owners[kept]]])


@cache
def _first_zooms(source: _Source, name: str) -> Floats:
    """For each feature of the theme. Infinite for those that belong to another layer."""
    features = theme(name)
    zooms: Floats = np.full(len(features.bounds), float(source.first_zoom))
    if source.least_pixels:
        sizes = (features.bounds[:, 2:] - features.bounds[:, :2]).max(axis=1)
        zooms = np.maximum(zooms, np.log2(source.least_pixels * pixel_degrees(0) / np.maximum(sizes, 1e-3)))
    if source.delay is not None:
        zooms = np.maximum(zooms, features.columns["zoom"] + source.delay)
    zooms = np.minimum(zooms, FULL_ZOOM)
    if source.only is not None:
        zooms[~np.isin(features.columns[source.only[0]], source.only[1])] = np.inf
    return zooms
