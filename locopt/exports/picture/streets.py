"""A network's own lines in view. Where they are too many, the fastest."""

import numpy as np
import shapely
from matplotlib.axes import Axes

from locopt.common.arrays import Floats, Ints, Shapes, ragged_indices
from locopt.distances.network import MappedNetwork
from locopt.distances.network.lines import FORWARD, Lines
from locopt.exports.picture.paths import stroke
from locopt.exports.picture.symbols import ZONE_LEVEL
from locopt.exports.picture.view import View

_MOST_EDGES = 40_000
_MAIN_KMH = 45.0
_COLOURS = {False: "#BFB9AE", True: "#A79E8C"}
_LEVEL = ZONE_LEVEL + 0.4  # bridges are over the water


def draw_streets(axes: Axes, view: View, network: MappedNetwork) -> None:
    lines = network.lines
    edges = _edges_in(lines, view)
    edges = _thinned(lines, edges) if len(edges) > _MOST_EDGES else edges
    is_main = _speeds(lines, edges) >= _MAIN_KMH
    width = float(np.interp(len(edges), [1000, 20_000], [0.8, 0.25]))
    for main, colour in _COLOURS.items():
        style = {"color": colour, "lw": width * (1.5 if main else 1), "capstyle": "round", "zorder": _LEVEL}
        stroke(
            axes,
            _placed(lines, edges[is_main == main], view),
            style | {"gid": "streets-main" if main else "streets-minor"},
        )


def _edges_in(lines: Lines, view: View) -> Ints:
    west, south, east, north = view.bounds
    low, high = (extreme.reduceat(lines.points, lines.starts[:-1]) for extreme in (np.minimum, np.maximum))
    turn = 360 * np.round((low[:, 0] - (west + east) / 2) / 360) if view.geographic else 0.0
    return np.flatnonzero(
        (low[:, 0] - turn <= east)
        & (high[:, 0] - turn >= west)
        & (low[:, 1] <= north)
        & (high[:, 1] >= south)
    )


def _thinned(lines: Lines, edges: Ints) -> Ints:
    """All edges of one speed stay or go together. Only if the fastest are too many do the longest stay."""
    speeds = _speeds(lines, edges)
    order = np.lexsort((-lines.length[lines.starts[edges + 1] - 1], -speeds))
    faster = edges[speeds > speeds[order[_MOST_EDGES]]]
    return faster if len(faster) else edges[order[:_MOST_EDGES]]


def _speeds(lines: Lines, edges: Ints) -> Floats:
    """In km/h. Lines with no speeds all count as main roads."""
    if not len(lines.minutes):
        return np.full(len(edges), _MAIN_KMH)
    last = lines.starts[edges + 1] - 1
    speeds: Floats = np.round(60 * lines.length[last] / np.maximum(lines.minutes[last, FORWARD], 1e-9))
    return speeds


def _placed(lines: Lines, edges: Ints, view: View) -> Shapes:
    if not len(edges):
        return np.empty(0, dtype=object)
    owner, place = ragged_indices(np.diff(lines.starts)[edges])
    points = view.points(lines.points[lines.starts[edges][owner] + place])
    return np.asarray(shapely.linestrings(points, indices=owner))
