"""The basemap as a browser gets it: in sheets, each of which is a box of the world at one level of detail."""

import json
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from locopt.geometry.sphere import Box
from locopt.maps.basemap import FULL_ZOOM, graded_basemap, pixel_degrees, tolerance
from locopt.maps.names import country_names, town_names
from locopt.maps.packing import packed_paths
from locopt.world.atlas import STEPS_PER_DEGREE

Sheet = dict[str, Any]

_WORLD_ZOOM = 2  # at this level the grid has one sheet, and each further level halves their sides
_EVERY_TOWN_ZOOM = 14
_POLE = 86.0  # a web map ends just before it
_BLEED_PIXELS = 6  # shapes are cut so far outside a sheet, so that the cuts are not seen
_SCREEN_PIXELS = 1400, 800
_CLOSER_LEVELS = 3
_MOST_CHARACTERS = 680_000


def grid_sheet(zoom: int, column: int, row: int) -> Sheet | None:
    """A square of the grid that the dashboard asks for, counted from 180° W and 90° S. None if off it."""
    if not _WORLD_ZOOM <= zoom <= FULL_ZOOM:
        return None
    side = 360 / 2 ** (zoom - _WORLD_ZOOM)
    if max(column, 2 * row) >= 2 ** (zoom - _WORLD_ZOOM):
        return None
    west, south = column * side - 180, row * side - 90
    return sheet((west, south, west + side, min(south + side, 90)), zoom)


def sheets_around(bounds: Sequence[float] | None) -> list[Sheet]:
    """What a saved map carries, coarsest first: the world, the surroundings, and the bounds in detail."""
    world = sheet((-180, -90, 180, 90), _WORLD_ZOOM)
    if bounds is None:
        return [world]
    fitted = _fitting_zoom(bounds)
    screens = {min(fitted - 3, 5): 1.0, min(fitted, FULL_ZOOM - 1): 1.5}
    sheets = [world]
    sheets += [sheet(_screenful(bounds, zoom, screens[zoom]), zoom) for zoom in screens if zoom > _WORLD_ZOOM]
    room = _MOST_CHARACTERS - len(json.dumps(sheets))
    box = _screenful(bounds, FULL_ZOOM, 1) if fitted >= FULL_ZOOM else _padded(bounds, 0.12)
    for zoom in range(min(fitted + _CLOSER_LEVELS, FULL_ZOOM), sheets[-1]["zoom"], -1):
        if len(json.dumps(detail := sheet(box, zoom))) <= room:
            return [*sheets, detail]
    return sheets


@lru_cache(maxsize=128)
def sheet(box: Box, zoom: int) -> Sheet:
    west, south, east, north = box
    bleed = _BLEED_PIXELS * pixel_degrees(zoom)
    layers = graded_basemap((west - bleed, south - bleed, east + bleed, north + bleed), zoom)
    step = max(math.floor(tolerance(box, zoom) * STEPS_PER_DEGREE), 1) / STEPS_PER_DEGREE
    return {
        "box": box,
        "zoom": zoom,
        "step": step,
        "layers": {name: packed_paths(layer.shapes, layer.zooms, step) for name, layer in layers.items()},
        "towns": town_names(box, _EVERY_TOWN_ZOOM if zoom == FULL_ZOOM else zoom),
        "countries": country_names(box, zoom),
    }


def _fitting_zoom(bounds: Sequence[float]) -> int:
    """About the level at which the bounds fill a screen."""
    west, south, east, north = bounds
    spans = east - west, _mercator(north) - _mercator(south)
    pixel = max(span / pixels for span, pixels in zip(spans, _SCREEN_PIXELS, strict=True))
    return round(math.log2(pixel_degrees(0) / max(pixel, pixel_degrees(_EVERY_TOWN_ZOOM))))


def _screenful(bounds: Sequence[float], zoom: int, screens: float) -> Box:
    """The box that so many screens across would show at this level, about the middle of the bounds."""
    x, y = (bounds[0] + bounds[2]) / 2, (_mercator(bounds[1]) + _mercator(bounds[3])) / 2
    across, up = (screens * pixels * pixel_degrees(zoom) / 2 for pixels in _SCREEN_PIXELS)
    return _on_earth(x, across, _latitude(y - up), _latitude(y + up))


def _padded(bounds: Sequence[float], share: float) -> Box:
    west, south, east, north = bounds
    margin = share * max(east - west, north - south)
    return _on_earth((west + east) / 2, (east - west) / 2 + margin, south - margin, north + margin)


def _on_earth(x: float, across: float, south: float, north: float) -> Box:
    across = min(across, 180)
    return x - across, min(max(south, -90), _POLE - 1), x + across, max(min(north, 90), 1 - _POLE)


def _mercator(latitude: float) -> float:
    return math.degrees(math.asinh(math.tan(math.radians(min(max(latitude, -_POLE), _POLE)))))


def _latitude(mercator: float) -> float:
    return math.degrees(math.atan(math.sinh(math.radians(mercator))))
