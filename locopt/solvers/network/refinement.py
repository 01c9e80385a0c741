"""A linear program solved to the last digits, by iterative refinement (Gleixner, Steffy and Wolter, 2016).

HiGHS works to absolute tolerances. So each round hands it what the last one left, the residuals of the rows
and the reduced costs, magnified to a size that suits it, and adds its answer to the solution. Nothing here
is trusted: the caller checks the values, and derives a bound of its own from the duals.
"""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np

from locopt.common.arrays import Floats

_PRIMAL_SIZE, _DUAL_SIZE = 2.0**10, 2.0**6  # to which the largest violations are magnified
_DEAREST, _WIDEST = 1e8, 1e15  # the most that HiGHS sees of a cost and of a bound
_NOISE = 1e-14  # a residual within this share of its terms is their rounding


class Solution(NamedTuple):
    values: Floats | None
    """None if there seems to be no solution. The duals are then a ray that shows it."""
    duals: Floats


class Refinement:
    """Minimise cost · x over x >= 0, with each row of A x between `least` and `most`."""

    def __init__(self, least: Floats, most: Floats, typical_cost: float) -> None:
        from scipy.sparse import csc_array, eye_array

        self._highs: Any = highspy.Highs()
        self._highs.silent()
        for name, value in ("presolve", "off"), ("small_matrix_value", 1e-12):
            self._highs.setOptionValue(name, value)
        rows, ranged = len(least), np.flatnonzero(least != most)
        self._highs.addRows(rows, least, most, 0, np.zeros(rows, np.int32), [], [])
        self._matrix, self._duals = csc_array((rows, 0)), np.zeros(rows)
        self._cost, self._values, self._lower, self._upper = (np.empty(0) for _ in range(4))
        self._target, self._slacks = np.where(least == most, most, 0.0), len(ranged)
        self.add(np.zeros(len(ranged)), -eye_array(rows, format="csc")[:, ranged])
        self._lower, self._upper, self._typical_cost = least[ranged], most[ranged], typical_cost

    def add(self, cost: Floats, columns: Any) -> None:
        """New variables, with their columns of A as a `csc_array`."""
        from scipy.sparse import hstack

        zeros = np.zeros(len(cost))
        starts, rows = columns.indptr[:-1].astype(np.int32), columns.indices.astype(np.int32)
        self._highs.addCols(len(cost), zeros, zeros, zeros, columns.nnz, starts, rows, columns.data)
        self._matrix, self._cost = hstack([self._matrix, columns], format="csc"), np.append(self._cost, cost)
        self._lower, self._upper = np.append(self._lower, zeros), np.append(self._upper, zeros + np.inf)
        self._values, self._fresh = np.append(self._values, zeros), True

    def refine(self, seconds: float) -> Solution | None:
        """One more round. None if HiGHS failed or ran out of time."""
        highs, statuses = self._highs, highspy.HighsModelStatus
        primal_scale, dual_scale = self._pose()
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        if highs.getModelStatus() == statuses.kInfeasible:
            _, found, ray = highs.getDualRay()
            return Solution(None, np.array(ray)) if found else None
        if highs.getModelStatus() != statuses.kOptimal:
            return None
        step, self._fresh = highs.getSolution(), False
        self._values = np.clip(
            self._values + np.array(step.col_value) / primal_scale, self._lower, self._upper
        )
        self._duals = self._duals + np.array(step.row_dual) / dual_scale
        return Solution(self._values[self._slacks :], self._duals)

    def _pose(self) -> tuple[float, float]:
        """Give HiGHS the program of the corrections. Returns how much values and duals are magnified."""
        matrix, values, sizes = self._matrix, self._values, abs(self._matrix)
        residual = _denoised(self._target - matrix @ values, sizes @ np.abs(values))
        reduced = _denoised(self._cost - matrix.T @ self._duals, sizes.T @ np.abs(self._duals))
        wrong = np.where(reduced > 0, values > self._lower, values < self._upper) * np.abs(reduced)
        primal, dual = np.abs(residual).max(), wrong.max()
        if self._fresh:  # new columns call for whole steps, not for corrections
            primal = dual = 0.0
        primal_scale = _scale(_PRIMAL_SIZE, primal or self._target.max())
        dual_scale = _scale(_DUAL_SIZE, dual or self._typical_cost)
        columns, rows = (np.arange(count, dtype=np.int32) for count in (len(values), len(residual)))
        lower, upper = ((limit - values) * primal_scale for limit in (self._lower, self._upper))
        lower, upper = np.where(lower < -_WIDEST, -np.inf, lower), np.where(upper > _WIDEST, np.inf, upper)
        self._highs.changeColsCost(len(columns), columns, np.clip(reduced * dual_scale, -_DEAREST, _DEAREST))
        self._highs.changeColsBounds(len(columns), columns, lower, upper)
        self._highs.changeRowsBounds(len(rows), rows, residual * primal_scale, residual * primal_scale)
        return primal_scale, dual_scale


def _denoised(residual: Floats, magnitude: Floats) -> Floats:
    return np.where(np.abs(residual) > _NOISE * magnitude, residual, 0.0)


def _scale(wanted: float, size: float) -> float:
    """A power of two, so that scaling rounds nothing."""
    return math.ldexp(wanted, -max(math.frexp(size)[1], -500))
