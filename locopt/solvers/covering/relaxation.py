"""The linear relaxations of covering, by the primal-dual hybrid gradient method (Chambolle and Pock, 2011):

    max over y, min over u and λ:  Σ_i (w_i − u_i) + λ p + Σ_j y_j (load_j(u) − λ),
    with 0 ≤ u_i ≤ w_i and 0 ≤ y_j ≤ 1,

where w_i is a row's weight and load_j(u) is the sum of the prices u_i of the rows that site j covers. That is
the most weight that p sites cover. With every w_i and λ fixed at 1, y is a least cover of all the rows.
The steps are reflected and anchored as in the Halpern iteration of Lu and Yang (2024). They need not be
exact, since the bounds hold at any prices.
"""

import math

import numpy as np

from locopt.common.arrays import Floats
from locopt.common.run import Run
from locopt.solvers.covering.intervals import Intervals, sum_by_row, sum_by_site
from locopt.solvers.jit import lean_kernel
from locopt.solvers.rounding import sum_error

_STEPS, _WORK_A_ROUND = (10, 250), 10_000_000  # the least and the most steps in a round
_REFLECTION = 0.9
_CONVERGED = 0.3  # set cover rests when its bound could gain only this share of a site, or of what it lacks
_WEIGHT_SCALE, _LOAD_SCALE = 6.0, 3.0  # in max-cover, the scale of u_i in w_i, and of λ in mean loads
_PRICE_SCALE, _MEAN_PRICE_SCALE = 10.0, 3.0  # in set cover, the scale of u_i in itself and in their mean

Pair = tuple[Floats, Floats]
"""An array over the rows with one more entry for λ, and one over the sites."""


class MaxCoverRelaxation:
    """The weights add up to 1, and are sums of the rounded shares of at most `terms` markets."""

    def __init__(self, table: Intervals, weights: Floats, count: int, terms: int) -> None:
        self.table, self.weights, self.count, self._error = table, weights, count, sum_error(terms + count)
        load = table.site_sums(weights).mean()
        self._state = np.append(weights, load) / 2, np.full(table.sites, count / table.sites)
        self._lengths = _step_lengths(table, _WEIGHT_SCALE * weights, _LOAD_SCALE * load)
        self.bound_if_open = np.full(table.sites, math.inf)
        """For each site, the most that a plan with it covers."""

    def advance(self) -> None:
        """Take a round of steps, and tighten the bounds by the Lagrangian of Galvão and ReVelle (1996).

        A plan covers at most Σ_i (w_i − u_i) + Σ_j load_j over its sites, since the price of a row that it
        covers is in one of those loads. If it opens site j, they come to at most the p − 1 largest loads,
        and the lesser of load_j and the p-th largest. The loads are exact. The weights, which add up to 1,
        and the other sums, whose terms are not negative, are off by at most `sum_error` of themselves.
        """
        self._state = _round(self.table, self.weights, self.count, self._state, self._lengths)
        prices, loads = _exact_loads(self.table, self._state[0][:-1])
        largest = np.sort(loads)[-self.count :]
        bounds = (self.weights - prices).sum() + largest[1:].sum() + np.minimum(loads, largest[0])
        self.bound_if_open = np.fmin(self.bound_if_open, bounds + self._error * (1 + bounds))

    @property
    def bound(self) -> float:
        """Of a plan's p sites, one has a bound that is no more than the p-th largest."""
        return float(np.sort(self.bound_if_open)[-self.count])

    @property
    def value(self) -> float:
        """What the fractional opening covers. The bound will never be less."""
        opening = self._state[1] * (self.count / max(self.count, self._state[1].sum()))
        return float((self.weights * np.minimum(1.0, self.table.row_sums(opening))).sum())


