"""What the storages' prices prove, and the prices that draw the best zones."""

import math

import numpy as np

from locopt.arrays import Floats
from locopt.solvers.jit import kernel
from locopt.solvers.rounding import sum_error
from locopt.solvers.transport.problem import Flows, Transport


def lower_bound(problem: Transport, prices: Floats) -> float:
    """No flows cost less than this, whatever the prices u are.

    By weak duality they cost at least Σ_i demand_i min_j (c_ij + u_j) − Σ_j u_j limit_j, where the limit is
    the capacity for a positive price and the minimum load for a negative one. `sum_error` times the
    magnitudes of those terms covers the rounding of the sum, and that of each figure from its decimals.
    """
    value, magnitude = dual_value(problem, prices)
    return max(0.0, value - sum_error(sum(problem.costs.shape)) * magnitude)


@kernel
def dual_value(problem: Transport, prices: Floats) -> tuple[float, float]:
    """The sum in `lower_bound`, and the sum of the magnitudes of all that went into it."""
    costs, demand, capacity, min_load = problem
    value, magnitude, rebate = 0.0, 0.0, max(0.0, -prices.min())
    for i in range(len(demand)):
        least = math.inf
        for j in range(len(prices)):
            offer = costs[i, j] + prices[j]
            least = offer if offer < least else least
        value += demand[i] * least
        magnitude += demand[i] * (least + 2 * rebate)  # c + |u| is no more than this
    for j in range(len(prices)):
        rent = prices[j] * (capacity[j] if prices[j] > 0.0 else min_load[j])
        value, magnitude = value - rent, magnitude + abs(rent)
    return value, magnitude


def central_prices(costs: Floats, flows: Flows, capacity: Floats) -> Floats:
    """Optimal prices that leave a market torn between two storages only where all optimal prices do.

    The solver's own prices put markets exactly on zone borders. Optimal prices are the solutions of
    price[k] - price[l] <= slack[k, l], and the mean of the shortest-path solutions lies inside that set.
    """
    p = len(capacity)
    if not flows.prices.any() or p > 500:
        return flows.prices
    slack = np.full((p, p), float(np.ptp(costs)))
    np.minimum.at(slack, flows.storage, costs[flows.market] - costs[flows.market, flows.storage, None])
    spare = np.bincount(flows.storage, flows.volume, p) < capacity * (1 - 1e-9)
    slack[spare] = np.minimum(slack[spare], 0.0)
    slack += 1e-12 * np.ptp(costs)  # so that rounding makes no negative cycle
    np.fill_diagonal(slack, 0.0)
    for via in range(p):
        slack = np.minimum(slack, slack[:, via, None] + slack[via])
    prices: Floats = (slack.mean(axis=1) - slack.mean(axis=0)) / 2
    return np.where(spare, 0.0, prices - prices.min())
