"""Each half of the search on its own, against a plain statement of the task for SciPy."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial.distance import cdist

from locopt.common.run import Run
from locopt.solvers import frontier
from locopt.solvers.capacitated import solve, tree
from locopt.solvers.capacitated.ascent import Ascent, Effort
from locopt.solvers.capacitated.heuristics import Heuristics
from locopt.solvers.capacitated.incumbent import Incumbent
from locopt.solvers.capacitated.node import Node, Sourcing
from locopt.solvers.capacitated.program import bound_by_highs
from locopt.solvers.capacitated.rounding import round_by_stages
from locopt.solvers.capacitated.serve import serve
from locopt.solvers.capacitated.service import meeting_target
from locopt.solvers.capacitated.tables import tabulate
from locopt.solvers.capacitated.task import Task
from locopt.solvers.count_branching import Decided


def _task(seed, n, m, single_source):
    rng = np.random.default_rng(seed)
    trips, demand = cdist(rng.random((n, 2)), rng.random((m, 2))), rng.integers(1, 30, n).astype(float)
    count, total = int(rng.integers(2, 5)), demand.sum()
    return Task(
        cost=np.where(trips < rng.choice([0.6, 2]), trips * demand[:, None], np.inf),
        demand=demand,
        fixed=rng.random(m) * total / 20,
        capacity=rng.uniform(0.9, 1.6, m) * total / count,
        min_load=rng.uniform(0.5, 0.9, m) * total / count * rng.integers(2),
        must_open=rng.random(m) < 0.05,
        count=count if rng.integers(2) else None,
        single_source=single_source,
        far=trips > 0.35,
        allowance=total * rng.choice([0.25, 1]),
    )


def _optimum(task):
    n, m = task.cost.shape
    routed, loads = np.isfinite(task.cost).ravel(), np.kron(task.demand, np.eye(m))
    rows = [
        (np.zeros((n, m)), np.kron(np.eye(n), np.ones(m)), 1, 1),
        (-np.tile(np.eye(m), (n, 1)), np.eye(n * m), -np.inf, 0),
        (-np.diag(task.capacity), loads, -np.inf, 0),
        (-np.diag(task.min_load), loads, 0, np.inf),
        (np.ones(m), np.zeros(n * m), task.count or 1, task.count or m),
        (np.zeros(m), (task.far * task.demand[:, None]).ravel(), 0, task.allowance),
    ]
    result = milp(
        np.append(task.fixed, np.where(routed, task.cost.ravel(), 0)),
        constraints=[LinearConstraint(np.hstack([a, b]), least, most) for a, b, least, most in rows],
        integrality=np.append(np.ones(m), np.full(n * m, task.single_source)),
        bounds=Bounds(np.append(task.must_open, np.zeros(n * m)), np.append(np.ones(m), routed)),
        options={"mip_rel_gap": 0},
    )
    return result.fun if result.success else math.inf


def _assert_optimal(task):
    (allocation, bound), best = solve.solve_capacitated(task, Run()), _optimum(task)
    assert bound == pytest.approx(best, rel=1e-6)
    assert (math.inf if allocation is None else task.objective(allocation)) == pytest.approx(best, rel=1e-6)


@pytest.fixture
def tree_alone(monkeypatch):
    monkeypatch.setattr(tree, "_MOST_ARCS_FOR_HIGHS", 0)


@pytest.mark.usefixtures("tree_alone")
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("markets", "sites", "single_source"), [(20, 9, False), (11, 6, True)])
def test_the_tree_alone_proves_the_optimum(seed, markets, sites, single_source):
    _assert_optimal(_task(seed, markets, sites, single_source))


@pytest.mark.usefixtures("tree_alone")
@pytest.mark.parametrize("seed", range(12, 18))
def test_the_tree_finds_the_optimum_with_no_heuristics_and_no_room_for_open_nodes(seed, monkeypatch):
    """A bound that is too high would go unseen if a heuristic had found the optimum first."""
    for name in ("at_root", "at_node"):
        monkeypatch.setattr(Heuristics, name, lambda *_, **__: None)
    monkeypatch.setattr(Incumbent, "find_sources", lambda _: None)
    monkeypatch.setattr(frontier, "_MOST_BYTES", 1)
    _assert_optimal(replace(_task(seed, 12, 6, single_source=seed % 2 == 0), min_load=np.zeros(6)))


@settings(max_examples=8)
@given(st.integers(0, 2**32), st.booleans())
def test_highs_alone_proves_the_optimum(seed, single_source):
    task = _task(seed, 12, 6, single_source)
    best = Incumbent(task, tabulate(task, Run()), Run())
    bound = bound_by_highs(best, 10**6)
    assert (bound, best.objective) == pytest.approx((_optimum(task),) * 2, rel=1e-6)


@given(st.integers(0, 2**32), st.sampled_from([1, 1e3, 1e12, 1e19]))
def test_the_lagrangian_bound_holds_however_large_the_prices(seed, size):
    """One site that holds everything has the same bound at any high prices, but for rounding."""
    task = replace(_task(seed, 9, 1, single_source=False), capacity=np.full(1, np.inf), count=1)
    task = replace(task, cost=np.minimum(task.cost, 50), demand=task.demand / 10, min_load=np.zeros(1))
    prices, none = np.append(50 + size * np.random.default_rng(seed).random(9), 0.0), np.zeros(1, bool)
    node = Node(Decided(none, none, {}), Sourcing(), -math.inf, prices, np.zeros(1))
    value = Ascent(task, tabulate(task, Run()), 1, 1e3, Run()).bounded(node, 1e3, Effort(rounds=0)).bound
    optimum = task.fixed[0] + task.cost.sum()
    assert optimum - 1e-12 * prices.sum() <= value <= optimum


def _towns(seed, count):
    """Lumpy demand in a few regions, every town a candidate, and capacities 10% above the mean load."""
    rng = np.random.default_rng(seed)
    places = rng.random((5, 2))[rng.integers(5, size=count)] + rng.normal(0, 0.04, (count, 2))
    demand, none = 1 / np.arange(1, count + 1) ** 0.8, np.zeros(count)
    cost, capacity = cdist(places, places) * demand[:, None], np.full(count, 1.1 * demand.sum() / 7)
    return Task(cost, demand, none, capacity, none, none > 0, 7, False, cost < 0, demand.sum())


def test_branching_on_clusters_proves_clustered_towns_in_few_nodes_and_alike_on_any_cores(monkeypatch):
    def search(cores):
        monkeypatch.setattr(frontier, "usable_cores", lambda: cores)
        task, states = _towns(0, 100), []
        allocation, bound = solve.solve_capacitated(task, Run(progress=states.append))
        assert bound >= task.objective(allocation) * (1 - 1e-6)
        return [(state.stage, state.objective, state.bound) for state in states]

    path = search(1)
    assert 5 < sum(stage == "Branching" for stage, *_ in path) < 200
    assert search(4) == path


def test_swaps_give_up_cost_until_a_service_target_is_met():
    """One storage: the middle site is the cheapest, but only the last has 60% of the demand within 1."""
    trips, demand, none = (
        cdist([[0], [4], [9], [10]], [[0], [5.5], [9.5]]),
        np.array([3.0, 0.9, 3, 3.1]),
        np.zeros(3),
    )
    cost = trips * demand[:, None] + [0, 0, 9]
    task = Task(cost, demand, none, none + np.inf, none, none > 0, 1, False, trips > 1, 4.0)
    by_site = task.cost.T.copy(), task.far.T.copy()
    assert cost.sum(axis=0).argmin() == 1
    assert meeting_target(task, by_site, np.array([1]), np.arange(3), 0.01, Run()).tolist() == [2]


def test_many_small_markets_get_a_single_source_for_little_more():
    task = _task(4, 600, 5, single_source=True)
    even = {
        "capacity": np.full(5, task.total / 4.8),
        "min_load": np.zeros(5),
        "count": 5,
        "allowance": task.total,
    }
    task = Task(**{name: getattr(task, name) for name in Task.__annotations__} | even)
    split = serve(task, np.arange(5), Run()).allocation
    rounded = round_by_stages(task, split, Run())
    assert len(split.market) > len(rounded.market) == 600
    assert task.objective(split) <= task.objective(rounded) <= 1.01 * task.objective(split)
