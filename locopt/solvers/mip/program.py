"""A mixed-integer program as arrays, which is built in a small part of the time that solving it takes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from locopt.arrays import Floats, Ints


class Program:
    """Minimise cost · x, with each x and each row of A x between its limits."""

    def __init__(self) -> None:
        self.cost, self.lower, self.upper = np.empty(0), np.empty(0), np.empty(0)
        self.whole = np.empty(0, dtype=np.int32)
        self.least, self.most = np.empty(0), np.empty(0)
        self._entries: list[tuple[Any, ...]] = []

    def variables(
        self, cost: Floats, lower: ArrayLike = 0.0, upper: ArrayLike = 1.0, *, whole: ArrayLike = False
    ) -> Ints:
        """Add a variable for each cost, and return their numbers."""
        first, count = len(self.cost), len(cost)
        self.cost = np.append(self.cost, cost)
        self.lower = np.append(self.lower, np.broadcast_to(lower, count))
        self.upper = np.append(self.upper, np.broadcast_to(upper, count))
        self.whole = np.append(self.whole, np.broadcast_to(whole, count))
        return np.arange(first, first + count)

    def constraints(
        self,
        count: int,
        *terms: tuple[ArrayLike, ArrayLike, ArrayLike],
        least: ArrayLike = -np.inf,
        most: ArrayLike = np.inf,
    ) -> None:
        """Add `count` rows. Each term is (rows among these, variables, coefficients), broadcast together."""
        for term in terms:
            rows, variables, coefficients = np.broadcast_arrays(*term)
            self._entries.append((rows + len(self.least), variables, coefficients))
        self.least = np.append(self.least, np.broadcast_to(least, count))
        self.most = np.append(self.most, np.broadcast_to(most, count))

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return sum(len(rows) for rows, _, _ in self._entries)

    def arrays(self, scale: float) -> tuple[Any, ...]:
        """The arguments of `Highs.passModel`, with the costs times `scale`."""
        from scipy.sparse import csc_array

        rows, variables, coefficients = map(np.concatenate, zip(*self._entries, strict=True))
        shape = len(self.least), len(self.cost)
        matrix = csc_array((coefficients.astype(np.float64), (rows, variables)), shape)
        matrix.eliminate_zeros()
        by_columns = minimise = 1
        cost = np.minimum(self.cost * scale, 1e15)  # beyond HiGHS's range; lowering a cost keeps bounds valid
        return (
            *(shape[1], shape[0], matrix.nnz, by_columns, minimise, 0.0),
            *(cost, self.lower, self.upper, self.least, self.most),
            *(matrix.indptr, matrix.indices, matrix.data, self.whole),
        )
