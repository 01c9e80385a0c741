"""Countries, by position and by ISO code."""

from collections.abc import Collection

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Floats
from locopt.world.atlas import records, theme
from locopt.world.lookup import holders

_OFFSHORE_KM = 22.0  # the territorial sea, which also takes in most islets that the atlas lacks


def countries_at(places: Floats) -> list[str]:
    """The code of the country that each (longitude, latitude) lies in or just off. Empty on the high seas."""
    codes = np.array([country["code"] for country in records("countries")])
    rows = holders("countries", places, _OFFSHORE_KM)
    found: list[str] = np.where(rows >= 0, codes[theme("countries").columns["country"][rows]], "").tolist()
    return found


def country_name(code: str) -> str:
    return next((country["name"] for country in records("countries") if country["code"] == code), code)


def ground_of(codes: Collection[str]) -> BaseGeometry:
    """The land of these countries."""
    countries = theme("countries")
    wanted = [row for row, country in enumerate(records("countries")) if country["code"] in codes]
    parts = countries.shapes(np.flatnonzero(np.isin(countries.columns["country"], wanted)))
    return shapely.disjoint_subset_union_all(parts)
