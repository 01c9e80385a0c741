"""The recheck of the flows: their volumes, their lengths, and the limits on both."""

from collections.abc import Iterator

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.models.objectives import Measured, Rules
from locopt.plans.check.columns import figures, sums
from locopt.plans.check.money import carriage, site_costs, supply_costs
from locopt.plans.check.sites import Sites
from locopt.plans.check.supply import Hauls, Suppliers
from locopt.plans.check.tolerances import differ, load_slack
from locopt.plans.check.trips import ruler
from locopt.plans.plan import Plan

_DEMAND_TOLERANCE = 1e-11  # the share of its demand by which a market's volumes may miss it
_INWARD_SHIFT = 1e-10  # of a storage's coordinates


class Flows:
    """A plan's flows as arrays, with their lengths measured again."""

    def __init__(self, plan: Plan, rules: Rules, sites: Sites) -> None:
        self.plan, self.rules, self.sites = plan, rules, sites
        self.problem, self.storages = plan.problem, plan.storages
        self.market: Ints = plan.flows["market_row"].to_numpy(np.int64)
        self.storage: Ints = plan.flows["storage_row"].to_numpy(np.int64)
        self.volume, self.stated = figures(plan.flows, "volume"), figures(plan.flows, "distance")
        self.fixed_costs = sites.fixed_cost
        self.demand = figures(plan.problem.markets, "demand")
        self.total, self.slack = float(self.demand.sum()), load_slack(len(self.demand))
        self.loads = sums(self.storage, self.volume, len(plan.storages))
        self.ruler = ruler(plan.problem, plan.problem.markets, plan.storages)
        self.lengths = self.ruler.pairs(self.market, self.storage)
        self.suppliers = Suppliers(plan)
        self.inbound = Hauls(plan, plan.inbound, "storage", plan.storages)
        self.direct = Hauls(plan, plan.direct, "market", plan.problem.markets)
        self.routed = all(np.isfinite(leg.lengths).all() for leg in (self, self.inbound, self.direct))
        self.error: Floats = self.ruler.error(self.lengths) * ((self.lengths > 0) | (self.stated > 0))
        """How far each length may be off. A storage on its market makes no trip, and has no error."""
        self.shift_error = 2 * _largest_shift(plan) * self.ruler.scale if rules.sites is None else 0.0
        """How much the difference of two distances may change if both storages are shifted off an edge."""

    def beyond(self, limit: float) -> Bools:
        """By the distance that is stated, or by the one that is measured."""
        return (self.stated > limit) | ~self.ruler.perhaps_within(self.lengths, limit)

    def far_volume(self, limit: float) -> float:
        """All that is delivered from beyond this distance."""
        direct = self.direct
        far = (direct.stated > limit) | ~self.ruler.perhaps_within(direct.lengths, limit)
        return float(self.volume[self.beyond(limit)].sum() + direct.volume[far].sum())

    def money(self) -> dict[str, Measured]:
        rules, legs = self.rules, (self, self.direct)
        carried = [carriage(leg.volume, leg.lengths, leg.error, rules.rate, rules.min_charge) for leg in legs]
        transport = Measured(sum(each.value for each in carried), sum(each.error for each in carried))
        parts = site_costs(rules, self.sites, self.loads, self.total) | {"transport_cost": transport}
        return parts | supply_costs(rules, self.suppliers, self.inbound, self.direct)

    def market_name(self, row: int | np.integer) -> str:
        return str(self.plan.problem.markets["name"].iloc[row])

    def storage_name(self, row: int | np.integer) -> str:
        return str(self.plan.storages["name"].iloc[row])


def _largest_shift(plan: Plan) -> float:
    """A storage that is placed freely on the edge of the allowed ground is moved just inside it."""
    problem = plan.problem
    if not problem.restricted or plan.storages.empty:
        return 0.0
    largest = max(float(np.abs(figures(plan.storages, axis)).max()) for axis in "xy")
    return _INWARD_SHIFT * (np.pi if problem.geographic else largest)


def volume_faults(flows: Flows) -> Iterator[str]:
    demand, rules = flows.demand, flows.rules
    if not (flows.volume >= 0).all():
        yield "a volume is negative."
    market = np.append(flows.market, flows.direct.place)
    received = sums(market, np.append(flows.volume, flows.direct.volume), len(demand))
    parts = np.bincount(market, minlength=len(demand))
    wrong = differ(received, demand, max(_DEMAND_TOLERANCE, flows.slack)) | (parts == 0)
    if len(unlisted := np.flatnonzero(parts == 0)):
        optional = (demand[unlisted] == 0) | (rules.objective.counts_cover and rules.max_distance is None)
        wrong[unlisted[optional]] = flows.ruler.least(unlisted[optional]) < np.inf
    for row in np.flatnonzero(wrong):
        got = f"gets {received[row]} of its demand of {demand[row]}"
        yield f"{flows.market_name(row)} {got if demand[row] or parts[row] else 'is left out'}."
    if rules.single_source and parts.max() > 1:
        yield "a market is served by more than one storage."
    yield from _load_faults(flows)


def _load_faults(flows: Flows) -> Iterator[str]:
    loads, capacity, least = flows.loads, flows.sites.capacity, flows.sites.min_load
    for row in np.flatnonzero(loads > capacity * (1 + flows.slack)):
        yield f"{flows.storage_name(row)} holds {loads[row]}, over its capacity of {capacity[row]}."
    for row in np.flatnonzero(loads < least * (1 - flows.slack)):
        yield f"{flows.storage_name(row)} holds {loads[row]}, under its minimum of {least[row]}."


def distance_faults(flows: Flows) -> Iterator[str]:
    """Each stated distance is right, and on the right side of every limit."""
    if not flows.routed:
        yield "a flow has no route."
        return
    if differ(flows.stated, flows.lengths, 0.0, flows.error).any():
        yield "a flow's distance is wrong."
        return
    rules, measure = flows.rules, flows.ruler
    for limit in {rules.max_distance, rules.radius, rules.service_target and rules.service_target[1]}:
        if limit is not None:
            within = flows.stated <= limit
            if (measure.surely_within(flows.lengths, limit) & ~within).any():
                yield f"a trip that is within {limit} is stated as beyond it."
            if (within & ~measure.perhaps_within(flows.lengths, limit)).any():
                yield f"a trip that is beyond {limit} is stated as within it."


def service_faults(flows: Flows) -> Iterator[str]:
    rules = flows.rules
    for limit in (rules.max_distance, rules.radius if rules.objective.needs_cover else None):
        if limit is not None and flows.far_volume(limit) > 0:
            yield f"a trip is longer than {limit}."
    if rules.service_target is not None:
        share, within = rules.service_target
        if flows.far_volume(within) > (1 - share + flows.slack) * flows.total:
            yield f"less than {share:.1%} of the demand is served within {within}."
