"""The two-phase simplex method in exact fractions, with Bland's (1977) rule against cycling.

It is for small programs whose figures differ so much in size that floating point cannot settle them.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from locopt.common.arrays import Floats
from locopt.solvers.network.refinement import Solution

Row = dict[int, Fraction]
"""The entries that are not zero, by column."""

_RIGHT = -1  # the column of the right-hand side
_STALLS = 20  # degenerate pivots in a row, after which Bland's rule replaces the steepest cost


def solve_exactly(
    cost: Floats, matrix: Any, least: Floats, most: Floats, expired: Callable[[], bool]
) -> Solution | None:
    """The program of `Refinement`, in which no cost or limit is negative. None if time ran out."""
    # Each limit becomes an equation, whose sign is that of its slack, and has an artificial variable.
    limits = [(r, int(least[r] < most[r]), most[r]) for r in range(len(most))]
    limits += [(r, -1, least[r]) for r in range(len(most)) if 0 < least[r] < most[r]]
    dense, slack, artificial = matrix.toarray(), len(cost), len(cost) + len(limits)
    rows = [
        _row(dict(enumerate(dense[r])) | {slack + n: sign, artificial + n: 1, _RIGHT: limit})
        for n, (r, sign, limit) in enumerate(limits)
    ]
    basis = [(slack if sign > 0 else artificial) + n for n, (_, sign, _) in enumerate(limits)]
    tableau = _Tableau(rows, basis, artificial)
    for costs in {artificial + n: Fraction(1) for n in range(len(rows))}, _row(dict(enumerate(cost))):
        if (reduced := tableau.minimise(costs, expired)) is None:
            return None
        exact = [Fraction(0)] * len(most)
        for n, (r, _, _) in enumerate(limits):
            exact[r] += costs.get(artificial + n, 0) - reduced.get(artificial + n, 0)
        duals = np.array(exact, np.float64)
        if tableau.values()[artificial:].any():
            return Solution(None, duals)
        tableau.drop_artificials()
    return Solution(tableau.values()[:slack], duals)


def _row(entries: dict[int, Any]) -> Row:
    return {column: Fraction(float(entry)) for column, entry in entries.items() if entry}


class _Tableau:
    def __init__(self, rows: list[Row], basis: list[int], artificial: int) -> None:
        """The columns from `artificial` on never enter the basis."""
        self.rows, self.basis, self.artificial = rows, basis, artificial

    def values(self) -> Floats:
        values = np.zeros(self.artificial + len(self.rows))
        values[self.basis] = [float(row.get(_RIGHT, 0)) for row in self.rows]
        return values

    def minimise(self, costs: Row, expired: Callable[[], bool]) -> Row | None:
        """The reduced costs at the optimum."""
        reduced, stalls = dict(costs), 0
        for row, column in zip(self.rows, self.basis, strict=True):
            _eliminate(reduced, row, column)
        while entering := [c for c, cost in reduced.items() if cost < 0 and 0 <= c < self.artificial]:
            if expired():
                return None
            column = min(entering) if stalls > _STALLS else min(entering, key=reduced.__getitem__)
            step, _, leaving = min(
                (row.get(_RIGHT, 0) / row[column], self.basis[n], n)
                for n, row in enumerate(self.rows)
                if row.get(column, 0) > 0
            )
            self._pivot(leaving, column)
            _eliminate(reduced, self.rows[leaving], column)
            stalls = 0 if step else stalls + 1
        return reduced

    def drop_artificials(self) -> None:
        """Pivot out those that are basic at zero, so that they cannot rise again."""
        for n in range(len(self.rows)):
            others = [column for column in self.rows[n] if 0 <= column < self.artificial]
            if self.basis[n] >= self.artificial and others:
                self._pivot(n, others[0])

    def _pivot(self, leaving: int, column: int) -> None:
        divisor = self.rows[leaving][column]
        self.rows[leaving] = pivot = {c: entry / divisor for c, entry in self.rows[leaving].items()}
        self.basis[leaving] = column
        for row in self.rows:
            if row is not pivot:
                _eliminate(row, pivot, column)


def _eliminate(row: Row, pivot: Row, column: int) -> None:
    if factor := row.get(column):
        for c, entry in pivot.items():
            if value := row.get(c, 0) - factor * entry:
                row[c] = value
            else:
                del row[c]
