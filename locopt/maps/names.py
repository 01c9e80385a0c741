"""The names that a web map may print in a box. The browser leaves out those that would collide."""

import math
from typing import Any

import numpy as np

from locopt.common.arrays import Floats, Ints
from locopt.geometry.sphere import Box, unwrap
from locopt.maps.basemap import FULL_ZOOM, pixel_degrees
from locopt.world.atlas import records
from locopt.world.gazetteer.store import towns

_PEOPLE_AT_ZOOM_3 = 1_500_000
_PEOPLE_RATIO = 3  # each level names towns that are so many times smaller
_CELL_PIXELS = 44  # a square of this size has room for one name at most


def town_names(box: Box, zoom: float) -> list[list[Any]]:
    """Rows of x, y, name, thousands of people and first zoom level, largest first."""
    known = towns()
    least = 0 if zoom >= FULL_ZOOM else _PEOPLE_AT_ZOOM_3 / _PEOPLE_RATIO ** (zoom - 3)
    rows = np.flatnonzero(
        (known.population >= least) & (known.latitude >= box[1]) & (known.latitude < box[3])
    )
    x = unwrap(known.longitude[rows], (box[0] + box[2]) / 2)
    rows = rows[(x >= box[0]) & (x < box[2])]
    rows = rows[np.argsort(-known.population[rows], kind="stable")]
    x, y = unwrap(known.longitude[rows], (box[0] + box[2]) / 2), known.latitude[rows]
    kept = _first_in_each_cell(x, y, _CELL_PIXELS * pixel_degrees(zoom))
    return [
        [round(east, 3), town.latitude, town.name, town.population // 1000, _first_zoom(town.population)]
        for east, town in zip(x[kept].tolist(), map(known.town, rows[kept]), strict=True)
    ]


def country_names(box: Box, zoom: float) -> list[list[Any]]:
    """Rows of x, y, name and first zoom level."""
    west, south, east, north = box
    placed = (
        (west + (each["label"][0] - west) % 360, each["label"][1], each) for each in records("countries")
    )
    return [
        [round(x, 2), y, country["name"], country["zoom"]]
        for x, y, country in placed
        if x < east and south <= y < north and country["zoom"] <= zoom
    ]


def _first_zoom(people: int) -> float:
    return round(min(3 + math.log(_PEOPLE_AT_ZOOM_3 / max(people, 1), _PEOPLE_RATIO), FULL_ZOOM), 1)


def _first_in_each_cell(x: Floats, y: Floats, side: float) -> Ints:
    mercator = np.degrees(np.arcsinh(np.tan(np.radians(y))))
    return np.sort(np.unique(x // side + 1j * (mercator // side), return_index=True)[1])
