import math
from fractions import Fraction
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings

from locopt import BestSoFar, MaxCover, NoPlanError, PCenter, PMedian, solve
from locopt.common.run import PROOF_GAP, Run
from locopt.errors import UndecidedError
from locopt.models.discrete import model as models
from locopt.solvers.covering.maximal import MaximalCover
from locopt.solvers.covering.screening import Screening
from locopt.solvers.covering.solve import Cover
from locopt.solvers.uncapacitated import Costs
from tests.models.discrete.cases import from_matrix, scattered
from tests.solvers.covering.cases import SEEDS, demand_of, plans, trips_of


def drawn(seed):
    """The arguments of a max-cover, and each plan that keeps to its limit with what it covers."""
    rng = np.random.default_rng(seed)
    trips, demand, count = trips_of(rng, 45, 10), demand_of(rng, 45), int(rng.integers(2, 5))
    radius, limit = rng.uniform(0.05, 0.5), rng.choice([math.inf, math.inf, 0.7])
    sets, lengths = plans(trips, count, must_open := np.arange(10) < rng.integers(2))
    allowed = lengths.max(axis=1) <= limit
    return (
        (Costs.of(trips), demand, radius, limit, count, must_open),
        sets[allowed],
        lengths[allowed] <= radius,
    )


@settings(max_examples=30)
@given(SEEDS)
def test_screening_keeps_the_sites_of_every_better_plan_and_its_bound_holds_in_exact_arithmetic(seed):
    arguments, sets, covered = drawn(seed)
    demand, screening = arguments[1], Screening(*arguments, Run())
    with patch.object(Screening, "_anneal", lambda self, *_: self._offer(self.free[: self.spare])):
        screening.search()  # with a poor plan, so that there are better ones
    values = covered @ demand
    assert screening.promising[sets[values > screening.covered]].all()
    if len(sets) and screening.bound < demand.sum():
        assert Fraction(screening.bound) >= sum(map(Fraction, demand[covered[values.argmax()]]))


@settings(max_examples=30)
@given(SEEDS)
def test_the_most_demand_is_that_of_enumeration_and_every_report_is_true(seed):
    (arguments, sets, covered), states = drawn(seed), []
    cover, values = MaximalCover(*arguments).solve(Run(progress=states.append)), covered @ arguments[1]
    if not len(sets):
        assert (cover.sites, cover.bound) == (None, math.inf)
        return
    value_of, rounding = dict(zip(map(tuple, sets), values, strict=True)), 1e-12 * arguments[1].sum()
    assert value_of[tuple(cover.sites)] == pytest.approx(values.max(), rel=PROOF_GAP, abs=0)
    assert values.max() * (1 - 1e-12) <= cover.bound <= values.max() * (1 + PROOF_GAP)
    for state in states:
        assert state.bound is None or state.bound >= values.max() * (1 - 1e-12)
        if state.objective is not None:
            assert state.objective == pytest.approx(value_of[tuple(state._found)], abs=rounding)


@pytest.mark.parametrize("model", [MaxCover(p=5, radius=22), PCenter(p=5)])
def test_a_gap_ends_the_search_at_a_plan_that_is_shown_and_at_the_same_one_again(model):
    problem, best, shown = scattered(150, 40), BestSoFar(), []
    plan = solve(problem, model, gap=25, best_so_far=best, progress=lambda _: shown.append(best.plan()))
    assert 0 < plan.gap <= 0.25
    sign = plan.rules.objective.sign  # breaking ties may improve it
    assert shown[-1].gap <= 0.25
    assert sign * plan.objective <= sign * shown[-1].objective
    assert solve(problem, model, gap=25).storages.equals(plan.storages)


@settings(max_examples=10)
@given(SEEDS)
def test_a_service_target_is_met_at_the_possible_share_and_refused_just_above_it(seed):
    rng = np.random.default_rng(seed)
    trips, demand = rng.random((20, 8)).round(2), rng.integers(1, 1000, 20) / 10
    trips[np.arange(20), np.arange(20) % 8] = 0.2
    shares = {p: (plans(trips, p, np.zeros(8, np.bool_))[1] <= 0.2) @ demand for p in range(2, 9)}
    shares = {p: 100 * covered.max() / demand.sum() for p, covered in shares.items()}
    problem, above = from_matrix(trips, demand), shares[2] * (1 + 2 * PROOF_GAP)
    assert solve(problem, PMedian(p=2, service_share=shares[2], service_distance=0.2)).status == "optimal"
    enough = min(p for p, share in shares.items() if share >= above)
    words = (
        rf"2 storages can serve {math.floor(100 * shares[2]) / 100:g}% .*Ask for {enough} storages.*fewest"
    )
    with (
        patch.object(models, "least_cost", side_effect=AssertionError),
        pytest.raises(NoPlanError, match=words),
    ):
        solve(problem, PMedian(p=2, service_share=above, service_distance=0.2))


def test_the_sites_that_meet_a_service_target_are_the_first_plan():
    best, shown = BestSoFar(), []
    model = PMedian(p=3, service_share=58, service_distance=25)
    with patch("locopt.models.discrete.cheapest.solve_capacitated", return_value=(None, 0.0)):
        plan = solve(scattered(60, 20), model, best_so_far=best, progress=lambda _: shown.append(best.plan()))
    assert plan.objective == next(each.objective for each in shown if each)


def test_a_service_target_that_is_left_undecided_gives_both_shares():
    problem = from_matrix(np.array([[1.0, 9], [9, 1]]), [6, 4])
    model = PMedian(p=1, service_share=70, service_distance=2)
    with (
        patch.object(MaximalCover, "decide", return_value=Cover(np.array([0]), 6.0, 8.0)),
        pytest.raises(UndecidedError, match=r"serve 60% or more.*No plan serves more than 80%.*more time"),
    ):
        solve(problem, model, time_limit=1e-9)
