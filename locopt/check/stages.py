"""The recheck of a plan of two stages: its balances, its cost, and that its flows are the cheapest."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from locopt.arrays import Bools, Floats
from locopt.check.trips import measured_again
from locopt.models.base import Rules
from locopt.plan import Plan

TOLERANCE = 1e-9
_MOST_PAIRS = 10_000_000  # of a cell and a depot; beyond it, optimality is checked on an even sample of cells


def stage_faults(plan: Plan, rules: Rules, cells: pd.DataFrame | None) -> Iterator[str]:
    problem, rate = plan.problem, rules.trunk_rate or 0.0
    if cells is None or (plan.trunk is None) != (problem.plants is None):
        yield "its cells or its trunk lines are missing."
        return
    trips = measured_again(problem, plan.storages[["x", "y"]].iloc[cells["storage_row"]], cells)
    yield from _cell_faults(plan, cells)
    yield from _flow_faults(plan, cells, trips)
    legs = {"collection": float(cells["volume"].to_numpy() @ trips)}
    hauls = None
    if plan.trunk is not None and problem.plants is not None:
        hauls = np.array([measured_again(problem, depot, problem.plants) for depot in _each(plan.storages)])
        lengths = hauls[plan.trunk["storage_row"], plan.trunk["plant_row"]]
        yield from _trunk_faults(plan, plan.trunk, problem.plants, lengths)
        legs["trunk"] = rate * float(plan.trunk["volume"].to_numpy() @ lengths)
    yield from _cost_faults(plan, legs, rate)
    yield from _choice_faults(plan, cells, trips, None if hauls is None else rate * hauls)


def _total(plan: Plan) -> float:
    problem = plan.problem
    if problem.relative_supply and problem.plants is not None:
        return float(problem.plants["demand"].sum())
    return float(problem.markets["demand"].sum())


def _rounding(plan: Plan) -> float:
    """What a float's last digits are worth on the globe, in km."""
    return 1e-10 if plan.problem.geographic else 0.0


def _differ(found: Floats | pd.Series, wanted: Floats | pd.Series, slack: float = 0.0) -> Bools:
    return ~np.isclose(found, wanted, rtol=TOLERANCE, atol=slack)


def _each(places: pd.DataFrame) -> list[pd.DataFrame]:
    return [places.iloc[[row]] for row in range(len(places))]


def _cell_faults(plan: Plan, cells: pd.DataFrame) -> Iterator[str]:
    """The cells hold each market's supply, and lie where it does."""
    markets, districts = plan.problem.markets, plan.problem.districts
    if not (cells["volume"] >= 0).all():
        yield "a volume is negative."
    supply = markets["demand"].to_numpy() / markets["demand"].sum() * _total(plan)
    collected = np.bincount(cells["market_row"], cells["volume"], len(markets))
    for row in np.flatnonzero(_differ(collected, supply)):
        yield f"{collected[row]} is collected from {markets['name'][row]}, which supplies {supply[row]}."
    bounds = markets[["x", "y", "x", "y"]].to_numpy() if districts is None else shapely.bounds(districts)
    boxes, xy = bounds[cells["market_row"]], cells[["x", "y"]].to_numpy()
    slack = 1e-12 * np.abs(bounds).max() + _rounding(plan)
    if not ((boxes[:, :2] - slack <= xy) & (xy <= boxes[:, 2:] + slack)).all():
        yield "supply is collected where there is none."


def _flow_faults(plan: Plan, cells: pd.DataFrame, trips: Floats) -> Iterator[str]:
    """The flows and the loads are sums over the cells."""
    pair = ["market_row", "storage_row"]
    sums = cells.assign(work=cells["volume"] * trips).groupby(pair)[["volume", "work"]].sum()
    flows = plan.flows.set_index(pair).sort_index()
    if not flows.index.equals(sums.index) or _differ(flows["volume"], sums["volume"]).any():
        yield "the flows are not the sums of their cells."
    elif _differ(flows["volume"] * flows["distance"], sums["work"], _rounding(plan) * _total(plan)).any():
        yield "a flow's distance is wrong."
    if _differ(
        plan.storages["load"], np.bincount(cells["storage_row"], cells["volume"], len(plan.storages))
    ).any():
        yield "the loads are not the sums of the cells."


def _trunk_faults(plan: Plan, trunk: pd.DataFrame, plants: pd.DataFrame, lengths: Floats) -> Iterator[str]:
    if not (trunk["volume"] >= 0).all():
        yield "a trunk volume is negative."
    if _differ(trunk["distance"], lengths, _rounding(plan)).any():
        yield "a trunk line's distance is wrong."
    depots, total = plan.storages, _total(plan)
    sent = np.bincount(trunk["storage_row"], trunk["volume"], len(depots))
    for row in np.flatnonzero(_differ(sent, depots["load"])):
        yield f"{depots['name'][row]} collects {depots['load'][row]} and sends on {sent[row]}."
    intake = plants["demand"].to_numpy() / plants["demand"].sum() * total
    received = np.bincount(trunk["plant_row"], trunk["volume"], len(plants))
    slack = np.maximum(TOLERANCE * intake, 1e-10 * total)  # a tiny plant may bear the rounding of large ones
    for row in np.flatnonzero(~(np.abs(received - intake) <= slack)):
        yield f"{plants['name'][row]} gets {received[row]} of its intake of {intake[row]}."


def _cost_faults(plan: Plan, legs: dict[str, float], rate: float) -> Iterator[str]:
    cost = sum(legs.values())
    slack = TOLERANCE * cost + _rounding(plan) * (1 + rate) * _total(plan)
    if not abs(cost - plan.objective) <= slack:
        yield f"its objective is {cost}, not {plan.objective}."
    for leg, stated in plan.costs.items():
        if not abs(legs.get(leg, np.nan) - stated) <= slack:
            yield f"its {leg} cost is {legs.get(leg)}, not {stated}."
    if plan.bound is not None and not plan.bound <= cost + slack:
        yield f"its bound of {plan.bound} is beyond its objective of {cost}."


def _choice_faults(plan: Plan, cells: pd.DataFrame, trips: Floats, hauls: Floats | None) -> Iterator[str]:
    """Every cell lies in its depot's zone, and unless the zones were imposed, no other flows are cheaper.

    The proof is complementary slackness: potentials at the plants, such that every trunk line in use and
    every cell's trip is the cheapest on offer.
    """
    prices, working = plan.storages["price"].to_numpy(), plan.storages["load"].to_numpy() > 0
    slack = 1e-8 * (trips.max() + (0.0 if hauls is None else hauls.max())) + 10 * _rounding(plan)
    offers = prices
    if not plan.evaluated:
        hauls = np.zeros((len(prices), 1)) if hauls is None else hauls
        through = hauls + (prices[working, None] - hauls[working]).max(axis=0)
        offers = np.minimum(prices, through.min(axis=1))
        depot, plant = (
            (working, 0) if plan.trunk is None else (plan.trunk["storage_row"], plan.trunk["plant_row"])
        )
        if not (through[depot, plant] <= prices[depot] + slack).all():
            yield "its trunk lines are not the cheapest."
    sample = np.flatnonzero(cells["volume"] > 0)[:: 1 + len(cells) * len(prices) // _MOST_PAIRS]
    paid, places = (trips + prices[cells["storage_row"]])[sample], cells[["x", "y"]].iloc[sample]
    for name, site, offer in zip(plan.storages["name"], _each(plan.storages), offers, strict=True):
        if not (paid <= measured_again(plan.problem, site, places) + offer + slack).all():
            yield f"some supply would go more cheaply through {name}."
