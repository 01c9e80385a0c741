from fractions import Fraction
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings

from locopt.common.run import Run
from locopt.solvers.covering import row_generation
from locopt.solvers.covering.branching import branch_to_cover
from locopt.solvers.covering.center import shortest_radius
from locopt.solvers.covering.intervals import Intervals
from locopt.solvers.covering.relaxation import SetCoverRelaxation
from locopt.solvers.covering.row_weighting import find_cover
from locopt.solvers.covering.solve import ANY_ROUTE, fewest_sites
from locopt.solvers.covering.table import CoverTable
from locopt.solvers.uncapacitated import Costs
from tests.solvers.covering.cases import SEEDS, coverable, fewest, plans, trips_of


@settings(max_examples=20)
@given(SEEDS)
def test_the_bound_nears_the_linear_program_and_holds_in_exact_arithmetic(seed):
    incidence = coverable(np.random.default_rng(seed), 25, 15, 0.2)
    relaxation = SetCoverRelaxation(Intervals.of(incidence, Run()), np.zeros(25), np.zeros(15))
    relaxation.advance()
    prices = np.array([Fraction(price) for price in relaxation.prices])
    net = [1 - prices[column].sum() for column in incidence.T]
    exact = [prices.sum() + sum(min(0, other) for other in net) + max(0, own) for own in net]
    assert all(
        Fraction(bound) <= max(1, true) for bound, true in zip(relaxation.bound_if_open, exact, strict=True)
    )
    for _ in range(20):
        relaxation.advance()
    optimum = fewest(incidence, whole=False)
    assert optimum - 0.01 <= relaxation.bound_if_open.min() <= optimum + 1e-9


@settings(max_examples=15)
@given(SEEDS)
def test_branching_and_the_local_search_find_the_least_cover_and_no_smaller(seed):
    rng = np.random.default_rng(seed)
    incidence = coverable(rng, 60, 22, rng.uniform(0.1, 0.3))
    least, table = round(fewest(incidence)), CoverTable(incidence, np.arange(22), np.zeros(60), np.zeros(22))
    for search in (
        lambda count: branch_to_cover(table, count, Run()),
        lambda count: find_cover(incidence, count, np.arange(seed % 15), 3_000, rng, Run()),
    ):
        assert len(sites := search(least)) == least
        assert incidence[:, sites].any(axis=1).all()
        assert search(least - 1) is None


def test_branching_refutes_a_count_that_the_relaxation_allows():
    """Each edge of a complete graph needs one of its ends: 7 halves will do, but no 5 whole ones."""
    ends = np.column_stack(np.triu_indices(7, 1))
    incidence = (ends[:, :, None] == np.arange(7)).any(axis=1)
    table = CoverTable(incidence, np.arange(7), np.zeros(21), np.zeros(7))
    assert table.relaxed(5, 20, Run())[1].max() <= 5
    assert branch_to_cover(table, 5, Run()) is None
    assert len(branch_to_cover(table, 6, Run())) == 6


@pytest.mark.parametrize("local_search", [find_cover, lambda *_: None], ids=["searched", "branched"])
@settings(max_examples=20)
@given(seed=SEEDS)
def test_the_shortest_radius_is_that_of_enumeration_and_every_report_is_true(local_search, seed):
    rng, states = np.random.default_rng(seed), []
    trips, count, must_open = trips_of(rng, 40, 11), int(rng.integers(2, 6)), np.arange(11) < rng.integers(2)
    best = plans(trips, count, must_open)[1].max(axis=1).min()
    with patch.object(row_generation, "find_cover", local_search):
        cover = shortest_radius(Costs.of(trips), ANY_ROUTE, count, must_open, Run(progress=states.append))
    assert (cover.objective, cover.bound) == (best, best)
    for state in states:
        assert state.bound <= best <= state.objective == trips[:, state._found].min(axis=1).max()
        assert len(state._found) <= count


@settings(max_examples=15)
@given(SEEDS)
def test_the_fewest_sites_are_those_of_scipy_and_every_report_has_a_cover(seed):
    incidence, states = coverable(np.random.default_rng(seed), 50, 18, 0.2), []
    cover = fewest_sites(Costs.of(~incidence), 0.5, np.zeros(18, np.bool_), Run(progress=states.append))
    assert cover.objective == cover.bound == round(fewest(incidence))
    assert all(incidence[:, state._found].any(axis=1).all() for state in states)
