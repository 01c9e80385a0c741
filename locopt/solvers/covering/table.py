"""A set covering problem that is small enough to hold whole, with its linear relaxation."""

from dataclasses import dataclass, replace

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.run import Run
from locopt.solvers.covering.incidence import reduced, undominated
from locopt.solvers.covering.intervals import Intervals
from locopt.solvers.covering.relaxation import SetCoverRelaxation


@dataclass(frozen=True)
class CoverTable:
    """Column j of the `incidence` is site `sites[j]`. The relaxation starts from `prices` and `opening`."""

    incidence: Bools
    sites: Ints
    prices: Floats
    opening: Floats

    def reduced(self, run: Run) -> "CoverTable":
        """A row or a site that is dominated leaves its price or its opening to the one that dominates it."""
        incidence, of_row, of_site = reduced(self.incidence, run)
        rows, columns = undominated(of_row), undominated(of_site)
        prices, opening = np.bincount(of_row, self.prices)[rows], np.bincount(of_site, self.opening)[columns]
        return CoverTable(incidence, self.sites[columns], np.minimum(prices, 1.0), np.minimum(opening, 1.0))

    def relaxed(self, count: int, rounds: int, run: Run) -> tuple["CoverTable", Floats]:
        """The table at the relaxation's solution, and for each site a bound on a cover that has it."""
        relaxation = SetCoverRelaxation(Intervals.of(self.incidence, run), self.prices, self.opening)
        relaxation.solve(count, rounds, run)
        return replace(self, prices=relaxation.prices, opening=relaxation.opening), relaxation.bound_if_open

    def only(self, columns: Bools) -> "CoverTable":
        incidence = self.incidence.compress(columns, axis=1)
        return CoverTable(incidence, self.sites[columns], self.prices, self.opening[columns])

    def with_row(self, row: Bools, place: int) -> "CoverTable":
        incidence, prices = np.insert(self.incidence, place, row, axis=0), np.insert(self.prices, place, 0.0)
        return replace(self, incidence=incidence, prices=prices)
