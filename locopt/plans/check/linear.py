"""A small linear program for the recheck, whose solution counts only if it keeps every row."""

import numpy as np

from locopt.common.arrays import Floats, Ints

_SECONDS = 1.0
_DEAREST = 1e12  # in typical costs
_ROUNDING = 1e-14  # of the sum of a row's terms, whatever their signs


class LinearProgram:
    """Minimise cost · x over x >= 0."""

    def __init__(self, cost: Floats) -> None:
        self._cost, self._limits = cost, np.zeros(0)
        self._terms: list[tuple[Ints, Ints, Floats]] = []

    def at_most(self, limits: Floats, rows: Ints, variables: Ints, weights: Floats | float = 1.0) -> None:
        """A row for each limit that is a finite number, with a term for each entry of the other arrays."""
        is_set = np.isfinite(limits)
        terms = is_set[rows]
        number = len(self._limits) + np.cumsum(is_set) - 1
        self._terms.append(
            (number[rows[terms]], variables[terms], np.broadcast_to(weights, len(rows))[terms])
        )
        self._limits = np.append(self._limits, limits[is_set])

    def at_least(self, limits: Floats, rows: Ints, variables: Ints) -> None:
        self.at_most(-limits, rows, variables, -1.0)

    def least(self, typical_value: float, typical_cost: float) -> float:
        """The cost of the best solution found, or infinity. The typical figures scale it for the solver."""
        from scipy.optimize import linprog  # slow to import
        from scipy.sparse import csr_array

        if typical_cost <= 0 or not len(self._cost):
            return np.inf
        rows, variables, weights = map(np.concatenate, zip(*self._terms, strict=True))
        matrix = csr_array((weights, (rows, variables)), (len(self._limits), len(self._cost)))
        cost = np.minimum(self._cost, _DEAREST * typical_cost) / typical_cost
        found = linprog(cost, matrix, self._limits / typical_value, options={"time_limit": _SECONDS}).x
        if found is None:
            return np.inf
        values = np.maximum(found, 0.0) * typical_value
        keeps = (matrix @ values <= self._limits + _ROUNDING * (abs(matrix) @ values)).all()
        return float(self._cost @ values) if keeps else np.inf
