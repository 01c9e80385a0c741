"""Covering every market: with the fewest sites, or within the shortest radius."""

import math
from typing import NamedTuple

import numpy as np

from locopt.arrays import Bools, Floats, Ints
from locopt.solvers.cover.search import CoverSearch, nearest
from locopt.solvers.run import Run
from locopt.solvers.sites import Costs

ANY_ROUTE = float(np.finfo(np.float64).max)
"""The radius that takes in every trip that has a route."""


class Cover(NamedTuple):
    sites: Ints | None
    """None if no plan was found. The bound is then infinite if there is none."""
    objective: float
    bound: float


def fewest_sites(distances: Costs, radius: float, must_open: Bools, run: Run) -> Cover:
    """Every market must have some site within the radius."""
    search, sites = CoverSearch(distances, must_open, run), _any_cover(distances, radius, must_open, run)
    bound, exact, bounded = max(1.0, must_open.sum()), False, 0
    while bound < len(sites) and not run.expired():
        run.report("Proving" if exact else "Covering the markets", len(sites), bound)
        fewer = search.cover(radius, len(sites) - 1, exact=exact)
        bound = max(bound, search.fewest)
        if len(search.watched) > 1.5 * bounded or (fewer is None and not exact):
            bound, bounded = max(bound, search.fractional(radius)), len(search.watched)
        if fewer is None and exact:
            break
        sites, exact = (sites, True) if fewer is None else (fewer, False)
    return Cover(sites, len(sites), float(bound))


def _any_cover(distances: Costs, radius: float, must_open: Bools, run: Run) -> Ints:
    """Take the markets in turn, and for each one left out open the site that covers the most others."""
    chosen, everyone = must_open.copy(), np.arange(len(must_open))
    closest, left = nearest(distances, everyone)[0], distances.nearest(np.flatnonzero(chosen)) > radius
    while left.any() and not run.expired():
        markets = np.flatnonzero(left)
        near = np.flatnonzero(next(distances.blocks(everyone, markets[:1]))[1][0] <= radius)
        sample = markets[:: 1 + len(markets) * len(near) // 200_000]
        gains = [(block <= radius).sum(axis=0) for _, block in distances.blocks(near, sample)]
        site = near[np.sum(gains, axis=0).argmax()]
        chosen[site] = True
        left &= distances.nearest(np.array([site])) > radius
    chosen[closest[left]] = True
    return np.flatnonzero(chosen)


def shortest_radius(distances: Costs, limit: float, count: int, must_open: Bools, run: Run) -> Cover:
    """Halve the range of radii by local search, then prove that nothing below the best radius will do."""
    search = CoverSearch(distances, must_open, run)
    best = Cover(None, math.inf, float(distances.nearest(np.arange(len(must_open))).max()))

    def keep(sites: Ints, trips: Floats) -> None:
        nonlocal best
        if trips.max() < best.objective and trips.max() <= limit:
            best = best._replace(sites=sites, objective=float(trips.max()))
            run.report("Shortening the longest trip", best.objective, best.bound)

    search.on_attempt = keep
    search.cover(limit, count, exact=True)
    if best.sites is None:
        return best._replace(bound=math.inf) if search.fewest > count else best
    doubtful = best.bound  # the local search found nothing below this
    while best.bound < best.objective and not run.expired():
        exact = doubtful >= best.objective * 0.999
        radius = _radius_to_prove(best) if exact else (doubtful + best.objective) / 2
        if search.cover(radius, count, exact=exact) is None:
            # The best radius for the watched markets is one of their distances.
            doubtful = max(
                doubtful, beyond := search.watched.min(where=search.watched > radius, initial=math.inf)
            )
            if search.fewest > count:
                best = best._replace(bound=min(float(beyond), best.objective))
                run.report("Proving", best.objective, best.bound)
            elif exact:
                break
    return best


def _radius_to_prove(best: Cover) -> float:
    """Easy proofs first, so that a search that is cut short still has a bound worth having."""
    gap = best.objective - best.bound
    return best.objective - gap / 5 if gap > 0.05 * best.objective else math.nextafter(best.objective, 0.0)
