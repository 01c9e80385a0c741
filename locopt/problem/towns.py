"""Towns of the gazetteer as candidates."""

from dataclasses import replace

import numpy as np
import pandas as pd

from locopt.common.arrays import coordinates
from locopt.common.messages import remedy
from locopt.common.settings import Setting
from locopt.errors import InputError
from locopt.problem.problem import Problem
from locopt.world.countries import countries_holding
from locopt.world.gazetteer.nearby import towns_of
from locopt.world.gazetteer.store import Town
from locopt.world.territories import region_name, regions_at

TOWNS = Setting(
    "count",
    "Towns",
    "The candidates are the towns of at least this many people, on allowed ground, in the countries that "
    "hold a market.",
    default=None,
    suggested=50_000,
    name="towns",
)


def with_towns(problem: Problem, people: int) -> Problem:
    if problem.candidates is not None:
        fault = "Towns can be the candidates only when no others are given. Leave out one or the other"
        raise InputError(remedy(fault, TOWNS.name))
    return replace(problem, candidates=town_table(problem, people))


def town_table(problem: Problem, people: int) -> pd.DataFrame:
    """`name`, `x`, `y` and `population`, largest first."""
    people = TOWNS.checked(people)
    if not problem.geographic or problem.distances.by_name or not problem.mapped:
        fault = (
            "Towns can be candidates only on a map of the Earth, with trips that are not looked up by name."
        )
        raise InputError(remedy(f"{fault} Give candidates of your own", "candidates"))
    countries = countries_holding(coordinates(problem.markets))
    towns = towns_of(countries, people)
    if (table := _allowed(problem, towns)).empty:
        raise InputError(_why_none(problem, countries, people))
    return table.assign(name=_told_apart([towns[row] for row in table.index])).reset_index(drop=True)


def _allowed(problem: Problem, towns: list[Town]) -> pd.DataFrame:
    rows = [(town.name, town.longitude, town.latitude, town.population) for town in towns]
    table = pd.DataFrame(rows, columns=["name", "x", "y", "population"])
    return table[replace(problem, candidates=table).allows(table)] if rows else table


def _why_none(problem: Problem, countries: set[str], people: int) -> str:
    if (smaller := _allowed(problem, towns_of(countries, 1))).empty:
        fault = "No known town lies on allowed ground in a country that holds a market."
        return remedy(f"{fault} Give candidates of your own", "candidates")
    largest = smaller.iloc[0]
    fault = f"No town of {people:,} people lies on allowed ground in the countries that hold a market."
    return remedy(
        f"{fault} The largest is {largest['name']}, with {largest['population']:,}. Ask for fewer", TOWNS.name
    )


def _told_apart(towns: list[Town]) -> list[str]:
    """A name that repeats gets its state or region, and if need be a number."""
    names = pd.Series([town.name for town in towns], dtype="str")
    repeats = names.index[names.duplicated(keep=False)]
    places = np.array([[towns[row].longitude, towns[row].latitude] for row in repeats]).reshape(-1, 2)
    for row, region in zip(repeats, regions_at(places), strict=True):
        names[row] += ", " + (
            towns[row].state or (region_name(region) if region >= 0 else towns[row].country)
        )
    count = names.groupby(names).cumcount()
    return list(names.mask(count > 0, names + " (" + (count + 1).astype("str") + ")"))
