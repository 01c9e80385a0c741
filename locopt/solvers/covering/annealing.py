"""Covering the most weight, by simulated annealing with the heat-bath moves of Geman and Geman (1984).

A move closes a site, and opens that one or another with a chance in proportion to exp(gain / temperature).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from locopt.common.arrays import Bools, Floats, Ints
from locopt.solvers.covering.intervals import Intervals
from locopt.solvers.jit import inner, lean_kernel

_NEAR, _FAR = 24, 4  # the sites that a move weighs: neighbours of the one that closes, and any others
_HOT, _COLD = 0.03, 0.003  # temperatures, as shares of what an open site covers on average
_LEAST_STAGES = 30
_WORK_A_CALL = 50_000_000
_BLOCK = 32
_WHOLE = 2.0**60  # the weights become integers with this sum, so that no sum of them drifts


class _State(NamedTuple):
    """`covers` counts each row's open sites.

    The uncovered weight before row i is `before_block[i // _BLOCK] + in_block[i]`, once no block is `stale`.
    """

    weight: Ints
    covers: NDArray[np.int32]
    in_block: Ints
    of_block: Ints
    before_block: Ints
    stale: Bools


class Annealing:
    """The rows' weights add up to 1. Their `places` are coordinates, which tell the sites' neighbours."""

    def __init__(self, table: Intervals, weights: Floats, places: Floats, rng: np.random.Generator) -> None:
        from scipy.spatial import KDTree

        self.table, self.rng = table, rng
        self._weight = np.zeros((table.rows // _BLOCK + 1) * _BLOCK, np.int64)
        self._weight[: table.rows] = weights * _WHOLE
        sizes = table.site_sums(np.ones(table.rows))
        centres = np.column_stack([table.site_sums(axis.copy()) for axis in places.T])
        centres = centres[useful := np.flatnonzero(sizes)] / sizes[useful, None]
        self._near = np.zeros((table.sites, _NEAR), np.int64)
        ranks = np.arange(_NEAR) % len(useful) + 1
        self._near[useful] = useful[KDTree(centres).query(centres, ranks)[1]]
        intervals = len(table.first) * (_NEAR + _FAR + _BLOCK)
        self.work_a_move = int((intervals + 2 * sizes.sum()) / len(useful)) + table.rows // _BLOCK + 1_000

    def cooled(self, start: Ints, sweeps: int) -> Iterator[tuple[Ints, float]]:
        """Now and then, the best sites since the last time and their weight. A site may be there twice."""
        count, sites, blocks = len(start), start.copy(), len(self._weight) // _BLOCK
        rows = np.zeros(len(self._weight), np.int32), np.zeros(len(self._weight), np.int64)
        sums = np.zeros(blocks, np.int64), np.zeros(blocks, np.int64)
        state = _State(self._weight, *rows, *sums, np.ones(blocks, np.bool_))
        opening = np.bincount(sites, minlength=self.table.sites).astype(np.float64)
        state.covers[: self.table.rows] = self.table.row_sums(opening)
        stages = max(_LEAST_STAGES, sweeps * count * self.work_a_move // _WORK_A_CALL)
        moves, whole = sweeps * count // stages + 1, int(self._weight.sum())
        covered = int(self._weight[state.covers > 0].sum())
        for heat in (*np.geomspace(_HOT, _COLD, stages), 0.0):
            noise = self.rng.gumbel(0.0, heat * covered / count, 4 * _NEAR + moves)
            draws, best = self.rng.integers(2**31, size=(moves, _FAR + 2)), sites.copy()
            covered = whole - _move(self.table, state, self._near, sites, best, draws, noise)
            yield best, covered / _WHOLE


@inner
def _count(table: Intervals, state: _State, site: int, step: np.int64) -> None:
    start, first, end, _ = table
    covers, stale = state.covers, state.stale
    for k in range(start[site], start[site + 1]):
        for i in range(np.uint64(first[k]), np.uint64(end[k])):
            covers[i] += step
        for block in range(first[k] // _BLOCK, end[k] // _BLOCK + 1):
            stale[block] = True


@inner
def _uncovered(state: _State) -> int:
    """Bring the prefix sums up to date, and return the last."""
    weight, covers, in_block, of_block, before_block, stale = state
    total = 0
    for block in range(len(stale)):
        if stale[block]:
            part = 0
            for place in range(_BLOCK):
                i = np.uint64(block * _BLOCK + place)
                in_block[i] = part
                part += weight[i] * (covers[i] == 0)
            of_block[block], stale[block] = part, False
        before_block[block] = total
        total += of_block[block]
    return total


@lean_kernel
def _move(
    table: Intervals, state: _State, near: Ints, sites: Ints, best: Ints, draws: Ints, noise: Floats
) -> int:
    """Make a move for each row of `draws`. Returns the least weight left out, by the sites put in `best`.

    The largest of the gains plus Gumbel `noise` is a draw from the heat bath.
    """
    start, first, end, _ = table
    in_block, before_block, least = state.in_block, state.before_block, 2**62
    for move in range(len(draws)):
        place, offset = draws[move, _FAR] % len(sites), draws[move, _FAR + 1] % (len(noise) - 2 * _NEAR)
        closed = sites[place]
        _count(table, state, closed, np.int64(-1))
        left, chosen, chosen_gain, highest = _uncovered(state), closed, 0, -np.inf
        for option in range(_NEAR + _FAR):
            site = near[closed, option] if option < _NEAR else draws[move, option - _NEAR] % len(near)
            site, gain = site if option else closed, 0
            for k in range(start[site], start[site + 1]):
                gain += before_block[end[k] // _BLOCK] + in_block[end[k]]
                gain -= before_block[first[k] // _BLOCK] + in_block[first[k]]
            if gain + noise[offset + option] > highest:
                chosen, chosen_gain, highest = site, gain, gain + noise[offset + option]
        sites[place] = chosen
        _count(table, state, chosen, np.int64(1))
        if left - chosen_gain < least:
            least = left - chosen_gain
            for place in range(len(sites)):
                best[place] = sites[place]
    return least
