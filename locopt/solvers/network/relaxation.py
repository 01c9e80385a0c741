"""Lagrangian relaxation of the markets' demands, the suppliers' capacities and the service target.

With a price v_i for each market, μ_s >= 0 for each supplier and θ >= 0 for far volume, each site buys each
product where inbound cost plus μ is least, and the sites part into the knapsacks of `knapsacks.py`. Then

    L = constant + Σ_i v_i − Σ_s μ_s supply_s − θ allowance + Σ_c ρ_c least_c + Σ_j value_j,

over the best rows that the sizes and the count permit, is a lower bound. A supplier that delivers directly
is one more source, which is always open. Each cut of `cuts.py` has a price ρ >= 0, which lowers the fixed
costs in proportion to its coefficients.

Rounding. Each value has allowed for its own, and L is lowered by `sum_error` times the magnitude of its
terms. The limits are eased as in `duals.py`. So the bound holds at any prices.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.solvers.network.branch import Branch
from locopt.solvers.network.cuts import Cuts
from locopt.solvers.network.duals import BOUND_EASE, Prices
from locopt.solvers.network.knapsacks import Charges, Choice, Sources, choose_sources
from locopt.solvers.network.task import Task
from locopt.solvers.rounding import sum_error


class Dual(NamedTuple):
    bound: float
    multipliers: Floats
    """Those of the markets, then of the suppliers, then θ, and last those of the cuts."""
    fractional: Floats
    """How far each row is open in the relaxation, from 0 to 1."""
    value: Floats
    """What opening each row adds to the bound. Infinite if it is barred."""
    load_dual: Floats
    chosen: Bools

    def prices(self, task: Task, sites: Ints) -> Prices:
        """A guess at the duals of the flows from these rows."""
        shared = self.multipliers[len(task.volume) :][: task.suppliers + 1]
        return Prices(np.append(self.load_dual[sites], shared[:-1]), float(shared[-1]))


class Relaxation:
    """L and its subgradient, for the rows that a tightened branch allows."""

    def __init__(self, task: Task, branch: Branch, cuts: Cuts) -> None:
        self._task, self._rows = task, np.flatnonzero(branch.allowed)
        columns, extra = np.append(self._rows, task.rows + task.deliverers), len(task.deliverers)
        least, most, allowance = task.limits(BOUND_EASE)
        self._limits = np.concatenate([most[task.rows :], [allowance], -cuts.least])
        self._fixed = np.append(task.fixed[self._rows], np.zeros(extra))
        self._cuts = np.pad(cuts.coefficients[:, self._rows], ((0, 0), (0, extra)))
        self._rebates = self._cuts + sum_error(len(self._cuts)) * np.abs(self._cuts)
        self._lanes = _lanes(task, self._rows)
        cost = task.arcs.take(columns, axis=1)
        self._sources = Sources(
            cost,
            np.array(cost.T, order="C"),
            task.far_arcs.take(columns, axis=1),
            np.array(task.demand.T, np.float64, order="C"),
            task.volume,
            least[columns],
            most[columns],
            np.append(task.site[self._rows], len(task.kept) + np.arange(extra)),
            np.append(branch.kept, np.ones(extra, np.bool_)),
            int(branch.least + extra),
            int(branch.most + extra),
            sum_error(sum(task.demand.shape)),
        )
        products, count, _ = self._lanes.shape
        self._starts = np.arange(products * count).reshape(products, count) * task.suppliers
        flows = np.empty(cost.T.shape), np.empty(len(cost)), np.empty((products + 1, count))
        self.choice = Choice(np.empty(count), np.zeros(count), np.zeros(count, np.bool_), *flows)

    def evaluate(self, multipliers: Floats, *, thorough: bool = False) -> tuple[float, Floats]:
        task, choice, markets = self._task, self.choice, len(self._task.volume)
        far = markets + task.suppliers
        offers = self._lanes + multipliers[markets:far]
        fixed = self._fixed - multipliers[far + 1 :] @ self._rebates
        supplier = offers.argmin(axis=2) if task.suppliers else self._starts
        delivered = offers.take(self._starts + supplier)
        charges = Charges(multipliers[:markets], delivered, float(multipliers[far]), fixed)
        choose_sources(self._sources, charges, choice, thorough)
        bought = np.bincount(supplier.ravel(), choice.sent[:-1].ravel(), task.suppliers)
        gradient = np.concatenate(
            [1 - choice.served, bought, [choice.sent[-1].sum()], -self._cuts @ choice.chosen]
        )
        gradient[markets:] -= self._limits
        paid = multipliers[markets:] * self._limits
        terms = np.concatenate([charges.market, -paid, choice.value[choice.chosen], [task.constant]])
        return float(terms.sum() - sum_error(len(terms)) * np.abs(terms).sum()), gradient

    def dual(self, multipliers: Floats, fractional: Floats | None = None) -> Dual:
        """All that the multipliers say about the rows. `fractional` is a mean of `choice.chosen`."""
        bound, _ = self.evaluate(multipliers, thorough=True)
        value, load_dual, chosen, *_ = self.choice
        opening = self._by_row(chosen if fractional is None else fractional, 0.0)
        rows = self._by_row(value, math.inf), self._by_row(load_dual, 0.0), self._by_row(chosen, False)
        return Dual(bound, multipliers, opening, *rows)

    def _by_row(self, values: Any, barred: float) -> Any:
        spread = np.full(self._task.rows, barred)
        spread[self._rows] = values[: len(self._rows)]
        return spread


def _lanes(task: Task, rows: Ints) -> Floats:
    """[k, j, s]: as `Task.lanes`, with a free lane from each supplier to its own direct deliveries.

    A product that cannot reach a site costs nothing there, since the arcs that would need it are barred.
    """
    products = task.demand.shape[1] if task.suppliers else 0
    own = np.arange(task.suppliers)[:, None, None] == task.deliverers[:, None]
    lanes = np.hstack([task.lanes[:, rows, :products], np.where(own, 0.0, np.full(products, np.inf))])
    return np.ascontiguousarray(np.where(np.isinf(lanes).all(axis=0), 0.0, lanes).T)
