"""Set partitioning: the cheapest choice of clusters that serves each market once, with a storage for each.

The linear relaxation is solved over a growing share of the clusters. Its prices bound the optimum and rule
out nearly every cluster; HiGHS branches over the rest.
"""

import highspy
import numpy as np

from locopt.arrays import Bools, Floats, Ints
from locopt.solvers.run import PROOF_GAP, Run

_ENTERING = 300
_MOST_BRANCHED = 50_000


def members(masks: Ints, n: int) -> Bools:
    """A row for each mask, true for the markets in it."""
    return (masks[:, None] >> np.arange(n) & 1).astype(np.bool_)


def best_partition(
    masks: Ints, costs: Floats, n: int, limits: Ints, known_cost: float, run: Run
) -> tuple[Ints | None, float]:
    """The masks of a partition cheaper than `known_cost`, if one is found, and a bound on every partition."""
    table = _Table(masks, costs / known_cost, n, limits)
    bound, reduced = table.relax(run)
    useful = np.flatnonzero(bound + reduced <= 1 + PROOF_GAP)
    if bound >= 1 - PROOF_GAP / 10 or len(useful) > _MOST_BRANCHED or run.expired():
        return None, bound * known_cost
    chosen, branched = table.branch(useful, run)
    return chosen, max(bound, min(branched, 1.0)) * known_cost


class _Table:
    """The rows: each market once; and for each limit, no more clusters that need it than storages that have it."""

    def __init__(self, masks: Ints, costs: Floats, n: int, limits: Ints) -> None:
        self.masks, self.costs, self.n = masks, costs, n
        levels = np.unique(limits[limits > 0])
        self.needs = np.concatenate([[0], levels[:-1]])  # a cluster counts in a row if it is larger than this
        self.storages = (limits >= levels[:, None]).sum(axis=1).astype(np.float64)
        self.sizes = np.bitwise_count(masks)

    def relax(self, run: Run) -> tuple[float, Floats]:
        """A bound, and for each cluster how much choosing it adds to that bound at least."""
        highs = self._rows(run)
        each = np.arange(self.n, dtype=np.int32)  # dear stand-ins make the first relaxation feasible
        ones = np.ones(self.n)
        highs.addCols(self.n, 2 * ones, 0 * ones, ones * highspy.kHighsInf, self.n, each, each, ones)
        entered = np.zeros(len(self.masks), dtype=np.bool_)
        while True:
            highs.run()
            duals = np.array(highs.getSolution().row_dual)
            prices, rents = duals[: self.n], np.minimum(duals[self.n :], 0.0)
            reduced = self.costs - _sums(self.masks, prices) - self._rent(rents)
            wanted = np.flatnonzero((reduced < -1e-9) & ~entered)
            if len(wanted) == 0 or run.expired():
                least = min(0.0, float(reduced.min()))
                bound = prices.sum() + rents @ self.storages + least * self.storages[0]
                return max(0.0, float(bound)), reduced - least
            if len(wanted) > _ENTERING:
                wanted = wanted[np.argpartition(reduced[wanted], _ENTERING)[:_ENTERING]]
            entered[wanted] = True
            self._add(highs, wanted)

    def branch(self, columns: Ints, run: Run) -> tuple[Ints | None, float]:
        """The best partition of these clusters, and a bound on it."""
        highs = self._rows(run)
        self._add(highs, columns)
        count = len(columns)
        highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, dtype=np.uint8))
        highs.setOptionValue("mip_rel_gap", PROOF_GAP / 10)
        highs.setOptionValue("mip_abs_gap", 0.0)
        highs.setOptionValue("mip_feasibility_tolerance", 1e-9)
        highs.setOptionValue("presolve", "off")  # slower than the whole search on these models
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt() if run.expired() else None)
        highs.run()
        info, solution = highs.getInfo(), highs.getSolution()
        if not solution.value_valid or info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return None, 0.0
        return self.masks[columns[np.array(solution.col_value) > 0.5]], info.mip_dual_bound

    def _rent(self, rents: Floats) -> Floats:
        by_size: Floats = (np.arange(self.n + 1)[:, None] > self.needs) @ rents
        return by_size[self.sizes]

    def _rows(self, run: Run) -> highspy.Highs:
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("time_limit", run.remaining() + 0.1)
        highs.setOptionValue("dual_feasibility_tolerance", 1e-10)
        lower = np.concatenate([np.ones(self.n), np.zeros(len(self.storages))])
        upper = np.concatenate([np.ones(self.n), self.storages])
        none = np.zeros(0, dtype=np.int32)
        highs.addRows(len(lower), lower, upper, 0, np.zeros(len(lower), dtype=np.int32), none, np.zeros(0))
        return highs

    def _add(self, highs: highspy.Highs, columns: Ints) -> None:
        entries = np.hstack([members(self.masks[columns], self.n), self.sizes[columns, None] > self.needs])
        column, row = np.nonzero(entries)
        starts = np.searchsorted(column, np.arange(len(columns))).astype(np.int32)
        lower, upper = np.zeros(len(columns)), np.full(len(columns), highspy.kHighsInf)
        highs.addCols(
            len(columns),
            self.costs[columns],
            lower,
            upper,
            len(row),
            starts,
            row.astype(np.int32),
            np.ones(len(row)),
        )


def _sums(masks: Ints, prices: Floats) -> Floats:
    """The total price of each mask's markets, by looking up ten bits at a time."""
    total = np.zeros(len(masks))
    for low in range(0, len(prices), 10):
        part = prices[low : low + 10]
        total += (members(np.arange(1 << len(part)), len(part)) @ part)[masks >> low & 1023]
    return total
