"""Random tasks, and an oracle and a recheck that share no code with the solver."""

import itertools
import math
from dataclasses import replace

import numpy as np
from scipy.optimize import linprog

from locopt.solvers.network.task import ANY_PRODUCT, Supply, Task


def task_of(cost, demand, supply=None, **fields):
    """A task with no limits or fixed costs but those given."""
    cost = np.array(cost, float)
    markets, rows = cost.shape
    supply = supply or Supply(np.empty(0), np.empty(0, int), np.empty((0, rows)))
    direct = np.full((markets, len(supply.capacity)), np.inf)
    site = np.array(fields.pop("site", range(rows)), int)
    plain = Task(
        cost=cost,
        demand=np.array(demand, float).reshape(markets, -1),
        fixed=np.zeros(rows),
        constant=0.0,
        capacity=np.full(rows, np.inf),
        min_load=np.zeros(rows),
        site=site,
        kept=np.zeros(len(set(site)), bool),
        count=None,
        single_source=False,
        supply=supply,
        direct=direct,
        far=np.zeros(cost.shape, bool),
        far_direct=np.zeros(direct.shape, bool),
        allowance=math.inf,
    )
    for name, value in fields.items():
        fields[name] = np.array(value, getattr(plain, name).dtype) if isinstance(value, list) else value
    return replace(plain, **fields)


def supply_of(capacity, inbound, product=None):
    product = [ANY_PRODUCT] * len(capacity) if product is None else product
    return Supply(np.array(capacity, float), np.array(product), np.array(inbound, float))


