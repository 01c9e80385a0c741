"""The stretches of routes that cross water."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from locopt.common.arrays import Floats, Ints
from locopt.distances.main_roads.lines import world
from locopt.geometry.sphere import cartesian, ground_distance
from locopt.world.atlas import grid_keys
from locopt.world.water import crossings

_LEAST_KM = 5.0  # less water than this is put down to a harbour, a causeway or the map's error


def boat_trips(places: Floats, joints: Floats) -> Floats:
    """The `crossings` between places and the roads that are long enough to need a boat."""
    shares = crossings(places, joints)
    km = ground_distance(cartesian(places, True), cartesian(joints, True), True)
    shares[km * (shares[:, 1] - shares[:, 0]) < _LEAST_KM] = 0.0
    return shares


def ferry_stretches(routes: Sequence[Floats]) -> list[list[Floats]]:
    """For each route: its ferries, and any water between an end and the road."""
    stretches: list[list[Floats]] = [[] for _ in routes]
    points = np.vstack([np.empty((0, 2)), *routes])
    route = np.repeat(np.arange(len(routes)), [len(line) for line in routes])
    is_segment = np.diff(route, prepend=-1, append=-1) == 0  # the one before each point, and after the last
    is_ferry = is_segment.copy()
    is_ferry[1:-1] &= np.isin(_segment_keys(points), _ferry_keys())
    outer = np.flatnonzero(is_segment[1:-1] & ~(is_segment[:-2] & is_segment[2:]) & ~is_ferry[1:-1])
    found = [
        (first, points[first : last + 1]) for first, last in np.flatnonzero(np.diff(is_ferry)).reshape(-1, 2)
    ]
    for row, shares in zip(outer, boat_trips(points[outer], points[outer + 1]), strict=True):
        if shares[1] > 0:
            found.append((row, points[row] + shares[:, None] * (points[row + 1] - points[row])))
    for row, stretch in sorted(found, key=lambda pair: pair[0]):
        stretches[route[row]].append(stretch)
    return stretches


@cache
def _ferry_keys() -> Ints:
    lines = world().lines
    is_ferry = lines.sealed.copy()
    is_ferry[lines.starts[1:] - 1] = False
    keys: Ints = _segment_keys(lines.points)[is_ferry[:-1]]
    return keys


def _segment_keys(points: Floats) -> Ints:
    """A number for the segment from each point to the next, the same in either direction."""
    keys = grid_keys(points)
    paired: Ints = np.minimum(keys[:-1], keys[1:]) * 1_000_003 + np.maximum(keys[:-1], keys[1:])
    return paired
