"""Angles as people write them: 48.15, 48°09'00"N, N 48 9.0, 95.37° W, or two of them in one cell."""

import math
import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from locopt.common.arrays import Floats
from locopt.common.numerals import in_digits
from locopt.readers.numbers import plain_numbers

# "O" is left out on purpose: it is east in German and west in French and Spanish.
_HEMISPHERES = {
    "n": ("latitude", 1),
    "s": ("latitude", -1),
    "e": ("longitude", 1),
    "w": ("longitude", -1),
    "пн": ("latitude", 1),
    "пд": ("latitude", -1),
    "сх": ("longitude", 1),
    "зх": ("longitude", -1),
}
_SIDE = r"(?:north|south|east|west|[nsew]|п[нд]\.? ?(?:ш\.?)?|[сз]х\.? ?(?:д\.?)?)"
_ANGLE = re.compile(rf"({_SIDE})? ?([-+−–])? ?([0-9][0-9.,°º˚'′’´\"″”: ]*?) ?({_SIDE})?")
_MARKS = re.compile(r"[°º˚'′’´\"″”: ]+")
_PLAIN_PAIR = r"^(?P<first>-?[0-9]{1,9}\.[0-9]+)(?: ?[,;] ?| )(?P<second>-?[0-9]{1,9}\.[0-9]+)$"
_PAIRS = [
    re.compile(pattern)
    for pattern in (
        r"([^;/|]+)[;/|]([^;/|]+)",
        rf"([-+0-9].*?{_SIDE})[ ,]*([-+0-9].*{_SIDE})",
        rf"({_SIDE}.+?)[ ,]*({_SIDE}.+)",
        r"(.+), (.+)",
        r"([^,]+),([^,]+)",
        r"(\S+) (\S+)",
    )
]
_LONGEST_CELL = 100


class Angle(NamedTuple):
    degrees: float
    axis: str | None = None
    """Either "latitude" or "longitude", where a hemisphere says so."""


def parse_angle(text: str) -> Angle | None:
    if len(text) > _LONGEST_CELL or not (match := _ANGLE.fullmatch(_plainly(text))):
        return None
    before, sign, digits, after = match.groups()
    size, side = _sexagesimal(digits), before or after
    if size is None or (before and after):
        return None
    is_negative = sign not in (None, "+")
    if not side:
        return Angle(-size if is_negative else size)
    axis, direction = _HEMISPHERES.get(side[0]) or _HEMISPHERES[side[:2]]
    return None if is_negative and direction > 0 else Angle(direction * size, axis)


def parse_pair(text: str) -> tuple[Angle, Angle] | None:
    """Two angles in the order written."""
    if len(text) > _LONGEST_CELL:
        return None
    text = _plainly(text.strip("()[] "))
    if (whole := parse_angle(text)) and (whole.axis or text.count("°") == 1):  # as "48,15° N" is
        return None
    for pattern in _PAIRS:
        match = pattern.fullmatch(text)
        if match and (first := parse_angle(match[1])) and (second := parse_angle(match[2])):
            return None if first.axis and first.axis == second.axis else (first, second)
    return None


def east_north(first: Angle, second: Angle, *, east_first: bool = False) -> tuple[float, float]:
    """Longitude and latitude. Hemispheres give the order; failing them, latitude is first by custom."""
    if first.axis or second.axis:
        east_first = first.axis == "longitude" or second.axis == "latitude"
    return (first.degrees, second.degrees) if east_first else (second.degrees, first.degrees)


def plain_pairs(cells: pd.Series) -> Floats:
    """The cells that are two decimal fractions, all read at once; NaN for the rest."""
    halves = pc.extract_regex(pa.array(cells), _PLAIN_PAIR).flatten()
    return np.column_stack([half.cast(pa.float64()).to_numpy(zero_copy_only=False) for half in halves])


def parse_column(cells: pd.Series, axis: str) -> Floats:
    """Degrees along the axis; NaN where a cell is no angle, or names a hemisphere of the other axis."""
    degrees = plain_numbers(cells)
    others = np.flatnonzero(np.isnan(degrees))
    angles = map(parse_angle, cells.iloc[others].tolist())
    degrees[others] = [a.degrees if a and a.axis in (None, axis) else math.nan for a in angles]
    return np.where(np.isfinite(degrees), degrees, np.nan)


def _plainly(text: str) -> str:
    return " ".join(in_digits(text).lower().split())


def _sexagesimal(digits: str) -> float | None:
    """Degrees, minutes and seconds as one number. Only the last may have a fraction."""
    parts = [part.replace(",", ".") for part in _MARKS.split(digits) if part]
    if len(parts) > 3 or not all(map(str.isdigit, parts[:-1])) or not parts[-1].replace(".", "", 1).isdigit():
        return None
    values = [float(part) for part in parts]
    if any(value > 60 for value in values[1:]):
        return None
    return float(sum(value / 60**place for place, value in enumerate(values)))
