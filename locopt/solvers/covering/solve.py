"""Covering every market with the fewest sites."""

from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Bools, Ints
from locopt.common.run import Run
from locopt.solvers.covering.row_generation import CoverSearch
from locopt.solvers.uncapacitated import Costs
from locopt.solvers.uncapacitated.construction import one_pass_cover

ANY_ROUTE = float(np.finfo(np.float64).max)
"""The radius that takes in every trip that has a route."""


class Cover(NamedTuple):
    sites: Ints | None
    """None if no plan was found. The bound is then infinite if there is none."""
    objective: float
    bound: float


def fewest_sites(distances: Costs, radius: float, must_open: Bools, run: Run) -> Cover:
    """Every market must have some site within the radius."""
    search, sites = CoverSearch(distances, must_open, run), _greedy_cover(distances, radius, must_open, run)
    bound, exact, rows_at_last_bound = max(1.0, must_open.sum()), False, 0
    while bound < len(sites) and not run.expired():
        run.report("Proving" if exact else "Covering the markets", len(sites), bound, sites)
        fewer = search.cover(radius, len(sites) - 1, exact=exact)
        bound = max(bound, search.count_bound)
        if search.row_count > 1.5 * rows_at_last_bound or (fewer is None and not exact):
            bound, rows_at_last_bound = max(bound, search.lp_bound(radius, len(sites) - 1)), search.row_count
        if fewer is None and exact:
            break
        sites, exact = (sites, True) if fewer is None else (fewer, False)
    return Cover(sites, len(sites), float(bound))


def _greedy_cover(distances: Costs, radius: float, must_open: Bools, run: Run) -> Ints:
    """Take the markets in turn, and for each one left out open the site that covers the most others."""
    chosen, everyone = must_open.copy(), np.arange(len(must_open))
    markets = np.flatnonzero(distances.nearest(np.flatnonzero(chosen)) > radius)
    while len(markets) and not run.expired():
        near = np.flatnonzero(next(distances.blocks(everyone, markets[:1]))[1][0] <= radius)
        sample = markets[:: 1 + len(markets) * len(near) // 200_000]
        gains = [(block <= radius).sum(axis=0) for _, block in distances.blocks(near, sample)]
        site = near[np.sum(gains, axis=0).argmax()]
        chosen[site] = True
        markets = markets[distances.nearest(np.array([site]), markets=markets) > radius]
    return one_pass_cover(distances, chosen, markets, radius)
