"""Money folded into what the location solvers know: a cost for each arc, and one for each site.

A supplier without a limit sends each site all that it needs. So the cheapest supply of each product is a
constant of the site, and joins the cost of every arc from it. A closing cost is paid unless the site opens:
it is a constant, which opening earns back.
"""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.solvers.covering.solve import ANY_ROUTE
from locopt.solvers.rounding import sum_error


def weighted(trips: Floats, weights: Floats, max_trip: float) -> Floats:
    """Each row times its weight, in place, and infinite beyond `max_trip`."""
    if max_trip == ANY_ROUTE and weights.all():
        trips *= weights[:, None]
        return trips
    beyond = trips > max_trip
    with np.errstate(invalid="ignore"):
        trips *= weights[:, None]
    trips[beyond] = np.inf
    return trips


class Pricing(NamedTuple):
    """From the length of each arc to the cost of serving its market wholly by it."""

    demand: Floats
    product_demand: Floats
    rate: float
    min_charge: float
    max_trip: float
    surcharges: Floats | None
    """For a unit of each product (a row) at each site."""

    @property
    def key(self) -> Hashable:
        """Equal for two that price the same markets alike."""
        return self.rate, self.min_charge, self.max_trip, self.surcharges is None or self.surcharges.tobytes()

    def carriage(self, trips: Floats, markets: Ints) -> Floats:
        """For trips to these markets (rows), in place. It keeps the order within each row."""
        costs = weighted(trips, self.rate * self.demand[markets], self.max_trip)
        if self.min_charge:
            np.maximum(costs, self.min_charge * self.demand[markets, None], out=costs)
        return costs

    def of(self, trips: Floats, markets: Ints, sites: Ints) -> Floats:
        """The same, with the surcharges of these sites (columns)."""
        costs = self.carriage(trips, markets)
        if self.surcharges is None:
            return costs
        demand, is_shut = self.product_demand[markets], np.isinf(self.surcharges[:, sites])
        costs += demand @ np.where(is_shut, 0.0, self.surcharges[:, sites])
        if is_shut.any():
            costs[(demand > 0) @ is_shut] = np.inf
        return costs


class Charges(NamedTuple):
    """A plan pays the `constant`, and `fixed` for each row that it opens."""

    fixed: Floats
    constant: float
    must_open: Bools
    error: float
    """How far the rounding of these sums and differences can move a plan's cost."""

    @classmethod
    def net(cls, fixed: Floats, closing: Floats, site: Ints, must_open: Bools) -> "Charges":
        """`closing` has an entry for each row, and `site` says which rows are sizes of one site."""
        earned = np.bincount(site, closing)[site] if closing.any() else closing
        error = sum_error(int(np.count_nonzero(closing))) * float(np.abs(closing).sum())
        return cls(fixed - earned, float(closing.sum()), must_open, error)

    def not_negative(self, count: int | None) -> "Charges":
        """The same problem for sites of one size, with no minimum load where `count` is free.

        Where it is free, a site that earns by opening is opened. Otherwise every plan pays the same extra.
        """
        if not (gain := np.maximum(-self.fixed, 0.0)).any():
            return self
        if count is None:
            fixed, extra, must_open = self.fixed + gain, float(gain.sum()), self.must_open | (gain > 0)
        else:
            fixed, extra, must_open = self.fixed + gain.max(), count * float(gain.max()), self.must_open
        return Charges(fixed, self.constant - extra, must_open, self.error + sum_error(len(gain)) * extra)

    def whole(self, cost: float | None) -> float | None:
        """A solver's objective or bound, with the constant."""
        return None if cost is None else cost + self.constant - self.error
