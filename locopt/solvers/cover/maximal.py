"""Covering the most demand with a given number of sites."""

import contextlib
import math
from dataclasses import dataclass, replace

import numpy as np

from locopt.arrays import Bools, Floats, Ints
from locopt.errors import NoPlanError
from locopt.solvers.budget import within
from locopt.solvers.cover.solve import Cover
from locopt.solvers.mip.highs import Outcome, solve_program
from locopt.solvers.mip.program import Program
from locopt.solvers.run import PROOF_GAP, Progress, Run
from locopt.solvers.sites import Costs, choose_sites

_MOST_LINKS = 150_000  # between a market and a site that covers it, in a program that suits HiGHS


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
        best, sites = Cover(None, 0.0, float(self.demand.sum())), np.arange(len(self.must_open))
        reach = self.radius if self.limit == math.inf else max(self.radius, self.limit)
        sampled = np.arange(0, len(self.demand), 1 + len(self.demand) // 500)
        links = sum(np.count_nonzero(block <= reach) for _, block in self.distances.blocks(sites, sampled))
        sparse = links * len(self.demand) / len(sampled) <= _MOST_LINKS
        with contextlib.suppress(NoPlanError):
            best = self._as_p_median(within(run, 10.0, 0.3) if sparse else run)
        if best.bound == math.inf or (
            best.sites is not None and best.bound <= best.objective * (1 + PROOF_GAP / 2)
        ):
            return best
        # The p-median's proof is to a share of the demand left out: too coarse where little can be covered.
        return best if run.expired() else self._with_highs(best, run)

    def _covered(self, sites: Ints) -> Bools:
        return self.distances.nearest(sites) <= self.radius

    def _as_p_median(self, run: Run) -> Cover:
        """A market costs its demand from a site beyond the radius, and nothing from one within it."""
        total = float(self.demand.sum())

        def left_out(markets: Ints, sites: Ints) -> Floats:
            trips = self.distances.block(markets, sites)
            return np.where(trips > self.limit, np.inf, (trips > self.radius) * self.demand[markets, None])

        def report(state: Progress) -> None:
            parts = state.objective, state.bound
            run.report("Covering the demand", *(None if part is None else total - part for part in parts))

        costs, free = Costs(self.distances.shape, left_out), np.zeros(len(self.must_open))
        told = replace(run, progress=report)
        choice = choose_sites(costs, free, self.count, told, must_open=self.must_open, start=run.start)
        if choice is None:
            return Cover(None, 0.0, math.inf)
        covered = float(self.demand[self._covered(choice.sites)].sum())
        return Cover(choice.sites, covered, min(total, covered + choice.objective - (choice.bound or 0.0)))

    def _with_highs(self, best: Cover, run: Run) -> Cover:
        everyone = np.arange(len(self.must_open))

        def watch(state: Outcome) -> None:
            nonlocal best
            if state.values is not None:
                sites = np.flatnonzero(state.values[everyone] > 0.5)
                covered = float(self.demand[self._covered(sites)].sum())
                if best.sites is None or covered > best.objective:
                    best = best._replace(sites=sites, objective=covered)
            best = best._replace(bound=max(best.objective, min(best.bound, -state.bound)))
            run.report("Proving with HiGHS", None if best.sites is None else best.objective, best.bound)

        start = None
        if best.sites is not None:
            start = np.append(np.isin(everyone, best.sites), self._covered(best.sites)).astype(np.float64)
        outcome = solve_program(self._program(), run, start=start, watch=watch)
        return best._replace(bound=math.inf) if best.sites is None and outcome.complete else best

    def _program(self) -> Program:
        program = Program()
        opened = program.variables(np.zeros(len(self.must_open)), self.must_open, whole=True)
        covered = program.variables(-self.demand)
        program.constraints(1, (0, opened, 1.0), least=self.count, most=self.count)
        for rows, block in self.distances.blocks(opened):
            market, site = np.nonzero(block <= self.radius)
            counted = np.arange(len(block)), covered[rows], -1.0
            program.constraints(len(block), (market, opened[site], 1.0), counted, least=0.0)
            if self.limit < math.inf:
                market, site = np.nonzero(block <= self.limit)
                program.constraints(len(block), (market, opened[site], 1.0), least=1.0)
        return program
