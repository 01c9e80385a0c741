"""The gazetteer's file, which `scripts/gazetteer.py` writes."""

import json
from dataclasses import dataclass
from functools import cache

import numpy as np

from locopt.common.arrays import Floats, Ints
from locopt.common.bundled import DATA
from locopt.world.packing import read_member, unpacked

FILE = DATA / "gazetteer.zip"
STEPS_PER_DEGREE = 1_000
SMALLEST_POPULATION = 500


@dataclass(frozen=True)
class Town:
    name: str
    longitude: float
    latitude: float
    population: int
    """Rounded to two digits; 0 where it is not known."""
    country: str
    """The ISO code, such as "SK"."""
    state: str
    """The postal code of a state of the USA; otherwise empty."""


@dataclass(frozen=True)
class Towns:
    """All towns, as columns."""

    longitude: Floats
    latitude: Floats
    population: Ints
    region: Ints
    regions: list[str]
    """Such as "SK" or "US-IL"."""
    names: bytes
    name_ends: Ints

    def town(self, index: int) -> Town:
        start = self.name_ends[index - 1] + 1 if index else 0
        country, _, state = self.regions[self.region[index]].partition("-")
        return Town(
            name=self.names[start : self.name_ends[index]].decode(),
            longitude=float(self.longitude[index]),
            latitude=float(self.latitude[index]),
            population=int(self.population[index]),
            country=country,
            state=state,
        )


@cache
def towns() -> Towns:
    names = member("names.txt")
    return Towns(
        longitude=_integers("longitude_steps").cumsum() / STEPS_PER_DEGREE,
        latitude=_integers("latitude_steps").cumsum() / STEPS_PER_DEGREE,
        population=_integers("population"),
        region=_integers("region"),
        regions=json.loads(member("regions.json")),
        names=names,
        name_ends=np.flatnonzero(np.frombuffer(names, np.uint8) == ord("\n")),
    )


def member(name: str) -> bytes:
    return read_member(FILE, name)


def _integers(name: str) -> Ints:
    return unpacked(member(f"{name}.npy"))
