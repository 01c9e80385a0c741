"""The known answers of the papers, and the traps that other location tools fall into."""

import itertools

import numpy as np
import pytest
import shapely
from pytest import approx  # noqa: PT013

from locopt import InputError, NoPlanError, Straight, Weber, solve
from tests.solvers.weber.cases import distances, geographic, kyiv, planar

STORES = [(0, 0), (0, 50), (50, 0), (50, 50), (10, 10), (20, 5)], [10, 20, 10, 30, 18, 9]
CROSS = [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)]


def places(plan):
    return plan.storages[["x", "y"]].to_numpy()


def grid(columns):
    return planar(list(itertools.product(range(0, 100 * columns, 100), range(0, 600, 100))), 10)


@pytest.mark.parametrize(
    ("forbidden", "place", "cost"),
    [([], (20.2269, 22.5511), 3022.615208), ([shapely.box(10, 15, 35, 40)], (17.5673, 15), 3058.945149)],
)
def test_six_stores(forbidden, place, cost):
    plan = solve(planar(*STORES, forbidden=forbidden), Weber())
    assert (plan.status, plan.objective) == ("optimal", approx(cost, abs=1e-6))
    assert places(plan)[0] == approx(place, abs=1e-4)


def test_two_markets_are_served_from_their_segment_or_its_middle_if_squared():
    problem = planar([(0, 0), (10, 0)], 10)
    plan = solve(problem, Weber())
    assert (plan.status, plan.objective) == ("optimal", approx(100))
    assert places(solve(problem, Weber(squared=True)))[0] == approx((5, 0))


@pytest.mark.parametrize(
    ("columns", "p", "capacity", "cost"), [(4, 6, 40, 16970.562748), (2, 3, 40, 8485.281374)]
)
def test_the_papers_examples_are_proved(columns, p, capacity, cost):
    plan = solve(grid(columns), Weber(p=p, capacity=capacity))
    assert (plan.status, plan.objective) == ("optimal", approx(cost, abs=1e-6))


def test_example_1_with_spare_capacity():
    assert solve(grid(4), Weber(p=6, capacity=40.4)).objective == approx(16970.562748, abs=1e-6)


def test_kyiv_is_proved_with_the_known_clusters():
    plan = solve(kyiv(), Weber(p=5, capacity=40))
    assert (plan.verdict, plan.objective) == ("proved optimal", approx(1015.897612, abs=1e-6))
    clusters = sorted((rows + 1).tolist() for _, rows in plan.flows.groupby("storage")["market_row"])
    assert clusters == [[1, 2, 3, 4], [5, 6, 8, 13], [7, 9, 11, 12], [10, 14, 17], [15, 16, 18, 19]]


@pytest.mark.parametrize(
    ("problem", "cost"),
    [(kyiv(forbidden=[shapely.box(40, 65, 50, 90)]), 1088.198912), (kyiv(True), 388.179960)],
)
def test_kyiv_with_a_forbidden_box_and_on_the_globe(problem, cost):
    plan = solve(problem, Weber(p=5, capacity=40))
    assert (plan.status, plan.objective) == ("optimal", approx(cost, abs=1e-6))


def test_degrees_are_not_flat():
    spots = shapely.MultiPolygon([shapely.box(11.5, 59.999, 11.501, 60), shapely.box(10, 61, 10.001, 61.001)])
    plan = solve(geographic([(10, 60)], region=spots), Weber())
    assert places(plan)[0] == approx((11.5, 60), abs=2e-3)
    assert plan.objective == approx(83.4, abs=0.1)


def test_a_storage_stands_between_markets_across_the_date_line():
    plan = solve(geographic([(179, 0), (-179, 0)]), Weber(squared=True))
    assert abs(places(plan)[0, 0]) == approx(180)
    west, _, east, _ = plan.zones[0].bounds
    assert east - west < 5


def test_a_storage_may_stand_on_the_pole():
    plan = solve(geographic([(0, 80), (120, 80), (-120, 80)]), Weber())
    assert (plan.status, places(plan)[0, 1]) == ("optimal", approx(90))


@pytest.mark.parametrize(
    ("xy", "place", "cost"),
    [
        ([(3, 4)], (3, 4), 0),
        ([(3, 4)] * 3, (3, 4), 0),
        (CROSS, (0, 0), 4),
        ([(0, 0), (3, 4), (6, 8), (30, 40), (60, 80)], (6, 8), 145),
        ([(0, 0), (0, 0), (0, 0), (10, 0), (20, 0)], (0, 0), 30),
    ],
)
def test_an_optimum_on_a_market_is_exact(xy, place, cost):
    plan = solve(planar(xy), Weber())
    assert (plan.status, tuple(places(plan)[0]), plan.objective) == ("optimal", place, cost)


def test_a_storage_on_a_market_has_that_markets_own_degrees():
    plan = solve(geographic([(30.123, 50.456), (31, 51), (29, 52)], [9, 1, 1]), Weber())
    assert tuple(places(plan)[0]) == (30.123, 50.456)


def test_more_storages_than_markets_cost_nothing_and_are_called_idle():
    plan = solve(planar([(0, 0), (5, 5)]), Weber(p=3))
    assert (plan.status, plan.objective) == ("optimal", 0)
    assert "nothing to serve" in plan.warnings[0]


