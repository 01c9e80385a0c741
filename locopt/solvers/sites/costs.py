"""The cost of serving each market from each site, read in blocks so that it never has to fit in memory."""

from collections.abc import Callable, Iterator

import numpy as np

from locopt.arrays import Floats, Ints

_CELLS_KEPT = 16_000_000
_CELLS_AT_A_TIME = 1_000_000


class Costs:
    """`block(markets, sites)` gives those rows and columns: none negative, infinite where there is no route.

    A small table is asked for once and kept, so solves that share a `Costs` share that work.
    """

    def __init__(self, shape: tuple[int, int], block: Callable[[Ints, Ints], Floats]) -> None:
        self.shape, self.block = shape, block
        self._table: Floats | None = None

    @classmethod
    def of(cls, matrix: Floats) -> "Costs":
        """The costs in a table of markets by sites."""
        table = np.ascontiguousarray(matrix, np.float64)
        costs = cls((len(table), table.shape[1]), lambda markets, sites: table[np.ix_(markets, sites)])
        costs._table = table
        return costs

    def blocks(self, sites: Ints, markets: Ints | None = None) -> Iterator[tuple[slice, Floats]]:
        """The columns of these sites, which are in order, a few rows at a time. Do not write to them."""
        if self._table is None and self.shape[0] * self.shape[1] <= _CELLS_KEPT:
            self._table = self._read(np.arange(self.shape[0]), np.arange(self.shape[1]))
        count = self.shape[0] if markets is None else len(markets)
        height = max(1, _CELLS_AT_A_TIME // max(1, len(sites)))
        for first in range(0, count, height):
            rows = slice(first, min(first + height, count))
            if self._table is None:
                yield (
                    rows,
                    self._read(np.arange(first, rows.stop) if markets is None else markets[rows], sites),
                )
            else:
                block = self._table[rows if markets is None else markets[rows]]
                yield rows, block if len(sites) == self.shape[1] else block.take(sites, axis=1)

    def nearest(self, sites: Ints, rank: int = 0) -> Floats:
        """Each market's cost at the cheapest of these sites, or at the next but `rank`; infinite if none."""
        result = np.full(self.shape[0], np.inf)
        for rows, block in self.blocks(sites) if rank < len(sites) else ():
            result[rows] = np.partition(block, rank, axis=1)[:, rank] if rank else block.min(axis=1)
        return result

    def _read(self, markets: Ints, sites: Ints) -> Floats:
        return np.ascontiguousarray(self.block(markets, sites), np.float64)
