import math
from dataclasses import replace

import numpy as np
import pytest

from locopt.common.run import PROOF_GAP, Run
from locopt.solvers.network import solve
from locopt.solvers.network.solve import solve_network
from tests.solvers.network.cases import least_cost, rechecked, regional, supply_of, task_of, tiny


def assert_proved(task, optimum, starts=()):
    design, bound = solve_network(task, Run(60), starts)
    if optimum == math.inf:
        assert (design, bound) == (None, math.inf)
        return None
    objective = rechecked(task, design)
    assert objective == pytest.approx(optimum, rel=PROOF_GAP)
    assert objective - PROOF_GAP * abs(objective) <= bound <= objective
    return design


@pytest.mark.parametrize("single_source", [False, True])
def test_tiny_tasks_agree_with_enumeration(single_source):
    for seed in range(25):
        task = tiny(seed, single_source)
        assert_proved(task, least_cost(task))


@pytest.mark.parametrize("fields", [{}, {"count": 3}, {"min_load": np.full(10, 120.0)}])
def test_a_regional_task_agrees_with_enumeration(fields):
    task = regional(1, 15, 5, suppliers=4, storages=2, **fields)
    task = replace(task, kept=np.arange(5) < 2)
    assert_proved(task, least_cost(task))


def test_highs_agrees_with_the_tree(monkeypatch):
    monkeypatch.setattr(solve, "_FEW_ARCS", 0)
    monkeypatch.setattr(solve, "_NODES", 0)
    for seed in range(30, 45):
        task = tiny(seed, single_source=seed % 2 == 0)
        assert_proved(task, least_cost(task))


def test_a_scarce_supplier_changes_the_site():
    near_the_cheap_supplier = [[1, 4], [9, 4]]
    for capacity, site, cost in (10, 0, 10), (5, 1, 40):
        task = task_of([[0, 0]], [10], supply_of([capacity, 10], near_the_cheap_supplier), count=1)
        assert list(assert_proved(task, cost).sites) == [site]


def test_two_sizes_of_a_site_never_open_together():
    assert_proved(task_of([[1, 1]], [10], site=[0, 0], capacity=[4, 6]), math.inf)


def test_direct_delivery_may_leave_every_site_closed():
    task = task_of([[1]], [2], supply_of([5], [[1]]), fixed=[10], direct=[[7]])
    assert len(assert_proved(task, 7).sites) == 0


@pytest.mark.parametrize(("count", "sites"), [(None, [0, 2]), (3, [0, 1, 2])])
def test_an_idle_site_opens_only_for_a_saving_or_the_count(count, sites):
    task = task_of([[5, 9, 9]], [1], fixed=[0, 0, -2], count=count)
    assert list(assert_proved(task, 3, starts=[np.arange(3)]).sites) == sites


def test_invalid_starts_are_passed_over():
    task = task_of([[1, 2]], [1], site=[0, 0])
    assert_proved(task, 1, starts=[np.array([0, 1]), np.array([7]), np.array([], int)])


def test_the_same_seed_gives_the_same_design():
    first, second = (solve_network(regional(2, 60, 8, storages=3), Run(seed=5))[0] for _ in range(2))
    np.testing.assert_equal(tuple(first), tuple(second))


@pytest.mark.parametrize("single_source", [False, True])
def test_an_expired_run_still_gives_a_design(single_source):
    task, run = regional(0, 1000, 100, single_source=single_source), Run()
    run.stop.set()
    design, bound = solve_network(task, run)
    assert bound < rechecked(task, design)
    assert not design.cheapest


def test_many_single_sourced_markets_come_close_to_the_bound():
    task = regional(3, 250, 12, storages=4, single_source=True)

    def stop_when_close(state):
        if state.objective and state.bound and state.objective < 1.01 * state.bound:
            run.stop.set()

    design, bound = solve_network(task, run := Run(60, progress=stop_when_close))
    assert bound <= rechecked(task, design) < 1.01 * bound
