"""Postcodes, offline, from the file that `scripts/postcodes.py` writes. The data is GeoNames' (CC BY 4.0).

Each country has its codes in order, without spaces or dashes, and one point for each. Some countries have
only the first part of their codes.
"""

import json
import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Floats
from locopt.common.bundled import DATA
from locopt.geometry.sphere import km_between
from locopt.world.packing import read_member, unpacked_steps

FILE = DATA / "postcodes.zip"
STEPS_PER_DEGREE = 1_000
ANY_ZIP = "xx"
"""After the first three digits of a ZIP code, it stands for their whole district."""

_WITH_OUTWARD_CODES = ("GB", "GG", "IM", "JE")
_WITH_LETTERS = (*_WITH_OUTWARD_CODES, "CA", "IE", "MT", "BM", "NR")
_OVERSEAS = {"US": ("PR", "VI", "GU", "AS", "MP"), "FR": ("GP", "MQ", "GF", "RE", "YT")}
"""Territories that the file lists apart, and that share a country's system of codes."""
_MOST_ZEROS_LOST = 2
_SHORTEST_PREFIX = 2
_USUAL_SHARE = 0.9


class Postcode(NamedTuple):
    longitude: float
    latitude: float
    spread_km: float | None = None
    """For a code that is not listed: how far from this point the codes that begin like it usually lie."""


class Form(NamedTuple):
    """How a country writes its codes."""

    length: int
    """Of a whole code that is all digits; 0 where codes have letters."""
    kept: int
    """The most characters that the file has of one."""


@dataclass(frozen=True)
class _Listed:
    codes: np.ndarray
    points: Floats


@cache
def forms() -> dict[str, Form]:
    """By ISO code, for each country that has postcodes in the file."""
    return {country: Form(*form) for country, form in json.loads(read_member(FILE, "forms.json")).items()}


def bare_code(text: str, country: str) -> str:
    """Without gaps, the country's letters or the French CEDEX: "10115" for "D-10115"."""
    code = re.sub("[^A-Z0-9]", "", re.sub(r"(?<=[0-9]) +(?:CEDEX|SP|AIR|CITYSSIMO).*|\.0$", "", text.upper()))
    if country in _WITH_OUTWARD_CODES:
        return re.sub("(?<=..)[0-9][A-Z]{2}$", "", code)
    return code if country in _WITH_LETTERS else re.sub("^[A-Z]{1,3}(?=[0-9]{3})", "", code)


@lru_cache(maxsize=2**16)
def find_postcode(text: str, country: str) -> Postcode | None:
    """The code's point; failing that, the middle of the codes that begin most like it."""
    country = next((each for each in _OVERSEAS.get(country, ()) if _has(text, each)), country)
    if not (code := _as_listed(text, country)) or (is_zip3(text) and not _has(text, country)):
        return None
    listed = _listed(country)
    for size in range(len(code), min(len(code), _SHORTEST_PREFIX) - 1, -1):
        prefix = code[:size].encode()
        first, after = listed.codes.searchsorted([prefix, prefix + b"~"])
        if first < after and size == len(code) and listed.codes[first] == prefix:
            return Postcode(*listed.points[first].tolist())
        if first < after and size < len(code):
            middle = np.quantile(listed.points[first:after], 0.5, axis=0, method="lower")
            spread = np.quantile(km_between(listed.points[first:after], middle[None]), _USUAL_SHARE)
            return Postcode(float(middle[0]), float(middle[1]), float(spread))
    return None


def is_listed(text: str, country: str) -> bool:
    return any(_has(text, each) for each in (country, *_OVERSEAS.get(country, ())))


def _has(text: str, country: str) -> bool:
    if not (code := _as_listed(text, country).encode()):
        return False
    codes, start = _listed(country).codes, code.removesuffix(ANY_ZIP.encode())
    nearest = codes[min(int(codes.searchsorted(start)), len(codes) - 1)]
    return bool(nearest == code if start == code else nearest.startswith(start))


def is_zip3(text: str) -> bool:
    return bool(re.fullmatch("[0-9]{3}" + ANY_ZIP, text.lower()))


def is_shortened(text: str, country: str) -> bool:
    """Whether it is one of the country's only if a spreadsheet took zeros off it."""
    return len(bare_code(text, country)) < forms()[country].length


def _as_listed(text: str, country: str) -> str:
    """The code with the zeros that a spreadsheet drops, and cut as the file is. Empty if it cannot be one."""
    if (form := forms().get(country)) is None:
        return ""
    has_zips = country in ("US", *_OVERSEAS["US"])
    if has_zips and is_zip3(text):
        return text.lower()
    if has_zips and (extended := re.fullmatch("([0-9]{3,5})[- ]?[0-9]{4}", text)):
        text = extended[1]
    code = bare_code(text, country)
    if country == "NL":
        code = re.sub("[A-Z]{2}$", "", code)
    if form.length and text.removesuffix(".0").isdigit() and len(code) >= form.length - _MOST_ZEROS_LOST:
        code = code.zfill(form.length)
    is_whole = code.isdigit() and len(code) == form.length if form.length else code[:1].isalpha()
    return code[: form.kept] if is_whole else ""


@cache
def _listed(country: str) -> _Listed:
    width = forms()[country].kept
    by_position = np.frombuffer(read_member(FILE, f"{country}/codes"), np.uint8).reshape(width, -1)
    # One character more, so that NumPy need not convert them all to search for the end of a prefix.
    codes = np.ascontiguousarray(by_position.T).view(f"S{width}").ravel().astype(f"S{width + 1}")
    steps = [unpacked_steps(read_member(FILE, f"{country}/{axis}.npy")) for axis in "xy"]
    return _Listed(codes, np.column_stack(steps) / STEPS_PER_DEGREE)
