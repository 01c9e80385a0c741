"""A planner's inputs as a table for each layer, which is how they are edited, drawn and stored."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from shapely.geometry.base import BaseGeometry

from locopt.problem.layers import LAYERS
from locopt.problem.problem import Problem
from locopt.problem.sites import switched_on

Tables = Mapping[str, pd.DataFrame]
"""By layer. Places have `name`, `x` and `y`; areas have `name` and `geometry`. The index identifies a row."""


def area_table(
    layer: str, shapes: Sequence[BaseGeometry], names: Sequence[str] | None = None
) -> pd.DataFrame:
    if names is None:
        names = [f"{LAYERS[layer].noun} {number + 1}" for number in range(len(shapes))]
    return pd.DataFrame({"name": pd.array(list(names), "str"), "geometry": pd.array(list(shapes), object)})


def flagged(table: pd.DataFrame, column: str) -> pd.Series:
    """Where an optional column of switches is on."""
    return pd.Series(switched_on(table, column), table.index)


def is_placed(table: pd.DataFrame) -> bool:
    """Whether anything in it has a position."""
    return "x" not in table or bool(table["x"].notna().any())


def tables_of(problem: Problem) -> dict[str, pd.DataFrame]:
    tables = {
        name: area_table(name, [given] if isinstance(given, BaseGeometry) else given)
        if LAYERS[name].is_area
        else given
        for name, given in problem.given_layers().items()
    }
    if problem.districts is not None:
        markets = tables.pop("markets")
        supply = float("nan") if problem.relative_supply else markets["demand"]
        tables["districts"] = tables["districts"].assign(name=markets["name"], demand=supply)
    return tables


def landmarks(problem: Problem) -> dict[str, pd.DataFrame]:
    """The layers of places that are neither markets nor sites, such as suppliers and plants.

    Only the rows that have coordinates are there.
    """
    given = problem.given_layers().items()
    others = {
        name: table for name, table in given if LAYERS[name].role == "other" and not LAYERS[name].is_area
    }
    return {name: table[table["x"].notna()] for name, table in others.items() if is_placed(table)}


def joined_tables(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    joined = pd.concat([old, new.set_axis(new.index + free_id(old))])
    switches = [*old.select_dtypes(bool), *new.select_dtypes(bool)]
    return joined.assign(**{name: flagged(joined, name) for name in switches})


def free_id(table: pd.DataFrame) -> int:
    return int(table.index.to_numpy(np.int64).max(initial=-1)) + 1
