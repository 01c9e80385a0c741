"""The plan: storages, flows, and how good they are known to be."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from locopt.arrays import Ints
from locopt.geometry.tiling import Diagram, Shapes
from locopt.geometry.zones import SPLIT, service_zones
from locopt.models.base import Model
from locopt.problem import Problem, coordinates
from locopt.solvers.run import PROOF_GAP
from locopt.wording import percent_up


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A rechecked answer to a problem. `locopt.solve` makes it."""

    problem: Problem
    model: Model
    storages: pd.DataFrame
    """`name`, `x`, `y`, `load`; and where they apply `capacity`, `utilisation`, `price` and `fixed_cost`."""
    flows: pd.DataFrame
    """`market`, `storage`, `volume`, `distance`; and as names may repeat, `market_row` and `storage_row`."""
    objective: float
    bound: float | None
    """No plan has a lower objective than this. None where no bound is known."""
    seconds: float
    warnings: tuple[str, ...]
    costs: Mapping[str, float]
    """The objective's parts by name, if it has several."""
    candidates: pd.DataFrame | None
    """The sites that were considered, each with a `state`: open, unused or forbidden."""

    def __repr__(self) -> str:
        return (
            f"<Plan {self.model.name}: {len(self.storages)} storages, {self.objective:.10g}, {self.verdict}>"
        )

    @property
    def gap(self) -> float | None:
        """The share of the objective by which a better plan could differ, at most."""
        if self.bound is None:
            return None
        return abs(self.objective - self.bound) / (max(abs(self.objective), abs(self.bound)) or 1.0)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.gap is not None and self.gap <= PROOF_GAP else "feasible"

    @property
    def verdict(self) -> str:
        """How good the plan is known to be, in a planner's words."""
        if self.status == "optimal":
            return "proved optimal"
        return (
            "best found"
            if self.gap is None or self.gap >= 0.5
            else f"within {percent_up(self.gap)} of optimal"
        )

    @property
    def mean_trip(self) -> float:
        """The distance that a unit of demand travels, on average."""
        return float(np.average(self.flows["distance"], weights=self.flows["volume"]))

    @property
    def longest_trip(self) -> float:
        return float(self.flows["distance"][self.flows["volume"] > 0].max())

    def to_dict(self) -> dict[str, Any]:
        """The plan as the command line's `--json` gives it."""
        storages = self.storages.drop(columns=["candidate", "price"], errors="ignore")
        return {
            "model": self.model.name,
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "seconds": self.seconds,
            **({"costs": dict(self.costs)} if self.costs else {}),
            "storages": records(storages),
            "flows": records(self.flows[["market", "storage", "volume", "distance"]]),
            "warnings": list(self.warnings),
        }

    @cached_property
    def owners(self) -> Ints:
        """For each market, the row of the one storage that serves it, or -1 if it is split."""
        market = self.flows["market_row"].to_numpy()
        owners = np.full(len(self.problem.markets), SPLIT)
        owners[market] = self.flows["storage_row"]
        owners[np.bincount(market, minlength=len(owners)) > 1] = SPLIT
        return owners

    @cached_property
    def zones(self) -> Shapes:
        """Each storage's service zone, as a shapely polygon. Longitudes run on past 180° where markets do."""
        problem, power = self.problem, self.model.rules(self.problem).power
        prices = np.asarray(self.storages.get("price", np.zeros(len(self.storages)))) / problem.scale**power
        diagram = Diagram(coordinates(self.storages), prices, problem.geographic, squared=power == 2)
        return service_zones(diagram, coordinates(problem.markets), self.owners, problem.region)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows fit for JSON, which has no NaN or infinity."""
    table = table.replace([np.inf, -np.inf], np.nan)
    rows: list[dict[str, Any]] = table.astype(object).where(table.notna(), None).to_dict("records")
    return rows
