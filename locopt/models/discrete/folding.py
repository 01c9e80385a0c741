"""Money folded into what the location solvers know: a cost for each arc, and one for each site.

A supplier without a limit sends each site all that it needs. So the cheapest supply of each product is a
constant of the site, and joins the cost of every arc from it. A closing cost is paid unless the site opens:
it is a constant, which opening earns back.
"""

from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.solvers.rounding import sum_error


def with_surcharges(costs: Floats, demand: Floats, surcharges: Floats) -> Floats:
    """In place: each market's `demand` for each product, times what a unit of it costs at each site."""
    is_shut = np.isinf(surcharges)
    costs += demand @ np.where(is_shut, 0.0, surcharges)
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
