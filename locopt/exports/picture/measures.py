"""What a map is measured by: its graticule and its scale bar."""

import math

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from locopt.common.wording import figure
from locopt.distances.straight import KM_PER_MILE
from locopt.exports.picture.lettering import width_of
from locopt.exports.picture.paths import stroke
from locopt.exports.picture.projections import Azimuthal, EqualEarth
from locopt.exports.picture.view import Box, View, round_length
from locopt.geometry.sphere import KM_PER_DEGREE
from locopt.maps.palette import INK, MUTED

_LINES_APART = 170.0  # at most, in points
_UNNOTICED_ERROR = 0.02


def draw_graticule(page: Axes, ground: Axes, view: View) -> None:
    """On the Earth its lines lie under the land. Each is named where it meets the left or lower edge."""
    left, bottom, right, top = view.frame
    edges = shapely.linestrings([[(left, bottom), (right, bottom)], [(left, bottom), (left, top)]])
    style = {"color": "white", "alpha": 0.55} if view.geographic else {"color": "#E5E7EB"}
    for axis in (0, 1):
        values = _round_values(view, axis)
        ends = np.tile(np.reshape(view.bounds, (2, 2)), (len(values), 1, 1))
        ends[:, :, axis] = np.reshape(values, (-1, 1))
        lines = view.strokes(np.asarray(shapely.linestrings(ends)))
        stroke(ground, lines, style | {"lw": 0.4, "zorder": 0})
        for value, crossing in zip(values, shapely.intersection(lines, edges[axis]), strict=True):
            text = degrees(value, axis) if view.geographic else figure(value, 12)
            for at in shapely.get_coordinates(crossing)[:1, axis]:
                x, y = (left - 6, at) if axis else (at, bottom - 7)
                page.text(x, y, text, size=6, color=MUTED, ha="center", va="center", rotation=90 * axis)


def _round_values(view: View, axis: int) -> list[float]:
    low, high = view.bounds[axis], view.bounds[axis + 2]
    step = round_length(_LINES_APART / (view.points_a_degree if view.geographic else view.scale))
    if view.geographic:
        step = step if axis else round_length(max(step, (high - low) / 4))
        step = 30 if step > 20 else step
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def degrees(angle: float, axis: int) -> str:
    angle = round((angle + 180) % 360 - 180, 9)
    side = "" if abs(angle) in (0, 180) else (("E", "W"), ("N", "S"))[axis][angle < 0]
    return f"{figure(abs(angle), 9)}°{side}"


def draw_scale_bar(page: Axes, view: View, unit: str) -> Box:
    """Draw it, in distance on the ground whatever the trips are measured in, and give the room it takes."""
    name = "units" if not view.geographic else "miles" if unit == "miles" else "km"
    scale, where = _true_scale(view)
    scale *= KM_PER_MILE if name == "miles" else 1
    length = round_length(130 / scale)
    text = f"{figure(length)} {name.removesuffix('s') if length == 1 else name}{where}"
    if name == "km" and length < 1:
        text = f"{figure(1000 * length)} m"
    left, bottom, width = view.frame[0] + 12, view.frame[1] + 11, length * scale
    room = (left - 6, bottom - 5, left + max(width, width_of(text, 7.5)) + 6, bottom + 17)
    page.add_artist(Rectangle(room[:2], *np.subtract(room[2:], room[:2]), fc="white", alpha=0.7, zorder=1))
    for half, colour in enumerate((INK, "white")):
        corner = (left + half * width / 2, bottom)
        page.add_artist(Rectangle(corner, width / 2, 3.5, fc=colour, ec=INK, lw=0.6, zorder=2))
    page.text(left, bottom + 7, text, size=7.5)
    return room


def _true_scale(view: View) -> tuple[float, str]:
    """Points for one km or unit, and where that holds, unless it does everywhere."""
    projection = view.projection
    if isinstance(projection, EqualEarth):
        _, south, _, north = view.bounds
        latitude = 0 if south < 0 < north else round((south + north) / 2)
        west, east = view.points(np.array([(projection.longitude + k, latitude) for k in (0, 1)]))[:, 0]
        parallel = degrees(latitude, 1) if latitude else "the equator"
        return (east - west) / (KM_PER_DEGREE * math.cos(math.radians(latitude))), f" along {parallel}"
    is_wide = isinstance(projection, Azimuthal) and projection.scale_error(view.window) > _UNNOTICED_ERROR
    return view.scale, " at the centre" if is_wide else ""
