"""A stored plan, rechecked before it is believed."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from locopt.errors import CheckError
from locopt.models.supply import amounts
from locopt.plans.check import check
from locopt.plans.plan import Plan, legs_of
from locopt.projects.opening import cause, log
from locopt.solving import with_closing_cost, with_only


def rechecked(plan: Plan) -> Plan:
    """The plan; if it fails, with a warning and with no bound."""
    try:
        _check(_as_held(plan) if plan.evaluated else plan)
    except MemoryError:
        raise
    except Exception as error:
        log(error)
        why = f" ({error.faults[0].rstrip('.')})." if isinstance(error, CheckError) else cause(error)
        return doubted(plan, "This saved plan failed its recheck" + why)
    return plan


def doubted(plan: Plan, why: str) -> Plan:
    warning = why + " Solve again before you rely on it."
    return replace(plan, bound=None, warnings=tuple(dict.fromkeys([warning, *plan.warnings])))


def _check(plan: Plan) -> None:
    if plan.problem.districts is not None:
        _check_sums(plan)
    else:
        cells = None if plan.rules.trunk_rate is None else _cells(plan)
        check(plan, cells, cheapest_flows=plan.status == "optimal")


def _as_held(plan: Plan) -> Plan:
    """An evaluated plan was solved for a problem whose only sites are its storages."""
    closing = float(amounts(plan.closed, "closing_cost", 0.0).sum()) if plan.model.minimises_money else 0.0
    paid = plan.costs.get("closing_cost", 0.0)
    if paid != closing or (paid and not math.isclose(sum(plan.costs.values()), plan.objective)):
        raise ValueError(f"its closing cost is {closing}, and its objective does not count that.")
    plan = with_closing_cost(plan, 0.0)
    problem = with_only(plan.problem, plan.model, plan.storages)
    reported = [] if plan.model.minimises_money else ["fixed_cost", "handling"]  # which no rule concerns
    storages = plan.storages.drop(columns=reported, errors="ignore").assign(existing=True)
    if problem.candidates is None:
        return replace(plan, problem=problem, storages=storages)
    storages["candidate"] = np.arange(len(storages))
    return replace(plan, problem=problem, storages=storages, candidates=storages.assign(state="open"))


def _cells(plan: Plan) -> pd.DataFrame:
    """Where supply lies at points, each flow is a cell."""
    places = plan.problem.markets[["x", "y"]].to_numpy()[plan.flows["market_row"]]
    return plan.flows[["market_row", "storage_row", "volume"]].assign(x=places[:, 0], y=places[:, 1])


def _check_sums(plan: Plan) -> None:
    """The cells of a supply region are not stored, so only its tables can be held against each other."""
    loads, legs, rules = plan.storages["load"], legs_of(plan).values(), plan.rules
    for leg in legs:
        carried = np.bincount(leg.table["storage_row"], leg.table["volume"], len(loads))
        if not np.allclose(carried, loads, rtol=1e-8, atol=1e-10 * loads.sum()):
            raise ValueError("the loads are not the sums of the flows.")
    cost = sum(leg.weighted_length(rules) for leg in legs)
    if not math.isclose(cost, plan.objective, rel_tol=1e-8):
        raise ValueError(f"its objective is {cost}, not {plan.objective}.")
    if plan.bound is not None and not plan.bound <= cost * (1 + 1e-8):
        raise ValueError(f"its bound of {plan.bound} is beyond its objective of {cost}.")
