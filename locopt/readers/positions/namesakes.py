"""Which of the towns of one name an address means: by its state, its postcode, and the rest of the list."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from itertools import chain, compress

import numpy as np

from locopt.geometry.sphere import km_between
from locopt.readers.positions.addresses import Address, Area
from locopt.world.atlas import theme
from locopt.world.gazetteer.search import Match, find_towns
from locopt.world.gazetteer.spelling import fold
from locopt.world.gazetteer.store import SMALLEST_POPULATION, Town
from locopt.world.lookup import holders
from locopt.world.postcodes import Postcode, find_postcode, is_listed, is_zip3
from locopt.world.territories import regions_named

# Of several towns with one name, one is taken only if it outweighs the next by `_CLEAR_LEAD`, and with a
# remark unless by `_BEYOND_DOUBT`. Its weight is its population, times the two factors after those.
_CLEAR_LEAD = 10
_BEYOND_DOUBT = 150
_BY_OWN_NAME = 5
_IN_USUAL_COUNTRY = 100

_LARGE_TOWN = 100_000
_BESIDE_A_REGION_KM = 15.0
_AGREES_KM = 50.0  # a town and its postcode, beyond how widely that is spread
_DISAGREES_KM = 150.0  # the data has codes that lie this far from their towns
_WIDEST_SPREAD_KM = 150.0
_POSTCODE = "Postcode "
_IN_TOWN_KM = 3.0


class Basis(Enum):
    """Why an address was put where it was."""

    SURE = auto()
    LIKELIEST = auto()
    POSTCODE_ALONE = auto()
    """Its town is not known."""
    SIMILAR_POSTCODES = auto()
    FAR_FROM_POSTCODE = auto()
    POSTCODE_OVER_TOWN = auto()
    OUTSIDE_STATE = auto()
    POSTCODE_OUTSIDE_STATE = auto()


@dataclass(frozen=True)
class Finding:
    taken: Town | None
    basis: Basis = Basis.SURE
    options: tuple[Town, ...] = ()
    """The likeliest first."""
    km: float = 0.0
    """Between the town and the postcode, where they disagree."""
    elsewhere: tuple[Town, ...] = ()
    """The towns of its name that lie outside its state."""


@dataclass
class Finder:
    """Looks a whole list up at once."""

    addresses: Collection[Address]
    usual: str | None = field(init=False)
    """The one country in which nearly all the known names occur, if there is one."""

    def __post_init__(self) -> None:
        names = list(chain.from_iterable(address.spellings for address in self.addresses))
        found = find_towns(names) if names else {}
        self._named = {address: _in_country(address, found) for address in self.addresses}
        stated = {address.areas for address in self.addresses}
        self._states_in = Counter(each for areas in stated for each in {area.country for area in areas})
        self._inside = _towns_inside(self._named)
        self.usual = _usual_country(
            self._within_state(address) or named for address, named in self._named.items()
        )

    def findings(self) -> dict[Address, Finding]:
        found = {address: self._find(address) for address in self.addresses}
        for address in _postcodes_outside_states(found):
            found[address] = replace(found[address], basis=Basis.POSTCODE_OUTSIDE_STATE)
        return found

    def _find(self, address: Address) -> Finding:
        named, inside = self._named[address], self._within_state(address)
        in_the_usa = any(area.state for area in address.areas) and self.usual in (None, "US")
        # The atlas's regions are old and rough, so only a state of the USA rules a town out.
        matches = inside or ([] if in_the_usa else named)
        if in_the_usa and any(match.town.country == "US" for match in inside):
            matches = [match for match in inside if match.town.state or _is_whole(match.town, address)]
        finding, countries = self._by_name(address, matches), {area.country for area in address.areas}
        if not matches:
            finding = Finding(None, elsewhere=tuple(match.town for match in named))
        elif finding.taken and finding.taken.country in countries and not inside:
            finding = Finding(finding.taken, Basis.OUTSIDE_STATE, finding.options)
        return self._by_postcode(address, matches, finding) if address.postcode else finding

    def country_of(self, address: Address) -> str | None:
        countries = {area.country for area in address.areas}
        if address.country or self.usual in countries or not countries:
            return address.country or self.usual
        if address.postcode:  # WA is a state of the USA and of Australia
            return max(
                sorted(countries),
                key=lambda each: (is_listed(address.postcode, each), self._states_in[each], each == "US"),
            )
        return "US" if "US" in countries else countries.pop() if len(countries) == 1 else None

    def _within_state(self, address: Address) -> list[Match]:
        named = self._named[address]
        return [each for each in named if any(each.town in self._inside[area] for area in address.areas)]

    def _by_name(self, address: Address, matches: list[Match]) -> Finding:
        weights = {match.town: self._weight(match) for match in matches}
        options = tuple(sorted(weights, key=lambda town: -weights[town]))
        rivals = [town for town in options if not _is_outranked(town, matches, address)]
        if not rivals or (len(rivals) > 1 and weights[rivals[0]] < _CLEAR_LEAD * weights[rivals[1]]):
            return Finding(None, options=options)
        best, is_stated = rivals[0], address.country or address.areas
        if self.usual and not is_stated and best.country != self.usual and best.population < _LARGE_TOWN:
            return Finding(None, options=options)  # a village that is not listed often has a namesake abroad
        second = max((weights[town] for town in options if town != best), default=0)
        is_alone = weights[best] >= _BEYOND_DOUBT * second or (len(rivals) == 1 and bool(address.areas))
        return Finding(best, Basis.SURE if is_alone else Basis.LIKELIEST, options)

    def _weight(self, match: Match) -> int:
        by_name = _BY_OWN_NAME if match.is_main_name else 1
        by_country = _IN_USUAL_COUNTRY if match.town.country == self.usual else 1
        return max(match.town.population, SMALLEST_POPULATION) * by_name * by_country

    def _by_postcode(self, address: Address, matches: list[Match], by_name: Finding) -> Finding:
        """A town and its code check each other. The code stands in for a town that is unknown or far off."""
        country, options = self.country_of(address), by_name.options
        codes = {match: find_postcode(address.postcode, match.town.country) for match in matches}
        apart = {match: _km(match.town, code) for match, code in codes.items() if code}
        beyond = {match: km - (code.spread_km or 0) for match, km in apart.items() if (code := codes[match])}
        if near := [match for match in apart if beyond[match] <= _AGREES_KM]:
            best = min(
                near, key=lambda match: max(apart[match], _IN_TOWN_KM) / self._weight(match) ** (1 / 3)
            )
            is_rough = len(near) > 1 and not is_listed(address.postcode, best.town.country)
            return Finding(best.town, Basis.LIKELIEST if is_rough else Basis.SURE, options)
        if near := [match for match in apart if beyond[match] <= _DISAGREES_KM]:
            best = min(near, key=apart.__getitem__)
            return Finding(best.town, Basis.FAR_FROM_POSTCODE, options, apart[best])
        code = find_postcode(address.postcode, country) if country else None
        if country is None or code is None:
            return by_name
        town, km = by_name.taken, _km(by_name.taken, code) if by_name.taken else 0.0
        is_listed_so = code.spread_km is None or is_zip3(address.postcode)
        is_usable = is_listed_so or ((code.spread_km or 0) <= _WIDEST_SPREAD_KM and not _is_filler(address))
        if town and (town.population >= _LARGE_TOWN or not is_usable):
            return by_name if _is_filler(address) else Finding(town, Basis.FAR_FROM_POSTCODE, options, km)
        if not is_usable:
            return by_name
        spot = Town(_POSTCODE + address.postcode, code.longitude, code.latitude, 0, country, "")
        basis = Basis.POSTCODE_ALONE if address.town else Basis.SURE
        basis = basis if is_listed_so else Basis.SIMILAR_POSTCODES
        return Finding(spot, Basis.POSTCODE_OVER_TOWN if options else basis, (spot, *options), km)


def is_postcode_spot(town: Town | None) -> bool:
    """Whether it is a postcode's own point, standing in for a town."""
    return town is not None and town.name.startswith(_POSTCODE)


