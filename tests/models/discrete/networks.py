"""Networks on a line, small enough to cost by hand."""

import pandas as pd

import locopt


def places(**xs):
    return pd.DataFrame({"name": list(xs), "x": list(xs.values()), "y": 0.0})


def network(markets=None, **layers):
    """By default, 30 units at 0 and 70 at 100, a site at each, and a factory at 80."""
    markets = places(West=0, East=100).assign(demand=[30, 70]) if markets is None else markets
    usual = {"candidates": places(W=0, E=100), "suppliers": places(Factory=80)}
    return locopt.Problem(markets, geographic=False, **usual | layers)


def cheapest(problem, **settings):
    plan = locopt.solve(problem, locopt.FixedCharge(**{"rate": 1, "fixed_cost": 0} | settings))
    assert plan.status == "optimal"
    return plan


def opened(plan):
    return list(plan.storages["name"])


def fruit(**suppliers):
    """Apples grow at 0 and pears at 100. The west eats mostly pears."""
    markets = places(West=0, East=100).assign(apples=[10, 50], pears=[20, 20])
    growers = places(Orchard=0, Grove=100).assign(product=["apples", "pears"], **suppliers)
    return network(markets, suppliers=growers)
