"""The recheck of the flows and the objective."""

from collections.abc import Iterator

import numpy as np

from locopt.arrays import Floats
from locopt.check.trips import measured_again
from locopt.models.base import Rules
from locopt.plan import Plan

TOLERANCE = 1e-8


def volume_faults(plan: Plan, rules: Rules) -> Iterator[str]:
    flows, demand = plan.flows, plan.problem.markets["demand"].to_numpy()
    if not (flows["volume"] >= 0).all():
        yield "a volume is negative."
    received = np.bincount(flows["market_row"], flows["volume"], len(demand))
    wrong = ~np.isclose(received, demand, rtol=TOLERANCE, atol=0)
    if rules.objective == "covered demand":
        wrong &= received > demand
    for row in np.flatnonzero(wrong):
        yield f"{plan.problem.markets['name'][row]} gets {received[row]} of its demand of {demand[row]}."
    if rules.single_source and flows["market_row"].duplicated().any():
        yield "a market is served by more than one storage."
    yield from _load_faults(plan, rules, TOLERANCE * demand.sum())


def _load_faults(plan: Plan, rules: Rules, slack: float) -> Iterator[str]:
    storages = plan.storages
    loads = np.bincount(plan.flows["storage_row"], plan.flows["volume"], len(storages))
    if not np.allclose(loads, storages["load"], rtol=TOLERANCE, atol=0):
        yield "the loads are not the sums of the flows."
    capacity = _of_sites(plan, rules, "capacity") if rules.capacity is None else rules.capacity
    if len(capacity) == len(loads):
        for row in np.flatnonzero(loads > capacity + slack):
            yield f"{storages['name'][row]} holds {loads[row]}, over its capacity of {capacity[row]}."
    least = _of_sites(plan, rules, "min_load")
    for row in np.flatnonzero(loads < least - slack):
        yield f"{storages['name'][row]} holds {loads[row]}, under its minimum of {least[row]}."


def objective_faults(plan: Plan, rules: Rules) -> Iterator[str]:
    flows, problem = plan.flows, plan.problem
    ends = (table[["name", "x", "y"]] for table in (plan.storages, problem.markets))
    trips = measured_again(
        problem, next(ends).iloc[flows["storage_row"]], next(ends).iloc[flows["market_row"]]
    )
    rounding = 1e-10 if problem.geographic else 0.0  # km: what a float's last digit is worth on the globe
    if not np.isfinite(trips).all() or not np.allclose(
        trips, flows["distance"], rtol=TOLERANCE, atol=rounding
    ):
        yield "a flow's distance is wrong."
        return
    yield from _reach_faults(plan, rules)
    value = _objective(plan, rules, trips)
    slack = TOLERANCE * abs(value) + rounding * rules.rate * max(1.0, flows["volume"].sum())
    if not abs(value - plan.objective) <= slack:
        yield f"its objective is {value}, not {plan.objective}."
    sense = -1 if rules.objective == "covered demand" else 1
    if plan.bound is not None and not sense * (plan.bound - value) <= slack:
        yield f"its bound of {plan.bound} is beyond its objective of {value}."


def _reach_faults(plan: Plan, rules: Rules) -> Iterator[str]:
    volume, distance = plan.flows["volume"], plan.flows["distance"]
    limits = (rules.max_distance, rules.radius if rules.objective == "storages" else None)
    for limit in limits:
        if limit is not None and (distance[volume > 0] > limit).any():
            yield f"a trip is longer than {limit}."
    if rules.service_target is not None:
        share, within = rules.service_target
        if volume[distance <= within].sum() < (share - TOLERANCE) * plan.problem.markets["demand"].sum():
            yield f"less than {share:.1%} of the demand is served within {within}."


def _objective(plan: Plan, rules: Rules, trips: Floats) -> float:
    volume = plan.flows["volume"].to_numpy()
    if rules.objective == "storages":
        return len(plan.storages)
    if rules.objective == "longest trip":
        return float(trips[volume > 0].max())
    if rules.objective == "covered demand":
        return float(volume[plan.flows["distance"] <= rules.radius].sum())
    fixed = np.nansum(_of_sites(plan, rules, "fixed_cost"))
    return float(volume @ (rules.rate * trips**rules.power + rules.handling) + fixed)


def _of_sites(plan: Plan, rules: Rules, column: str) -> Floats:
    """Each storage's figure in a column of the sites, or NaN."""
    if rules.sites is None or column not in rules.sites:
        return np.full(len(plan.storages), np.nan)
    figures: Floats = rules.sites[column].reindex(plan.storages["candidate"]).to_numpy(np.float64)
    return figures
