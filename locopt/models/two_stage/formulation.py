"""The two-stage model as a Pyomo program."""

import pandas as pd
import pyomo.environ as pyo

from locopt.common.arrays import coordinates
from locopt.common.messages import remedy, with_flag
from locopt.errors import InputError
from locopt.models.ground import refuse_siting
from locopt.models.two_stage.supply import Supply
from locopt.models.weber.formulation import distance, place_variables

_MOST_LINEAR_TERMS = 1_000_000
_MOST_NONLINEAR_TERMS = 50_000


def program(name: str, supply: Supply, pinned: pd.DataFrame, p: int) -> pyo.ConcreteModel:
    """The depots after the `pinned` ones have variables `x` and `y` for their places."""
    _refuse_unfit(supply, p, p - len(pinned))
    problem, cells, volume = supply.problem, coordinates(supply.cells), supply.cells["volume"].to_numpy()
    m = pyo.ConcreteModel(name)
    m.cells, m.depots = pyo.RangeSet(0, len(cells) - 1), pyo.RangeSet(0, p - 1)
    m.free = pyo.Set(initialize=range(len(pinned), p))
    m.x, m.y = place_variables(m.free, cells, p)
    x, y = [*pinned["x"], *m.x.values()], [*pinned["y"], *m.y.values()]

    m.collected = pyo.Var(m.cells, m.depots, bounds=(0, None), initialize=lambda _, c, k: volume[c] / p)
    taken = [sum(m.collected[c, k] for k in m.depots) for c in m.cells]
    m.emptied = pyo.Constraint(m.cells, rule=lambda _, c: taken[c] == volume[c])
    cost = sum(m.collected[c, k] * distance(x[k], y[k], cells[c], problem) for c, k in m.collected)
    if supply.plants is not None:
        plants, intake = coordinates(supply.plants), supply.plants["demand"].to_numpy()
        m.plants = pyo.RangeSet(0, len(plants) - 1)
        m.sent = pyo.Var(m.depots, m.plants, bounds=(0, None), initialize=lambda _, k, j: intake[j] / p)
        loads = [sum(m.collected[c, k] for c in m.cells) for k in m.depots]
        m.passed_on = pyo.Constraint(m.depots, rule=lambda _, k: loads[k] == sum(m.sent[k, :]))
        m.delivered = pyo.Constraint(m.plants, rule=lambda _, j: sum(m.sent[:, j]) == intake[j])
        trunk = sum(m.sent[k, j] * distance(x[k], y[k], plants[j], problem) for k, j in m.sent)
        cost += supply.trunk_rate * trunk
    m.cost = pyo.Objective(expr=cost)
    return m


def _refuse_unfit(supply: Supply, p: int, free: int) -> None:
    if free and (supply.problem.forbidden or supply.problem.region is not None):
        fault = "The two-stage formulation cannot state forbidden areas or a region."
        raise InputError(fault + " Leave them out, or " + remedy("pin every depot", "existing"))
    if free:
        refuse_siting(supply.problem, "The two-stage formulation")
    terms, most = len(supply.cells) * p, _MOST_NONLINEAR_TERMS if free else _MOST_LINEAR_TERMS
    if terms > most:
        fault = f"The two-stage formulation would have {terms:,} flows from cells to depots, "
        fault += f"and can have {most:,}" + (" while any depot is free. " if free else ". ")
        raise InputError(fault + with_flag("Use a coarser grid", "grid") + ", or fewer markets or depots.")
