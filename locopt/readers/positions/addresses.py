"""What a row says of where it is in words: a town, a state, a country and a postcode."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import chain
from typing import NamedTuple

from locopt.world.gazetteer.search import country_code, find_towns, state_code
from locopt.world.gazetteer.spelling import fold
from locopt.world.territories import regions_named

_MOST_COUNTRIES = 3
_WELL_KNOWN, _CITY = 10_000, 100_000  # people
_ON_CARS = {
    "A": "AT",
    "B": "BE",
    "D": "DE",
    "E": "ES",
    "F": "FR",
    "H": "HU",
    "I": "IT",
    "L": "LU",
    "N": "NO",
    "P": "PT",
    "S": "SE",
}
_QUALIFIED = re.compile(r"([^,(]+)[,(]([^()]+)\)?")
_CODE_BEFORE = re.compile(r"^((?:[A-Z]{1,2}-)?[0-9][-0-9 ]{3,6}) (?=\D)")
_CODE_AFTER = re.compile(r"(?<=\D)[ ,]+([0-9]{4,6}(?:-[0-9]{4})?)$")
_KIND_OF_TOWN = re.compile(r"^(?:м|с|смт|г|пос|Kota|Kab)(?:\. ?| )|(?<=..)(?:市|특별시|광역시|시)$")


class Area(NamedTuple):
    """A country, or a part of one."""

    country: str
    state: str = ""
    """Of the USA, whose towns the gazetteer knows by state."""
    regions: frozenset[int] = frozenset()
    """Elsewhere, rows of the atlas's regions."""


@dataclass(frozen=True)
class Address:
    label: str
    """The town's cell with its state and country; or the postcode's, if there is no town."""
    town: str
    """The town's cell as it is."""
    spellings: tuple[str, ...]
    country: str | None
    areas: tuple[Area, ...]
    """What its state may mean, if it has one that is known."""
    postcode: str
    cells: tuple[str, ...]
    """As typed, so that two rows are one address only if they say the same."""

    @property
    def state(self) -> str:
        return self.cells[1]


def address_of(town: str, state: str, country: str, postcode: str, default_country: str | None) -> Address:
    """A town's cell may say more than its name: "м. Київ", "010 01 Žilina", "Austin, TX"."""
    cells = town, state, country, postcode
    label = ", ".join(part for part in (town or postcode, state, country) if part)
    # One word is a country in Polish and a region in Slovak, another both in Italian. So the cells decide.
    postcode = unicodedata.normalize("NFKC", postcode).removesuffix(".0")
    nation = country_code(country) or _prefixed_country(postcode) or default_country
    areas = areas_named(state if state or country_code(country) else country, nation)
    name = town
    for pattern in (_CODE_BEFORE, _CODE_AFTER):
        if code := pattern.search(name):
            name, postcode = pattern.sub("", name), postcode or code[1]
    if qualified := _QUALIFIED.fullmatch(name):
        first, *rest = map(str.strip, qualified[2].split(","))
        stated = country_code(rest[-1]) if rest else None
        if (within := areas_named(first, stated or (None if _is_country(first) else nation))) or stated:
            name, nation, areas = (
                qualified[1].strip(),
                stated or (None if _is_country(first) else nation),
                within,
            )
    saint = re.sub(r"(?i)^st\b\.?", "Saint ", name)
    spellings = (name, town, _KIND_OF_TOWN.sub("", name), saint) if name else ()
    return Address(label, town, tuple(dict.fromkeys(spellings)), nation, areas, postcode, cells)


def _prefixed_country(postcode: str) -> str | None:
    """As in "D-80331" and "CH-8001"."""
    prefix = re.match("([A-Z]{1,2}) ?- ?[0-9]{4}", postcode)
    return (_ON_CARS.get(prefix[1]) or country_code(prefix[1])) if prefix else None


@lru_cache(maxsize=4096)
def areas_named(text: str, country: str | None) -> tuple[Area, ...]:
    """All that a state's name or code may mean. Alone, "CA" or "Georgia" may be a country too."""
    if not text:
        return ()
    areas = [Area("US", state) for state in [state_code(text)] if state and country in (None, "US")]
    if country != "US":
        regions = (each for each in regions_named(text) if each.country != "US")
        areas += [Area(each.country, "", each.regions) for each in regions if country in (None, each.country)]
    if (nation := country_code(text)) and country in (None, nation):
        areas.append(Area(nation))
    return tuple(areas)


def names_an_area(cell: str) -> bool:
    return not cell.isdigit() and bool(areas_named(cell, None))


def names_are_towns(names: Iterable[str]) -> bool:
    """Whether most of a sample of names are towns, either large or of one country.

    Short names prove nothing, nor do scattered hamlets: the world has one for most words.
    """
    spelt = [address_of(name, "", "", "", None).spellings for name in names]
    telling = [name for name in chain.from_iterable(spelt) if len(name.encode()) > 3]
    found = find_towns(telling) if telling else {}
    towns = [[match.town for name in spellings for match in found.get(name, ())] for spellings in spelt]
    counts = Counter(country for own in towns for country in {town.country for town in own})
    usual = {country for country, count in counts.most_common(_MOST_COUNTRIES) if 4 * count > len(spelt) + 3}
    known = sum(any(town.country in usual or town.population >= _WELL_KNOWN for town in own) for own in towns)
    return 3 * known >= 2 * len(spelt) > 0


def share_of_cities(names: list[str]) -> float:
    found = find_towns(names)
    return sum(any(match.town.population >= _CITY for match in found[name]) for name in names) / len(names)


@cache
def _is_country(text: str) -> bool:
    return len(fold(text)) > 3 and country_code(text) is not None
