"""Countries, by position and by ISO code."""

from collections import Counter

import numpy as np

from locopt.common.arrays import Floats
from locopt.world.atlas import records, theme
from locopt.world.gazetteer.nearby import nearest_towns
from locopt.world.land import IN_TOWN_KM, TOWN_ERROR_KM
from locopt.world.lookup import holders

OFFSHORE_KM = 22.0  # the territorial sea, which also takes in most islets that the atlas lacks
_LEAST_SHARE = 0.01  # of the places, for a country that has none but beside its borders


def polygon_codes() -> list[str]:
    """For each of the atlas's polygons of countries, the code of its own."""
    countries = records("countries")
    return [countries[row]["code"] for row in theme("countries").columns["country"].tolist()]


def countries_at(places: Floats) -> list[str]:
    """The code of the country that each (longitude, latitude) lies in or just off. Empty on the high seas."""
    codes = [*polygon_codes(), ""]
    return [codes[row] for row in holders("countries", places, OFFSHORE_KM).tolist()]


def countries_holding(places: Floats) -> set[str]:
    """Borders are rough, so a place beside one does not by itself bring in the country it seems to be in.

    If it is in a town, it goes with that. If not, it goes with the other side if that surely holds a place.
    """
    codes, rows = np.array([*polygon_codes(), ""]), holders("countries", places, OFFSHORE_KM)
    places, own = places[rows >= 0], codes[rows[rows >= 0]]
    across = np.empty_like(own)
    for code in np.unique(own):
        foreign = np.flatnonzero(codes[:-1] != code)
        across[own == code] = codes[holders("countries", places[own == code], TOWN_ERROR_KM, foreign)]
    sure, beside = set(own[across == ""].tolist()), np.flatnonzero(across != "")
    likely = Counter(
        town.country if town else str(across[row] if across[row] in sure else own[row])
        for row, town in zip(beside, nearest_towns(places[beside], within_km=IN_TOWN_KM), strict=True)
    )
    return sure | {code for code, count in likely.items() if count >= _LEAST_SHARE * len(places)}


def country_name(code: str) -> str:
    return next((country["name"] for country in records("countries") if country["code"] == code), code)
