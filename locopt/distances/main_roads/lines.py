"""The atlas's roads and links as the lines of a network, with their lengths and times."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.distances.network.lines import Lines
from locopt.geometry.sphere import cartesian, ground_distance
from locopt.world.atlas import RoadKind, grid_keys, theme

WINDING = 1.033
"""A real road's length over that of a straight line on the map. `benchmarks.suites.main_roads` fits it."""
DETOUR = 1.3
"""The length of the way over the straight line, where no road is known."""
LOCAL_KMH = 40.0
"""The speed there."""
FERRY_WEIGHT, ASSUMED_FERRY_WEIGHT = 4.0, 6.0
"""What a km over water counts as in choosing the shortest route. It is reported as one km all the same."""
_LINK_WEIGHT = 1.3  # the same for a road that is assumed

_BENDS_LEFT_OUT = 0.5  # against those that are drawn: a road that winds on the map winds more on the ground
_STEPS_EITHER_SIDE, _MOST_SINUOUS = 2, 1.5
_KMH = {
    "car": {RoadKind.EXPRESSWAY: 100, RoadKind.HIGHWAY: 85, RoadKind.ROAD: 70, RoadKind.TRACK: 35},
    "truck": {RoadKind.EXPRESSWAY: 80, RoadKind.HIGHWAY: 70, RoadKind.ROAD: 60, RoadKind.TRACK: 30},
}
_FERRY_KMH, _ASSUMED_FERRY_KMH = 30.0, 20.0
_SMALL_GAP_KM = 13.0
_MINUTES_IN_PORT = 20.0  # at each end of a crossing


@dataclass(frozen=True, eq=False)
class World:
    """Edges are two-way, and of one kind."""

    lines: Lines
    """Without times. The sealed stretches are the ferries."""
    kind: Ints
    """For each point, the `RoadKind` of its edge."""
    is_assumed: Bools
    """For each point, whether its edge is a link, which Natural Earth does not draw."""

    @cached_property
    def is_guess(self) -> Bools:
        """The same, without links that only close a small gap or bring a known ferry to its quay."""
        lines, first = self.lines, self.lines.starts[:-1]
        is_ferry, is_assumed = lines.sealed[first], self.is_assumed[first]
        meets_ferry = np.isin(lines.junctions, lines.junctions[is_ferry & ~is_assumed]).any(axis=1)
        is_long = lines.length[lines.starts[1:] - 1] > _SMALL_GAP_KM
        return np.repeat(is_assumed & np.where(is_ferry, ~meets_ferry, is_long), np.diff(lines.starts))

    @cached_property
    def weights(self) -> Floats:
        over_water = np.where(self.is_assumed, ASSUMED_FERRY_WEIGHT, FERRY_WEIGHT)
        over_land = np.where(self.is_assumed, _LINK_WEIGHT, 1.0)
        return self.lines.length * np.where(self.lines.sealed, over_water, over_land)

    @cached_property
    def part(self) -> Ints:
        """For each point, a number that it shares with those that it has a route to."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        (tail, head), count = self.lines.junctions.T, self.lines.junctions.max() + 1
        edges = coo_array((np.ones(len(tail), np.bool_), (tail, head)), shape=(count, count))
        return np.repeat(connected_components(edges, directed=False)[1][tail], np.diff(self.lines.starts))


@cache
def world() -> World:
    roads, links = theme("roads"), theme("links")
    points = np.vstack([roads.points, links.points])
    sizes = np.append(np.diff(roads.path_starts), np.diff(links.path_starts))
    rows, starts, junctions = _cut_where_they_meet(points, np.append(0, sizes.cumsum()))
    kind = np.repeat(np.append(roads.columns["kind"], links.columns["kind"]), sizes)[rows]
    points, is_assumed, is_ferry = points[rows], rows >= len(roads.points), kind == RoadKind.FERRY
    spots = cartesian(points, True)
    steps = np.append(0.0, ground_distance(spots[:-1], spots[1:], True))
    steps[starts[:-1]] = 0.0
    winding = WINDING + _BENDS_LEFT_OUT * (_sinuosity(spots, steps, starts) - 1)
    steps *= np.select([is_ferry, is_assumed], [1.0, DETOUR], winding)
    two_way, length = np.ones(len(junctions), np.bool_), _running_totals(steps, starts)
    return World(
        Lines(points, starts, junctions, two_way, length, np.empty((0, 2)), is_ferry), kind, is_assumed
    )


@cache
def timed_lines(vehicle: str) -> Lines:
    known = world()
    lines, speeds = known.lines, np.array([_KMH[vehicle].get(kind, _FERRY_KMH) for kind in RoadKind])
    kmh = np.where(
        known.is_assumed, np.where(lines.sealed, _ASSUMED_FERRY_KMH, LOCAL_KMH), speeds[known.kind]
    )
    is_ferry, sizes = lines.sealed[lines.starts[:-1]], np.diff(lines.starts)
    ports = is_ferry * np.isin(lines.junctions, lines.junctions[~is_ferry]).sum(axis=1)
    waiting = np.repeat(ports * _MINUTES_IN_PORT / lines.length[lines.starts[1:] - 1], sizes)
    minutes = lines.length * (60 / kmh + waiting)
    return replace(lines, minutes=np.column_stack([minutes, minutes]))


def _cut_where_they_meet(points: Floats, path_starts: Ints) -> tuple[Ints, Ints, Ints]:
    """The paths as edges: the rows of their points, where each begins among those, and its two junctions."""
    _, node, count = np.unique(grid_keys(points), return_inverse=True, return_counts=True)
    is_first, is_last = np.zeros((2, len(points)), np.bool_)
    is_first[path_starts[:-1]], is_last[path_starts[1:] - 1] = True, True
    is_cut = (count[node] > 1) & ~is_first & ~is_last
    rows = np.repeat(np.arange(len(points)), 1 + is_cut)
    starts = np.append(np.flatnonzero(is_first[rows] | (np.diff(rows, prepend=-1) == 0)), len(rows))
    ends = node[rows[np.column_stack([starts[:-1], starts[1:] - 1])]]
    return rows, starts, np.unique(ends, return_inverse=True)[1]


def _sinuosity(spots: Floats, steps: Floats, starts: Ints) -> Floats:
    """Round the step to each point, the length of its edge over the straight distance."""
    rows, sizes, totals = np.arange(len(steps)), np.diff(starts), steps.cumsum()
    first = np.maximum(rows - 1 - _STEPS_EITHER_SIDE, np.repeat(starts[:-1], sizes))
    last = np.minimum(rows + _STEPS_EITHER_SIDE, np.repeat(starts[1:] - 1, sizes))
    along, straight = totals[last] - totals[first], ground_distance(spots[first], spots[last], True)
    sinuosity: Floats = along / np.maximum(straight, along / _MOST_SINUOUS)
    return sinuosity


def _running_totals(steps: Floats, starts: Ints) -> Floats:
    """From the start of its edge to each point, given the step to each from the point before."""
    totals: Floats = steps.cumsum()
    totals -= np.repeat(totals[starts[:-1]], np.diff(starts))
    return totals
