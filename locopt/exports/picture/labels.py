"""Text on the map, each piece where it hides nothing that matters more."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from locopt.common.arrays import Bools, Floats
from locopt.exports.picture.lettering import fitted, width_of
from locopt.exports.picture.symbols import Style
from locopt.exports.picture.view import Box

_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)])
_GAPS = (2.5, 5.0, 8.0, 11.0, 14.0)
_WIDEST = 130.0
_COST_OF_GAP = 5.0  # one point further from its place, in square points of hidden dots
_MOST_DOTS = 1500


class Labels:
    """Boxes are rows of (left, bottom, right, top)."""

    def __init__(self, axes: Axes, frame: Box, reserved: Box) -> None:
        self._axes, self._frame, self._taken = axes, np.array(frame), np.array([reserved])
        self._dots = np.zeros((0, 4))
        self.written: set[str] = set()

    def avoid(self, xy: Floats, radius: Floats) -> None:
        """Keep all text off these marks."""
        self._taken = np.vstack([self._taken, _boxes(xy, radius[:, None])])

    def spare(self, xy: Floats, radius: Floats) -> None:
        """Keep text off the largest of these dots, as far as there is a choice."""
        largest = np.argsort(-radius, kind="stable")[:_MOST_DOTS]
        self._dots = _boxes(xy[largest], 0.9 * radius[largest, None])

    def beside(self, name: str, xy: Floats, size: float, style: Style) -> bool:
        """Write the name beside the point, if there is room."""
        text = fitted(name, size, _WIDEST, style.get("weight", "normal"))
        half = half_size(text, size, style)
        gaps, sides = np.repeat(_GAPS, len(_SIDES)), np.tile(_SIDES, (len(_GAPS), 1))
        centres = xy + sides * (half + (gaps / np.hypot(*sides.T))[:, None])
        is_written = self.at_best(text, centres, _COST_OF_GAP * gaps, size, style)
        if is_written:
            self.written.add(name)
        return is_written

    def at_best(self, text: str, centres: Floats, costs: Floats, size: float, style: Style) -> bool:
        """Write it round the free centre for which the cost, with the area of dots hidden, is least."""
        boxes = _boxes(centres, half_size(text, size, style))
        if not len(free := np.flatnonzero(self._are_free(boxes))):
            return False
        best = free[np.argmin(costs[free] + _overlaps(boxes[free], self._dots))]
        self._taken = np.vstack([self._taken, boxes[best]])
        self._write(
            text,
            centres[best],
            style | {"size": size, "ha": "center", "va": "center_baseline" if "\n" not in text else "center"},
        )
        return True

    def _write(self, text: str, xy: Floats, style: Style) -> None:
        """The halo is drawn apart, because it turns text into outlines, which a PDF cannot search."""
        halo = withStroke(linewidth=1.9, foreground="white", alpha=0.75)
        unseen: Style = style | {"color": "none", "path_effects": [halo]}
        self._axes.text(xy[0], xy[1], text, zorder=7, **unseen)
        self._axes.text(xy[0], xy[1], text, zorder=8, **style)

    def _are_free(self, boxes: Floats) -> Bools:
        inside = (boxes[:, :2] > self._frame[:2] + 2) & (boxes[:, 2:] < self._frame[2:] - 2)
        free: Bools = inside.all(axis=1) & (_overlaps(boxes, self._taken) == 0)
        return free


def half_size(text: str, size: float, style: Style) -> Floats:
    """Half the width and height of the room that a text takes."""
    rows = text.split("\n")
    width = max(width_of(row, size, style.get("weight", "normal")) for row in rows)
    return np.array([width / 2 + 1, size * 0.62 * len(rows)])


def _boxes(centres: Floats, half: Floats) -> Floats:
    return np.hstack([centres - half, centres + half])


def _overlaps(boxes: Floats, others: Floats) -> Floats:
    """For each box, the area that it shares with the others."""
    sides = np.minimum(boxes[:, None, 2:], others[:, 2:]) - np.maximum(boxes[:, None, :2], others[:, :2])
    shared: Floats = sides.clip(0).prod(axis=2).sum(axis=1)
    return shared
