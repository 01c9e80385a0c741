"""Trip lengths, measured again, and how far rounding can move them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.run import Run
from locopt.distances.matrix import Matrix
from locopt.distances.straight import Straight
from locopt.plans.check.columns import figures
from locopt.plans.check.roads import EARTH_RADIUS, routes_again
from locopt.plans.check.tolerances import DIGITS, EPSILON
from locopt.problem import Problem

_PAIRS_IN_A_BLOCK = 30_000  # so that its arrays stay in the processor's cache
_PAIRS_WORTH_A_TREE = 2_000_000
_LONG_CHORD = 1.99  # of the unit sphere


class Ruler(ABC):
    """Measures from some sites to some markets, which are given by their rows."""

    def __init__(self, problem: Problem, markets: pd.DataFrame, sites: pd.DataFrame) -> None:
        self.problem, self.markets, self.sites = problem, markets, sites
        self.scale = _scale(problem)

    @abstractmethod
    def pairs(self, market: Ints, site: Ints) -> Floats:
        """To each market from the site at the same position."""

    @abstractmethod
    def _block(self, market: Ints) -> Floats: ...

    def blocks(self, market: Ints) -> Iterator[tuple[slice, Floats]]:
        """A part of these markets at a time, with the distance to each (a row) from every site (a column)."""
        step = max(1, _PAIRS_IN_A_BLOCK // len(self.sites))
        for start in range(0, len(market), step):
            yield slice(start, start + step), self._block(market[start : start + step])

    def least(self, market: Ints, prices: Floats | None = None, power: int = 1) -> Floats:
        """For each market, the least among the sites of distance ** power + price."""
        found = np.full(len(market), np.inf)
        for part, block in self.blocks(market) if len(self.sites) else ():
            block = block if power == 1 else block**power
            found[part] = (block if prices is None else block + prices).min(axis=1)
        return found

    @cached_property
    def resolution(self) -> float:
        """What the last digits of the problem's coordinates are worth, in units of distance."""
        problem = self.problem
        if problem.distances.by_name:
            return 0.0
        if problem.geographic:
            return 64 * EPSILON * self.scale
        layers = (problem.markets, problem.sites, problem.plants, problem.suppliers)
        tables = [table for table in layers if table is not None]
        largest = max(float(np.abs(figures(table, axis)).max()) for table in tables for axis in "xy")
        return 4 * EPSILON * largest * self.scale

    def error(self, lengths: Floats) -> Floats:
        """How far from these finite lengths a stated one may be."""
        return DIGITS * lengths + (2 * self.resolution + self._arc_error(lengths))

    def perhaps_within(self, lengths: Floats, limit: float) -> Bools:
        """The trips that may count as within the limit. Solvers widen it by 1e-12, and this by twice that."""
        return lengths <= limit * (1 + 2e-12) + self._allowance(limit) + self._arc_error(limit)

    def surely_within(self, lengths: Floats, limit: float) -> Bools:
        """The trips that no solver may count as beyond the limit. This widens it by half as much."""
        return lengths <= limit * (1 + 5e-13) + self._allowance(limit) - self._arc_error(limit)

    def _allowance(self, limit: float) -> float:
        return min(self.resolution, 1e-7 * limit)

    def _arc_error(self, lengths: Floats | float) -> Floats | float:
        """What a solver loses by measuring an arc by its chord alone. Only the sphere has arcs."""
        return 0.0


class _Lookup(Ruler):
    """The planner's own matrix."""

    def __init__(self, problem: Problem, markets: pd.DataFrame, sites: pd.DataFrame, matrix: Matrix) -> None:
        super().__init__(problem, markets, sites)
        self._cells: Floats = matrix.frame.to_numpy()
        self._row, self._column = _positions(matrix.markets, markets), _positions(matrix.sites, sites)

    def pairs(self, market: Ints, site: Ints) -> Floats:
        return self._cells[self._row[market], self._column[site]]

    def _block(self, market: Ints) -> Floats:
        return self._cells[self._row[market, None], self._column]


