"""Passes over an incidence table: which sites (columns) cover which markets (rows).

The table may hold billions of cells, so each pass goes a block at a time and may raise `OutOfTimeError`.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from locopt.common.arrays import Bools, Ints
from locopt.common.budget import Grace
from locopt.common.run import Run
from locopt.solvers.jit import kernel

CELLS_AT_A_TIME = 4_000_000
_WORDS_AT_A_TIME = 20_000_000


def row_blocks(table: Bools, run: Run) -> Iterator[Bools]:
    height, grace = max(1, CELLS_AT_A_TIME // max(1, table.shape[1])), Grace(run)
    for first in range(0, len(table) or 1, height):
        block = table[first : first + height]
        grace.spend(2 * block.size)
        yield block


def pairs(table: Bools, run: Run) -> tuple[Ints, Ints]:
    """The rows and the columns of the true cells, in order."""
    rows, columns, first = [], [], 0
    for block in row_blocks(table, run):
        row, column = np.divmod(np.flatnonzero(block), max(1, table.shape[1]))
        rows.append(first + row)
        columns.append(column)
        first += len(block)
    return np.concatenate(rows), np.concatenate(columns)


def reduced(incidence: Bools, run: Run) -> tuple[Bools, Ints, Ints]:
    """The table after dominance reduction (Toregas and ReVelle, 1973), and each row's and site's dominator.

    A site goes if another covers all its markets, and a market if every cover of some other one covers it.
    """
    of_site = dominators(incidence, run)
    useful = undominated(of_site)
    incidence = np.concatenate([block.take(useful, axis=1) for block in row_blocks(incidence, run)])
    of_row = dominators(~incidence.T, run)
    return incidence[undominated(of_row)], of_row, of_site


def undominated(dominator: Ints) -> Ints:
    return np.flatnonzero(dominator == np.arange(len(dominator)))


def dominators(incidence: Bools, run: Run) -> Ints:
    """For each column, one that has all of its rows and is inside no other: often the column itself."""
    rows, count = incidence.shape
    words = max(rows - 1, 0) // 64 + 1
    bits, sizes, first = np.zeros((count, 8 * words), np.uint8), np.empty(count, np.int64), 0
    for block in row_blocks(incidence.T, run):
        packed, end = np.packbits(block, axis=1), first + len(block)
        bits[first:end, : packed.shape[1]], sizes[first:end], first = packed, block.sum(axis=1), end
    largest_first = np.argsort(-sizes, kind="stable")
    dominator, kept, done, size, grace = np.arange(count), np.empty(count, np.int64), 0, 0, Grace(run)
    while done < count:
        grace.spend(_WORDS_AT_A_TIME)
        done, size = _dominators(bits.view(np.uint64), largest_first, done, dominator, kept, size)
    return dominator


@kernel
def _dominators(
    bits: NDArray[np.uint64], largest_first: Ints, done: int, dominator: Ints, kept: Ints, size: int
) -> tuple[int, int]:
    """Go on from `done` columns, `size` of which are `kept` as their own dominators. Returns both anew."""
    work = 0
    while done < len(largest_first) and work < _WORDS_AT_A_TIME:
        column, done = largest_first[done], done + 1
        for other in kept[:size]:
            word = 0
            while word < bits.shape[1] and not bits[column, word] & ~bits[other, word]:
                word += 1
            work += 1 + word
            if word == bits.shape[1]:
                dominator[column] = other
                break
        else:
            kept[size], size = column, size + 1
    return done, size
