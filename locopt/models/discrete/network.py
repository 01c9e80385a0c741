"""To and from the network solver: for sizes, direct delivery, and suppliers whose capacities bind."""

import math
from collections.abc import Sequence

import numpy as np

from locopt.common.arrays import Ints
from locopt.common.relay import relayed
from locopt.common.run import Run
from locopt.errors import UndecidedError
from locopt.models.discrete.answer import Answer, cheapest_from
from locopt.models.discrete.instance import Instance
from locopt.models.supply import charge
from locopt.solvers.capacitated.task import Allocation
from locopt.solvers.network.solve import solve_network
from locopt.solvers.network.task import Design, Supply, Task


def network_task(instance: Instance) -> Task:
    rules, trips, volume, charges = (
        instance.rules,
        instance.table(),
        instance.demand[:, None],
        instance.charges,
    )
    sources, direct_trips = instance.sources, instance.direct_trips
    supply = instance.supply or Supply(np.zeros(0), np.zeros(0, np.int64), np.zeros((0, len(instance.sites))))
    if direct_trips is None:
        direct_trips = np.full((len(trips), len(supply.product)), np.inf)
    cost = volume * (charge(trips, rules.rate, rules.min_charge) + instance.handling)
    direct = volume * (
        charge(direct_trips, rules.rate, rules.min_charge) + (sources.unit_cost if sources else 0)
    )
    return Task(
        cost=np.where(trips <= instance.max_trip, cost, np.inf),
        demand=instance.product_demand,
        fixed=charges.fixed,
        constant=charges.constant,
        capacity=instance.capacity,
        min_load=instance.min_load,
        site=instance.roster.site,
        kept=instance.roster.kept,
        count=rules.count,
        single_source=rules.single_source,
        supply=supply,
        direct=np.where(direct_trips <= instance.max_trip, direct, np.inf),
        far=trips > instance.service_distance,
        far_direct=direct_trips > instance.service_distance,
        allowance=(1 - (rules.service_target[0] if rules.service_target else 0.0)) * instance.total,
    )


def best_design(instance: Instance, run: Run, starts: Sequence[Ints]) -> Answer | None:
    error = instance.charges.error
    told = relayed(run, lambda design: answer_of(instance, design, -math.inf), bound=lambda low: low - error)
    design, bound = solve_network(network_task(instance), told, starts)
    if design is None and bound < math.inf:
        raise UndecidedError
    return design and answer_of(instance, design, bound - error)


def answer_of(instance: Instance, design: Design, bound: float) -> Answer:
    """Where only the sizes were in question, each market goes to its nearest or its cheapest storage."""
    known, sources = bound if math.isfinite(bound) else None, instance.sources
    is_tied = instance.limits_loads or instance.direct_trips is not None or (sources and sources.bind)
    if not is_tied and (instance.rules.service_target is None or instance.surcharges is None):
        return cheapest_from(instance, design.sites, known)
    allocation = Allocation(design.sites, *design.outbound, cheapest=design.cheapest)
    return Answer(design.sites, known, allocation, direct=design.direct, inbound=design.inbound)