def are_their_postcodes(towns: Sequence[str], codes: Sequence[str]) -> bool:
    """Whether most of the codes lie at the towns beside them."""
    found = find_towns(towns)

    def agrees(town: Town, text: str) -> bool:
        code = find_postcode(text, town.country)
        return code is not None and code.spread_km is None and _km(town, code) <= _AGREES_KM

    pairs = zip(towns, codes, strict=True)
    agreeing = sum(any(agrees(match.town, code) for match in found[name]) for name, code in pairs)
    return 3 * agreeing > 2 * len(codes)


def _in_country(address: Address, found: dict[str, list[Match]]) -> list[Match]:
    """Each town of the address's country once, as the earliest spelling finds it."""
    by_town = {match.town: match for name in address.spellings[::-1] for match in found[name]}
    own = (match for town, match in by_town.items() if address.country in (None, town.country))
    # Newcastle upon Tyne is called Newcastle by its own right.
    short = tuple(f"{fold(name)} " for name in address.spellings)
    return [Match(match.town, True) if fold(match.town.name).startswith(short) else match for match in own]


def _towns_inside(named: dict[Address, list[Match]]) -> dict[Area, set[Town]]:
    towns: dict[Area, set[Town]] = defaultdict(set)
    for address, matches in named.items():
        for area in address.areas:
            own = (match.town for match in matches if match.town.country == area.country)
            towns[area].update(town for town in own if area.state in ("", town.state))
    return towns | {
        area: _inside(list(own), area.regions) for area, own in towns.items() if area.regions and own
    }


