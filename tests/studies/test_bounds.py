from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from locopt import FixedCharge, InputError, NoPlanError, Weber
from locopt.studies import study_bounds
from tests.studies.cases import every_choice, example, places, scattered


@settings(max_examples=5)
@given(st.integers(0, 1000))
def test_every_bound_proves_the_optimum_of_enumeration_from_a_root_below_it(seed):
    problem = scattered(seed, 8)
    demand, model = problem.markets["demand"], FixedCharge(rate=2, handling=3)
    study = study_bounds(
        problem, model, fixed_costs=[200, 1500], shares=[0.5, 1], run_limit=60, time_limit=None
    )
    assert len(study.table) == 16
    assert "proving 4 of 4 cases" in study.conclusion
    for (count, charge), runs in study.table.groupby(["candidates", "fixed_cost"]):
        choices = every_choice(problem, demand, range(1, 9), demand.nlargest(count).index)
        least = min(2 * cost + charge * len(sites) for sites, cost in choices.items()) + 3 * demand.sum()
        assert runs["proved"].all()
        assert runs["cost"].tolist() == pytest.approx([least] * 4)
        assert (runs["root_bound"] <= least * (1 + 1e-9)).all()
        assert runs["root_gap"].tolist() == pytest.approx((1 - runs["root_bound"] / least).tolist(), abs=1e-9)


def test_a_weak_bound_is_cut_off_at_its_limit_and_claims_no_proof():
    problem, _ = example("Slovak towns")
    study = study_bounds(
        problem, FixedCharge(), fixed_costs=[4e6], shares=[1], run_limit=0.1, time_limit=None
    )
    weak = study.table.set_index("bound").loc[["Kubat", "Weak LP"]]
    assert not weak["proved"].any()
    assert (weak["gap"] > 0.1).all()
    assert (study.finished, study.planned) == (4, 4)


def test_existing_storages_stay_open_whatever_they_cost():
    problem = scattered(0, 6, existing=places((0, 0), (1, 1)))
    study = study_bounds(problem, FixedCharge(), fixed_costs=[1e9], shares=[1], run_limit=60)
    assert study.table["storages"].tolist() == [2] * 4


def test_markets_that_a_share_of_the_candidates_cannot_reach_are_named():
    with pytest.raises(NoPlanError, match=r"With 3 of the candidates, none can serve Market \d"):
        study_bounds(scattered(0, 6), FixedCharge(max_distance=0.01))


@pytest.mark.parametrize(
    ("problem", "model", "options", "words"),
    [
        (scattered(0), Weber(), {}, "needs the p-median or fixed-charge model"),
        (scattered(0), FixedCharge(capacity=500), {}, "no capacities"),
        (scattered(0), FixedCharge(), {"shares": [30]}, "at most 100%"),
        (scattered(0), FixedCharge(), {"fixed_costs": []}, "above zero, not nothing"),
        (replace(scattered(0), candidates=places((1, 1))), FixedCharge(), {}, "at least two candidates"),
        (scattered(0, 5000), FixedCharge(), {}, "at most 2,000 candidates"),
    ],
)
def test_what_cannot_be_studied_is_refused_with_a_remedy(problem, model, options, words):
    with pytest.raises(InputError, match=words):
        study_bounds(problem, model, **options)
