"""Countries and first-level regions, by name or ISO code."""

import difflib
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

import numpy as np

from locopt.common.arrays import Floats, Ints
from locopt.world.aliases import ALIASES
from locopt.world.atlas import records, theme
from locopt.world.countries import OFFSHORE_KM, country_name
from locopt.world.gazetteer.nearby import nearest_towns
from locopt.world.gazetteer.search import country_code
from locopt.world.gazetteer.spelling import fold
from locopt.world.land import IN_TOWN_KM, TOWN_ERROR_KM
from locopt.world.lookup import holders

_KINDS_OF_REGION = ("oblast", "region", "province", "state", "county", "prefecture", "kraj", "of")


@dataclass(frozen=True)
class Territory:
    name: str
    key: str
    """What names it alone: its ISO code, or else its name and its country's code."""
    country: str
    regions: frozenset[int]
    """Rows of the atlas's records."""

    @property
    def is_country(self) -> bool:
        return self.key == self.country

    def __str__(self) -> str:
        return self.name if self.is_country else f"{self.name}, {country_name(self.country)}"


def territories_named(text: str) -> list[Territory]:
    """All that the text may mean. A usual name hides other spellings, and a country its own regions."""
    by_key, by_name, by_other = _indexes()
    if (folded := fold(text)) in by_key and ("-" in text or "," in text or len(folded) == 2):
        return [by_key[folded]]
    name, _, country = text.rpartition(",")
    if name and (code := country_code(country)):
        return [each for each in territories_named(name) if each.country == code and not each.is_country]
    code = country_code(text) or ""
    countries = [each for each in [by_key.get(fold(code))] if each]
    countries = countries or [each for each in by_name.get(folded, []) if each.is_country]
    bare = " ".join(word for word in folded.split() if word not in _KINDS_OF_REGION)
    spelt = (index.get(name) for name in (folded, bare) for index in (by_name, by_other))
    regions = [each for each in next(filter(None, spelt), []) if not each.is_country]
    if countries and fold(countries[0].name) != folded and any(each.country == code for each in regions):
        return regions  # such as Scotland, which in an address stands for its country
    return countries + [each for each in regions if not countries or each.country != countries[0].country]


def regions_named(text: str) -> list[Territory]:
    """The regions of any country that an address may mean by this name, or by a code such as "NSW"."""
    by_name, by_other = _indexes()[1:]
    folded = fold(text)
    bare = " ".join(word for word in folded.split() if word not in _KINDS_OF_REGION)
    spelt = (each for name in (folded, bare) for index in (by_name, by_other) for each in index.get(name, []))
    coded = (each for each in _all() if text.upper() in (each.key, each.key.partition("-")[2]))
    return [each for each in dict.fromkeys([*spelt, *coded]) if not each.is_country]


def similar_territories(text: str) -> list[Territory]:
    """What a misspelt name may mean, or a region's code without its country's."""
    by_name = _indexes()[1]
    coded = [each for each in _all() if each.key.endswith(f"-{text.strip().upper()}")]
    return coded + [each for name in difflib.get_close_matches(fold(text), by_name) for each in by_name[name]]


def territories_in(countries: Collection[str]) -> list[Territory]:
    """These countries and their regions, and then every other country."""
    listed = (each for each in _all() if each.is_country or each.country in countries)
    return sorted(
        listed, key=lambda each: (each.country not in countries, not each.is_country, fold(each.name))
    )


def regions_at(places: Floats) -> Ints:
    """The record of the region that each place lies in or just off, or else -1.

    Borders are rough, so a place in a town is in the town's country.
    """
    region, rows = theme("regions").columns["region"], holders("regions", places, OFFSHORE_KM)
    country = np.array([record["country"] for record in records("regions")])[region]
    known = np.flatnonzero(rows >= 0)
    towns = nearest_towns(places[known], within_km=IN_TOWN_KM)
    codes = np.array([town.country if town else "" for town in towns], np.str_)
    is_misplaced = (codes != "") & (codes != country[rows[known]])
    for code in np.unique(codes[is_misplaced]):
        moved = known[is_misplaced & (codes == code)]
        nearest = holders("regions", places[moved], TOWN_ERROR_KM, np.flatnonzero(country == code))
        rows[moved] = np.where(nearest >= 0, nearest, rows[moved])
    return np.where(rows >= 0, region[rows], -1)


def region_name(record: int) -> str:
    """Of the first level, even where the atlas has the second."""
    region = records("regions")[record]
    return str(region["groups"][0] if region["groups"] else region["name"])


@cache
def _all() -> list[Territory]:
    members: defaultdict[tuple[str, str], set[int]] = defaultdict(set)
    names = {}
    for row, region in enumerate(records("regions")):
        country = region["country"]
        belongs = {
            country: country_name(country),
            region["code"] or f"{region['name']}, {country}": region["name"],
        }
        if region["groups"]:
            belongs[f"{region['groups'][0]}, {country}"] = region["groups"][0]
        for key, name in belongs.items():
            members[key, country].add(row)
            names[key] = name
    listed = (
        Territory(names[key], key, country, frozenset(rows)) for (key, country), rows in members.items()
    )
    return [each for each in listed if each.name]


@cache
def _indexes() -> tuple[dict[str, Territory], dict[str, list[Territory]], dict[str, list[Territory]]]:
    """By folded key, by usual name, and by other spellings."""
    by_key, regions = {fold(each.key): each for each in _all()}, records("regions")
    by_name: dict[str, dict[frozenset[int], Territory]] = defaultdict(dict)
    by_other: dict[str, dict[frozenset[int], Territory]] = defaultdict(dict)
    for each in _all():
        by_name[fold(each.name)].setdefault(each.regions, each)
        first = regions[min(each.regions)]
        if first["groups"] and each.key == f"{first['groups'][0]}, {each.country}":
            for alias in (*first["groups"][1:], *ALIASES.get(each.country, {}).get(each.name, ())):
                by_name[fold(alias)].setdefault(each.regions, each)
        elif not each.is_country:
            for name in first["names"]:
                by_other[fold(name)].setdefault(each.regions, each)
    usual, other = (
        {name: list(found.values()) for name, found in index.items()} for index in (by_name, by_other)
    )
    return by_key, usual, other