def _postcodes_outside_states(found: dict[Address, Finding]) -> list[Address]:
    by_state: dict[tuple[str, str], dict[Address, Town]] = defaultdict(dict)
    for address, finding in found.items():
        if finding.taken and address.state and not address.town:
            by_state[address.state, finding.taken.country][address] = finding.taken
    outside = []
    for (state, country), spots in by_state.items():
        regions = {row for each in regions_named(state) if each.country == country for row in each.regions}
        if regions:
            inside = _inside(list(spots.values()), regions)
            outside += [address for address, spot in spots.items() if spot not in inside]
    return outside


def _inside(towns: list[Town], regions: Collection[int]) -> set[Town]:
    among = np.flatnonzero(np.isin(theme("regions").columns["region"], list(regions)))
    points = np.array([(town.longitude, town.latitude) for town in towns])
    return set(compress(towns, holders("regions", points, _BESIDE_A_REGION_KM, among) >= 0))


def _usual_country(matches: Iterable[list[Match]]) -> str | None:
    known = [{match.town.country for match in found} for found in matches if found]
    counts = Counter(chain.from_iterable(known))
    most = max(counts.values(), default=0)
    leaders = [country for country, count in counts.items() if count == most]
    return leaders[0] if len(leaders) == 1 and most >= max(3, 0.75 * len(known)) else None


def _is_whole(town: Town, address: Address) -> bool:
    """Whether the address may mean the town's whole country, as "CA" may mean Canada."""
    return Area(town.country) in address.areas


def _is_outranked(town: Town, matches: list[Match], address: Address) -> bool:
    """A town's own name beats another's alternate name in the same country, unless that is a far larger city.

    So Cambridge beats Newton, which was once called so, but a hamlet called Bombay would not beat Mumbai.
    """
    if next(match.is_main_name for match in matches if match.town == town):
        return False
    owners = [match.town for match in matches if match.is_main_name and match.town.country == town.country]
    largest = max((max(owner.population, SMALLEST_POPULATION) for owner in owners), default=0)
    if owners and town.state and address.areas:
        return True
    return town.population < _CLEAR_LEAD * _BY_OWN_NAME * largest


def _is_filler(address: Address) -> bool:
    """As 00000 and 99999 are."""
    return len(set(address.postcode)) == 1


def _km(town: Town, code: Postcode) -> float:
    return float(km_between(np.array([[town.longitude, town.latitude]]), np.array([code[:2]]))[0])
