"""The parts of the Pyomo formulation that concern suppliers, handling and closing.

Suppliers are indexed by their rows in `Problem.suppliers`, and products by their order in `Problem.products`.
Every variable is a share, from 0 to 1.
"""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from locopt.models.discrete.instance import Instance
from locopt.solvers.network.task import ANY_PRODUCT


def add_direct(m: Any, instance: Instance) -> tuple[dict[int, Any], list[Any], list[Any]]:
    """Each market's share that passes no storage; its costs; and its volumes within the service distance."""
    import pyomo.environ as pyo

    rules, trips = instance.rules, instance.direct_trips
    if trips is None or instance.sources is None:
        return {}, [], []
    shares: dict[int, Any] = defaultdict(int)
    costs, near, prices = [], [], instance.sources.unit_cost.tolist()
    arcs = np.argwhere(trips <= instance.max_trip).tolist()
    domain = pyo.Binary if rules.single_source else pyo.Reals
    m.direct = pyo.Var([(int(instance.markets[row]), s) for row, s in arcs], bounds=(0, 1), domain=domain)
    for (row, s), ((i, _), share) in zip(arcs, m.direct.items(), strict=True):
        shares[i] += share
        volume, trip = float(instance.demand[row]) * share, float(trips[row, s])
        costs.append((prices[s] + max(rules.min_charge, rules.rate * trip)) * volume)
        near += [volume] if trip <= instance.service_distance else []
    return shares, costs, near


def add_supply(m: Any, instance: Instance) -> Any:
    """Returns the cost of the goods and their trips. `sent[s, j, k]` is a share of all of product k."""
    import pyomo.environ as pyo

    if (supply := instance.supply) is None:
        return 0
    demand = dict(zip(instance.markets.tolist(), instance.product_demand.tolist(), strict=True))
    totals, sites = instance.product_demand.sum(axis=0).tolist(), instance.sites.index.tolist()
    costs = {
        (s, sites[column], k): float(supply.inbound[s, column])
        for s, column in np.argwhere(np.isfinite(supply.inbound)).tolist()
        for k in range(len(totals))
        if supply.product[s] in (k, ANY_PRODUCT)
    }
    m.sent = pyo.Var(list(costs), bounds=(0, 1))
    surplus: dict[tuple[int, int], Any] = defaultdict(int)
    made: dict[int, Any] = defaultdict(int)
    for s, j, k in costs:
        surplus[j, k] += totals[k] * m.sent[s, j, k]
        made[s] += totals[k] * m.sent[s, j, k]
    for (i, j), share in m.share.items():
        for k in np.flatnonzero(demand[i]).tolist():
            surplus[j, k] -= demand[i][k] * share
    for (i, s), share in () if instance.direct_trips is None else m.direct.items():
        made[s] += sum(demand[i]) * share
    balanced = [(j, k) for j, k in surplus if totals[k] > 0]
    m.balanced = pyo.Constraint(balanced, rule=lambda _, j, k: surplus[j, k] == 0)
    limited = [s for s in made if supply.capacity[s] < math.inf]
    m.supplied = pyo.Constraint(limited, rule=lambda _, s: made[s] <= float(supply.capacity[s]))
    return sum(cost * totals[k] * m.sent[s, j, k] for (s, j, k), cost in costs.items())


def handling_cost(instance: Instance, load: dict[int, Any]) -> Any:
    if instance.surcharges is None:
        return instance.rules.handling * instance.total
    return sum(cost * load[j] for j, cost in zip(load, instance.handling.tolist(), strict=True))


def closing_cost(m: Any, instance: Instance) -> Any:
    site, costs = instance.roster.site, instance.closing
    opened = {
        row: sum(m.open[j] for j in instance.sites.index[site == site[row]]) for row in np.flatnonzero(costs)
    }
    return sum(float(costs[row]) * (1 - is_open) for row, is_open in opened.items())
