"""A plan's legs. Each is a table of the same shape, of flows between two kinds of place.

Its columns are the names at its two ends, `volume`, `distance`, and, as names may repeat, each end's row. The
inbound leg also has a `product`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from locopt.models.objectives import Rules
from locopt.problem import Problem

LEGS = {
    "flows": ("market", "storage"),
    "trunk": ("storage", "plant"),
    "inbound": ("supplier", "storage"),
    "direct": ("supplier", "market"),
}
"""By the field of `Plan` that holds each: its columns of names. Each but "storage" has its layer."""


@dataclass(frozen=True, eq=False)
class Leg:
    name: str
    table: pd.DataFrame
    ends: Mapping[str, pd.DataFrame]
    """For each column of names, the table that its rows refer to."""
    inbound: bool = False
    """Whether the goods travel to the storages."""

    @property
    def listed(self) -> pd.DataFrame:
        """The table as it is handed on, without the rows."""
        return self.table.filter([*self.ends, "product", "volume", "distance"])

    def at_ends(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Each flow's storage, or with none its supplier; and each flow's other end."""
        rows = {end: table.iloc[self.table[f"{end}_row"]] for end, table in self.ends.items()}
        return rows.pop("storage" if "storage" in rows else "supplier"), *rows.values()

    def trips(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Where each flow arrives and where it sets out, which is the order that `Distances` take."""
        storages, places = self.at_ends()
        return (storages, places) if self.inbound else (places, storages)

    def weighted_length(self, rules: Rules) -> float:
        """Σ volume × distance, with the trunk at its rate."""
        rate = (rules.trunk_rate or 0.0) if self.name == "trunk" else 1.0
        return rate * float(self.table["volume"] @ self.table["distance"])


def ends_of(name: str, problem: Problem, storages: pd.DataFrame) -> dict[str, pd.DataFrame] | None:
    """None if the problem lacks a layer that the leg needs."""
    layers = problem.given_layers() | {"storages": storages}
    ends = {end: layers[f"{end}s"] for end in LEGS[name] if f"{end}s" in layers}
    return ends if len(ends) == 2 else None


def leg_table(flows: Mapping[str, Any], ends: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A leg's table, from the columns `volume`, `distance`, the two of rows, and any `product`."""
    names = {end: table["name"].array.take(flows[f"{end}_row"]) for end, table in ends.items()}
    columns = "product", "volume", "distance", *(f"{end}_row" for end in ends)
    return pd.DataFrame(names | {column: flows[column] for column in columns if column in flows})
