"""Where on the Earth a plan's storages stand."""

from typing import Any

import pandas as pd

from locopt.common.arrays import coordinates
from locopt.distances.straight import KM_PER_MILE
from locopt.problem import Problem
from locopt.problem.siting.rule import is_among
from locopt.world.countries import countries_at
from locopt.world.gazetteer.nearby import nearest_towns
from locopt.world.land import ashore, on_land
from locopt.world.wording import in_words

_MARKETS_SAMPLED = 300  # to see whether the plan spans several countries
_MOST_IN_WORDS = 2_000  # storages. Each takes a quarter of a millisecond, after the time limit.
_SHARE_AT_HOME = 0.95  # of the markets, with which a plan is of one country


def place_columns(problem: Problem, storages: pd.DataFrame) -> dict[str, Any]:
    """`place` in words; and `near`, the bare name of a town, for storages that were placed freely."""
    places, markets = coordinates(storages), coordinates(problem.markets)
    is_free, is_worded = "candidate" not in storages, len(storages) <= _MOST_IN_WORDS
    towns = nearest_towns(places) if is_free or is_worded else []
    near = {"near": pd.array([town and town.name for town in towns], dtype="str")} if is_free else {}
    if not is_worded:
        return near
    countries = pd.Series(countries_at(markets[:: 1 + len(markets) // _MARKETS_SAMPLED]), dtype="str")
    shares = countries[countries != ""].value_counts(normalize=True)
    is_foreign = any(town and town.country not in shares.index for town in towns)
    abroad = len(shares) > 0 and bool(shares.max() < _SHARE_AT_HOME or is_foreign)
    unit = ("miles", KM_PER_MILE) if problem.unit == "miles" else ("km", 1.0)
    return near | {"place": pd.array(in_words(places, towns, abroad=abroad, unit=unit), dtype="str")}


def in_water(problem: Problem, storages: pd.DataFrame) -> list[str]:
    """The new storages that keeping them on land would bar for that reason."""
    if problem.on_land or not problem.geographic or not problem.mapped:
        return []
    if (
        problem.candidates is None and "candidate" in storages
    ):  # each stands at a market, which counts as land
        return []
    new = storages[~storages["existing"]]
    wet = new[~(ashore if "candidate" in new else on_land)(coordinates(new))]
    if wet.empty:
        return []
    return list(wet["name"][~is_among(coordinates(wet), coordinates(problem.markets), lenient=True)])
