"""Covering the most demand with a given number of sites."""

import contextlib
import math
from dataclasses import dataclass, replace

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.budget import OutOfTimeError
from locopt.common.run import PROOF_GAP, Progress, Run
from locopt.errors import UndecidedError
from locopt.solvers.covering.intervals import by_neighbourhood, encode, landmark_distances
from locopt.solvers.covering.screening import STAGE, Screening
from locopt.solvers.covering.solve import Cover
from locopt.solvers.mip.highs import solve_program
from locopt.solvers.mip.program import Program
from locopt.solvers.rounding import sum_error
from locopt.solvers.uncapacitated import Costs, choose_sites

_PAIRS_TO_SCREEN, _PAIRS_TO_SCREEN_FOR_A_TARGET = 16_000_000, 1_000_000  # with fewer it does not pay
_MOST_PAIRS_TO_SCREEN, _MOST_MARKETS_TO_SCREEN = 2_000_000_000, 1_000_000  # with more, one pass is too long
_MOST_PAIRS_TO_MERGE = 50_000_000


@dataclass(frozen=True)
class MaximalCover:
    """No trip may be longer than `limit`. If that is infinite, a market may be left with no route."""

    distances: Costs
    demand: Floats
    radius: float
    limit: float
    count: int
    must_open: Bools

    def solve(self, run: Run) -> Cover:
        return self._solve(_PAIRS_TO_SCREEN, run)

    def decide(self, too_little: float, enough: float, run: Run) -> Cover:
        """End as soon as there is a plan, and it covers `enough` or the bound is below `too_little`."""
        bound = math.inf

        def watch(state: Progress) -> None:
            nonlocal bound
            run.report(state.stage, state.objective, state.bound, state._found)
            bound = bound if state.bound is None else min(bound, state.bound)
            if state.objective is not None and (bound < too_little or state.objective >= enough):
                watched.close_enough.set()

        watched = replace(run.without_gap(), progress=watch)
        return self._solve(_PAIRS_TO_SCREEN_FOR_A_TARGET, watched)

    def _solve(self, pairs_to_screen: int, run: Run) -> Cover:
        is_large = pairs_to_screen <= math.prod(self.distances.shape) <= _MOST_PAIRS_TO_SCREEN
        if not is_large or len(self.demand) > _MOST_MARKETS_TO_SCREEN:
            return self._exactly(run)
        screening = Screening(
            self.distances, self.demand, self.radius, self.limit, self.count, self.must_open, run
        )
        screening.search()
        if screening.sites is None:
            best = self._exactly(run)
            if best.sites is None:
                return best
            return best._replace(bound=max(best.objective, min(best.bound, screening.bound)))
        best = Cover(screening.sites, screening.covered, max(screening.covered, screening.bound))
        if not screening.settled:
            with contextlib.suppress(OutOfTimeError, UndecidedError):
                sites = np.union1d(np.flatnonzero(screening.promising), screening.sites)
                return self._among(sites, best, run)
        return best

    def _among(self, sites: Ints, known: Cover, run: Run) -> Cover:
        """Go on from a `known` cover, when a better one can open only these sites."""
        assert known.sites is not None
        markets, demand = self._merged(sites, run)
        shape = len(markets), len(sites)
        distances = Costs(shape, lambda rows, columns: self.distances.block(markets[rows], sites[columns]))
        if shape == self.distances.shape:
            distances, demand = self.distances, self.demand

        def report(state: Progress) -> None:
            bound = max(known.objective, min(known.bound, math.inf if state.bound is None else state.bound))
            if state.objective is not None and state.objective > known.objective:
                run.report(STAGE, state.objective, bound, sites[state._found])
            else:
                run.report(STAGE, known.objective, bound, known.sites)

        smaller = replace(self, distances=distances, demand=demand, must_open=self.must_open[sites])
        start = np.searchsorted(sites, known.sites).tolist()
        found = smaller._exactly(replace(run, progress=report, start=start))
        chosen = max(known.sites, known.sites if found.sites is None else sites[found.sites], key=self._value)
        covered = self._value(chosen)
        return Cover(chosen, covered, max(covered, min(known.bound, found.bound)))

    def _merged(self, sites: Ints, run: Run) -> tuple[Ints, Floats]:
        """One market for each group that the same of these sites cover, and the group's demand."""
        markets = np.arange(len(self.demand))
        if self.limit < math.inf or len(markets) * len(sites) > _MOST_PAIRS_TO_MERGE:
            return markets, self.demand
        markets = by_neighbourhood(landmark_distances(self.distances, markets))
        row = encode(self.distances, self.radius, markets, sites, run)[1]
        demand = np.bincount(row, self.demand[markets]).astype(np.float64)
        return markets[np.unique(row, return_index=True)[1]], demand

    def _value(self, sites: Ints) -> float:
        return float(self.demand[self._covered(sites)].sum())

    def _exactly(self, run: Run) -> Cover:
        best = self._as_p_median(run)
        if best.sites is None or best.bound <= best.objective * (1 + PROOF_GAP / 2) or run.expired():
            return best
        # The p-median's proof is to a share of the demand left out: too coarse where little can be covered.
        if (program := self._program(run)) is None:
            return best
        everyone = np.arange(len(self.must_open))
        start = np.append(np.isin(everyone, best.sites), self._covered(best.sites)).astype(np.float64)
        outcome = solve_program(program, run, start=start)
        sites = best.sites if outcome.values is None else np.flatnonzero(outcome.values[everyone] > 0.5)
        covered = self._value(sites)
        return Cover(sites, covered, max(covered, min(best.bound, -outcome.bound)))

    def _covered(self, sites: Ints) -> Bools:
        return self.distances.nearest(sites) <= self.radius

    def _as_p_median(self, run: Run) -> Cover:
        """A market costs its demand beyond the radius and nothing within it (Church and ReVelle, 1976).

        The gap in the demand left out is the gap in the demand covered, but for the rounding of the former.
        """
        total = float(self.demand.sum())

        def left_out(trips: Floats, markets: Ints) -> Floats:
            return np.where(trips > self.limit, np.inf, (trips > self.radius) * self.demand[markets, None])

        def report(state: Progress) -> None:
            covered = None if state.objective is None else total - state.objective
            error = sum_error(len(self.demand)) * total  # of the total, which the difference inherits
            most = None if state.bound is None else min(total, total - state.bound + error)
            run.report(STAGE, covered, most, state._found)

        costs, free = self.distances.mapped(left_out), np.zeros(len(self.must_open))
        told = replace(run, progress=report)
        choice = choose_sites(costs, free, self.count, told, must_open=self.must_open, start=run.start)
        if choice is None:
            return Cover(None, 0.0, math.inf)
        covered = self._value(choice.sites)
        gap = choice.objective - (choice.bound or 0.0) + sum_error(len(self.demand)) * choice.objective
        return Cover(choice.sites, covered, min(total, covered + gap))

    def _program(self, run: Run) -> Program | None:
        """None if time runs out."""
        program = Program()
        opened = program.variables(np.zeros(len(self.must_open)), self.must_open, whole=True)
        covered = program.variables(-self.demand)
        program.constraints(1, (0, opened, 1.0), least=self.count, most=self.count)
        for rows, block in self.distances.blocks(opened):
            if run.expired():
                return None
            market, site = np.nonzero(block <= self.radius)
            # A huge demand that no site covers would set the scale of HiGHS's tolerances.
            program.cost[np.delete(covered[rows], market)] = 0.0
            counted = np.arange(len(block)), covered[rows], -1.0
            program.constraints(len(block), (market, opened[site], 1.0), counted, least=0.0)
            if self.limit < math.inf:
                market, site = np.nonzero(block <= self.limit)
                program.constraints(len(block), (market, opened[site], 1.0), least=1.0)
        return program