class _Network(Ruler):
    """A network. The trips that are made are searched for again, and the others come from its last table."""

    def pairs(self, market: Ints, site: Ints) -> Floats:
        if not len(market):
            return np.zeros(0)
        place = ["name", "x", "y"]
        return routes_again(self.problem, self.sites[place].iloc[site], self.markets[place].iloc[market])

    @cached_property
    def _table(self) -> Floats:
        problem = self.problem
        network = problem.distances.apart() if self.sites is problem.suppliers else problem.distances
        return network.table(self.markets, self.sites, problem.geographic, Run())

    def _block(self, market: Ints) -> Floats:
        return self._table[market]


class _Plane(Ruler):
    def __init__(self, problem: Problem, markets: pd.DataFrame, sites: pd.DataFrame) -> None:
        super().__init__(problem, markets, sites)
        self._ends, self._starts = self._points(markets), self._points(sites)

    def _points(self, places: pd.DataFrame) -> Floats:
        """As [axis, place]."""
        return np.array([figures(places, "x"), figures(places, "y")])

    def _between(self, starts: Floats, ends: Floats) -> Floats:
        return _norm(ends - starts) * self.scale

    def pairs(self, market: Ints, site: Ints) -> Floats:
        return self._between(self._starts.take(site, axis=1), self._ends.take(market, axis=1))

    def _block(self, market: Ints) -> Floats:
        return self._between(self._starts[:, None], self._ends.take(market, axis=1)[:, :, None])

    def least(self, market: Ints, prices: Floats | None = None, power: int = 1) -> Floats:
        if prices is not None or len(market) * len(self.sites) <= _PAIRS_WORTH_A_TREE:
            return super().least(market, prices, power)
        from scipy.spatial import KDTree

        tree = KDTree(self._starts.T, balanced_tree=False, compact_nodes=False)  # the quickest to build
        nearest = tree.query(self._ends.take(market, axis=1).T)[1]
        return self.pairs(market, nearest) ** power


class _Sphere(_Plane):
    """Places are unit vectors, and an arc follows from its chord."""

    def _points(self, places: pd.DataFrame) -> Floats:
        lon, lat = np.radians(super()._points(places))
        across = np.cos(lat)
        return np.array([across * np.cos(lon), across * np.sin(lon), np.sin(lat)])

    def _between(self, starts: Floats, ends: Floats) -> Floats:
        """A chord hardly changes near the antipode, so there the chord to the antipode is measured too."""
        chords = _norm(ends - starts)
        if chords.max(initial=0.0) < _LONG_CHORD:
            return np.arcsin(chords / 2) * (2 * self.scale)
        return np.arctan2(chords, _norm(ends + starts)) * (2 * self.scale)

    def _arc_error(self, lengths: Floats | float) -> Floats | float:
        """As arc = 2 asin(chord / 2), an error e in the chord is one of e / cos(arc / 2) in the arc.

        That cosine is at least 1 - arc / π. Near the antipode the error stops at 2√e, about a metre.
        """
        chord_error = 16 * EPSILON
        cosine = np.maximum(1 - lengths / (math.pi * self.scale), math.sqrt(chord_error) / 2)
        return chord_error * self.scale / cosine


def ruler(problem: Problem, markets: pd.DataFrame, sites: pd.DataFrame) -> Ruler:
    if isinstance(problem.distances, Matrix):
        return _Lookup(problem, markets, sites, problem.distances)
    if isinstance(problem.distances, Straight):
        return (_Sphere if problem.geographic else _Plane)(problem, markets, sites)
    return _Network(problem, markets, sites)


def measured_again(problem: Problem, sites: pd.DataFrame, markets: pd.DataFrame) -> Floats:
    """The distance from each site to the market in the same row."""
    rows = np.arange(len(markets))
    return ruler(problem, markets, sites).pairs(rows, rows)


def _scale(problem: Problem) -> float:
    """Units of straight distance in a unit of the plane, or in a radian."""
    straight = problem.distances if isinstance(problem.distances, Straight) else Straight()
    return straight.detour * (EARTH_RADIUS[straight.unit] if problem.geographic else 1.0)


def _norm(vectors: Floats) -> Floats:
    lengths: Floats = np.sqrt(np.einsum("i...,i...->...", vectors, vectors))
    return lengths


def _positions(names: pd.Index, places: pd.DataFrame) -> Ints:
    if names.array.equals(places["name"].array):
        return np.arange(len(names))
    found: Ints = names.get_indexer(places["name"])
    return found
