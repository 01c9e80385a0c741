"""Towns by position: a name for a point, and labels for a map."""

import math
from collections.abc import Collection
from functools import cache
from itertools import chain

import numpy as np

from locopt.common.arrays import Floats, Ints
from locopt.geometry.sphere import KM_PER_DEGREE, cartesian
from locopt.world.gazetteer.store import SMALLEST_POPULATION, Town, towns

_PLACES_WORTH_A_TREE = 1_000
_SMALL_RADIUS_KM = 6.0
_PEOPLE_PER_SQUARE_KM = 1_500


def nearest_towns(places: Floats, *, within_km: float = 100) -> list[Town | None]:
    """The town that each (longitude, latitude) would be said to be near, if there is one within the distance.

    Distance counts in proportion to the cube root of population, so that a point on the edge of a city is
    near that city and not near the closest hamlet. But no town may lie further off than the closest by more
    than its own rough radius.
    """
    if len(places) == 0:
        return []
    known = towns()
    if len(places) > _PLACES_WORTH_A_TREE:
        place, town = _candidate_pairs(places)
    else:
        boxes = [_in_box(x, y, within_km / KM_PER_DEGREE) for x, y in places]
        place, town = np.repeat(np.arange(len(places)), [len(box) for box in boxes]), np.concatenate(boxes)
    north, other_north = np.radians(places[place, 1]), np.radians(known.latitude[town])
    across = np.sin(np.radians(known.longitude[town] - places[place, 0]) / 2) ** 2
    haversine = np.sin((other_north - north) / 2) ** 2 + np.cos(north) * np.cos(other_north) * across
    km = np.degrees(2 * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))) * KM_PER_DEGREE
    closest, people = np.full(len(places), np.inf), np.maximum(known.population[town], SMALLEST_POPULATION)
    np.minimum.at(closest, place, km)
    rows = np.flatnonzero(km <= np.minimum(within_km, closest[place] + town_radius(people)))
    rows = rows[np.lexsort((town[rows], km[rows] / np.cbrt(people[rows]), place[rows]))]
    named, first = np.unique(place[rows], return_index=True)
    found = dict(zip(named.tolist(), map(known.town, town[rows[first]]), strict=True))
    return [found.get(row) for row in range(len(places))]


def town_radius(people: Ints | int) -> Floats:
    """In km, roughly."""
    radius: Floats = np.sqrt(people / (np.pi * _PEOPLE_PER_SQUARE_KM))
    return radius


def _candidate_pairs(places: Floats) -> tuple[Ints, Ints]:
    """Pairs of a place and a town, among them every town that is within its own radius of being closest."""
    from scipy.spatial import KDTree

    known = towns()
    spots = cartesian(np.column_stack([known.longitude, known.latitude]), geographic=True)
    points = cartesian(places, geographic=True)
    radius = town_radius(np.maximum(known.population, SMALLEST_POPULATION))
    sizes = np.flatnonzero(radius <= _SMALL_RADIUS_KM), np.flatnonzero(radius > _SMALL_RADIUS_KM)
    trees = [KDTree(spots[members], balanced_tree=False, compact_nodes=False) for members in sizes]
    closest = np.min([tree.query(points)[0] for tree in trees], axis=0)
    place, town = [], []
    for members, tree in zip(sizes, trees, strict=True):
        lists = tree.query_ball_point(points, closest + radius[members].max())  # chords differ less than arcs
        place.append(np.repeat(np.arange(len(points)), [len(near) for near in lists]))
        town.append(members[np.fromiter(chain.from_iterable(lists), np.int64)])
    return np.concatenate(place), np.concatenate(town)


def _in_box(longitude: float, latitude: float, degrees: float) -> Ints:
    """The towns, in order, in a box that holds every place within so many degrees of arc."""
    order, latitudes, longitudes = _south_to_north()
    south, north = latitude - degrees, latitude + degrees
    band = slice(latitudes.searchsorted(south), latitudes.searchsorted(north, "right"))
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


def largest_towns(
    bounds: tuple[float, float, float, float], count: int | None, *, people: int = 0
) -> list[Town]:
    """The most populous towns in (west, south, east, north), of at least so many `people`, largest first.

    The box may cross the 180th meridian, with east beyond 180 or less than west.
    """
    west, south, east, north = bounds
    known = towns()
    width = east - west if east >= west else (east - west) % 360
    band = np.flatnonzero(
        (known.latitude >= south) & (known.latitude <= north) & (known.population >= people)
    )
    inside = band[(known.longitude[band] - west) % 360 <= width]
    largest_first = inside[np.argsort(-known.population[inside], kind="stable")]
    return list(map(known.town, largest_first[:count]))


def towns_of(countries: Collection[str], people: int) -> list[Town]:
    """The towns of at least so many people in these countries, largest first."""
    known = towns()
    regions = [row for row, region in enumerate(known.regions) if region[:2] in countries]
    rows = np.flatnonzero(np.isin(known.region, regions) & (known.population >= people))
    return list(map(known.town, rows[np.argsort(-known.population[rows], kind="stable")]))
