"""Free placement: p storages anywhere allowed, at the least total demand × distance.

    minimise    Σ_k Σ_j volume[k, j] × distance(storage k, market j)
    subject to  Σ_k volume[k, j] = demand[j],   Σ_j volume[k, j] <= capacity[k],   volume >= 0,
                every storage on allowed ground

Stetsyuk, Stovba and Zhmud (2023), formulas 1 to 4 and 7; the forbidden areas follow Košťálek and
Koťátková Stránská (2018).
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from locopt.arrays import Floats, coordinates
from locopt.errors import InputError, NoPlanError
from locopt.geometry.areas import outline, step_inside
from locopt.models.base import Model, Rules, Solution
from locopt.models.settings import setting
from locopt.problem import Problem
from locopt.solvers.metric import cheapest, embed, flatten, paired_costs
from locopt.solvers.run import Run
from locopt.solvers.transport import Flows, central_prices, transport
from locopt.solvers.weber.ground import make_ground
from locopt.solvers.weber.solve import place_storages
from locopt.solvers.weber.task import Task
from locopt.wording import figure

if TYPE_CHECKING:
    from pyomo.environ import ConcreteModel


@dataclass(frozen=True, kw_only=True)
class Weber(Model):
    """Place `p` storages freely. With capacities, a market may be split between storages."""

    name = "weber"
    question = "Where are the best places, anywhere on the map?"

    p: int = setting("count", "Storages", "How many storages to place.", default=1)
    capacity: float | tuple[float, ...] | None = setting(
        "numbers",
        "Capacity",
        "The most demand that a storage can serve: one number for all, or one each, as in 60,40,40.",
        default=None,
    )
    squared: bool = setting(
        "switch",
        "Squared distance",
        "Put each storage at its markets' centre of gravity, which shortens the longest trips.",
        default=False,
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.capacity, tuple) and len(self.capacity) != self.p:
            raise InputError(
                f"There are {len(self.capacity)} capacities for {self.p} storage{'s' * (self.p > 1)}. Give one"
                f" capacity for all, one for each, or ask for {len(self.capacity)} storages."
            )

    def objective_name(self, problem: Problem) -> tuple[str, str]:
        name, unit = super().objective_name(problem)
        return (f"{name}²", f"{unit}²") if self.squared else (name, unit)

    def rules(self, problem: Problem) -> Rules:
        capacity = None if self.capacity is None else self._capacities()
        return Rules(count=self.p, capacity=capacity, power=2 if self.squared else 1)

    def search(self, problem: Problem, run: Run) -> Solution:
        self._refuse_impossible(problem)
        demand = problem.markets["demand"].to_numpy()
        points = embed(coordinates(problem.markets), problem.geographic)
        ground = make_ground(outline(problem.allowed), sphere=problem.geographic, squared=self.squared)
        unit = problem.scale ** (2 if self.squared else 1)
        task = Task(np.column_stack([points, demand])[demand > 0], self._capacities(), ground)
        sites, bound = place_storages(task, run, unit)

        xy = step_inside(_coordinates(sites, points, problem), problem.allowed)
        if not isinstance(self.capacity, tuple):
            xy = xy[np.lexsort((xy[:, 1], xy[:, 0]))]  # from west to east, so that names are easy to find
        sites = embed(xy, problem.geographic)
        flows = _serve(Task(np.column_stack([points, demand]), task.capacity, ground), sites)
        costs = paired_costs(points[flows.market], sites[flows.storage], problem.geographic, self.squared)
        storages = pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1]})
        if self.capacity is not None:
            storages = storages.assign(capacity=task.capacity, price=flows.prices * unit)
        objective = float(costs @ flows.volume) * unit
        return Solution(storages, *flows[:3], objective, None if bound is None else bound * unit)

    def formulation(self, problem: Problem) -> "ConcreteModel":
        """The nonlinear program above. It has no statement for polygons, so they are refused."""
        import pyomo.environ as pyo

        if problem.allowed is not None:
            raise InputError(
                "The weber formulation cannot state forbidden areas or a region. Leave them out."
            )
        markets, demand = coordinates(problem.markets), problem.markets["demand"].to_numpy()
        m = pyo.ConcreteModel(self.name)
        m.storages, m.markets = pyo.RangeSet(0, self.p - 1), pyo.RangeSet(0, len(markets) - 1)
        m.x = pyo.Var(m.storages, initialize=lambda _, k: markets[k * len(markets) // self.p, 0] + 1e-3)
        m.y = pyo.Var(m.storages, initialize=lambda _, k: markets[k * len(markets) // self.p, 1] + 1e-3)
        m.volume = pyo.Var(
            m.storages, m.markets, bounds=(0, None), initialize=lambda _, k, j: demand[j] / self.p
        )
        m.served = pyo.Constraint(m.markets, rule=lambda _, j: sum(m.volume[:, j]) == demand[j])
        if self.capacity is not None:
            capacity = self._capacities()
            m.fits = pyo.Constraint(m.storages, rule=lambda _, k: sum(m.volume[k, :]) <= capacity[k])
        m.cost = pyo.Objective(
            expr=sum(
                m.volume[k, j] * _distance(m.x[k], m.y[k], markets[j], problem) ** (2 if self.squared else 1)
                for k, j in m.volume
            )
        )
        return m

    def _capacities(self) -> Floats:
        return np.full(self.p, np.inf if self.capacity is None else self.capacity, dtype=np.float64)

    def _refuse_impossible(self, problem: Problem) -> None:
        if self.p > max(len(problem.markets), 1000):
            raise InputError(
                f"{self.p:,} storages are too many for {len(problem.markets):,} markets. Ask for fewer."
            )
        demand, capacity = problem.markets["demand"].sum(), self._capacities().sum()
        if capacity < demand * (1 - 1e-12):
            raise NoPlanError(
                f"The storages can hold {figure(capacity)} in all, but the markets need {figure(demand)}."
                f" Add {figure(demand - capacity)} of capacity, or more storages."
            )
        if problem.allowed is not None and problem.allowed.is_empty:
            raise NoPlanError(
                "The forbidden areas cover all the allowed region. Shrink them, or widen the region."
            )


def _coordinates(sites: Floats, points: Floats, problem: Problem) -> Floats:
    """The sites' x and y. One that stands on a market gets that market's own figures, digit for digit."""
    xy = flatten(sites, problem.geographic)
    nearest = cheapest(sites, points, np.zeros(len(points)), problem.geographic)
    on_market = (points[nearest] == sites).all(axis=1)
    xy[on_market] = coordinates(problem.markets)[nearest[on_market]]
    return xy


def _serve(task: Task, sites: Floats) -> Flows:
    """The cheapest flows from the final sites, with prices fit for drawing zones."""
    if not task.capacitated:
        free = np.zeros(len(sites))
        nearest = cheapest(task.points, sites, free, task.ground.sphere)
        return Flows(np.arange(len(nearest)), nearest, task.demand.copy(), free)
    costs = task.costs(sites)
    flows = transport(costs, task.demand, task.capacity)
    return flows._replace(prices=central_prices(costs, flows, task.capacity))


def _distance(x: Any, y: Any, market: Floats, problem: Problem) -> Any:
    """The distance as a Pyomo expression: Euclidean, or by the haversine formula."""
    from pyomo.environ import asin, cos, sin, sqrt

    if not problem.geographic:
        return sqrt((x - market[0]) ** 2 + (y - market[1]) ** 2)
    degree = np.pi / 180
    north, east = sin((y - market[1]) * degree / 2) ** 2, sin((x - market[0]) * degree / 2) ** 2
    return 2 * problem.scale * asin(sqrt(north + cos(y * degree) * np.cos(market[1] * degree) * east))
