"""Whether so many sites can cover every market within a radius, by row generation (Chen and Chen, 2009).

Only the markets that earlier attempts left out are rows of the covering problem. A cover of those is tried on
all the markets, and if those have none, neither have all. So the whole table is never needed at once.
"""

import contextlib
import math
from collections.abc import Callable

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.budget import Grace, OutOfTimeError
from locopt.common.run import Run
from locopt.solvers.covering.branching import branch_to_cover
from locopt.solvers.covering.incidence import CELLS_AT_A_TIME, pairs, reduced, undominated
from locopt.solvers.covering.intervals import tour_order
from locopt.solvers.covering.row_weighting import find_cover
from locopt.solvers.covering.table import CoverTable
from locopt.solvers.mip.highs import solve_program
from locopt.solvers.mip.program import Program
from locopt.solvers.uncapacitated import Costs

_STEPS, _STEPS_A_ROW, _PATIENT_STEPS_A_ROW = 2_000, 20, 100  # of the local search
_FEW_ROWS, _SITES_A_ROW = 500, 4  # only a proof gains by the dominance reduction of a taller table
_MOST_TO_BRANCH, _LEAST_CELLS_TO_BRANCH = 30, 10_000  # sites and cells. HiGHS is quicker on other tables
_ROUNDS = 30  # of the relaxation
_SEPARATIONS, _GAIN_A_SEPARATION = 4, 0.02  # rounds of rows for a relaxation, and the share that one may add
_SAMPLE_CELLS, _MOST_CELLS = 12_000_000, 30_000_000  # in a round, and in all the generated rows
_LEAST_OPENING = 0.005  # of a site that counts as open in part
_SHORT = 0.9  # a market is worth a row if the openings of its sites add up to less


