"""Countries, by position and by ISO code."""

import numpy as np

from locopt.common.arrays import Floats
from locopt.world.atlas import records, theme
from locopt.world.gazetteer.nearby import nearest_towns
from locopt.world.lookup import holders

OFFSHORE_KM = 22.0  # the territorial sea, which also takes in most islets that the atlas lacks
_BORDER_ERROR_KM = 3.0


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

    It goes with its town. With none, it goes with the other side if that surely holds a place.
    """
    rows = holders("countries", places, OFFSHORE_KM)
    places, country = places[rows >= 0], theme("countries").columns["country"]
    own, codes = country[rows[rows >= 0]], [record["code"] for record in records("countries")]
    held, doubtful = set[str](), []
    for number in np.unique(own):
        inside, foreign = places[own == number], np.flatnonzero(country != number)
        beside = holders("countries", inside, _BORDER_ERROR_KM, foreign)
        if (beside < 0).any():
            held.add(codes[number])
        else:
            doubtful.append((codes[number], inside, np.array(codes)[country[beside]]))
    sure = list(held)
    for code, inside, neighbours in doubtful:
        towns = nearest_towns(inside, within_km=2 * _BORDER_ERROR_KM)
        found = (
            town.country if town else "" if other in sure else code
            for town, other in zip(towns, neighbours, strict=True)
        )
        held.update(filter(None, found))
    return held


def country_name(code: str) -> str:
    return next((country["name"] for country in records("countries") if country["code"] == code), code)
