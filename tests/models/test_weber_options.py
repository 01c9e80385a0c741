"""Existing storages, single sourcing, and the formulation."""

import pandas as pd
import pyomo.environ as pyo
import pytest
import shapely
from pytest import approx  # noqa: PT013

from locopt import InputError, NoPlanError, Straight, Weber, evaluate, solve
from tests.solvers.weber.cases import kyiv, planar, scattered

PAIR = [(0, 0), (100, 0)], [10, 1]


def sites(*xs, **columns):
    return pd.DataFrame({"name": [f"Old {x}" for x in xs], "x": xs, "y": 0.0, **columns})


def test_the_new_storage_goes_where_the_existing_one_is_not():
    plan = solve(planar(*PAIR, existing=sites(0)), Weber(p=2))
    assert plan.status == "optimal"
    assert plan.storages[["name", "x", "existing"]].to_numpy().tolist() == [
        ["Old 0", 0, True],
        ["S1", 100, False],
    ]


def test_fewer_storages_than_exist_are_refused():
    with pytest.raises(InputError, match=r"4 existing storages.* 3 in all"):
        solve(planar(*PAIR, existing=sites(0, 1, 2, 3)), Weber(p=3))


def test_an_existing_storage_stays_in_a_forbidden_area():
    plan = solve(planar(*PAIR, existing=sites(1), forbidden=[shapely.box(-50, -50, 50, 50)]), Weber(p=2))
    assert (plan.storages["x"].tolist(), plan.objective) == ([1, 100], 10)
    assert "Old 1" in plan.warnings[0]


@pytest.mark.parametrize(
    ("setting", "shown"), [(None, [4, -1, -1]), (20, [4, 20, 20]), ((9, 8, 7), [4, 8, 7])]
)
def test_an_existing_storages_own_capacity_overrides_the_setting(setting, shown):
    plan = solve(planar(*PAIR, existing=sites(0, 99, capacity=[4, None])), Weber(p=3, capacity=setting))
    assert (plan.storages["capacity"].fillna(-1).tolist(), plan.objective) == (shown, 1)


def test_a_new_storage_that_holds_nothing_changes_nothing():
    plan = solve(planar(*PAIR, existing=sites(0, capacity=50)), Weber(p=2, capacity=0))
    assert (plan.status, plan.objective) == ("optimal", 100)


def test_a_minimum_load_is_refused_by_name():
    with pytest.raises(InputError, match=r"min_load.*Old 0"):
        solve(planar(*PAIR, existing=sites(0, min_load=2)), Weber(p=2))


def test_a_fixed_cost_is_not_dropped_silently():
    assert "fixed costs" in solve(planar(*PAIR, existing=sites(0, fixed_cost=2)), Weber(p=2)).warnings[0]


@pytest.mark.parametrize(("capacity", "cost"), [(None, 10), (6, 370), ((7, 5, 5), 280)])
def test_todays_network_is_costed_without_a_move(capacity, cost):
    plan = evaluate(planar(*PAIR, existing=sites(0, 90)), Weber(p=3, capacity=capacity))
    assert (plan.objective, plan.storages["x"].tolist()) == (approx(cost), [0, 90])


@pytest.mark.parametrize("single_source", [False, True])
def test_evaluating_a_plans_own_storages_gives_its_cost(single_source):
    problem, model = scattered(14), Weber(p=3, capacity=(45, 27, 20), single_source=single_source)
    plan = solve(problem, model)
    assert evaluate(problem, model, plan.storages).objective == approx(plan.objective)


def test_single_sourcing_names_the_oversized_market():
    with pytest.raises(NoPlanError, match=r"Market 2 \(15\)") as caught:
        solve(planar([(0, 0), (7, 0)], [1, 15]), Weber(p=2, capacity=10, single_source=True))
    assert caught.value.markets == (1,)


def test_whole_markets_that_cannot_fit_are_refused_with_a_capacity_that_is_enough():
    problem = planar([(0, 0), (1, 0), (2, 0)], 6)
    with pytest.raises(NoPlanError, match=r"There is no way.*capacity of 12 each"):
        solve(problem, Weber(p=2, capacity=10, single_source=True))
    assert solve(problem, Weber(p=2, capacity=12, single_source=True)).objective == approx(6)


def test_single_sourcing_finds_the_one_way_to_fill_every_storage():
    demand = [44, 24, 24, 22, 21, 17, 8, 8, 6, 6]
    plan = solve(planar([(x, x * x) for x in range(10)], demand), Weber(p=3, capacity=60, single_source=True))
    assert (plan.status, plan.storages["load"].tolist()) == ("optimal", [60, 60, 60])


def test_single_sourcing_under_tight_capacities_costs_little_more_than_splitting():
    problem = scattered(150)
    capacity = round(problem.markets["demand"].sum() / 4 * 1.02)
    whole, split = (solve(problem, Weber(p=4, capacity=capacity, single_source=s)) for s in (True, False))
    assert len(whole.flows) == 150
    assert split.bound is None or split.bound <= whole.objective
    assert whole.objective <= split.objective * 1.005


@pytest.mark.parametrize(
    ("on_globe", "squared", "single_source"), [(False, False, True), (True, True, False)]
)
def test_a_plan_satisfies_the_formulation_at_its_own_cost(on_globe, squared, single_source):
    existing = pd.DataFrame({"x": [30.5], "y": [50.4], "capacity": [30]})
    problem = kyiv(on_globe, existing=existing, distances=Straight(detour=1.3))
    model = Weber(p=5, capacity=40, squared=squared, single_source=single_source)
    plan, program = solve(problem, model), model.formulation(problem)
    assert [(x.fixed, x.value) for x in (program.x[0], program.y[0])] == [(True, 30.5), (True, 50.4)]
    assert not program.x[1].fixed
    assert program.share[0, 0].is_binary() == single_source
    assert [row.ub for row in program.fits.values()] == [30, 40, 40, 40, 40]
    program.share.set_values(dict.fromkeys(program.share, 0))
    program.share.set_values({(f.storage_row, f.market_row): f.volume / 10 for f in plan.flows.itertuples()})
    program.x.set_values(plan.storages["x"].to_dict())
    program.y.set_values(plan.storages["y"].to_dict())
    assert pyo.value(program.cost) == approx(plan.objective)
    assert all(row.slack() >= -1e-9 for row in program.component_data_objects(pyo.Constraint))


@pytest.mark.parametrize("single_source", [False, True])
def test_existing_storages_alone_are_served_as_well_as_the_formulation_serves_them(single_source):
    problem = scattered(30, existing=sites(0, 40, 90))
    model = Weber(p=3, capacity=problem.markets["demand"].sum() / 3 + 1.5, single_source=single_source)
    plan, program = solve(problem, model), model.formulation(problem)
    pyo.SolverFactory("highs").solve(program, options={"mip_rel_gap": 0})
    assert (plan.status, plan.objective) == ("optimal", approx(pyo.value(program.cost)))


def test_the_formulation_refuses_polygons():
    with pytest.raises(InputError, match="forbidden areas"):
        Weber().formulation(kyiv(forbidden=[shapely.box(0, 0, 1, 1)]))
