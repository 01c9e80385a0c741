"""The independent recheck of a plan. It shares no distance, geometry or allocation code with the solvers."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely
from shapely.affinity import translate

from locopt.arrays import Floats
from locopt.errors import CheckError, listing
from locopt.models.base import Rules
from locopt.plan import Plan

_TOLERANCE = 1e-8
_EARTH_RADIUS_KM = 6371.0088


def check(plan: Plan) -> None:
    """Raise `CheckError` unless the plan obeys its problem and model, and costs what it says."""
    rules = plan.model.rules(plan.problem)
    faults = [*_sites(plan, rules), *_ground(plan), *_volumes(plan, rules), *_costs(plan, rules)]
    if faults:
        raise CheckError(
            listing("The plan failed its recheck. This is a fault in locopt; please report it", faults)
        )


def _sites(plan: Plan, rules: Rules) -> Iterator[str]:
    storages = plan.storages
    if rules.count is not None and len(storages) != rules.count:
        yield f"it has {len(storages)} storages, not {rules.count}."
    if not np.isfinite(storages[["x", "y"]].to_numpy()).all():
        yield "a storage has no finite position."
    if rules.sites is not None:
        sites = rules.sites.reindex(storages["candidate"])
        if sites.index.has_duplicates or not np.array_equal(
            sites[["x", "y"]], storages[["x", "y"]], equal_nan=True
        ):
            yield "the storages do not each stand on a candidate of their own."


def _ground(plan: Plan) -> Iterator[str]:
    """A storage is on allowed ground if some of a tiny square around it is in the region and in no area."""
    problem = plan.problem
    if not problem.forbidden and problem.region is None:
        return
    areas = shapely.STRtree(problem.forbidden)
    size = 1e-9 * float(
        np.abs(shapely.bounds([*problem.forbidden, problem.region or problem.forbidden[0]])).max()
    )
    for name, x, y in plan.storages[["name", "x", "y"]].itertuples(index=False):
        square = shapely.box(x - size, y - size, x + size, y + size)
        if problem.geographic:
            copies = shapely.union_all([translate(square, turn) for turn in (-360, 0, 360)])
            square = copies.intersection(shapely.box(-180, -90, 180, 90))
        free = square if problem.region is None else square.intersection(problem.region)
        for area in areas.geometries[areas.query(square)]:
            free = free.difference(area)
        if free.area <= 1e-5 * size**2:
            yield f"{name} stands on ground that is not allowed."


def _volumes(plan: Plan, rules: Rules) -> Iterator[str]:
    flows, demand = plan.flows, plan.problem.markets["demand"].to_numpy()
    if not (flows["volume"] >= 0).all():
        yield "a volume is negative."
    received = np.bincount(flows["market_row"], flows["volume"], len(demand))
    for row in np.flatnonzero(~np.isclose(received, demand, rtol=_TOLERANCE, atol=0)):
        yield f"{plan.problem.markets['name'][row]} gets {received[row]} of its demand of {demand[row]}."
    loads = np.bincount(flows["storage_row"], flows["volume"], len(plan.storages))
    if not np.allclose(loads, plan.storages["load"], rtol=_TOLERANCE, atol=0):
        yield "the loads are not the sums of the flows."
    if rules.capacity is not None and len(rules.capacity) == len(loads):
        for row in np.flatnonzero(loads > rules.capacity + _TOLERANCE * demand.sum()):
            yield f"{plan.storages['name'][row]} holds {loads[row]}, over its capacity of {rules.capacity[row]}."


def _costs(plan: Plan, rules: Rules) -> Iterator[str]:
    flows, problem = plan.flows, plan.problem
    ends = plan.storages.iloc[flows["storage_row"]], problem.markets.iloc[flows["market_row"]]
    trips = _great_circles(*ends) if problem.geographic else _straight_lines(*ends)
    rounding = 1e-10 if problem.geographic else 0.0  # km: what a float's last digit is worth on the globe
    if not np.allclose(trips, flows["distance"], rtol=_TOLERANCE, atol=rounding):
        yield "a flow's distance is wrong."
    cost = float(flows["volume"] @ (rules.rate * trips**rules.power + rules.handling))
    if rules.sites is not None and "fixed_cost" in rules.sites:
        cost += float(rules.sites["fixed_cost"].reindex(plan.storages["candidate"]).sum())
    slack = _TOLERANCE * abs(cost) + rounding * rules.rate * flows["volume"].sum()
    if not abs(cost - plan.objective) <= slack:
        yield f"it costs {cost}, not {plan.objective}."
    if plan.bound is not None and not plan.bound <= cost + slack:
        yield f"its bound of {plan.bound} is above its cost of {cost}."


def _straight_lines(a: pd.DataFrame, b: pd.DataFrame) -> Floats:
    lengths: Floats = np.hypot(a["x"].to_numpy() - b["x"].to_numpy(), a["y"].to_numpy() - b["y"].to_numpy())
    return lengths


def _great_circles(a: pd.DataFrame, b: pd.DataFrame) -> Floats:
    """Vincenty's formula for the sphere."""
    lat_a, lat_b = np.radians(a["y"].to_numpy()), np.radians(b["y"].to_numpy())
    apart = np.radians(b["x"].to_numpy() - a["x"].to_numpy())
    east = np.cos(lat_b) * np.sin(apart)
    north = np.cos(lat_a) * np.sin(lat_b) - np.sin(lat_a) * np.cos(lat_b) * np.cos(apart)
    along = np.sin(lat_a) * np.sin(lat_b) + np.cos(lat_a) * np.cos(lat_b) * np.cos(apart)
    lengths: Floats = _EARTH_RADIUS_KM * np.arctan2(np.hypot(east, north), along)
    return lengths
