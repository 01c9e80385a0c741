"""Natural Earth's 1:10m map of the world, from the file that `scripts/atlas` writes.

A feature is one polygon or one line, between 180° W and 180° E. A `zoom` is the web map's zoom level from
which Natural Earth would draw it. The themes and their columns:

    land          landmass (shared by the parts that the date line divides), zoom
    lakes, rivers, urban       zoom
    borders       disputed (0 or 1)
    countries     country (a row of `records("countries")`); the great lakes are left out
    regions       region (a row of `records("regions")`)
    region_lines  zoom
    roads         kind (a `RoadKind`), zoom; two that meet share a point
    links         kind; the roads and ferries that are assumed, to join those up. They may run past 180°.
    coarse_land, coarse_borders    as land and borders, for a view of a continent or more
"""

import json
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from typing import Any

import numpy as np
import shapely

from locopt.common.arrays import Floats, Ints, Shapes, ragged_indices
from locopt.common.bundled import DATA
from locopt.geometry.sphere import Box
from locopt.world.packing import read_member, unpacked, unpacked_steps

FILE = DATA / "atlas.zip"
STEPS_PER_DEGREE = 1_000
CREDIT = "Natural Earth"


class RoadKind(IntEnum):
    EXPRESSWAY = 0
    HIGHWAY = 1
    ROAD = 2
    TRACK = 3
    FERRY = 4


@dataclass(frozen=True, eq=False)
class Theme:
    """Features as columns. Shapes are made on request, so that no two threads share one."""

    points: Floats
    path_starts: Ints
    """Where each line or ring begins in `points`, and where the last one ends."""
    ring_starts: Ints | None
    """Where each polygon begins among the paths, and where the last one ends. None for lines."""
    bounds: Floats
    columns: dict[str, Ints]

    def rows_in(self, box: Box) -> Ints:
        """The features whose bounds meet the box, on any turn of the world."""
        west, south, east, north = box
        left, bottom, right, top = self.bounds.T
        overlaps = ((left - west) % 360 <= east - west) | ((west - left) % 360 <= right - left)
        return np.flatnonzero(overlaps & (top >= south) & (bottom <= north))

    def shapes(self, rows: Ints) -> Shapes:
        if len(rows) == 0:
            return np.empty(0, dtype=object)
        if self.ring_starts is None:
            points, starts = _runs(self.path_starts, rows)
            kind, offsets = shapely.GeometryType.LINESTRING, [starts]
        else:
            rings, ring_starts = _runs(self.ring_starts, rows)
            points, starts = _runs(self.path_starts, rings)
            kind, offsets = shapely.GeometryType.POLYGON, [starts, ring_starts]
        return np.asarray(shapely.from_ragged_array(kind, self.points[points], offsets))


@cache
def theme(name: str) -> Theme:
    def member(column: str) -> bytes:
        return read_member(FILE, f"{name}/{column}.npy")

    layout = json.loads(read_member(FILE, f"{name}/layout.json"))
    points = np.column_stack([unpacked_steps(member(axis)) for axis in "xy"]) / STEPS_PER_DEGREE
    path_starts = np.append(0, unpacked(member("path_sizes")).cumsum())
    ring_starts = np.append(0, unpacked(member("ring_counts")).cumsum()) if layout["polygons"] else None
    firsts = (path_starts if ring_starts is None else path_starts[ring_starts])[:-1]
    bounds = np.hstack([np.minimum.reduceat(points, firsts), np.maximum.reduceat(points, firsts)])
    columns = {column: unpacked(member(column)) for column in layout["columns"]}
    return Theme(points, path_starts, ring_starts, bounds, columns)


@cache
def records(name: str) -> list[dict[str, Any]]:
    """`countries`: code, name, label (x, y) and its zoom. `regions`: code, country, name, names, groups."""
    listed: list[dict[str, Any]] = json.loads(read_member(FILE, f"{name}.json"))
    return listed


def grid_keys(points: Floats) -> Ints:
    """A number for each point of the atlas's grid, the same on every turn of the world."""
    x, y = np.round(points * STEPS_PER_DEGREE).astype(np.int64).T
    keys: Ints = x % (360 * STEPS_PER_DEGREE) * (400 * STEPS_PER_DEGREE) + y
    return keys


def _runs(starts: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """The members of these runs, one run after another, and where each run then starts."""
    sizes = starts[rows + 1] - starts[rows]
    run, place = ragged_indices(sizes)
    return starts[rows][run] + place, np.append(0, sizes.cumsum())
