from fractions import Fraction

import numpy as np
import pytest

from locopt.common.run import Run
from locopt.solvers.uncapacitated import Costs
from locopt.solvers.uncapacitated.dual import first_dual, net_costs, relaxed_cost
from locopt.solvers.uncapacitated.erlenkotter import erlenkotter_bound
from locopt.solvers.uncapacitated.lagrangian import lagrangian_bound
from locopt.solvers.uncapacitated.root import root_node, truncation_radii
from locopt.solvers.uncapacitated.swap import improve
from locopt.solvers.uncapacitated.task import Task
from locopt.solvers.uncapacitated.weak_bounds import kubat_bound, weak_lp_bound
from tests.solvers.uncapacitated.cases import Case, towns, unstructured


def root_of(case):
    opened = np.array(sorted(case.needed), np.int64)
    task = Task(Costs.of(case.cost), case.fixed, case.p, opened, np.setdiff1d(range(len(case.fixed)), opened))
    return root_node(task, task.free, truncation_radii(task, opened, depth=1, run=Run()), Run()).reduced()


def dual_of(node, bound=lagrangian_bound, rounds=1):
    dual = first_dual(node, np.arange(len(node.fixed)) < (node.p or 1))
    for _ in range(rounds):
        dual = bound(node, dual, cutoff=node.beyond_any_plan(), at_root=True, run=Run())
    return dual


def bound_of(case, bound, rounds=1):
    return dual_of(root_of(case), bound, rounds).value


def test_the_simple_bounds_match_a_calculation_by_hand():
    # Site 0 is open and best for the first two markets. Site 1 costs 12: 6 each for Kubat, 3 for the weak LP.
    cost = np.array([[1.0, 5], [2, 5], [20, 1], [8, 3]])
    case = Case(cost, np.array([10.0, 12]), None, np.array([True, False]))
    assert 0 <= 10 + 1 + 2 + (1 + 6) + 8 - bound_of(case, kubat_bound) < 1e-12
    assert 0 <= 10 + 1 + 2 + (1 + 3) + (3 + 3) - bound_of(case, weak_lp_bound) < 1e-12


@pytest.mark.parametrize("p", [None, 1])
@pytest.mark.parametrize("height", [1.0, 1e9, 1e19])
def test_a_bound_is_below_its_exact_value_however_high_the_prices(p, height):
    for seed in range(30):
        cost, fixed = towns(12, 5, seed), np.random.default_rng(seed).random(5)
        node = root_of(Case(cost, fixed, p))
        prices = height * (1 + np.random.default_rng(seed).random(len(node.markets)))
        net = [Fraction(f) for f in node.fixed]
        for i, price in enumerate(prices):
            for arc in range(*node.arcs.start[i : i + 2]):
                net[node.arcs.site[arc]] -= max(0, Fraction(price) - Fraction(node.arcs.cost[arc]))
        exact = sum(map(Fraction, prices)) + sum(sorted(net)[:1] if p else (min(n, 0) for n in net))
        assert relaxed_cost(prices, net_costs(node.arcs, node.fixed, prices), node.counts) <= exact


@pytest.mark.parametrize("seed", range(3))
def test_erlenkotters_bound_is_far_above_kubats_and_near_the_strong_relaxation(seed):
    case = Case(towns(60, 25, seed), np.full(25, 2.0), None)
    relaxed = case.programmed(whole=False)
    assert bound_of(case, kubat_bound) < 0.8 * relaxed
    assert 0.98 * relaxed < bound_of(case, erlenkotter_bound) <= relaxed * (1 + 1e-9)


@pytest.mark.parametrize("p", [None, 4])
def test_the_lagrangian_bound_reaches_the_strong_relaxation(p):
    case = Case(unstructured(30, 25), np.full(25, 120.0), p)
    relaxed = case.programmed(whole=False)
    assert relaxed < case.programmed() - 1
    assert relaxed * (1 - 1e-4) < bound_of(case, lagrangian_bound, rounds=60) <= relaxed * (1 + 1e-9)


def test_a_bound_beyond_the_cutoff_asks_for_no_more_rounds():
    node = root_of(Case(unstructured(30, 25), np.zeros(25), 4))
    assert lagrangian_bound(
        node, first_dual(node, np.arange(25) < 4), cutoff=1.0, at_root=True, run=Run()
    ).converged


@pytest.mark.parametrize("p", [None, 1, 6])
def test_no_single_move_improves_what_the_swap_search_returns(p):
    case = Case(towns(80, 30), np.linspace(0.5, 3, 30), p)
    plan = set(np.flatnonzero(improve(root_of(case), np.arange(30) < (p or 1), Run())))
    others = [plan ^ {out, into} for out in plan for into in set(range(30)) - plan]
    others += [plan ^ {site} for site in range(30) if p is None]
    assert case.cost_of(plan) <= min(map(case.cost_of, others))
