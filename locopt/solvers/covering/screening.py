"""What can be had quickly for max-cover: a good plan, a bound, and the sites that could be in a better."""

import contextlib
import math

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.budget import OutOfTimeError
from locopt.common.run import PROOF_GAP, Run
from locopt.solvers.covering.annealing import Annealing
from locopt.solvers.covering.intervals import Intervals, by_neighbourhood, encode, landmark_distances
from locopt.solvers.covering.relaxation import MaxCoverRelaxation
from locopt.solvers.rounding import sum_error
from locopt.solvers.uncapacitated import Costs

STAGE = "Covering the demand"

_SAMPLE_CELLS, _SAMPLE_SITES, _SAMPLE_SITES_EACH = 20_000_000, 1_000, 10  # the last for each site to open
_WORTH_A_SAMPLE = 8  # times its cells
_FIRST_SWEEPS, _MOST_SWEEPS, _SWEEPS_A_ROUND = 25, 1_600, 20  # a round is one of the relaxation
_SAMPLE_SWEEPS = 100
_LEAST_ROUNDS, _MOST_ROUNDS = 10, 120  # in each turn, and in all
_CONVERGED = 0.02  # the relaxation rests when it could close no more than this share of the gap
_WORK_A_PAIR = 4_000  # of annealing, for each pair of a row and a site that branching would have to handle
_REPEATS = 3  # annealing ends when it has come to the same best plan so often


class Screening:
    """`sites` cover the demand `covered`, and no plan covers more than `bound`.

    Any plan that covers more than they do opens only sites that are `promising`.
    """

    def __init__(
        self,
        distances: Costs,
        demand: Floats,
        radius: float,
        limit: float,
        count: int,
        must_open: Bools,
        run: Run,
    ) -> None:
        self.distances, self.demand, self.radius, self.limit, self.run = distances, demand, radius, limit, run
        self.kept, self.free = np.flatnonzero(must_open), np.flatnonzero(~must_open)
        self.spare, self.rng = count - len(self.kept), np.random.default_rng(run.seed)
        self.sites: Ints | None = None
        self.covered, self.bound, self.promising = 0.0, float(demand.sum()), np.ones(len(must_open), np.bool_)

    def search(self) -> None:
        markets = np.flatnonzero(self.distances.nearest(self.kept) > self.radius)
        if not len(markets) or not 0 < self.spare < len(self.free) or self.run.expired():
            return
        with contextlib.suppress(OutOfTimeError):
            if self.run.start is not None:
                self._offer(self.free[np.isin(self.free, self.run.start)][: self.spare])
            if len(markets) * len(self.free) > _WORTH_A_SAMPLE * _SAMPLE_CELLS:
                self._try_sample(markets)
            if not self.settled:
                self._search(markets)

    @property
    def settled(self) -> bool:
        return self.bound <= self.covered * (1 + PROOF_GAP / 2) or self.run.expired()

    def _try_sample(self, markets: Ints) -> None:
        """A plan before the pass over all pairs, which may outlast the time limit."""
        size = max(_SAMPLE_SITES, _SAMPLE_SITES_EACH * self.spare)
        sites = np.sort(self.rng.permutation(self.free)[:size])
        chance = self.demand[markets] / self.demand[markets].sum()
        drawn = self.rng.choice(markets, _SAMPLE_CELLS // len(sites) + 1, p=chance)
        drawn, times = np.unique(drawn, return_counts=True)
        table, weights, places = self._table(drawn, times.astype(np.float64), sites)
        if weights.any():
            self._anneal(Annealing(table, weights / weights.sum(), places, self.rng), sites, _SAMPLE_SWEEPS)

    def _table(self, markets: Ints, demand: Floats, sites: Ints) -> tuple[Intervals, Floats, Floats]:
        """With each row's demand, which is 0 if no site covers it, and its place."""
        places = landmark_distances(self.distances, markets)
        order = by_neighbourhood(places)
        table, row = encode(self.distances, self.radius, markets[order], sites, self.run)
        weights = np.bincount(row, demand[order]).astype(np.float64)
        weights[table.row_sums(np.ones(table.sites)) == 0] = 0.0
        return table, weights, places[order[np.unique(row, return_index=True)[1]]]

    def _search(self, markets: Ints) -> None:
        """Anneal and relax by turns, each time for longer.

        The relaxation's bound is a share of the `total` that the free sites can add to what is `sure`. Both
        are sums of positive terms, so their errors are relative.
        """
        table, weights, places = self._table(markets, self.demand[markets], self.free)
        total, sure = float(weights.sum()), float(np.delete(self.demand, markets).sum())
        if not total:
            return
        margin, sizes = 1 + 2 * sum_error(len(self.demand)), table.site_sums(np.ones(table.rows))
        annealing = Annealing(table, weights / total, places, self.rng)
        relaxation = MaxCoverRelaxation(table, weights / total, self.spare, len(markets))
        sweeps, rounds, work, repeats = _FIRST_SWEEPS, 0, 0, 0
        while repeats < _REPEATS and work <= _WORK_A_PAIR * sizes[self.promising[self.free]].sum():
            before, found = self.covered, self._anneal(annealing, self.free, sweeps)
            repeats = 1 if self.covered > before else repeats + (found >= before)
            for _ in range(min(_MOST_ROUNDS - rounds, _LEAST_ROUNDS + sweeps // _SWEEPS_A_ROUND)):
                slack = (relaxation.bound - relaxation.value) * total
                if self.settled or slack < _CONVERGED * (self.bound - self.covered):
                    break
                relaxation.advance()
                rounds, self.bound = rounds + 1, min(self.bound, (sure + total * relaxation.bound) * margin)
                self.run.report(STAGE, None if self.sites is None else self.covered, self.bound, self.sites)
            self.promising[self.free] = (sure + total * relaxation.bound_if_open) * margin >= self.covered
            if self.settled:
                break
            work, sweeps = work + sweeps * self.spare * annealing.work_a_move, min(2 * sweeps, _MOST_SWEEPS)

    def _anneal(self, annealing: Annealing, sites: Ints, sweeps: int) -> float:
        """Offer the best plan of one cooling among these sites, and return what it covers."""
        best, most = self.rng.choice(len(sites), self.spare, replace=False), -math.inf
        for columns, weight in annealing.cooled(best, sweeps):
            if weight > most:
                best, most = columns, weight
            if self.run.expired():
                break
        return self._offer(sites[best])

    def _offer(self, chosen: Ints) -> float:
        """Take these free sites, with any others that they lack, if they are a better plan."""
        is_chosen = np.isin(self.free, chosen)
        is_chosen[np.flatnonzero(~is_chosen)[: self.spare - is_chosen.sum()]] = True
        sites = np.union1d(self.kept, self.free[is_chosen])
        trips = self.distances.nearest(sites)
        covered = float(self.demand[trips <= self.radius].sum())
        if trips.max() <= self.limit and (self.sites is None or covered > self.covered):
            self.sites, self.covered = sites, covered
            self.run.report(STAGE, covered, self.bound, sites)
        return covered
