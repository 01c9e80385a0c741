"""Names on the map, each where it hides nothing that matters more."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path

from locopt.arrays import Floats, coordinates
from locopt.exports.picture.marks import Marks
from locopt.exports.picture.symbols import Style, badge_side
from locopt.exports.picture.view import Box
from locopt.gazetteer import largest_towns
from locopt.palette import INK, MUTED

_MOST_NAMED_MARKETS = 40
_MOST_TOWNS = 22
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1))


def width_of(text: str, size: float, weight: str = "normal") -> float:
    font = FontProperties(size=size, weight=weight)
    return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0])


def fitted(text: str, size: float, room: float, weight: str = "normal") -> str:
    """The text on one line, cut off with an ellipsis if it is wider than `room`."""
    text = " ".join("".join(letter if letter >= " " else " " for letter in text[:300]).split())
    while len(text) > 1 and (width := width_of(text, size, weight)) > room:
        text = text[: min(len(text) - 2, int(len(text) * room / width))] + "…"
    return text


def draw_labels(axes: Axes, marks: Marks, reserved: Box) -> None:
    labels, problem = _Labels(axes, marks.view.frame, reserved), marks.plan.problem
    sides = [badge_side(str(number), marks.badge_size) for number in marks.numbers]
    labels.avoid(marks.storages, np.array(sides) / 2)
    if problem.plants is not None:
        plants = marks.view.points(coordinates(problem.plants))
        labels.avoid(plants, np.full(len(plants), 6.0))
        for name, xy in zip(problem.plants["name"].head(_MOST_NAMED_MARKETS), plants, strict=False):
            labels.put(name, xy, 7.5, {"color": INK, "weight": "bold"})
    if marks.has_markets and len(marks.markets) <= _MOST_NAMED_MARKETS:
        labels.avoid(marks.markets, np.sqrt(marks.dot_area(marks.demand)) / 2)
        for row in np.argsort(-marks.demand, kind="stable"):
            labels.put(problem.markets["name"][row], marks.markets[row], 6.8, {"color": INK})
    if problem.geographic:
        _towns(axes, labels, marks)


def _towns(axes: Axes, labels: "_Labels", marks: Marks) -> None:
    """The largest towns, kept apart so that one conurbation does not take all the labels."""
    placed: list[Floats] = []
    for town in largest_towns(marks.view.bounds, 15 * _MOST_TOWNS):
        xy = marks.view.points(np.array([[town.longitude, town.latitude]]))[0]
        if town.name in labels.written or any(np.hypot(*(xy - other)) < 48 for other in placed):
            continue
        if labels.put(town.name, xy, 7, {"color": "#4B5563", "style": "italic"}):
            placed.append(xy)
        if len(placed) == _MOST_TOWNS:
            break
    axes.scatter(*np.reshape(placed, (-1, 2)).T, s=5, c=MUTED, edgecolors="white", linewidths=0.4, zorder=6)


class _Labels:
    def __init__(self, axes: Axes, frame: Box, reserved: Box) -> None:
        self._axes, self._frame, self._taken = axes, np.array(frame), np.array([reserved])
        self.written: set[str] = set()

    def avoid(self, xy: Floats, radius: Floats) -> None:
        self._taken = np.vstack([self._taken, np.hstack([xy - radius[:, None], xy + radius[:, None]])])

    def put(self, name: str, xy: Floats, size: float, style: Style) -> bool:
        """Write the name beside the point, if there is room."""
        weight = style.get("weight", "normal")
        text = fitted(name, size, 130, weight)
        half = np.array([width_of(text, size, weight) / 2 + 0.5, size * 0.6])
        for gap in (3, 6, 9, 13):
            for side in _SIDES:
                centre = xy + np.multiply(side, half + gap / np.hypot(*side))
                if self._is_free(centre - half, centre + half):
                    self._taken = np.vstack([self._taken, [*(centre - half), *(centre + half)]])
                    self._write(text, centre, style | {"size": size, "ha": "center", "va": "center_baseline"})
                    self.written.add(name)
                    return True
        return False

    def _write(self, text: str, xy: Floats, style: Style) -> None:
        """The halo is drawn apart, because it turns text into outlines, which a PDF cannot search."""
        halo = withStroke(linewidth=2, foreground="white", alpha=0.85)
        self._axes.text(*xy, text, zorder=7, path_effects=[halo], **style | {"color": "none"})
        self._axes.text(*xy, text, zorder=8, **style)

    def _is_free(self, low: Floats, high: Floats) -> bool:
        inside = (low > self._frame[:2] + 2).all() and (high < self._frame[2:] - 2).all()
        return bool(
            inside and not ((low < self._taken[:, 2:]) & (high > self._taken[:, :2])).all(axis=1).any()
        )
