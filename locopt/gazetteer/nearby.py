"""Towns by position: a name for a point, and labels for a map."""

import math
from functools import cache

import numpy as np

from locopt.arrays import Floats, Ints
from locopt.gazetteer.store import Town, towns

_KM_PER_DEGREE = 111.195
_SMALLEST_POPULATION = 500
_PEOPLE_PER_SQUARE_KM = 1_500


def nearest_town(longitude: float, latitude: float, *, within_km: float = 100) -> Town | None:
    """The town that a point would be said to be near, if there is one within the distance.

    Distance counts in proportion to the cube root of population, so that a point on the edge of a city is
    near that city and not near the closest hamlet. But no town may lie further off than the closest by more
    than its own rough radius.
    """
    known, band = towns(), _in_box(longitude, latitude, within_km / _KM_PER_DEGREE)
    north, other_north = np.radians(latitude), np.radians(known.latitude[band])
    across = np.sin(np.radians(known.longitude[band] - longitude) / 2) ** 2
    haversine = np.sin((other_north - north) / 2) ** 2 + np.cos(north) * np.cos(other_north) * across
    km = np.degrees(2 * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))) * _KM_PER_DEGREE
    band, km = band[km <= within_km], km[km <= within_km]
    if not len(band):
        return None
    people = np.maximum(known.population[band], _SMALLEST_POPULATION)
    is_in_reach = km <= km.min() + np.sqrt(people / (np.pi * _PEOPLE_PER_SQUARE_KM))
    return known.town(band[np.argmin(np.where(is_in_reach, km / np.cbrt(people), np.inf))])


def _in_box(longitude: float, latitude: float, degrees: float) -> Ints:
    """The towns, in order, in a box that holds every place within so many degrees of arc."""
    order, latitudes, longitudes = _south_to_north()
    band = slice(
        latitudes.searchsorted(latitude - degrees), latitudes.searchsorted(latitude + degrees, "right")
    )
    width = 180.0
    if abs(latitude) + degrees < 90:
        width = math.degrees(math.asin(math.sin(math.radians(degrees)) / math.cos(math.radians(latitude))))
    apart = np.abs(longitudes[band] - ((longitude + 180) % 360 - 180))
    return np.sort(order[band][(apart <= width) | (apart >= 360 - width)])


@cache
def _south_to_north() -> tuple[Ints, Floats, Floats]:
    known = towns()
    order = np.argsort(known.latitude)
    return order, known.latitude[order], known.longitude[order]


def largest_towns(bounds: tuple[float, float, float, float], count: int) -> list[Town]:
    """The most populous towns in (west, south, east, north), largest first.

    The box may cross the 180th meridian, with east beyond 180 or less than west.
    """
    west, south, east, north = bounds
    known = towns()
    width = east - west if east >= west else (east - west) % 360
    band = np.flatnonzero((known.latitude >= south) & (known.latitude <= north))
    inside = band[(known.longitude[band] - west) % 360 <= width]
    return [
        known.town(index) for index in inside[np.argsort(-known.population[inside], kind="stable")[:count]]
    ]
