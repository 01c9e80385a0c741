import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

from locopt.solvers.run import Run
from locopt.solvers.transport import central_prices, transport
from locopt.solvers.weber.reroute import reroute


def instance(seed, n, p, spare, ties=False):
    random = np.random.default_rng(seed)
    costs = np.linalg.norm(random.random((n, 1, 2)) - random.random((p, 2)), axis=2)
    demand, shares = random.integers(1, 9, n) / 10, random.integers(0, 4, p) + np.eye(p)[0]
    return (costs * 3).round() if ties else costs, demand, shares / shares.sum() * demand.sum() * (1 + spare)


def by_linear_programming(costs, demand, capacity):
    n, p = costs.shape
    served, held = sparse.kron(sparse.eye(n), np.ones((1, p))), sparse.kron(np.ones((1, n)), sparse.eye(p))
    return linprog(costs.ravel(), A_ub=held, b_ub=capacity, A_eq=served, b_eq=demand).fun


def assert_optimal(flows, costs, demand, capacity):
    """Flows that fit and prices that they agree with prove each other optimal."""
    loads, offers = np.bincount(flows.storage, flows.volume, len(capacity)), costs + flows.prices
    assert np.bincount(flows.market, flows.volume) == pytest.approx(demand, rel=1e-12)
    assert (loads <= capacity + 1e-10 * demand.sum()).all()
    assert offers[flows.market, flows.storage] == pytest.approx(offers.min(axis=1)[flows.market], abs=1e-9)
    assert flows.prices.min() >= 0
    assert flows.prices @ (capacity - loads) == pytest.approx(0, abs=1e-9 * demand.sum())


@given(
    st.integers(0, 999), st.integers(1, 30), st.integers(1, 6), st.sampled_from([0, 0.1, 1]), st.booleans()
)
def test_both_solvers_match_linear_programming(seed, n, p, spare, ties):
    problem = instance(seed, n, p, spare, ties)
    least, guess = by_linear_programming(*problem), np.random.default_rng(seed).random(p)
    for flows in (
        transport(*problem),
        reroute(*problem, np.zeros(p), Run()),
        reroute(*problem, guess, Run()),
    ):
        assert_optimal(flows, *problem)
        assert problem[0][flows.market, flows.storage] @ flows.volume == pytest.approx(least, abs=1e-9)


@pytest.mark.parametrize(("spare", "ties"), [(0, False), (0.2, False), (0.05, True)])
def test_many_markets_are_solved_exactly_from_any_prices(spare, ties):
    problem = instance(1, 4000, 9, spare, ties)
    for flows in (
        transport(*problem),
        transport(*problem, np.arange(9.0)),
        reroute(*problem, np.arange(9.0), Run()),
    ):
        assert_optimal(flows, *problem)


def test_a_tiny_demand_beside_a_huge_one_is_served_in_full():
    costs, demand, capacity = (
        np.array([[0.0, 1], [0, 2], [3, 0]]),
        np.array([1e9, 1e-6, 1]),
        np.array([6e8, 6e8]),
    )
    for flows in (transport(costs, demand, capacity), reroute(costs, demand, capacity, np.zeros(2), Run())):
        assert_optimal(flows, costs, demand, capacity)


def test_central_prices_are_optimal_and_leave_no_whole_market_on_a_border():
    costs, demand, capacity = instance(3, 20, 4, 0)[0], np.ones(20), np.full(4, 5.0)
    flows = transport(costs, demand, capacity)
    prices = central_prices(costs, flows, capacity)
    assert_optimal(flows._replace(prices=prices), costs, demand, capacity)
    assert np.diff(np.sort(costs + prices)[:, :2]).min() > 1e-6
