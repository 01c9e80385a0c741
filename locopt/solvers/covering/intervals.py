"""Which sites cover which markets, by run-length encoding.

Neighbouring markets are covered by nearly the same sites. So if the markets come in the order of a short tour
(Johnson, Krishnan, Chhugani, Kumar and Venkatasubramanian, 2004), a site covers a few long intervals of them,
and a sum over an interval is a difference of two prefix sums. Any order is correct; a good one is quick.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.budget import Grace
from locopt.common.run import Run
from locopt.solvers.covering.incidence import pairs
from locopt.solvers.jit import inner, kernel
from locopt.solvers.uncapacitated import Costs

_LANDMARKS = 8
_MARKETS_A_TOUR, _CELLS_A_TOUR = 512, 8_000_000


class Intervals(NamedTuple):
    """Site j covers the rows from `first[k]` to before `end[k]`, for each k from `start[j]` to the next."""

    start: NDArray[np.uint64]
    first: NDArray[np.uint32]
    end: NDArray[np.uint32]
    rows: int

    @classmethod
    def of(cls, incidence: Bools, run: Run) -> "Intervals":
        """The rows stay in their order. May raise `OutOfTimeError`."""
        rows, sites = incidence.shape
        flips = np.zeros((rows + 1, sites), np.bool_)
        flips[:-1] = incidence
        flips[1:] ^= incidence
        row, site = pairs(flips, run)
        return _from_flips(site.astype(np.uint32), row.astype(np.uint32), rows, sites)

    @property
    def sites(self) -> int:
        return len(self.start) - 1

    @property
    def work(self) -> int:
        """The steps in one pass."""
        return len(self.first) + self.rows + self.sites

    def site_sums(self, weights: Floats) -> Floats:
        """For each site, the sum of the weights of its rows."""
        sums = np.empty(self.sites)
        sum_by_site(self, weights, np.empty(self.rows + 1), sums)
        return sums

    def row_sums(self, opening: Floats) -> Floats:
        """For each row, the sum of the openings of its sites."""
        sums = np.empty(self.rows + 1)
        sum_by_row(self, opening, sums)
        return sums[:-1]


@kernel
def sum_by_site(table: Intervals, weights: Floats, prefix: Floats, sums: Floats) -> None:
    start, first, end, rows = table
    total = prefix[0] = 0.0
    for i in range(rows):
        total += weights[i]
        prefix[i + 1] = total
    for j in range(len(sums)):
        total = 0.0
        for k in range(start[j], start[j + 1]):
            total += prefix[end[k]] - prefix[first[k]]
        sums[j] = total


@kernel
def sum_by_row(table: Intervals, opening: Floats, sums: Floats) -> None:
    """`sums` has one entry to spare."""
    start, first, end, rows = table
    for i in range(rows + 1):
        sums[i] = 0.0
    for j in range(len(opening)):
        if opening[j] != 0:
            for k in range(start[j], start[j + 1]):
                sums[first[k]] += opening[j]
                sums[end[k]] -= opening[j]
    total = 0.0
    for i in range(rows):
        total += sums[i]
        sums[i] = total


def landmark_distances(distances: Costs, markets: Ints) -> Floats:
    """Coordinates for markets that may have none: the distances from a few sites, each far from the rest."""
    everyone, columns, market = np.arange(distances.shape[1]), [], 0
    for _ in range(_LANDMARKS):
        site = next(distances.blocks_once(everyone, markets[market : market + 1]))[1].argmin(axis=1)
        trips = np.concatenate([block[:, 0] for _, block in distances.blocks_once(site, markets)])
        columns.append(np.minimum(trips, trips.max(where=np.isfinite(trips), initial=0.0)))
        market = int(np.minimum.reduce(columns).argmax())
    places: Floats = np.column_stack(columns) / (np.max(columns) or 1.0)
    return places


def by_neighbourhood(places: Floats) -> Ints:
    """The order of the leaves of a k-d tree."""
    from scipy.spatial import KDTree

    return np.asarray(KDTree(places, leafsize=64, balanced_tree=False, compact_nodes=False).indices, np.int64)


def encode(distances: Costs, radius: float, markets: Ints, sites: Ints, run: Run) -> tuple[Intervals, Ints]:
    """The table, and each market's row. Markets that have the same sites mostly share one.

    The `markets` should come `by_neighbourhood`. May raise `OutOfTimeError`.
    """
    height = _tour_height(len(sites))
    row_of, last, grace = np.empty(len(markets), np.int64), np.zeros((1, len(sites)), np.bool_), Grace(run)
    rows, flip_rows, flip_sites = 0, [], []
    for at in range(0, len(markets), height):
        grace.spend(4 * height * len(sites))
        blocks = distances.blocks(sites, markets[at : at + height])
        covers = np.vstack([last, *(block <= radius for _, block in blocks)])
        part, varying = _varying(covers)
        tour = _tour(_packed(part))
        flips = part[tour[1:]] != part[tour[:-1]]
        is_new = flips.any(axis=1)
        is_new[0] |= at == 0
        row = rows - 1 + np.cumsum(is_new)
        step, column = np.divmod(np.flatnonzero(flips), max(1, len(varying)))
        flip_rows.append(row[step].astype(np.uint32))
        flip_sites.append(varying[column].astype(np.uint32))
        row_of[at + tour[1:] - 1], rows, last = row, int(row[-1]) + 1, covers[tour[-1:]]
    flip_sites.append(np.flatnonzero(last).astype(np.uint32))
    flip_rows.append(np.full(len(flip_sites[-1]), rows, np.uint32))
    return _from_flips(np.concatenate(flip_sites), np.concatenate(flip_rows), rows, len(sites)), row_of


def tour_order(incidence: Bools, landmarks: Ints, run: Run) -> Ints:
    """An order that makes few intervals: by the first of these columns that has the row, then by tours.

    May raise `OutOfTimeError`.
    """
    order, grace = np.arange(len(incidence)), Grace(run)
    if len(landmarks):
        order = np.argsort(incidence.take(landmarks, axis=1).argmax(axis=1), kind="stable")
    height = _tour_height(incidence.shape[1])
    for at in range(0, len(order), height):
        grace.spend(4 * height * incidence.shape[1])
        rows = order[at : at + height]
        rows[:] = rows[_tour(_packed(_varying(incidence[rows])[0]))]
    return order


def _tour_height(sites: int) -> int:
    return max(1, min(_MARKETS_A_TOUR, _CELLS_A_TOUR // sites))


def _varying(covers: Bools) -> tuple[Bools, Ints]:
    """The columns in which the rows differ, and their numbers."""
    varying = np.flatnonzero(covers.any(axis=0) & ~covers.all(axis=0))
    return covers.take(varying, axis=1), varying


def _from_flips(site: NDArray[np.uint32], row: NDArray[np.uint32], rows: int, sites: int) -> Intervals:
    """An interval of `site[k]` begins or ends at `row[k]`. These come in the order of the rows."""
    start = np.append(0, np.cumsum(np.bincount(site, minlength=sites)))
    ends = _by_site(site, row, start.copy())
    return Intervals((start // 2).astype(np.uint64), ends[::2].copy(), ends[1::2].copy(), rows)


def _packed(covers: Bools) -> NDArray[np.uint64]:
    bits = np.packbits(covers, axis=1)
    words = np.zeros((len(bits), 8 * (bits.shape[1] // 8 + 1)), np.uint8)
    words[:, : bits.shape[1]] = bits
    return words.view(np.uint64)


@kernel
def _by_site(site: NDArray[np.uint32], row: NDArray[np.uint32], place: Ints) -> NDArray[np.uint32]:
    """A counting sort of the rows, from the `place` of each site's first."""
    ordered = np.empty(len(row), np.uint32)
    for k in range(len(row)):
        ordered[place[site[k]]] = row[k]
        place[site[k]] += 1
    return ordered


@inner
def _bit_count(word: np.uint64) -> int:
    """The compiler knows this loop, and makes one instruction of it."""
    count = 0
    while word:
        word, count = word & (word - np.uint64(1)), count + 1
    return count


@kernel
def _tour(bits: NDArray[np.uint64]) -> Ints:
    """The nearest-neighbour tour from row 0, by Hamming distance."""
    tour = np.empty(len(bits), np.int64)
    for i in range(len(bits)):
        tour[i] = i
    for done in range(1, len(bits)):
        here, nearest, least = tour[done - 1], done, 64 * bits.shape[1] + 1
        for place in range(done, len(bits)):
            apart, there = 0, tour[place]
            for word in range(bits.shape[1]):
                apart += _bit_count(bits[here, word] ^ bits[there, word])
            if apart < least:
                nearest, least = place, apart
        tour[done], tour[nearest] = tour[nearest], tour[done]
    return tour
