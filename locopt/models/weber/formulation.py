"""The Weber model as a nonlinear Pyomo program, in shares of demand."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from locopt.common.arrays import Floats, coordinates
from locopt.errors import InputError
from locopt.models.ground import refuse_siting
from locopt.models.objectives import Rules
from locopt.problem import Problem


def program(
    name: str, problem: Problem, existing: Floats, capacity: Floats, rules: Rules
) -> pyo.ConcreteModel:
    """A storage for each capacity, of which the first are fixed at the `existing` coordinates."""
    if problem.forbidden or problem.region is not None:
        raise InputError("The weber formulation cannot state forbidden areas or a region. Leave them out.")
    refuse_siting(problem, "The weber formulation")
    markets, demand, p = coordinates(problem.markets), problem.markets["demand"].to_numpy(), len(capacity)
    m = pyo.ConcreteModel(name)
    m.storages, m.markets = pyo.RangeSet(0, p - 1), pyo.RangeSet(0, len(markets) - 1)
    m.x, m.y = place_variables(m.storages, markets, p)
    for k, (x, y) in enumerate(existing):
        m.x[k].fix(x)
        m.y[k].fix(y)
    shares = pyo.Binary if rules.single_source else pyo.UnitInterval
    m.share = pyo.Var(m.storages, m.markets, domain=shares, initialize=lambda _, k, j: int(j % p == k))
    m.served = pyo.Constraint(m.markets, rule=lambda _, j: sum(m.share[k, j] for k in m.storages) == 1)
    m.fits = pyo.Constraint(
        np.flatnonzero(np.isfinite(capacity)).tolist(),
        rule=lambda _, k: sum(demand[j] * m.share[k, j] for j in m.markets) <= capacity[k],
    )
    unit_cost = {(k, j): distance(m.x[k], m.y[k], markets[j], problem) ** rules.power for k, j in m.share}
    m.cost = pyo.Objective(expr=sum(demand[j] * m.share[k, j] * unit_cost[k, j] for k, j in m.share))
    return m


def place_variables(storages: Any, markets: Floats, p: int) -> tuple[Any, Any]:
    """Their x and y. They start just off the markets, on which the distance has no derivative."""
    x, y = (markets[np.arange(p) * len(markets) // p] + 1e-3).T
    return pyo.Var(storages, initialize=lambda _, k: x[k]), pyo.Var(storages, initialize=lambda _, k: y[k])


def distance(x: Any, y: Any, place: Floats, problem: Problem) -> Any:
    """Euclidean, or by the haversine formula: an expression if x and y are variables."""
    if not problem.geographic:
        return problem.scale * pyo.sqrt((x - place[0]) ** 2 + (y - place[1]) ** 2)
    degree = np.pi / 180
    north, east = pyo.sin((y - place[1]) * degree / 2) ** 2, pyo.sin((x - place[0]) * degree / 2) ** 2
    haversine = north + pyo.cos(y * degree) * np.cos(place[1] * degree) * east
    return 2 * problem.scale * pyo.asin(pyo.sqrt(haversine))
