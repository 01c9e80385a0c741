"""Random problems against brute force; service zones; the clock, the stop and the seed."""

import threading

import numpy as np
import pytest
import shapely
from hypothesis import given

from locopt import NoPlanError, Weber, solve
from tests.solvers.weber.cases import brute_force, geographic, kyiv, planar, scattered
from tests.solvers.weber.strategies import cases


@given(cases())
def test_no_plan_by_brute_force_is_cheaper(case):
    problem, model = case
    least = brute_force(problem, model)
    if least == np.inf:
        with pytest.raises(NoPlanError):
            solve(problem, model)
        return
    plan = solve(problem, model)
    assert plan.objective <= least * (1 + 1e-6) + 1e-6
    assert (plan.bound or 0) <= least * (1 + 1e-9) + 1e-6
    if model.rules(problem).capacity is None or model.single_source:
        assert plan.status == "optimal"


def around(lon, lat, spread, n=40):
    random = np.random.default_rng(1)
    return geographic(
        np.array([lon, lat]) + random.uniform(-spread, spread, (n, 2)), random.integers(1, 9, n)
    )


@pytest.mark.parametrize(
    ("problem", "model"),
    [
        (kyiv(True), Weber(p=5, capacity=40)),
        (kyiv(), Weber(p=4, capacity=50, squared=True)),
        (scattered(40), Weber(p=4)),
        (scattered(30, region=shapely.box(0, 0, 100, 100)), Weber(p=3, capacity=(100, 50, 20))),
        (scattered(30), Weber(p=3, capacity=57, single_source=True)),
        (planar([(x, y) for x in range(4) for y in range(3)]), Weber(p=4, capacity=3)),
        (around(180, 60, 8), Weber(p=3, capacity=65)),
    ],
)
def test_zones_tile_the_area_and_hold_their_own_markets(problem, model):
    plan = solve(problem, model)
    zones, whole = plan.zones, shapely.union_all(plan.zones)
    assert shapely.area(zones).sum() == pytest.approx(whole.area)
    assert whole.area == pytest.approx(whole.convex_hull.area)
    x, y = problem.markets[["x", "y"]].to_numpy()[plan.owners >= 0].T
    own = zones[plan.owners[plan.owners >= 0]]
    assert np.any([shapely.intersects_xy(own, x + turn, y) for turn in (-360, 0, 360)], axis=0).all()


@pytest.mark.parametrize("capacity", [None, 40])
def test_a_seed_gives_one_plan(capacity):
    first, second = (solve(scattered(40), Weber(p=6, capacity=capacity), seed=7) for _ in range(2))
    assert first.storages.equals(second.storages)
    assert first.flows.equals(second.flows)


@pytest.mark.parametrize("others", [{}, {"capacity": 260}, {"capacity": 260, "single_source": True}])
def test_no_time_at_all_still_gives_a_checked_plan_and_no_false_proof(others):
    plan = solve(scattered(1000), Weber(p=20, **others), time_limit=1e-9)
    assert plan.status == "feasible"
    assert "time limit" in plan.warnings[-1]


def test_a_huge_transport_problem_that_is_cut_off_gives_a_checked_plan_and_no_bound():
    problem = scattered(5_000)
    plan = solve(problem, Weber(p=1000, capacity=problem.markets["demand"].sum() / 1000), time_limit=1e-9)
    assert (plan.status, plan.bound) == ("feasible", None)
    assert "time limit" in plan.warnings[-1]


def test_a_stop_keeps_the_best_plan_so_far():
    stop, seen = threading.Event(), []

    def watch(progress):
        seen.extend([progress.objective] if progress.objective else [])
        if len(seen) == 3:
            stop.set()

    plan = solve(scattered(500), Weber(p=20), time_limit=None, progress=watch, stop=stop)
    assert (len(seen), plan.objective) == (3, pytest.approx(seen[-1]))
    assert "was stopped" in plan.warnings[-1]


def test_the_plan_is_reported_before_any_bound_and_the_two_close_in():
    reports = []
    plan = solve(kyiv(), Weber(p=5, capacity=40), progress=reports.append)
    objectives, bounds = zip(*((r.objective, r.bound or 0) for r in reports if r.objective), strict=True)
    assert (bounds[0], bounds[-1]) == (0, pytest.approx(plan.objective))
    assert list(objectives) == sorted(objectives, reverse=True)
    assert list(bounds) == pytest.approx(sorted(bounds))
