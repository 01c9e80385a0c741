"""Covering every market: with the fewest sites, or within the shortest radius."""

import contextlib
import math
from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.budget import OutOfTimeError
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


def shortest_radius(distances: Costs, limit: float, count: int, must_open: Bools, run: Run) -> Cover:
    """Bisect the radius by local search, then prove that nothing below the best radius will do."""
    search = CoverSearch(distances, must_open, run)
    best = Cover(None, math.inf, 0.0)
    with contextlib.suppress(OutOfTimeError):
        best = best._replace(bound=float(distances.nearest_in_time(np.arange(len(must_open)), run).max()))

    def keep(sites: Ints, trips: Floats) -> None:
        nonlocal best
        if trips.max() < best.objective and trips.max() <= limit:
            best = best._replace(sites=sites, objective=float(trips.max()))
            run.report("Shortening the longest trip", best.objective, best.bound, sites)

    search.on_attempt = keep
    search.cover(limit, count, exact=True)
    if best.sites is None and search.count_bound <= count:  # time ran out, but one pass may yet give a cover
        left = np.flatnonzero(distances.nearest(np.flatnonzero(must_open)) > limit)
        if len(sites := one_pass_cover(distances, must_open, left, limit)) <= count:
            keep(sites, distances.nearest(sites))
    if best.sites is None:
        return best._replace(bound=math.inf) if search.count_bound > count else best
    heuristic_bound, relaxed = best.bound, False  # the local search found nothing below this

    def refuted(radius: float) -> None:
        """The best radius for the generated rows is one of their distances."""
        nonlocal best
        best = best._replace(bound=min(search.next_distance(radius), best.objective))
        run.report("Proving", best.objective, best.bound, best.sites)

    while best.bound < best.objective and not run.expired():
        if not relaxed and heuristic_bound >= best.objective * 0.7:
            relaxed, highest = True, best.objective
            while best.bound < highest * (1 - 0.004) and not run.expired():
                if search.lp_bound(radius := (max(best.bound,.7*highest) + highest) / 2, count) > count:
                    refuted(radius)
                else:
                    highest = radius
            heuristic_bound = max(heuristic_bound, best.bound)
            continue
        exact = heuristic_bound >= best.objective * 0.999
        radius = _radius_to_prove(best) if exact else (heuristic_bound + best.objective) / 2
        if search.cover(radius, count, exact=exact) is None:
            heuristic_bound = max(heuristic_bound, search.next_distance(radius))
            if search.count_bound > count:
                refuted(radius)
            elif exact:
                break
    return best


def _radius_to_prove(best: Cover) -> float:
    """Easy proofs first, so that a search that is cut short still has a bound worth having."""
    gap = 1 - best.bound / best.objective
    steps = math.ceil(gap / 0.0099 - 0.2) - 1
    return best.objective * (1 - steps * 0.0099) if steps > 0 else math.nextafter(best.objective, 0.0)
