"""From split flows to a single source for each market, by the heuristics of the capacitated solver.

The suppliers' prices are folded into the costs, and a supplier that delivers directly becomes a site with
the capacity that the storages leave it. So the result may still ask too much of the suppliers.
"""

import numpy as np

from locopt.common.arrays import Ints
from locopt.common.run import Run
from locopt.solvers.capacitated import task as capacitated
from locopt.solvers.capacitated.anneal import anneal
from locopt.solvers.capacitated.rounding import round_by_stages
from locopt.solvers.capacitated.tables import tabulate
from locopt.solvers.network.duals import Prices, priced_arcs
from locopt.solvers.network.task import Design, Task

_STEPS, _STEPS_A_MARKET, _HEAT = 30_000, 30, 0.1


def annealed_sources(
    task: Task, split: Design, prices: Prices, rng: np.random.Generator, run: Run
) -> Ints | None:
    """Each market's source, numbered as in `task.arcs`. `prices` are the duals of the `split` flows."""
    sources, flows = np.append(split.sites, task.rows + task.deliverers), task.flows(split)
    folded, order = _folded(task, split, prices), np.argsort(flows.market, kind="stable")
    site = np.searchsorted(sources, flows.source[order])
    start = capacitated.Allocation(np.arange(len(sources)), flows.market[order], site, flows.share[order])
    rounded = round_by_stages(folded, start, run) if folded.many_markets else None
    if (tables := tabulate(folded, run)) is not None:
        steps = _STEPS + _STEPS_A_MARKET * len(task.volume)
        rounded = anneal(tables, rounded or start, folded.must_open, steps, _HEAT, rng, run) or rounded
    return None if rounded is None else sources[rounded.site]


def _folded(task: Task, split: Design, prices: Prices) -> capacitated.Task:
    part, rows = task.only(split.sites), len(split.sites)
    columns = np.append(np.arange(rows), rows + task.deliverers)
    priced = priced_arcs(part, Prices(np.append(np.zeros(rows), prices.source[rows:]), 0.0))
    stored = np.bincount(split.inbound.supplier, split.inbound.volume, task.suppliers)
    capacity = np.append(part.capacity, np.maximum(task.supply.capacity - stored, 0.0))
    return capacitated.Task(
        cost=priced.take(columns, axis=1),
        demand=task.volume,
        fixed=np.zeros(len(columns)),
        capacity=capacity[columns],
        min_load=part.limits(0.0).least[columns],
        must_open=np.ones(len(columns), np.bool_),
        count=len(columns),
        single_source=True,
        far=part.far_arcs.take(columns, axis=1),
        allowance=min(task.allowance, task.total),
    )