def tiny(seed, single_source=False):
    """Whole numbers, with every feature at random."""
    rng = np.random.default_rng(seed)
    markets, sites = rng.integers(2, 5 if single_source else 7), rng.integers(1, 4)
    products, suppliers = rng.integers(1, 3), rng.integers(0, 4)
    site = rng.permutation(np.append(np.arange(sites), rng.integers(0, sites, rng.integers(0, 3))))
    rows, demand = len(site), rng.integers(0, 6, (markets, products)).astype(float)
    demand[demand.sum(axis=1) == 0, 0] = 1
    total = demand.sum()

    def some(values, chance, otherwise):
        return np.where(rng.random(np.shape(values)) < chance, values, otherwise).astype(float)

    supply = Supply(
        some(rng.integers(total // 3, total + 1, suppliers), 0.7, np.inf),
        some(rng.integers(0, products, suppliers), 0.4, ANY_PRODUCT).astype(int),
        some(rng.integers(0, 6, (suppliers, rows)), 0.9, np.inf),
    )
    direct = some(rng.integers(10, 70, (markets, suppliers)), rng.choice([0, 0.7]), np.inf)
    direct[:, supply.product != ANY_PRODUCT] = np.inf
    return task_of(
        some(rng.integers(0, 30, (markets, rows)), 0.9, np.inf),
        demand,
        supply,
        fixed=rng.integers(-8, 30, rows).astype(float),
        constant=float(rng.integers(-20, 20)) + 0.37,
        capacity=some(rng.integers(0, total + 3, rows), 0.7, np.inf),
        min_load=some(rng.integers(0, total // 2 + 1, rows), 0.2, 0),
        site=site,
        kept=rng.random(sites) < 0.2,
        count=int(rng.integers(1, sites + 1)) if rng.random() < 0.3 else None,
        single_source=single_source,
        direct=direct,
        far=rng.random((markets, rows)) < 0.3,
        far_direct=rng.random(direct.shape) < 0.3,
        allowance=float(rng.integers(0, total)) if rng.random() < 0.3 else total,
    )


def regional(seed, markets, sites, suppliers=10, storages=12, **fields):
    """Clustered towns with lumpy demand for three products, two sizes a site, and scarce supply."""
    rng = np.random.default_rng(seed)
    centres = rng.uniform(0, 1000, (15, 2))
    towns = centres[rng.integers(0, 15, markets)] + rng.normal(0, 70, (markets, 2))
    demand = rng.lognormal(3, 1.1, (markets, 1)) * rng.dirichlet([4, 3, 2], markets)
    places = np.repeat(towns[rng.choice(markets, sites, replace=False)], 2, axis=0)
    volume, product = demand.sum(axis=1), np.arange(suppliers) % 3
    weight = rng.uniform(0.5, 1.5, suppliers)
    capacity = 1.1 * demand.sum(axis=0)[product] * weight / np.bincount(product, weight, 3)[product]
    inbound = 0.4 * np.linalg.norm(rng.uniform(0, 1000, (suppliers, 1, 2)) - places, axis=2)
    fixed = 200 * volume.sum() / storages**1.5 * np.repeat(rng.uniform(0.8, 1.2, sites), 2)
    return task_of(
        np.linalg.norm(towns[:, None] - places, axis=2) * volume[:, None],
        demand,
        Supply(capacity, product, inbound + rng.uniform(0, 30, (suppliers, 1))),
        fixed=fixed * np.tile([1, 1.6], sites),
        capacity=volume.sum() / storages * np.tile([0.7, 1.4], sites),
        site=np.repeat(np.arange(sites), 2),
        **fields,
    )


def site_sets(task):
    sizes = [[*np.flatnonzero(task.site == g), *([] if kept else [None])] for g, kept in enumerate(task.kept)]
    chosen = (sorted(j for j in rows if j is not None) for rows in itertools.product(*sizes))
    return [sites for sites in chosen if task.count in (None, len(sites))]


def flow_rows(task, sites):
    """The flows from these rows as costs, whole variables, and rows of (coefficients, least, most)."""
    (markets, products), supply, volume = task.demand.shape, task.supply, task.demand.sum(axis=1)
    suppliers = range(len(supply.capacity))
    costs = {("out", i, j): task.cost[i, j] for i in range(markets) for j in sites}
    costs |= {("direct", i, s): task.direct[i, s] for i in range(markets) for s in suppliers}
    for s, j, k in itertools.product(suppliers, sites, range(products)):
        costs["in", s, j, k] = supply.inbound[s, j] if supply.product[s] in (k, ANY_PRODUCT) else math.inf
    costs = {key: cost for key, cost in costs.items() if cost < math.inf}
    arcs, lanes = [key for key in costs if key[0] != "in"], [key for key in costs if key[0] == "in"]
    rows = [({a: 1 for a in arcs if a[1] == i}, 1, 1) for i in range(markets)]
    for j in sites:
        out = [a for a in arcs if a[::2] == ("out", j)]
        rows.append(({a: volume[a[1]] for a in out}, task.min_load[j], task.capacity[j]))
        for k in range(products if suppliers else 0):
            received = {lane: -1 for lane in lanes if lane[2:] == (j, k)}
            rows.append(({a: task.demand[a[1], k] for a in out} | received, 0, 0))
    for s in suppliers:
        direct = {a: volume[a[1]] for a in arcs if a[::2] == ("direct", s)}
        rows.append((direct | {lane: 1 for lane in lanes if lane[1] == s}, 0, supply.capacity[s]))
    far = [a for a in arcs if (task.far if a[0] == "out" else task.far_direct)[a[1:]]]
    rows.append(({a: volume[a[1]] for a in far}, 0, task.allowance))
    return costs, [task.single_source and key[0] != "in" for key in costs], rows


def least_cost_of(task, sites):
    costs, whole, rows = flow_rows(task, sites)
    if not costs:
        return math.inf
    matrix = np.array([[row.get(key, 0) for key in costs] for row, _, _ in rows], float)
    limits = np.array([most for _, _, most in rows] + [-least for _, least, _ in rows], float)
    finite = np.isfinite(limits)
    matrix, options = np.vstack([matrix, -matrix])[finite], {"mip_rel_gap": 0}
    found = linprog(list(costs.values()), matrix, limits[finite], integrality=whole, options=options)
    return found.fun + task.fixed[sites].sum() + task.constant if found.success else math.inf


def least_cost(task):
    return min((least_cost_of(task, sites) for sites in site_sets(task)), default=math.inf)


def rechecked(task, design):
    """The design's objective, once it is seen to keep every rule."""
    sites, out, direct, inbound, _ = design
    volume, supply = task.demand.sum(axis=1), task.supply
    markets, tolerance = len(volume), max(1e-12, 1e-15 * len(volume))
    opened = np.bincount(task.site[sites], minlength=len(task.kept))
    assert list(sites) == sorted(sites)
    assert task.count in (None, len(sites))
    assert np.all((task.kept <= opened) & (opened <= 1))
    assert set(out.source) | set(inbound.site) <= set(sites)
    assert all(np.all(part > 0) for part in (out.share, direct.share, inbound.volume))
    served = np.bincount(out.market, out.share, markets) + np.bincount(direct.market, direct.share, markets)
    assert np.abs(served - 1).max() <= 1e-11
    assert not task.single_source or len(out.share) + len(direct.share) == markets
    needs, received = np.zeros((2, len(task.fixed), task.demand.shape[1]))
    np.add.at(needs, out.source, out.share[:, None] * task.demand[out.market])
    np.add.at(received, (inbound.site, inbound.product), inbound.volume)
    assert np.all(needs.sum(axis=1)[sites] <= task.capacity[sites] * (1 + tolerance))
    assert np.all(needs.sum(axis=1)[sites] >= task.min_load[sites] * (1 - tolerance))
    assert not len(supply.capacity) or np.all(np.abs(received - needs) <= 1e-10 * needs)
    assert np.all(
        (supply.product[inbound.supplier] == inbound.product) | (supply.product[inbound.supplier] < 0)
    )
    delivered, bought = direct.share * volume[direct.market], np.zeros(len(supply.capacity))
    np.add.at(bought, np.append(inbound.supplier, direct.source), np.append(inbound.volume, delivered))
    assert np.all(bought <= supply.capacity * (1 + tolerance))
    far = out.share * volume[out.market] @ task.far[out[:2]] + delivered @ task.far_direct[direct[:2]]
    assert far <= task.allowance + tolerance * volume.sum()
    costs = out.share @ task.cost[out[:2]], direct.share @ task.direct[direct[:2]]
    return math.fsum(
        [task.constant, *task.fixed[sites], *costs, inbound.volume @ supply.inbound[inbound[:2]]]
    )
