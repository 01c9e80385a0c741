"""How each kind of thing looks, on the map and in its legend alike."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from locopt.common.arrays import Floats
from locopt.maps.palette import FORBIDDEN, INK, MUTED

Style = dict[str, Any]

FORBIDDEN_AREA: Style = {"facecolor": (FORBIDDEN, 0.08), "edgecolor": FORBIDDEN, "hatch": "////", "lw": 0.9}
REGION: Style = {"facecolor": "none", "edgecolor": INK, "linestyle": (0, (5, 3)), "lw": 0.8}
PERMITTED: Style = {"facecolor": (INK, 0.075), "edgecolor": "none"}
UNUSED: Style = {"marker": "s", "s": 13, "facecolors": "white", "edgecolors": MUTED, "linewidths": 0.7}
BARRED: Style = {"marker": "x", "s": 16, "color": FORBIDDEN, "linewidths": 1.0}
UNCOVERED: Style = {"marker": "o", "facecolors": "white", "edgecolors": FORBIDDEN, "linewidths": 1.1}
DOUBTFUL: Style = {"marker": "D", "s": 45, "facecolors": "none", "edgecolors": FORBIDDEN, "linewidths": 0.8}
LANDMARK: Style = {"marker": "^", "s": 130, "facecolors": INK, "edgecolors": "white", "linewidths": 1.0}
TRUNK: Style = {"color": INK, "alpha": 0.75}
FERRY: Style = {"color": INK, "lw": 0.9, "linestyle": (0, (2.5, 2.5))}
SPLIT = "#4B5563"
ZONE_LEVEL = 1.0
"""Over the land and its towns, but under its waters, roads and borders."""

_OPACITY = 0.22
_OPACITY_OF_BLUES = {"#56B4E9": 0.38, "#0072B2": 0.28}  # a paler tint of them is the colour of the sea
_LIGHT_COLOURS = ("#E69F00", "#56B4E9")


def zone(colour: str, *, tinted: bool) -> Style:
    inside: Style = (
        {"facecolor": _tint(colour)} if tinted else {"facecolor": "none", "linestyle": (0, (7, 3, 1, 3))}
    )
    return inside | {"edgecolor": (colour, 0.6), "lw": 0.45, "zorder": ZONE_LEVEL}


def reach(colour: str) -> Style:
    return {"facecolor": _tint(colour), "edgecolor": colour, "lw": 0.9, "zorder": ZONE_LEVEL + 0.1}


def _tint(colour: str) -> tuple[str, float]:
    return colour, _OPACITY_OF_BLUES.get(colour, _OPACITY)


def dots(axes: Axes, xy: Floats, **style: Any) -> None:
    """A marker at one point, or at each row."""
    x, y = np.reshape(xy, (-1, 2)).T
    axes.scatter(x, y, **style)


def badge(axes: Axes, xy: Floats, number: str, colour: str, *, existing: bool, size: float = 8.0) -> None:
    """A storage: its number on a square of its colour, which is hollow if the storage exists already."""
    ink = INK if existing or colour in _LIGHT_COLOURS else "white"
    dots(
        axes,
        xy,
        marker="s",
        s=badge_side(number, size) ** 2,
        facecolors="white" if existing else colour,
        edgecolors=colour if existing else "white",
        linewidths=size / (4 if existing else 8),
        zorder=9,
    )
    x, y = xy
    axes.text(x, y, number, size=size, weight="bold", color=ink, ha="center", va="center_baseline", zorder=9)


def badge_side(number: str, size: float) -> float:
    return size * max(1.75, 0.5 + 0.7 * len(number))