def test_a_box_drawn_after_panning_round_the_world_forbids_its_own_ground():
    plan = solve(geographic([(10.5, 0)], forbidden=[shapely.box(370, -5, 372, 5)]), Weber())
    assert places(plan)[0] == approx((10, 0), abs=1e-5)


@pytest.mark.parametrize(
    ("forbidden", "cost"),
    [
        pytest.param([shapely.box(-4, -5, 1, 5), shapely.box(-1, -5, 3, 5)], 3, id="overlapping"),
        pytest.param([shapely.box(-4, -5, 0, 5), shapely.box(0, -5, 3, 5)], 3, id="no seam"),
        pytest.param([shapely.box(-9, -9, 9, 9) - shapely.box(2, -1, 3, 1)], 2, id="hole"),
        pytest.param([shapely.box(-9, -9, 9, 9) - shapely.box(-1, -1, 1, 1)], 0, id="market in a hole"),
        pytest.param([shapely.box(-9, -9, 9, 9) - shapely.box(3, 4, 9, 5)], 5, id="notch"),
        pytest.param([shapely.Polygon([(-2, -4), (6, 4), (6, -4), (-2, 4)])], 2**0.5, id="bow tie"),
        pytest.param([shapely.box(0, -1, 1, 1)], 0, id="market on the edge"),
    ],
)
def test_forbidden_areas_count_as_their_union(forbidden, cost):
    plan = solve(planar([(0, 0)], forbidden=forbidden), Weber())
    assert (plan.status, plan.objective) == ("optimal", approx(cost, abs=1e-6))


def test_no_ground_left_is_said():
    problem = planar(CROSS, region=shapely.box(0, 0, 1, 1), forbidden=[shapely.box(-1, -1, 2, 2)])
    with pytest.raises(NoPlanError, match="cover all the allowed region"):
        solve(problem, Weber())


@pytest.mark.parametrize(("demand", "words"), [([1, -5, 1], "row 2"), ([0, 0, 0], "rows 1 to 3")])
def test_bad_demands_are_refused_by_row(demand, words):
    with pytest.raises(InputError, match=words):
        solve(planar(CROSS[:3], demand), Weber())


def test_too_little_capacity_is_refused_with_both_figures():
    with pytest.raises(NoPlanError, match=r"180 in all.*need 190"):
        solve(kyiv(), Weber(p=5, capacity=36))


def test_capacities_must_be_one_or_one_each():
    with pytest.raises(InputError, match="2 capacities for 3 storages"):
        Weber(p=3, capacity=(1, 2))


def test_each_storage_keeps_its_own_capacity():
    plan = solve(planar([(0, 0), (1, 0), (2, 0), (50, 0)]), Weber(p=2, capacity=(1, 3)))
    assert places(plan).tolist() == [[50, 0], [1, 0]]


def test_a_market_larger_than_any_storage_is_split():
    plan = solve(planar([(0, 0), (7, 0)], [15, 1]), Weber(p=2, capacity=10))
    assert plan.objective == approx(7)
    assert plan.flows["market_row"].tolist() == [0, 0, 1]


@pytest.mark.parametrize(("stretch", "weight"), [(1e6, 1e9), (1, 1e-7), (1e-6, 1)])
def test_scale_changes_no_site(stretch, weight):
    problem = planar(kyiv().markets[["x", "y"]] * stretch, 10 * weight)
    plan = solve(problem, Weber(p=5, capacity=40 * weight))
    assert (plan.status, plan.objective / stretch / weight) == ("optimal", approx(1015.897612, abs=1e-6))
    assert places(plan) / stretch == approx(places(solve(kyiv(), Weber(p=5, capacity=40))), abs=1e-5)


@pytest.mark.parametrize("power", [1, 2])
def test_detour_and_miles_scale_objective_bound_and_reports(power):
    model, reports = Weber(p=5, capacity=40, squared=power == 2), []
    plan = solve(kyiv(True, distances=Straight(detour=1.3, unit="miles")), model, progress=reports.append)
    assert plan.objective == approx(solve(kyiv(True), model).objective * (1.3 / 1.609344) ** power)
    assert (plan.bound, reports[-1].objective, reports[-1].bound) == approx((plan.objective,) * 3)


def test_a_market_with_no_demand_pulls_nothing_and_goes_to_its_nearest_storage():
    plan = solve(planar([(90, 0), (0, 0), (100, 0)], [0, 1, 1]), Weber(p=2))
    assert (plan.objective, plan.owners.tolist()) == (0, [1, 0, 1])


def test_markets_all_over_the_globe_get_the_global_optimum():
    xy = np.array([(0, 0), (100, 10), (-130, -20), (170, 60), (20, -70)], dtype=float)
    plan = solve(geographic(xy), Weber())
    everywhere = np.array(list(itertools.product(range(-180, 180), range(-90, 91))), dtype=float)
    assert plan.status == "optimal"
    assert plan.objective <= distances(everywhere, xy, True).sum(axis=1).min() * (1 + 1e-9)


def test_what_is_too_large_is_refused_with_what_to_reduce():
    with pytest.raises(InputError, match="Ask for 1,000 at most"):
        solve(kyiv(), Weber(p=2000))
    with pytest.raises(InputError, match="Merge the markets into 20,000"):
        solve(planar(np.zeros((30_000, 2))), Weber(p=1000, capacity=40))
