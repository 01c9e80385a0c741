"""The page: title, framed map with graticule and scale bar, legend and credits."""

from contextlib import AbstractContextManager

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.text import Text

from locopt.exports.picture.ground import draw_ground, shows_atlas
from locopt.exports.picture.legend import draw_legend
from locopt.exports.picture.lettering import UNDRAWABLE, fitted, font_names, width_of
from locopt.exports.picture.marks import Marks
from locopt.exports.picture.measures import draw_graticule, draw_scale_bar
from locopt.exports.picture.names import draw_names
from locopt.exports.picture.view import Box, View
from locopt.maps.caption import caption_of
from locopt.maps.palette import FORBIDDEN, INK, MUTED
from locopt.maps.zones import drawn_zones
from locopt.plans.plan import Plan
from locopt.report.summary import key_figures
from locopt.world.atlas import CREDIT

_WIDTH, _HEIGHT, _TITLE_HEIGHT = 842.0, 595.0, 52.0
_LEFT, _RIGHT = 40.0, 814.0
_FRAME: Box = (_LEFT, 44.0, 650.0, 522.0)
_LEGEND: Box = (664.0, _FRAME[1], _RIGHT, _FRAME[3])


def house_style() -> AbstractContextManager[None]:
    """matplotlib's defaults in place of the user's own, and no reading of $ as mathematics."""
    settings = {
        "font.family": font_names(),
        "text.parse_math": False,
        "text.color": INK,
        "text.hinting": "none",
        "hatch.linewidth": 0.5,
        "pdf.fonttype": 42,
        "svg.hashsalt": "locopt",
    }
    return style.context(["default", settings])


def drawn(plan: Plan, *, titled: bool = True) -> Figure:
    height = _HEIGHT if titled else _HEIGHT - _TITLE_HEIGHT
    sheet = Figure(figsize=(_WIDTH / 72, height / 72))
    ground, page = _axes(sheet, _FRAME, height), _axes(sheet, (0, 0, _WIDTH, height), height)
    zones = drawn_zones(plan)
    view = View.of(plan, zones, _FRAME)
    marks = Marks(plan, zones, view)
    draw_ground(ground, plan, view)
    draw_graticule(page, ground, view)
    marks.draw(ground)
    draw_names(ground, marks, reserved=draw_scale_bar(page, view, plan.problem.unit))
    draw_legend(page, marks, _LEGEND)
    page.add_artist(Rectangle(_FRAME[:2], *np.subtract(_FRAME[2:], _FRAME[:2]), fill=False, ec=MUTED, lw=0.6))
    page.text(_LEFT, 19, _credits(plan, view, [*ground.texts, *page.texts]), size=6.5, color=MUTED)
    if titled:
        _title(page, plan)
    return sheet


def _axes(sheet: Figure, box: Box, height: float) -> Axes:
    """Axes over part of the page, with the page's own coordinates."""
    left, bottom, right, top = box
    place = (left / _WIDTH, bottom / height, (right - left) / _WIDTH, (top - bottom) / height)
    axes = sheet.add_axes(place, xlim=(left, right), ylim=(bottom, top), autoscale_on=False)
    axes.set_axis_off()
    return axes


def _title(page: Axes, plan: Plan) -> None:
    headline, money, footnote = caption_of(plan)
    facts = [plan.model.name, *(f"{other.label} {other.text}" for other in key_figures(plan)[1:])]
    room, top = _RIGHT - _LEFT, 564 if money else 554
    page.text(_LEFT, top, fitted(f"{headline}, {plan.verdict}", 14, room, "bold"), size=14, weight="bold")
    if money:
        page.text(_LEFT, 547, fitted(" ".join(money), 10, room), size=10)
    if footnote:
        page.text(_RIGHT, 532 if money else 536, footnote, size=7.5, color=FORBIDDEN, ha="right")
        room -= width_of(footnote, 7.5) + 10
    page.text(_LEFT, 532 if money else 536, fitted("  ·  ".join(facts), 8.5, room), size=8.5, color=MUTED)


def _credits(plan: Plan, view: View, texts: list[Text]) -> str:
    parts = []
    if view.geographic:
        atlas = f"Map: {CREDIT}. " if shows_atlas(view) or CREDIT in plan.problem.distances.credit else ""
        parts.append(f"{view.projection.name} projection. {atlas}Towns: GeoNames (CC BY 4.0).")
    if (routes := plan.problem.distances.credit) and CREDIT not in routes:
        parts.append(fitted(f"Routes: {routes}.", 6.5, 200))
    if any(UNDRAWABLE in text.get_text() for text in texts):
        parts.append(f"{UNDRAWABLE} stands for a letter that no installed font has.")
    return " ".join([*parts, "Made with locopt."])