class CoverSearch:
    def __init__(self, distances: Costs, must_open: Bools, run: Run) -> None:
        self.distances, self.must_open, self.run = distances, must_open, run
        self._blocks = [np.empty((0, len(must_open)))]
        """The distances of the generated rows, a few in each."""
        self.count_bound = 0.0
        """No fewer sites reach every market, at the radius last asked about."""
        self.on_attempt: Callable[[Ints, Floats], None] | None = None
        self._rng = np.random.default_rng(run.seed)
        self._last = np.flatnonzero(must_open)
        self._add_rows(np.zeros(1, np.int64))

    @property
    def row_count(self) -> int:
        return sum(map(len, self._blocks))

    def next_distance(self, radius: float) -> float:
        """The least of the generated rows' distances beyond the radius. Out of time, it is the radius."""
        least, grace = math.inf, Grace(self.run)
        for block in self._blocks:
            if not grace.allows(block.size):
                return radius
            least = block.min(where=block > radius, initial=least)
        return float(least)

    def cover(self, radius: float, count: int, *, exact: bool, patient: bool = False) -> Ints | None:
        """At most `count` sites that reach every market. If None, `count_bound` may prove there are none.

        Unless it is to be `exact`, there is only the local search, which is longer if it is `patient`.
        """
        self.count_bound = 0.0
        with contextlib.suppress(OutOfTimeError):
            while (sites := self._cover_rows(radius, count, exact, patient)) is not None:
                self._last = sites
                site, trips = self.distances.cheapest(sites)
                if self.on_attempt is not None:
                    self.on_attempt(sites, trips)
                if trips.max() <= radius:
                    return sites
                if self.run.expired():
                    break
                self._add_rows(self._violated(site, trips, radius))
        return None

    def _violated(self, site: Ints, trips: Floats, radius: float) -> Ints:
        """The farthest market of each site that has one beyond the radius, and some with no route at all."""
        beyond = self._rng.permutation(np.flatnonzero(trips > radius))
        longest = np.zeros(len(self.must_open))
        np.maximum.at(longest, site, trips)
        worst = beyond[trips[beyond] == longest[site[beyond]]]
        farthest = worst[np.unique(site[worst], return_index=True)[1]]
        return np.union1d(farthest, beyond[np.isinf(trips[beyond])][: len(self._last)])

    def _add_rows(self, markets: Ints) -> None:
        """As many of these as time allows. What is proved of some markets holds for all."""
        for _, block in self.distances.blocks(np.arange(len(self.must_open)), markets):
            if self._blocks[-1].size < CELLS_AT_A_TIME:
                self._blocks[-1] = np.vstack([self._blocks[-1], block])
            else:
                self._blocks.append(block)
            if self.run.expired():
                break

    def lp_bound(self, radius: float, count: int) -> int:
        """A bound on the number of sites: what the generated rows need if sites may open in part.

        While more rows might take it beyond `count`, some that this opening leaves short are added.
        """
        bound = kept = int(self.must_open.sum())
        with contextlib.suppress(OutOfTimeError):
            for rounds in reversed(range(_SEPARATIONS + 1)):
                if not len(incidence := self._incidence(radius)):
                    break
                if not incidence.any(axis=1).all():
                    return count + 1
                table, bounds = self._table(incidence)[0].relaxed(count - kept, _ROUNDS, self.run)
                bound = max(bound, kept + math.ceil(bounds.min()))
                hopeless = bounds.min() * (1 + _GAIN_A_SEPARATION * rounds) <= count - kept
                if bound > count or hopeless or not len(short := self._left_short(table, radius)):
                    break
                self._add_rows(short)
        return bound

    def _left_short(self, table: CoverTable, radius: float) -> Ints:
        """From a sample of the markets, the least covered one near each site that is open in part."""
        opening = self.must_open * 1.0
        opening[table.sites] = table.opening
        sites = np.flatnonzero(opening > _LEAST_OPENING)
        if not len(sites) or self.run.expired() or self.row_count * len(opening) > _MOST_CELLS:
            return np.zeros(0, np.int64)
        markets = self._rng.permutation(self.distances.shape[0])[: 1 + _SAMPLE_CELLS // len(sites)]
        cover, nearest = np.empty(len(markets)), np.empty(len(markets), np.int64)
        for rows, block in self.distances.blocks(sites, markets):
            cover[rows], nearest[rows] = (block <= radius) @ opening[sites], block.argmin(axis=1)
        short = np.argsort(cover, kind="stable")[: np.count_nonzero(cover < _SHORT)]
        worst = np.sort(np.unique(nearest[short], return_index=True)[1])
        return markets[short[worst[: _MOST_CELLS // len(opening)]]]

    def _incidence(self, radius: float) -> Bools:
        """Which sites reach each generated row that the sites that must open leave out."""
        parts, grace = [], Grace(self.run)
        for block in self._blocks:
            grace.spend(block.size)
            incidence = block <= radius
            parts.append(incidence[~incidence[:, self.must_open].any(axis=1)])
        return np.concatenate(parts)

    def _table(self, incidence: Bools, *, exact: bool = False) -> tuple[CoverTable, Ints]:
        """The table in order, and the columns that stand for the sites of the last attempt."""
        (rows, sites), last = incidence.shape, self._last[~self.must_open[self._last]]
        dominator = np.arange(sites)
        if exact or rows < _FEW_ROWS or sites > _SITES_A_ROW * rows:
            incidence, _, dominator = reduced(incidence, self.run)
        useful = undominated(dominator)
        last = np.unique(np.searchsorted(useful, dominator[last]))
        incidence = incidence[tour_order(incidence, last, self.run)]
        return CoverTable(incidence, useful, np.zeros(len(incidence)), np.zeros(len(useful))), last

    def _cover_rows(self, radius: float, count: int, exact: bool, patient: bool) -> Ints | None:
        kept, incidence = np.flatnonzero(self.must_open), self._incidence(radius)
        if not len(incidence):
            return kept
        if (spare := count - len(kept)) < 1 or not incidence.any(axis=1).all():
            self.count_bound = count + 1
            return None
        table, start = self._table(incidence, exact=exact)
        branches = spare <= _MOST_TO_BRANCH and table.incidence.size >= _LEAST_CELLS_TO_BRANCH
        patient = patient or (exact and not branches)
        steps = _STEPS + len(table.incidence) * (_PATIENT_STEPS_A_ROW if patient else _STEPS_A_ROW)
        if (columns := find_cover(table.incidence, spare, start, steps, self._rng, self.run)) is not None:
            return np.union1d(kept, table.sites[columns])
        if not exact:
            return None
        if not branches:
            found = self._cover_by_highs(table, spare, len(kept))
        elif (found := branch_to_cover(table, spare, self.run)) is None:
            self.count_bound = count + 1
        return None if found is None else np.union1d(kept, found)

    def _cover_by_highs(self, table: CoverTable, spare: int, kept: int) -> Ints | None:
        """Find a cover of `spare` sites, or raise `count_bound`."""
        program, (market, site) = Program(), pairs(table.incidence, self.run)
        opened = program.variables(np.ones(len(table.sites)), whole=True)
        program.constraints(len(table.incidence), (market, opened[site], 1.0), least=1.0)
        program.constraints(1, (0, opened, 1.0), most=spare)
        outcome = solve_program(program, self.run, options={"mip_max_improving_sols": 1})
        needed = math.ceil(min(max(outcome.bound, 0.0), spare + 1) - 1e-6)
        self.count_bound = max(self.count_bound, kept + needed)
        return None if outcome.values is None else table.sites[outcome.values > 0.5]
