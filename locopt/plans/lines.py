"""Flows as lines: along their routes if they have any, or else along great circles."""

from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import shapely

from locopt.common.arrays import Floats, Ints, Shapes, coordinates, ragged_indices
from locopt.distances.base import Distances
from locopt.geometry.sphere import unwrap, wrap
from locopt.plans.plan import Plan, legs_of

_STEP = np.radians(0.5)
_LEAST_LENGTH = 1e-12  # of the coordinates' size
_DRAWN: WeakKeyDictionary[Plan, dict[str, tuple[Distances, pd.DataFrame, Shapes]]] = WeakKeyDictionary()


def flow_lines(plan: Plan, rows: Ints | None = None, routes: Sequence[Floats] | None = None) -> Shapes:
    """A line from storage to market for these rows of the flows, or all. Longitudes may run on past 180°.

    `routes`, one for every flow, take the place of the plan's own.
    """
    leg = legs_of(plan)["flows"]
    leg = leg if rows is None else replace(leg, table=leg.table.iloc[rows])
    routes = routes or plan.routes
    if routes is not None and rows is not None:
        routes = [routes[row] for row in rows]
    return _between(*leg.at_ends(), routes, plan.problem.geographic)


def drawn_leg(plan: Plan, name: str, distances: Distances | None = None) -> tuple[pd.DataFrame, Shapes]:
    """Those flows of another leg whose ends have coordinates, and a line for each from where it sets out.

    The routes of other `distances`, as in a `Recosting`, take the place of the plan's own.
    """
    if (leg := legs_of(plan).get(name)) is None:
        return pd.DataFrame({"volume": np.zeros(0)}), np.empty(0, dtype=object)
    distances, known = distances or plan.problem.distances, _DRAWN.setdefault(plan, {})
    if name not in known or known[name][0] is not distances:
        placed = np.isfinite(np.hstack([coordinates(end) for end in leg.at_ends()])).all(axis=1)
        leg, geographic = replace(leg, table=leg.table[placed]), plan.problem.geographic
        end, start = leg.trips()
        routes = distances.apart().routes(end, start, geographic) if placed.any() else None
        known[name] = distances, leg.table, _between(start, end, routes, geographic)
    return known[name][1:]


def ferry_lines(
    plan: Plan, routes: Sequence[Floats] | None = None, distances: Distances | None = None
) -> tuple[Ints, Shapes]:
    """The stretches of the flows that go by ferry: each one's row of the flows, and its line.

    The `routes` of other `distances`, as in a `Recosting`, take the place of the plan's own.
    """
    stretches = (distances or plan.problem.distances).ferries(routes or plan.routes or [])
    rows = np.repeat(np.arange(len(stretches)), list(map(len, stretches))).astype(np.int64)
    if not (lines := [line for each in stretches for line in each]):
        return rows, np.empty(0, dtype=object)
    return rows, _lines(np.vstack(lines), np.repeat(np.arange(len(lines)), list(map(len, lines))), True)


def cut_at_date_line(lines: Shapes) -> Shapes:
    """Each line within ±180°, in parts that keep its direction."""
    cut = lines.copy()
    for row in np.flatnonzero((np.abs(shapely.bounds(lines)) > 180).any(axis=1)):
        cut[row] = shapely.line_merge(wrap(lines[row]), directed=True)
    return cut


def _between(
    starts: pd.DataFrame, ends: pd.DataFrame, routes: Sequence[Floats] | None, geographic: bool
) -> Shapes:
    start, end = coordinates(starts), coordinates(ends)
    if len(start) == 0:
        return np.empty(0, dtype=object)
    if routes is None and geographic:
        return _lines(*_great_circles(start, end), geographic)
    pairs = np.stack([start, end], axis=1)
    if routes is None:
        return _lines(pairs.reshape(-1, 2), np.arange(len(pairs)).repeat(2), geographic)
    routes = [route if len(route) > 1 else pair for route, pair in zip(routes, pairs, strict=True)]
    return _lines(np.vstack(routes), np.repeat(np.arange(len(routes)), list(map(len, routes))), geographic)


def _great_circles(start: Floats, end: Floats) -> tuple[Floats, Ints]:
    """Points at most half a degree of arc apart, and the line that each belongs to."""
    import pyproj

    sphere = pyproj.Geod(a=1, b=1)
    bearing, _, arc = sphere.inv(*start.T.tolist(), *end.T.tolist())
    bearing, arc = np.array(bearing), np.array(arc)
    steps = np.maximum(np.ceil(arc / _STEP), 1).astype(np.int64)
    line, step = ragged_indices(steps + 1)
    xy = np.where((step == 0)[:, None], start[line], end[line])
    between = (step > 0) & (step < steps[line])
    k = line[between]
    lon, lat, _ = sphere.fwd(start[k, 0], start[k, 1], bearing[k], arc[k] * step[between] / steps[k])
    xy[between] = np.column_stack([lon, lat])
    return xy, line


def _lines(xy: Floats, line: Ints, geographic: bool) -> Shapes:
    first = np.flatnonzero(np.diff(line, prepend=-1))
    if geographic:
        step = np.diff(xy[:, 0], prepend=0.0)
        turns = np.cumsum(np.round((unwrap(step, 0.0) - step) / 360))
        xy[:, 0] += 360 * (turns - turns[first][line])
    # A storage may stand on its market. A line of no length is invalid, but its volume must be counted.
    still = np.bincount(line, (xy != xy[first][line]).any(axis=1)) == 0
    y = xy[first[still] + 1, 1]
    xy[first[still] + 1, 1] = y - np.copysign(_LEAST_LENGTH * np.maximum(np.abs(y), 1), y)
    lines: Shapes = shapely.linestrings(xy, indices=line)
    return lines
