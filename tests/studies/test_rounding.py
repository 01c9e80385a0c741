import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from locopt import InputError, Matrix, PMedian, Problem
from locopt.studies import study_rounding
from tests.studies.cases import every_choice, example, places, scattered


@settings(max_examples=10)
@given(st.integers(0, 1000))
def test_each_plan_is_best_for_its_rounded_demand_and_costed_with_the_true(seed):
    problem = scattered(seed)
    demand = problem.markets["demand"]
    study = study_rounding(problem, PMedian(p=2), q=[40, 150], p=[2, 3], offered=[5, 9], bisection=False)
    for row in study.table.itertuples():
        among = demand.nlargest(row.candidates).index
        true = every_choice(problem, demand, [row.p], among)
        rounded = every_choice(
            problem, demand if np.isnan(row.q) else np.maximum(1, demand // row.q), [row.p], among
        )
        best = [true[sites] for sites, cost in rounded.items() if cost <= min(rounded.values()) * (1 + 1e-6)]
        assert any(row.cost == pytest.approx(cost) for cost in best)
        assert row.loss == pytest.approx(row.cost / min(true.values()) - 1, abs=1e-9)


def test_the_sites_that_change_are_named_and_their_plan_can_be_drawn():
    markets = places((0, 0, 39), (10, 0, 1), (11, 0, 1), (12, 0, 1), (13, 0, 1)).assign(name=list("ABCDE"))
    study = study_rounding(Problem(markets, geographic=False), PMedian(p=1), q=[20], p=[1], offered=[5])
    assert study.table[["cost", "changed", "opened", "closed"]].to_numpy().tolist() == [
        [46, 0, "", ""],
        [39 * 11 + 4, 1, "C", "A"],
    ]
    assert study.conclusion == (
        "Rounding changed the sites in 1 of 1 case and cost at most 840% (q = 20, p = 1); "
        "bisection on a fixed charge reached p every time."
    )
    assert study.plans["q = 20, p = 1, 5 candidates"].objective == 433


def test_bisection_misses_a_p_that_lies_above_the_convex_hull():
    # A hub is best alone (9), and three spokes together (0), but no two sites cost less than 6.
    trips = pd.DataFrame([[3, 0, 7, 7], [3, 7, 0, 7], [1.5, 3.5, 3.5, 0]], list("abc"), list("HABC"))
    markets = pd.DataFrame({"name": list("abc"), "demand": [1, 1, 2]})
    problem = Problem(markets, geographic=False, distances=Matrix(trips))
    study = study_rounding(problem, PMedian(p=2), q=[1], p=[1, 2, 3], offered=[4])
    true = study.table[study.table["q"].isna()]
    assert true["cost"].tolist() == [9, 6, 0]
    assert true["bisection_storages"].tolist() == [1, 3, 3]
    assert "missed p in 2 of 6 runs, as with 3 storages for p = 2" in study.conclusion


def test_cases_with_more_storages_than_sites_are_left_out_and_said():
    study = study_rounding(scattered(0), PMedian(p=2), q=[50], p=[2, 6], offered=[4, 8], bisection=False)
    assert study.table[["candidates", "p"]].drop_duplicates().to_numpy().tolist() == [[4, 2], [8, 2], [8, 6]]
    assert study.notes[0] == "Left out: 1 case with more storages than sites."


@pytest.mark.parametrize(
    ("problem", "options", "words"),
    [
        (example("Kyiv")[0], {}, "the same demand"),
        (scattered(0), {"q": [0]}, "above zero, not 0"),
        (scattered(0), {"p": [1.5]}, "whole number"),
        (scattered(0), {"offered": [10]}, "There are 9 candidates"),
        (scattered(0), {"p": [12]}, "cannot hold 12 storages"),
    ],
)
def test_what_cannot_be_studied_is_refused_with_a_remedy(problem, options, words):
    with pytest.raises(InputError, match=words):
        study_rounding(problem, PMedian(p=2), **options)