class SetCoverRelaxation:
    """Every row must have a site. It starts from the rows' `prices` and the sites' `opening`."""

    def __init__(self, table: Intervals, prices: Floats, opening: Floats) -> None:
        self.table, self.prices, self.opening = table, prices, opening
        self.bound_if_open = np.ones(table.sites)
        """For each site, the fewest sites in a cover that has it."""

    def solve(self, count: int, rounds: int, run: Run) -> None:
        """Advance until `count` sites are proved too few, or the bound will come little nearer to that."""
        for _ in range(rounds):
            self.advance()
            bound = self.bound_if_open.min()
            lacking = min(1.0, count - bound)
            if bound > count or abs(self.value - bound) < _CONVERGED * lacking or run.expired():
                break

    def advance(self) -> None:
        """Take a round of steps, and tighten the bounds by the Lagrangian of Beasley (1990).

        The loads of a cover's sites add up to Σ_i u_i or more. So its number of sites is at least Σ_i u_i +
        Σ_j (1 − load_j) over those sites. That is at least Σ_i u_i − Σ_j max(0, load_j − 1) over all sites,
        and max(0, 1 − load_j) more if it has site j. The first sum and the loads are exact, and the second
        sum has no negative terms.
        """
        mean = max(1.0, self.prices.sum()) / self.table.rows
        lengths = _step_lengths(self.table, _PRICE_SCALE * self.prices + _MEAN_PRICE_SCALE * mean, 0.0)
        state = np.append(self.prices, 1.0), self.opening
        prices, self.opening = _round(self.table, np.ones(self.table.rows), 0, state, lengths)
        self.prices, loads = _exact_loads(self.table, prices[:-1])
        total, excess = float(self.prices.sum()), float(np.maximum(0.0, loads - 1).sum())
        bound = total - excess - sum_error(len(loads)) * (total + excess + 1)
        self.bound_if_open = np.fmax(self.bound_if_open, bound + np.maximum(0.0, 1 - loads))

    @property
    def value(self) -> float:
        """The fractional opening, with what each row lacks of a cover at about its price."""
        lacking = np.maximum(0.0, 1 - self.table.row_sums(self.opening))
        return float(self.opening.sum() + 2 * (lacking * self.prices).sum())


def _exact_loads(table: Intervals, prices: Floats) -> Pair:
    """Prices that are no higher, and their loads without any rounding.

    Each price becomes a multiple of a power of two, of which all together make fewer than 2^53. So every
    prefix sum, every difference of two and every load is such a multiple too, which a float holds exactly.
    """
    unit = 2.0 ** (math.frexp(max(1.0, prices.sum()))[1] - 52)
    prices = np.floor(prices / unit) * unit
    return prices, table.site_sums(prices)


def _step_lengths(table: Intervals, scale: Floats, count_scale: float) -> Pair:
    """σ_i = s_i / (the sites of row i) and τ_j = 1 / (Σ s_i over j's rows): Pock and Chambolle (2011)."""
    loads, sites = table.site_sums(scale) + count_scale, np.maximum(1.0, table.row_sums(np.ones(table.sites)))
    return np.append(scale / sites, count_scale / table.sites), 1 / (loads + 1e-3 * loads.max())


def _round(table: Intervals, weights: Floats, count: int, anchor: Pair, lengths: Pair) -> Pair:
    steps = int(np.clip(_WORK_A_ROUND // table.work, *_STEPS))
    state, result, scratch = ((anchor[0].copy(), anchor[1].copy()) for _ in range(3))
    _iterate(table, np.append(weights, math.inf), count, steps, (anchor, lengths, state, result, scratch))
    return result


@lean_kernel
def _iterate(table: Intervals, most: Floats, count: int, steps: int, pairs: tuple[Pair, ...]) -> None:
    """A step goes from z = (u, λ, y) to z', the result, and then to a blend of the anchor and z's reflection.

    y'_j = clip(y_j + τ_j (load_j(u) − λ), 0, 1),  and with x = 2 y' − y:
    u'_i = clip(u_i + σ_i (1 − Σ x_j over the sites of row i), 0, w_i),   λ' = max(0, λ + σ (Σ_j x_j − p))
    """
    (u0, y0), (sigma, tau), (u, y), (next_u, next_y), (sums, ahead) = pairs
    for step in range(steps):
        pull, surplus = 1 / (step + 2), -float(count)
        sum_by_site(table, u, sums, ahead)
        for j in range(len(y)):
            next_y[j] = min(1.0, max(0.0, y[j] + tau[j] * (ahead[j] - u[table.rows])))
            ahead[j] = 2 * next_y[j] - y[j]
            surplus += ahead[j]
            y[j] = (1 - pull) * (next_y[j] + _REFLECTION * (next_y[j] - y[j])) + pull * y0[j]
        sum_by_row(table, ahead, sums)
        sums[table.rows] = 1 - surplus
        for i in range(len(u)):
            price = next_u[i] = min(most[i], max(0.0, u[i] + sigma[i] * (1 - sums[i])))
            u[i] = (1 - pull) * (price + _REFLECTION * (price - u[i])) + pull * u0[i]
