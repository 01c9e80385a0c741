"""Covering every market within the shortest radius, with a given number of sites."""

import contextlib
import math

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.budget import OutOfTimeError
from locopt.common.run import Run
from locopt.solvers.covering.row_generation import CoverSearch
from locopt.solvers.covering.solve import Cover
from locopt.solvers.uncapacitated import Costs
from locopt.solvers.uncapacitated.construction import one_pass_cover

_PAIRS_TO_RELAX = 1_000_000  # with fewer, the proof comes soon enough without a bound on the way
_ROUGHLY, _NEARLY, _CLOSELY, _RELAXED = 0.7, 0.98, 0.999, 0.996  # a bisection stops at this ratio of its ends
_FEW_SITES = 15  # with no more to open, branching finds the last covers sooner than the local search
_MOST_HALVINGS = 12  # by the relaxation
_RUNG = 0.0099  # a large search proves gaps that are multiples of this, so as to pass each whole percent
_LEAST_STEP = 0.2  # a rung that is nearer than this share of one is passed over
_WIDE_GAP, _NARROWING = 0.05, 5  # a small search first proves a gap so many times narrower, if it is wide


def shortest_radius(distances: Costs, limit: float, count: int, must_open: Bools, run: Run) -> Cover:
    """Bisect the radius by local search, then prove that nothing below the best radius will do."""
    search = _RadiusSearch(distances, limit, count, must_open, run)
    search.begin()
    if search.sites is not None and math.prod(distances.shape) < _PAIRS_TO_RELAX:
        search.shorten(_CLOSELY)
        search.prove(by_rungs=False)
    elif search.sites is not None:
        search.shorten(_ROUGHLY)
        search.relax()
        if count - must_open.sum() <= _FEW_SITES:
            search.shorten(_NEARLY)
        else:
            search.shorten(_CLOSELY)
            search.persist()
        search.prove(by_rungs=True)
    return Cover(search.sites, search.radius, search.bound)


class _RadiusSearch:
    """The `sites` reach every market within the `radius`, and no plan does within less than the `bound`."""

    def __init__(self, distances: Costs, limit: float, count: int, must_open: Bools, run: Run) -> None:
        self.limit, self.count, self.run = limit, count, run
        self.covers = CoverSearch(distances, must_open, run)
        self.covers.on_attempt = self._offer
        self.sites: Ints | None = None
        self.radius, self.bound = math.inf, 0.0
        self._missed = 0.0
        """The local search found nothing below this."""

    def begin(self) -> None:
        """Find any plan within the limit, or make the bound infinite if there is none."""
        distances, must_open, limit = self.covers.distances, self.covers.must_open, self.limit
        with contextlib.suppress(OutOfTimeError):
            self.bound = float(distances.nearest_in_time(np.arange(len(must_open)), self.run).max())
        self.covers.cover(limit, self.count, exact=True)
        if self.sites is None and self.covers.count_bound > self.count:
            self.bound = math.inf
        elif self.sites is None:  # time ran out, but one pass may yet give a cover
            left = np.flatnonzero(distances.nearest(np.flatnonzero(must_open)) > limit)
            if len(sites := one_pass_cover(distances, must_open, left, limit)) <= self.count:
                self._offer(sites, distances.nearest(sites))

    def shorten(self, ratio: float) -> None:
        """Bisect by local search."""
        while (least := max(self.bound, self._missed)) < ratio * self.radius and not self.run.expired():
            self._try(least / 2 + self.radius / 2, exact=False)

    def persist(self) -> None:
        """Search longer just below the best radius, since the proofs may take all the time that is left."""
        while self.bound < (radius := _CLOSELY * self.radius) and not self.run.expired():
            if self.covers.cover(radius, self.count, exact=False, patient=True) is None:
                break

    def relax(self) -> None:
        """Bisect by the linear relaxation, which raises the bound."""
        most = self.radius
        for _ in range(_MOST_HALVINGS):
            if self.bound >= _RELAXED * most or self.run.expired():
                break
            radius = max(self.bound, _ROUGHLY * most) / 2 + most / 2
            if self.covers.lp_bound(radius, self.count) > self.count:
                self._refuted(radius)
            else:
                most = radius

    def prove(self, *, by_rungs: bool) -> None:
        """Easy proofs first, so that a search that is cut short still has a bound worth having."""
        while self.bound < self.radius and not self.run.expired():
            gap = 1 - self.bound / self.radius
            if by_rungs:
                gap = _RUNG * (math.ceil(gap / _RUNG - _LEAST_STEP) - 1)
            else:
                gap = gap / _NARROWING if gap > _WIDE_GAP else 0.0
            if not self._try(min(self.radius * (1 - gap), math.nextafter(self.radius, 0.0)), exact=True):
                break

    def _try(self, radius: float, *, exact: bool) -> bool:
        """Look for a cover, and return whether it is now known if there is one."""
        if self.covers.cover(radius, self.count, exact=exact) is not None:
            return True
        if self.covers.count_bound > self.count:
            self._refuted(radius)
            return True
        self._missed = max(self._missed, self.covers.next_distance(radius))
        return False

    def _refuted(self, radius: float) -> None:
        """The best radius for the generated rows is one of their distances."""
        self.bound = max(self.bound, min(self.covers.next_distance(radius), self.radius))
        self.run.report("Proving", self.radius, self.bound, self.sites)

    def _offer(self, sites: Ints, trips: Floats) -> None:
        if trips.max() < self.radius and trips.max() <= self.limit:
            self.sites, self.radius = sites, float(trips.max())
            self.run.report("Shortening the longest trip", self.radius, self.bound, sites)
