import threading
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from locopt.common.run import PROOF_GAP, Run
from locopt.errors import NoPlanError
from locopt.solvers.uncapacitated import (
    BOUNDS,
    Costs,
    choose,
    choose_sites,
    construction,
    costs,
    site_pricing,
)
from tests.solvers.uncapacitated.cases import (
    Case,
    CountedRun,
    assert_honest,
    assert_proved,
    cases,
    towns,
    unstructured,
)

quickly = settings(max_examples=100, deadline=None, derandomize=True)


@pytest.mark.parametrize("bound", BOUNDS)
@quickly
@given(case=cases())
def test_every_bound_proves_the_enumerated_optimum(bound, case):
    assert_proved(case, case.solve(bound=bound), case.enumerated())


@pytest.mark.parametrize("bound", BOUNDS)
@quickly
@given(case=cases(), seed=st.integers(0, 99), huge=st.sampled_from([1e9, 1e15, 1e30]))
def test_a_few_huge_costs_do_not_drown_the_others(bound, case, seed, huge):
    rng = np.random.default_rng(seed)
    cost = np.where(rng.random(case.cost.shape) < 0.3, huge * (1 + case.cost), case.cost)
    case = replace(case, cost=cost, fixed=np.where(rng.random(len(case.fixed)) < 0.2, huge, case.fixed))
    assert_proved(case, case.solve(bound=bound), case.enumerated())


@quickly
@given(case=cases(), depth=st.integers(1, 2), bound=st.sampled_from(list(BOUNDS)))
def test_horizons_that_are_too_near_do_not_change_the_optimum(case, depth, bound):
    with patch.object(choose, "_DEPTHS", (depth, depth)):
        assert_proved(case, case.solve(bound=bound), case.enumerated())


@quickly
@given(case=cases(), start=st.lists(st.integers(-1, 11), max_size=11))
def test_any_start_leads_to_the_optimum(case, start):
    assert_proved(case, case.solve(start=start), case.enumerated())


@quickly
@given(case=cases(), arcs=st.sampled_from([1, 20, 100]), asks=st.sampled_from([0, 2, 5, 9, 20, 10**9]))
def test_bounds_stay_valid_when_memory_or_time_runs_out(case, arcs, asks):
    optimum = case.enumerated()
    try:
        with patch.multiple(site_pricing, _MOST_ARCS=arcs, _CELLS_IN_A_SLOW_PASS=100):
            choice = case.solve(CountedRun(asks=asks))
    except NoPlanError:
        assert np.isinf(case.cost).any()
        return
    if choice is None:
        assert optimum == np.inf
    else:
        assert_honest(case, choice, optimum)


@pytest.mark.parametrize(
    "case",
    [
        Case(towns(150, 60), np.zeros(60), 14),
        Case(towns(150, 60), np.linspace(0.2, 1, 60), None),
        Case(np.where(towns(80, 40, demand=False) < 0.3, towns(80, 40), np.inf), np.zeros(40), 9),
        Case(unstructured(30, 25), np.zeros(25), 4),
        Case(unstructured(30, 25), np.full(25, 120.0), None),
    ],
    ids=["p-median", "fixed-charge", "longest trip", "whole costs", "whole costs without p"],
)
@pytest.mark.parametrize("bound", ["lagrangian", "erlenkotter"])
def test_larger_problems_agree_with_an_integer_program(case, bound):
    assert_proved(case, case.solve(bound=bound), case.programmed())


def test_a_stop_at_any_point_leaves_a_plan_and_a_valid_bound():
    case = Case(unstructured(40, 22), np.zeros(22), 4)
    optimum = case.enumerated()
    choices = [case.solve(CountedRun(asks=asks)) for asks in range(0, 60, 3)]
    for choice in choices:
        assert_honest(case, choice, optimum)
    assert choices[0].bound is None
    assert any(choice.nodes > 1 and choice.bound < optimum for choice in choices)


def test_a_stop_before_any_plan_is_not_called_infeasible():
    # The two dearer sites serve everyone, but each market's cheapest site serves that market alone.
    cost = np.hstack([np.where(np.eye(6), 1.0, np.inf), np.where(np.eye(2).repeat(3, axis=0), 2.0, np.inf)])
    case, stop = Case(cost, np.zeros(8), 2), threading.Event()
    assert case.solve().sites.tolist() == [6, 7]
    stop.set()
    with pytest.raises(NoPlanError, match="one may exist"):
        case.solve(Run(stop=stop))


def test_a_table_too_large_to_keep_is_read_in_blocks_and_still_proved():
    case, largest = Case(towns(600, 300), np.zeros(300), 4), []

    def block(markets, sites):
        largest.append(len(markets) * len(sites))
        return case.cost[np.ix_(markets, sites)]

    with (
        patch.multiple(costs, _CELLS_KEPT=0, _CELLS_AT_A_TIME=10_000),
        patch.object(construction, "_SAMPLE_CELLS", 30_000),
        patch.object(site_pricing, "_MOST_ARCS", 60_000),
    ):
        choice = choose_sites(Costs(case.cost.shape, block), case.fixed, case.p, Run())
    assert max(largest) <= 10_000
    assert_proved(case, choice, case.solve().objective)


def test_a_small_table_is_read_once_for_a_whole_sweep():
    table, reads = towns(50, 20), []
    shared = Costs(table.shape, lambda markets, sites: reads.append(1) or table[np.ix_(markets, sites)])
    for p in (2, 3, 4):
        choose_sites(shared, np.zeros(20), p, Run())
    assert len(reads) == 1


@pytest.mark.parametrize("unit", [1e-6, 1e15])
def test_the_unit_of_cost_does_not_change_the_sites(unit):
    case = Case(towns(300, 80), np.full(80, 1.5), None)
    scaled = replace(case, cost=case.cost * unit, fixed=case.fixed * unit)
    assert scaled.solve().sites.tolist() == case.solve().sites.tolist()


def test_the_same_seed_gives_the_same_plan_among_equals():
    grid = np.indices((9, 9)).reshape(2, -1).T
    case = Case(np.abs(grid[:, None] - grid).sum(axis=2).astype(float), np.zeros(81), 7)
    first, again = (case.solve(Run(seed=3)) for _ in range(2))
    assert first.sites.tolist() == again.sites.tolist()


def test_exactly_p_sites_open_even_if_fewer_would_do():
    assert len(Case(np.zeros((3, 6)), np.ones(6), 4).solve().sites) == 4


def test_the_reported_cost_and_bound_close_in():
    reports = []
    choice = Case(unstructured(40, 22), np.zeros(22), 4).solve(Run(progress=reports.append))
    objectives, bounds = [r.objective for r in reports], [r.bound or 0 for r in reports]
    assert objectives == sorted(objectives, reverse=True)
    assert bounds == sorted(bounds)
    assert (objectives[-1], bounds[-1]) == (choice.objective, choice.bound)


def test_tiny_fixed_costs_among_free_trips_need_few_nodes():
    # In effect a set cover, whose prices are a millionth of the other costs.
    rng = np.random.default_rng(0)
    demand = rng.integers(1, 30, (62, 1))
    trips = np.where(rng.random((62, 54)) < 0.4, np.inf, rng.integers(0, 6, (62, 54)))
    choice = Case(trips * demand, np.full(54, 5e-6), None).solve()
    plain = Case(trips * demand, np.full(54, 1e-2), None)
    assert plain.cost_of(choice.sites) == pytest.approx(plain.programmed(), rel=1e-12)
    assert choice.bound >= choice.objective * (1 - PROOF_GAP)
    assert choice.nodes < 100
