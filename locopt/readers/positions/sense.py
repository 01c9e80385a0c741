"""Whether positions make sense: on the globe, on land, near towns, and near one another."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from locopt.common.arrays import Bools, Floats
from locopt.common.messages import remedy
from locopt.readers.positions import crs
from locopt.readers.report import Report
from locopt.world.gazetteer.nearby import nearest_towns
from locopt.world.land import on_land

_FEWEST_FOR_STRAYS = 4
_POINTS_TRIED = 15
_NEAR_A_TOWN_KM = 20
_OFFSHORE_KM = 10  # nearer than this to the coast or to a town, a place may be on a pier or an islet
_FEW, _NEARLY_ALL = 0.4, 0.9  # as shares of the points tried
_FAR_DEGREES = 3
_OUTLYING_SPREADS, _FAR_SPREADS = 3, 15
_MOST_FOR_A_MEDIAN = 10_000
_ONE_BY_ONE = 300  # of more places than this, one stands for all in its cell
_CELLS_PER_DEGREE = 25
_MOST_AT_SEA_EXAMINED = 1_000
_LEAST_WITHOUT_A_POINT = 1_000


class Slip(NamedTuple):
    """A way in which coordinates come to be wrong."""

    swapped: bool
    signs: tuple[int, int]
    undone: str
    remedy: str

    def undo(self, points: Floats) -> Floats:
        return points[:, :: -1 if self.swapped else 1] * self.signs


_WEST, _SOUTH = 'head the column "Longitude (W)"', 'head the column "Latitude (S)"'
_SLIPS = (
    Slip(
        True,
        (1, 1),
        "with latitude and longitude the other way round",
        remedy("swap them", "swap_coordinates"),
    ),
    Slip(False, (-1, 1), "with the longitude's sign changed", f"mend the signs, or {_WEST}."),
    Slip(False, (1, -1), "with the latitude's sign changed", f"mend the signs, or {_SOUTH}."),
    Slip(False, (-1, -1), "with both signs changed", "mend the signs, or write (S) and (W) in the headings."),
)


class Plausibility(NamedTuple):
    """As shares of a sample of the places."""

    near_towns: float
    on_land: float


def plausibility(points: Floats) -> Plausibility:
    known = points[np.isfinite(points).all(axis=1)]
    tried = known[:: len(known) // _POINTS_TRIED + 1]
    possible = tried[(np.abs(tried) <= (180, 90)).all(axis=1)]
    if not len(possible):
        return Plausibility(0.0, 0.0)
    is_dry = _near_towns(possible, _NEAR_A_TOWN_KM)
    near = int(is_dry.sum())
    is_dry[~is_dry] = on_land(possible[~is_dry], give_km=_OFFSHORE_KM)
    return Plausibility(near / len(tried), int(is_dry.sum()) / len(tried))


def is_sure(points: Floats) -> bool:
    """Whether several places are near towns as they are, and would not be the other way round."""
    if len(points) < _FEWEST_FOR_STRAYS or plausibility(points).near_towns < _NEARLY_ALL:
        return False
    return plausibility(points[:, ::-1]).near_towns <= _FEW


def on_the_globe(points: Floats, system: str, rows: pd.Index, report: Report) -> Floats:
    """The points in WGS84, with those that are nowhere on Earth rejected."""
    given = np.isfinite(points).all(axis=1)
    if crs.in_degrees(system, report):
        _refuse_if_not_degrees(points[given], report)
    points = np.array(crs.to_wgs84(points, system, report))
    on_earth = (np.abs(points[:, 0]) <= 360) & (np.abs(points[:, 1]) <= 90)
    for row, (x, y) in zip(rows[given & ~on_earth], points[given & ~on_earth], strict=True):
        report.reject_rows([row], _off_the_globe(x, y))
    points[~on_earth] = np.nan
    if (beyond := np.abs(points[:, 0]) > 180).any():
        points[beyond, 0] -= 360 * np.sign(points[beyond, 0])
        report.note(f"Longitudes beyond 180° were taken round the globe ({report.rows(rows[beyond])}).")
    return points


def _refuse_if_not_degrees(points: Floats, report: Report) -> None:
    """A fault in most rows is one wrong choice, and skipping rows would keep the wrongly placed rest."""
    if crs.could_be_degrees(points):
        return
    if crs.could_be_degrees(points[:, ::-1]):
        fault = "Most latitudes are beyond 90°, so latitude and longitude seem to be the wrong way round. "
        raise report.ask("swap_coordinates", fault + remedy("Swap them", "swap_coordinates"))
    x, y = points[0]
    fault = f"Coordinates such as {x:.10g}, {y:.10g} are not degrees. "
    if (points != points.round()).any(axis=0).all():
        raise report.ask("crs", fault + crs.NAME_OR_PLANAR)
    x, y = _with_decimal_point(points)
    lost = (
        f"The decimal point may have been lost, as from latitude {y:.10g}, longitude {x:.10g}: if so, export "
    )
    raise report.ask("crs", f"{fault}{lost}the file again. If not, they are on a grid. " + crs.NAME_OR_PLANAR)


def _with_decimal_point(points: Floats) -> Floats:
    """The first point, with the point where it puts the most places near towns."""
    least = np.ceil(np.log10(np.maximum(np.median(np.abs(points), axis=0) / (180, 90), 1)))
    powers = [np.full(2, least.max()), *(least + more for more in ((0, 0), (1, 0), (0, 1), (1, 1)))]
    first: Floats = points[0] / 10 ** max(powers, key=lambda power: plausibility(points / 10**power))
    return first


def _off_the_globe(x: float, y: float) -> str:
    if not np.isfinite([x, y]).all():
        return "its position lies outside the coordinate system"
    axis, value, most = ("longitude", x, 180) if abs(y) <= 90 else ("latitude", y, 90)
    fault = f"the {axis} {value:.10g} is beyond {most}°"
    if abs(value) >= _LEAST_WITHOUT_A_POINT and value.is_integer():
        return f"{fault}, so its decimal point may have been lost"
    is_swapped = abs(x) <= 90 and abs(y) <= 180
    return f"{fault}, so latitude and longitude may be swapped" if is_swapped else fault


def unplaced_zeros(points: Floats) -> Bools:
    """The rows at latitude 0, longitude 0, which is what geocoders and databases write for no position.

    It is a real position only among made-up places round it, as in a test on the equator.
    """
    is_zero: Bools = (points == 0).all(axis=1)
    if not is_zero.any():
        return is_zero
    others = points[~is_zero & np.isfinite(points).all(axis=1)]
    if not len(others):
        return is_zero & bool(is_zero.sum() > 1)
    is_beside = (np.abs(others).max(axis=1) <= _FAR_DEGREES).any()
    is_on_axes = 2 * (others == 0).any(axis=1).sum() >= len(others)
    is_missing = is_zero.sum() > 1 or plausibility(others).on_land > 0.5
    return is_zero & bool(is_missing and not is_beside and not is_on_axes)


def note_if_astray(
    points: Floats, rows: pd.Index, report: Report, *, as_typed: bool, are_towns: bool
) -> None:
    """A slip in a whole table of degrees `as_typed`; or else the rows at sea or far from the rest."""
    as_typed &= not are_towns
    is_known = np.isfinite(points).all(axis=1)
    points, rows = points[is_known], rows[is_known]
    if not len(points) or (as_typed and _note_slip(points, report)):
        return
    is_wet = np.zeros(len(points), np.bool_) if are_towns else _at_sea(points)
    is_far = _far_from_the_rest(points, as_typed)
    for is_odd, fault in (
        (is_wet, "is at sea or in a lake"),
        (is_far & ~is_wet, "is far from the other places"),
    ):
        if is_odd.any():
            first, sound = points[is_odd][:1], points[~is_wet & ~is_far]
            slip = _slip_towards(first, sound) if as_typed else None
            hint = f", but would be on land among the rest {slip.undone}" if slip else ""
            report.note(
                f"Check {report.rows(rows[is_odd], most=5)}: latitude {first[0, 1]:g}, "
                f"longitude {first[0, 0]:g} {fault}{hint}. Nothing was left out.",
                doubt="strays",
            )


def _note_slip(points: Floats, report: Report) -> bool:
    """A swapped pair or a lost minus sign is usually still on the globe, but in a sea or a desert."""
    if len(points) < 2 or (own := plausibility(points)).near_towns > _FEW:
        return False
    tried = {slip: plausibility(slip.undo(points)) for slip in _SLIPS}
    slip = max(tried, key=tried.__getitem__)
    if tried[slip].near_towns >= _NEARLY_ALL:
        fault = "are far from any town, but would be near one"
    elif own.on_land <= _FEW and tried[slip].on_land >= _NEARLY_ALL:
        fault = "are at sea, but would be on land"
    else:
        return False
    said = f"Most places {fault} {slip.undone}. If that is what was meant, " + slip.remedy
    report.note(said, doubt="swap_coordinates" if slip.swapped else "strays")
    return True


def _slip_towards(point: Floats, sound: Floats) -> Slip | None:
    if not len(sound):
        return None
    low, high = sound.min(axis=0) - _FAR_DEGREES, sound.max(axis=0) + _FAR_DEGREES
    near = (slip for slip in _SLIPS if ((low <= slip.undo(point)) & (slip.undo(point) <= high)).all())
    return next((slip for slip in near if plausibility(slip.undo(point)).on_land), None)


def _far_from_the_rest(points: Floats, as_typed: bool) -> Bools:
    if len(points) < _FEWEST_FOR_STRAYS:
        return np.zeros(len(points), np.bool_)
    offsets = points - np.median(points[:: len(points) // _MOST_FOR_A_MEDIAN + 1], axis=0)
    apart = np.hypot((offsets[:, 0] + 180) % 360 - 180, offsets[:, 1])
    spread = float(np.quantile(apart[:: len(points) // _MOST_FOR_A_MEDIAN + 1], 0.75, method="lower"))
    is_far: Bools = apart > max(_FAR_DEGREES, _FAR_SPREADS * spread)
    return is_far | _slipped(points, apart, spread) if as_typed else is_far


def _slipped(points: Floats, apart: Floats, spread: float) -> Bools:
    """The outlying rows that are near no town, and would be among the rest if one slip were undone."""
    is_out = apart > max(_FAR_DEGREES, _OUTLYING_SPREADS * spread)
    is_slipped = np.zeros(len(points), np.bool_)
    if len(tried := np.flatnonzero(is_out)):
        tried, rest = tried[np.argsort(-apart[tried])[:_POINTS_TRIED]], points[~is_out]
        rest = np.array([rest.min(axis=0), rest.max(axis=0)])
        for row in tried[~_near_towns(points[tried], _NEAR_A_TOWN_KM)]:
            is_slipped[row] = _slip_towards(points[[row]], rest) is not None
    return is_slipped


def _at_sea(points: Floats) -> Bools:
    """A few places are tried against the towns first, which is quicker than making the continents."""
    if len(points) <= _ONE_BY_ONE:
        cell, tried = np.arange(len(points)), points
        is_wet = ~_near_towns(tried, _OFFSHORE_KM)
    else:
        x, y = np.floor(points * _CELLS_PER_DEGREE).astype(np.int64).T
        cell, keys = pd.factorize(x * 400 * _CELLS_PER_DEGREE + y)
        tried = np.empty((len(keys), 2))
        tried[cell] = points
        is_wet = ~on_land(tried)
    unsure = np.flatnonzero(is_wet)
    is_wet[unsure[_MOST_AT_SEA_EXAMINED:]] = False
    unsure = unsure[:_MOST_AT_SEA_EXAMINED]
    is_wet[unsure] = ~on_land(tried[unsure], give_km=_OFFSHORE_KM)
    is_wet[is_wet] = ~_near_towns(tried[is_wet], _OFFSHORE_KM)
    return is_wet[cell]


def _near_towns(points: Floats, km: float) -> Bools:
    return np.array([town is not None for town in nearest_towns(points, within_km=km)], np.bool_)
