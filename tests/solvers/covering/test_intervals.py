import numpy as np
from hypothesis import given

from locopt.common.run import Run
from locopt.solvers.covering.intervals import Intervals, encode, tour_order
from locopt.solvers.uncapacitated import Costs
from tests.solvers.covering.cases import SEEDS, trips_of


@given(SEEDS)
def test_sums_over_intervals_are_products_with_the_table(seed):
    rng = np.random.default_rng(seed)
    trips, radius = trips_of(rng, rng.integers(1, 40), rng.integers(1, 80)), rng.uniform(-0.1, 1.2)
    markets, sites = (rng.permutation(size) for size in trips.shape)
    table, row = encode(Costs.of(trips), radius, markets, np.sort(sites), Run())
    incidence, weights = trips[markets] <= radius, rng.integers(100, size=len(markets)) * 1.0
    assert table.site_sums(np.bincount(row, weights)).tolist() == (weights @ incidence).tolist()
    assert table.row_sums(sites * 1.0)[row].tolist() == (incidence @ sites).tolist()
    order = tour_order(incidence, sites[: rng.integers(4)], Run())
    ordered = Intervals.of(incidence[order], Run())
    assert ordered.site_sums(weights[order]).tolist() == (weights @ incidence).tolist()
