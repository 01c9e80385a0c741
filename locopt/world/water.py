"""Where straight lines cross seas and lakes, quickly enough for millions of them.

The map is kept as scan lines: along each of some parallels, the longitudes at which a shore is crossed.
Land and water follow from the winding number, as in filling a polygon.
"""

import math
from functools import cache

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints, ragged_indices
from locopt.geometry.sphere import KM_PER_DEGREE, unwrap
from locopt.solvers.jit import kernel, lean_inner
from locopt.world.atlas import Theme, theme

_LINES_PER_DEGREE = 100
_LINES = 180 * _LINES_PER_DEGREE
_STEP_KM = 1.0  # between the places at which a line is tried
_MOST_STEPS = 1_000
_NARROWEST = 0.02  # a degree of longitude against one of latitude, at about 89°


def afloat(places: Floats) -> Bools:
    """Which places (longitude, latitude) are on open water, over a kilometre or so from any shore."""
    wet: Bools = crossings(places, places)[:, 1] > 0
    return wet


def crossings(starts: Floats, ends: Floats) -> Floats:
    """The shares of the way along each line at which it first meets open water, and last leaves it.

    Both are 0 if it meets none. The coast is not exact, so a channel some 3 km wide or less is not noticed.
    """
    steps = np.column_stack([unwrap(ends[:, 0] - starts[:, 0], 0.0), ends[:, 1] - starts[:, 1]])
    return _crossings(*_scan_lines(), np.array(starts, np.float64, order="C"), steps)


@cache
def _scan_lines() -> tuple[Ints, Floats, Bools]:
    """Where each scan line's shores begin; their longitudes; and whether there is land east of each."""
    land, lakes = _shores(theme("land")), _shores(theme("lakes"))
    line, x = np.append(land[0], lakes[0]), np.append(land[1], lakes[1])
    order = np.argsort(line * 400.0 + x)
    is_land = np.append(land[2], -lakes[2])[order].cumsum() > 0
    return np.searchsorted(line[order], np.arange(_LINES + 1)), x[order], is_land


def _shores(polygons: Theme) -> tuple[Ints, Floats, Ints]:
    """Each crossing of a ring and a scan line: the line, the longitude, and 1 if it leads in or else -1."""
    assert polygons.ring_starts is not None
    (x, y), starts = polygons.points.T, polygons.path_starts
    height = (y + 90) * _LINES_PER_DEGREE - 0.5
    above = np.ceil(height).astype(np.int64)
    rise, area = np.diff(above, append=0), np.append(np.diff(y) * (x[:-1] + x[1:]), 0.0)
    rise[starts[1:] - 1], area[starts[1:] - 1] = 0, 0.0
    is_outer = np.isin(np.arange(len(starts) - 1), polygons.ring_starts)
    inside_on_left = np.repeat((np.add.reduceat(area, starts[:-1]) > 0) == is_outer, np.diff(starts))
    side, place = ragged_indices(np.abs(rise))
    line = np.minimum(above[side], above[side + 1]) + place
    share = (line - height[side]) / (height[side + 1] - height[side])
    leads_in = (rise[side] < 0) == inside_on_left[side]
    return line, x[side] + share * (x[side + 1] - x[side]), np.where(leads_in, 1, -1)


@kernel
def _crossings(first: Ints, shores: Floats, is_land: Bools, starts: Floats, steps: Floats) -> Floats:
    found = np.zeros((len(starts), 2))
    for row in range(len(starts)):
        (x, y), (east, north) = starts[row], steps[row]
        aspect = max(math.cos(math.radians(y + north / 2)), _NARROWEST)
        count = min(int(math.hypot(east * aspect, north) * KM_PER_DEGREE / _STEP_KM) + 1, _MOST_STEPS)
        for step in range(count):
            share = (step + 0.5) / count
            if not _near_land(first, shores, is_land, x + share * east, y + share * north, aspect):
                if found[row, 1] == 0:
                    found[row, 0] = max(step - 1, 0) / count
                found[row, 1] = min(step + 2, count) / count
    return found


@lean_inner
def _near_land(first: Ints, shores: Floats, is_land: Bools, x: float, y: float, aspect: float) -> bool:
    """Whether there is land on the nearest scan line or those beside it, as near as they are apart."""
    x, give = (x + 180) % 360 - 180, 1 / (_LINES_PER_DEGREE * aspect)
    nearest = min(max(int((y + 90) * _LINES_PER_DEGREE), 1), _LINES - 2)
    for line in (nearest, nearest - 1, nearest + 1):
        start, end = after, beyond = first[line], first[line + 1]
        while after < beyond:
            middle = (after + beyond) // 2
            after, beyond = (middle + 1, beyond) if shores[middle] < x - give else (after, middle)
        if (after > start and is_land[after - 1]) or (after < end and shores[after] <= x + give):
            return True
    return False
