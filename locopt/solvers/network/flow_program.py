"""The flows from given sites as a linear program, and the way from its solutions back to designs.

Its variables are volumes, so every coefficient is 1 or a product's share of a market's demand. First come the
lanes from suppliers, then the arcs to markets as they are listed. The rows are the markets' demands, the
sources' loads, the far volume, and each site's balance of each product.
"""

import math
from typing import Any

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.solvers.network.duals import Prices
from locopt.solvers.network.task import Design, Shares, Shipments, Task

_DUST = 1e-10, 1e-14, 0.0  # shares that are dropped, if the limits allow and it costs next to nothing
_DUST_COST = 1e-10


class FlowProgram:
    def __init__(self, task: Task, ease: float) -> None:
        """For a task whose rows are all open, with its limits eased by this part of their tolerance."""
        self.task, (least, most, allowance) = task, task.limits(ease)
        self._products = task.demand.shape[1] if task.suppliers else 0
        self._far_row, balances = len(task.volume) + len(most), np.zeros(task.rows * self._products)
        self.least = np.concatenate([task.volume, least, [0.0], balances])
        self.most = np.concatenate([task.volume, most, [allowance], balances])
        self._lanes = np.nonzero(np.isfinite(task.lanes))
        self._market = self._source = np.empty(0, np.int64)

    def lanes(self) -> tuple[Floats, Any]:
        """The costs and the columns of the lanes."""
        supplier, site, product = self._lanes
        rows = [len(self.task.volume) + self.task.rows + supplier, self._balance_row(site, product)]
        return self.task.lanes[self._lanes], self._columns(np.column_stack(rows), np.array([1.0, -1.0]))

    def list_arcs(self, arcs: Bools) -> tuple[Floats, Any]:
        """Make these arcs the next variables. Returns their costs and columns."""
        task, (market, source) = self.task, np.nonzero(arcs)
        self._market, self._source = np.append(self._market, market), np.append(self._source, source)
        volume, ones = task.volume[market], np.ones(len(market), np.int64)
        balances = self._balance_row(source[:, None], np.arange(self._products))
        mix = task.demand[market, : self._products] / volume[:, None] * (source < task.rows)[:, None]
        rows = np.column_stack([market, len(task.volume) + source, self._far_row * ones, balances])
        entries = np.column_stack([ones, ones, task.far_arcs[arcs], mix])
        return task.arcs[arcs] / volume, self._columns(rows, entries)

    def prices(self, duals: Floats) -> Prices:
        markets = len(self.task.volume)
        source, signed = -duals[markets : self._far_row], self.least[markets : self._far_row] > 0
        return Prices(np.where(signed, source, np.maximum(source, 0.0)), max(0.0, -duals[self._far_row]))

    def design(self, values: Floats) -> Design | None:
        """The solution with as little dust as may be, or None if it does not keep to the limits."""
        best, least = None, math.inf
        for dust in _DUST:
            found = self._without(values, dust)
            cost = math.inf if found is None else self.task.variable_cost(found)
            if found is not None and cost < least * (1 - _DUST_COST) and self.task.keeps_limits(found):
                best, least = found, cost
        return best

    def _without(self, values: Floats, dust: float) -> Design | None:
        task, (supplier, site, product) = self.task, self._lanes
        order = np.lexsort((self._source, self._market))
        market, source = self._market[order], self._source[order]
        share = _scaled_to(np.ones(len(task.volume)), market, values[len(site) :][order], dust)
        if share is None:
            return None
        outbound, direct = task.parted(Shares(market[share > 0], source[share > 0], share[share > 0]))
        needs = task.needs(outbound)[:, : self._products].ravel()
        if (sent := _scaled_to(needs, site * self._products + product, values[: len(site)], dust)) is None:
            return None
        inbound = Shipments(supplier[sent > 0], site[sent > 0], product[sent > 0], sent[sent > 0])
        return Design(np.arange(task.rows), outbound, direct, inbound)

    def _balance_row(self, site: Ints, product: Ints) -> Ints:
        return self._far_row + 1 + site * self._products + product

    def _columns(self, rows: Ints, entries: Floats) -> Any:
        """A sparse matrix with a column for each line of `rows`."""
        from scipy.sparse import csc_array

        entries = np.broadcast_to(entries, rows.shape)
        used = entries != 0
        starts = np.append(0, np.cumsum(used.sum(axis=1)))
        return csc_array((entries[used], rows[used], starts), (len(self.least), len(rows)))


def _scaled_to(totals: Floats, group: Ints, values: Floats, dust: float) -> Floats | None:
    """The values without those that are dust in their group, and scaled so that each group has its total."""
    values = np.where(values > dust * np.bincount(group, values, len(totals))[group], values, 0.0)
    sums = np.bincount(group, values, len(totals))
    if np.any((sums == 0) & (totals > 0)):
        return None
    return values / np.where(sums > 0, sums, 1.0)[group] * totals[group]
