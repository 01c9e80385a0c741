import math

import numpy as np

from locopt.solvers.network.branch import Branch
from locopt.solvers.network.cuts import Cuts, violated_cuts
from locopt.solvers.network.fixing import reduced_costs
from locopt.solvers.network.relaxation import Relaxation
from tests.solvers.network.cases import least_cost_of, site_sets, task_of, tiny


def test_any_prices_bound_every_design_with_its_reduced_costs():
    rng = np.random.default_rng(0)
    for task in map(tiny, range(50, 75)):
        costs = [
            (sites, cost) for sites in site_sets(task) if (cost := least_cost_of(task, sites)) < math.inf
        ]
        for _ in range(10 if costs else 0):
            root = Branch.root(task).tightened(task)
            prices = np.append(rng.uniform(0, 50, len(task.demand)), rng.uniform(0, 0.5, task.suppliers + 1))
            dual = Relaxation(task, root, Cuts.none(task)).dual(prices)
            opening, closing = reduced_costs(task, root, dual)
            for sites, cost in costs:
                closed = ~np.isin(np.arange(len(task.kept)), task.site[sites])
                assert dual.bound + max([0, *opening[sites], *closing[closed]]) <= cost + 1e-9


def test_cuts_keep_every_set_of_sites_that_holds_the_demand():
    rng, found = np.random.default_rng(0), 0
    for _ in range(60):
        capacity, demand = rng.choice([0.1, 0.2, 0.3, 0.7], 8), rng.integers(2, 14) / 10
        fields = {"kept": rng.random(4) < 0.2, "count": rng.choice([None, 3]), "site": np.arange(8) // 2}
        task = task_of(np.ones((1, 8)), [demand], capacity=capacity, **fields)
        if (root := Branch.root(task).tightened(task)) is not None:
            coefficients, least = violated_cuts(task, root, rng.uniform(0, 0.3, 8))
            found += len(least)
            for sites in site_sets(task):
                assert capacity[sites].sum() < demand - 1e-9 or np.all(coefficients[:, sites].sum(1) >= least)
    assert found > 20
