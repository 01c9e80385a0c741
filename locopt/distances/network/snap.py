"""The nearest position on the lines, for places beside them."""

from itertools import chain

import numpy as np
import pandas as pd

from locopt.common.arrays import Floats, Ints, ragged_indices
from locopt.common.budget import Grace
from locopt.common.run import Run
from locopt.distances.network.lines import Lines
from locopt.geometry.sphere import EARTH_RADIUS_KM, cartesian, ground_distance

_ON_THE_LINE_KM = 0.001
_PLACES_AT_A_TIME = 5_000
_EFFORT_OF_A_PLACE = 5_000  # in distances measured
_ROUNDING = 1e-9


class Snapper:
    """Finds each place's position. A sealed stretch is joined only by a place that lies right on it."""

    def __init__(self, lines: Lines, geographic: bool) -> None:
        self._geographic = geographic
        is_segment = np.ones(len(lines.points), np.bool_)
        is_segment[lines.starts[1:] - 1] = False
        sealed, free = np.flatnonzero(is_segment & lines.sealed), np.flatnonzero(is_segment & ~lines.sealed)
        self._indexes = [SegmentIndex(lines.points, rows, geographic) for rows in (free, sealed) if len(rows)]
        self._cache = pd.Index(np.zeros(0, np.complex128)), np.empty((2, 0))
        """The last large set of places, with what was found. A plan's warnings and recheck ask again."""

    def snap(self, points: Floats, run: Run) -> tuple[Floats, Floats]:
        """Each point's position on the lines, and its distance from there. May raise `OutOfTimeError`."""
        row, keys = pd.factorize(points[:, 0] + 1j * points[:, 1])
        (known, before), found, grace = self._cache, np.empty((2, len(keys))), Grace(run)
        place = known.get_indexer(pd.Index(keys))
        found[:, place >= 0], new = before[:, place[place >= 0]], np.flatnonzero(place < 0)
        for first in range(0, len(new), _PLACES_AT_A_TIME):
            batch = new[first : first + _PLACES_AT_A_TIME]
            grace.spend(_EFFORT_OF_A_PLACE * len(batch))
            spots = cartesian(np.column_stack([keys[batch].real, keys[batch].imag]), self._geographic)
            found[:, batch] = self._nearest(spots)
        if len(new) and len(keys) > len(known) // 2:
            self._cache = pd.Index(keys), found
        return found[0, row], found[1, row]

    def _nearest(self, spots: Floats) -> Floats:
        found = self._indexes[0].nearest(spots)
        for sealed in self._indexes[1:]:
            other = sealed.nearest(spots)
            found = np.where(other[1] < np.minimum(found[1], _ON_THE_LINE_KM), other, found)
        return found


class SegmentIndex:
    """A k-d tree (Bentley 1975) of samples along segments, any point of which is within a margin of one.

    So the nearest segment has a sample no further off than the nearest sample plus that margin.
    """

    def __init__(self, points: Floats, rows: Ints, geographic: bool) -> None:
        from scipy.spatial import KDTree

        self._points, self._geographic = points, geographic
        tails, heads = cartesian(points[rows], geographic), cartesian(points[rows + 1], geographic)
        lengths = ground_distance(tails, heads, geographic)
        spacing = 2 * lengths.mean() or 1.0
        counts = (lengths // spacing).astype(np.int64) + 1
        owner, place = ragged_indices(counts)
        shares = (place + 0.5) / counts[owner]
        samples = self._between(tails[owner], heads[owner], shares)
        self._rows, self._margin = rows[owner], 0.51 * spacing  # half, and a little for rounding
        self._shares = shares
        self._tree = KDTree(samples, leafsize=32, balanced_tree=False)

    def nearest(self, spots: Floats) -> Floats:
        """A row of positions and a row of distances."""
        radii = self._tree.query(spots)[0] + self._margin
        near = self._tree.query_ball_point(spots, radii, return_sorted=True)
        spot = np.repeat(np.arange(len(spots)), [len(samples) for samples in near])
        rows = self._rows[np.fromiter(chain.from_iterable(near), np.int64, len(spot))]
        tails, heads = (cartesian(self._points[ends], self._geographic) for ends in (rows, rows + 1))
        along = heads - tails
        squared = np.einsum("ij,ij->i", along, along)
        shares = np.einsum("ij,ij->i", spots[spot] - tails, along) / np.where(squared > 0, squared, 1.0)
        shares = np.where(shares < _ROUNDING, 0.0, np.where(shares > 1 - _ROUNDING, 1.0, shares))
        gaps = ground_distance(spots[spot], self._between(tails, heads, shares), self._geographic)
        best = np.lexsort((gaps, spot))[np.searchsorted(spot, np.arange(len(spots)))]
        return np.array([rows[best] + shares[best], gaps[best]])

    def samples_near(self, spots: Floats, ranks: list[int]) -> tuple[Floats, Floats]:
        """Each spot's samples of these ranks in nearness, from 1: their positions, and where those lie."""
        samples = self._tree.query(spots, ranks)[1].ravel()
        return self._rows[samples] + self._shares[samples], self._tree.data[samples]

    def _between(self, tails: Floats, heads: Floats, shares: Floats) -> Floats:
        spots: Floats = tails + shares[:, None] * (heads - tails)
        if self._geographic:
            spots *= EARTH_RADIUS_KM / np.sqrt(np.einsum("ij,ij->i", spots, spots))[:, None]
        return spots
