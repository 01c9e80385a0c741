"""A place in words that a reader knows: "Alsip, 22 km south-west of Chicago, IL"."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from locopt.common.arrays import Floats
from locopt.geometry.sphere import bearing, box_holding, cartesian, grown, km_between
from locopt.world.atlas import records
from locopt.world.countries import country_name
from locopt.world.gazetteer.nearby import largest_towns, nearest_towns, town_radius
from locopt.world.gazetteer.search import has_namesake
from locopt.world.gazetteer.store import Town
from locopt.world.territories import region_name, regions_at

_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_REMOTE_KM = 1_000
_OUTSKIRTS_KM = 2.0
_CENTRE_KM = 3.0
_LOCAL_KM = 7.0
_KNOWN_BY_ITSELF = 100_000  # people, of a town that is no suburb
_LEAST_CITY = 50_000
_TIMES_LARGER = 4
_CITY_KM = 100.0


def in_words(
    places: Floats, towns: Sequence[Town | None], *, abroad: bool, unit: tuple[str, float]
) -> list[str | None]:
    """Each place by the town that it is near, and by a city if the town is little known.

    With `abroad` the country is named too. `unit` is the name of a unit of distance, and its length in km.
    """
    towns = _on_their_side(places, towns)
    if remote := [row for row, town in enumerate(towns) if town is None]:
        for row, town in zip(remote, nearest_towns(places[remote], within_km=_REMOTE_KM), strict=True):
            towns[row] = town
    cities, abroad = _cities(places, towns), abroad or len({town.country for town in towns if town}) > 1
    wording = _Wording(unit, abroad)
    return [
        wording.of(place, town, city) if town else None
        for place, town, city in zip(places, towns, cities, strict=True)
    ]


def _on_their_side(places: Floats, towns: Sequence[Town | None]) -> list[Town | None]:
    """A city across a border or a state line gives way to a town nearby on the place's own side."""
    found = list(towns)
    for row, local in enumerate(nearest_towns(places, within_km=_LOCAL_KM)):
        if local and (town := found[row]) and _side(local) != _side(town):
            region = regions_at(places[row][None])[0]
            record = records("regions")[region]
            if region >= 0 and _side(local) in (record["country"], record["code"]):
                found[row] = local
    return found


def _side(town: Town) -> str:
    return f"{town.country}-{town.state}" if town.state else town.country


def _cities(places: Floats, towns: Sequence[Town | None]) -> list[Town | None]:
    """For each place, the far larger town of its country that weighs most there, if one is near."""
    box = grown(box_holding(places), _CITY_KM)
    known = largest_towns(box, None, people=_LEAST_CITY)
    found: list[Town | None] = [None] * len(places)
    if not known:
        return found
    spots, people = (
        cartesian(np.array([_at(city) for city in known]), True),
        np.array([city.population for city in known]),
    )
    countries, radius = np.array([city.country for city in known]), town_radius(people)
    for row, (spot, town) in enumerate(zip(cartesian(places, True), towns, strict=True)):
        if town is not None:
            km = np.linalg.norm(spots - spot, axis=1)
            reach = 2 * radius if town.population >= _KNOWN_BY_ITSELF else _CITY_KM
            near = np.flatnonzero((km <= reach) & (people >= _TIMES_LARGER * town.population))
            if len(near := near[countries[near] == town.country]):
                found[row] = known[near[np.argmax(people[near] / (km[near] + radius[near]) ** 1.5)]]
    return found


@dataclass(frozen=True)
class _Wording:
    unit: tuple[str, float]
    abroad: bool

    def of(self, place: Floats, town: Town, city: Town | None) -> str:
        if city is not None and _km(place, city) <= _CENTRE_KM:
            town, city = city, None
        is_inside = _km(place, town) <= town_radius(town.population) + _OUTSKIRTS_KM
        if city is not None:
            state = f", {town.state}" if town.state != city.state else ""
            first = f"{town.name}{state}" if is_inside else f"Near {town.name}{state}"
            return f"{first}, {self._way(city, place)} of {self._in_full(city)}"
        if not is_inside:
            return f"{self._way(town, place)} of {self._in_full(town)}"
        if _km(place, town) > _CENTRE_KM:
            return f"{self._way(town, place)} of central {self._in_full(town)}"
        return self._in_full(town)

    def _way(self, town: Town, place: Floats) -> str:
        direction = _COMPASS[round(bearing(_at(town), place) / 45) % 8]
        return f"{round(_km(place, town) / self.unit[1]):,} {self.unit[0]} {direction}"

    def _in_full(self, town: Town) -> str:
        """With its state in the USA. Elsewhere with its region, if it is small or its name is shared."""
        parts = [town.name, town.state]
        if not town.state and (town.population < _LEAST_CITY or has_namesake(town)):
            region = regions_at(_at(town)[None])[0]
            parts.append(region_name(region) if region >= 0 else "")
        parts.append(country_name(town.country) if self.abroad else "")
        return ", ".join(dict.fromkeys(filter(None, parts)))


def _at(town: Town) -> Floats:
    return np.array([town.longitude, town.latitude])


def _km(place: Floats, town: Town) -> float:
    return float(km_between(place[None], _at(town)[None])[0])
