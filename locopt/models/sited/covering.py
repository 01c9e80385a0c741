"""The coverage models: first the best cover, then the least transport among the covers as good as it."""

import contextlib
import math
from dataclasses import replace

import numpy as np

from locopt.arrays import Floats, Ints
from locopt.errors import NoPlanError
from locopt.models.sited.answer import NONE_IN_TIME, Answer
from locopt.models.sited.cheapest import least_cost
from locopt.models.sited.formulation import solve_formulation
from locopt.models.sited.options import PYOMO
from locopt.models.sited.siting import Siting, weighted
from locopt.solvers.cover.solve import Cover, fewest_sites, most_covered, shortest_radius
from locopt.solvers.run import Run
from locopt.solvers.sites import Costs, choose_sites

_SHARE_FOR_COVER = 0.85  # of the time; the rest is kept for breaking ties
_TOLLS = (1e2, 1e4, 1e6, 1e8)  # on a market left out, in mean trips


def best_cover(siting: Siting, run: Run, method: str = "auto") -> Answer | None:
    """None if no plan exists. Raises `NoPlanError` if none was found in time."""
    if method == PYOMO:
        answer = solve_formulation(siting, run)
        if answer is not None and answer.bound is not None and siting.rules.objective == "storages":
            return answer._replace(bound=math.ceil(answer.bound - 1e-6))
        return answer
    cover = _tuned_cover(siting, run)
    if cover.sites is None or (siting.rules.objective == "longest trip" and cover.objective > siting.reach):
        if cover.bound > siting.reach:
            return None
        raise NoPlanError(NONE_IN_TIME)
    unused = np.setdiff1d(np.arange(len(siting.sites)), cover.sites)
    return Answer(
        np.union1d(cover.sites, unused[: (siting.rules.count or len(cover.sites)) - len(cover.sites)]),
        cover.bound,
    )


def _tuned_cover(siting: Siting, run: Run) -> Cover:
    distances, rules = siting.distances, siting.rules
    if rules.count is None:
        return fewest_sites(distances, siting.reach, siting.must_open, run)
    if rules.radius is None:
        return shortest_radius(distances, rules.count, siting.must_open, run)
    limit = siting.reach if siting.serves_all else math.inf
    return most_covered(distances, siting.demand, rules.radius, limit, rules.count, siting.must_open, run)


def cover_with_least_transport(siting: Siting, run: Run, method: str) -> Answer | None:
    first = replace(run, time_limit=run.elapsed() + _SHARE_FOR_COVER * run.remaining())
    if (answer := best_cover(siting, first, method)) is None:
        return None
    trips = siting.distances.nearest(answer.sites)
    objective = {"storages": len(answer.sites), "longest trip": trips.max()}.get(
        siting.rules.objective, _covered(siting, answer.sites)
    )
    tying = replace(
        run,
        start=answer.sites.tolist(),
        progress=lambda _: run.report("Breaking ties by least transport", float(objective), answer.bound),
    )
    with contextlib.suppress(NoPlanError):  # time ran out, and the cover stands as it is
        if siting.rules.objective == "covered demand":
            return answer._replace(sites=_cheapest_of_equal_cover(siting, answer.sites, tying, method))
        reach = siting.reach if siting.rules.objective == "storages" else float(trips.max())
        tied = least_cost(
            siting.under(objective="cost", count=len(answer.sites), max_distance=reach), tying, method
        )
        return answer._replace(sites=(tied or answer).sites)
    return answer


def _covered(siting: Siting, sites: Ints) -> float:
    return float(siting.demand[siting.distances.nearest(sites) <= (siting.rules.radius or 0.0)].sum())


def _cheapest_of_equal_cover(siting: Siting, sites: Ints, run: Run, method: str) -> Ints:
    """Put a toll on the demand left out. Sites that are then cheapest and cover as much are the ones sought."""
    covered, radius = _covered(siting, sites), siting.rules.radius or 0.0
    routed = siting if siting.serves_all else _with_routes_everywhere(siting)
    if method == PYOMO:
        tied = least_cost(
            routed.under(objective="cost", service_target=(covered / siting.total, radius)), run, method
        )
        return tied.sites if tied and _covered(siting, tied.sites) >= covered * (1 - 1e-12) else sites
    mean_trip = siting.demand @ routed.distances.nearest(sites) / siting.total
    for toll in _TOLLS:
        costs = _tolled(routed, radius, toll * mean_trip)
        choice = choose_sites(
            costs, siting.fixed, len(sites), run, must_open=siting.must_open, start=run.start
        )
        if choice is not None and _covered(siting, choice.sites) >= covered * (1 - 1e-12):
            return choice.sites
        if run.expired():
            break
    return sites


def _tolled(siting: Siting, radius: float, toll: float) -> Costs:
    def block(markets: Ints, sites: Ints) -> Floats:
        trips, demand = siting.distances.block(markets, sites), siting.demand[markets]
        tolls = (trips > radius) * (toll * demand[:, None])
        return weighted(trips, demand, siting.reach) + tolls

    return Costs(siting.distances.shape, block)


def _with_routes_everywhere(siting: Siting) -> Siting:
    """A market with no route counts as twice as far as any that has one, and as beyond the radius."""
    distances, longest, gaps = siting.distances, siting.rules.radius or 0.0, False
    for _, block in distances.blocks(np.arange(len(siting.sites))):
        routed = np.isfinite(block)
        longest, gaps = block.max(where=routed, initial=longest), gaps or not routed.all()
    filled = Costs(distances.shape, lambda *ends: np.minimum(distances.block(*ends), 2 * longest or 1.0))
    return replace(siting, distances=filled) if gaps else siting
