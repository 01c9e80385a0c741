"""Why no plan exists, and what would be enough, from brief searches with a rule eased."""

import contextlib
import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from locopt.common.budget import OutOfTimeError, within
from locopt.common.messages import joined, with_flag
from locopt.common.run import PROOF_GAP, Run
from locopt.common.wording import counted, figure, rounded_safely, some_of, told_apart
from locopt.errors import NoPlanError, UndecidedError
from locopt.models.advice import either
from locopt.models.discrete import remedies
from locopt.models.discrete.answer import Answer
from locopt.models.discrete.cheapest import least_cost
from locopt.models.discrete.covering import best_cover
from locopt.models.discrete.instance import Instance
from locopt.models.discrete.refusals import Obstacle, names, percent_down, plain_obstacle, slack
from locopt.models.discrete.remedies import HasPlan, Remedy, rules_in_force
from locopt.models.discrete.service import Reach, fewest_for_target, is_only_limit, reach
from locopt.models.objectives import COST, COVERED_DEMAND, LONGEST_TRIP, STORAGE_COUNT
from locopt.solvers.capacitated.task import whole
from locopt.solvers.covering.row_generation import CoverSearch
from locopt.solvers.covering.solve import ANY_ROUTE
from locopt.solvers.transport import Transport, transport

_SEARCH_SECONDS = 2.0
_SHARE_SECONDS = 4.0  # for the greatest share of the demand that can be served within a distance
_REMEDY_SECONDS = 4.0  # for all the searches that try one remedy
_MOST_PAIRS = 2_000_000  # of markets and sites, in a transport problem that only explains a refusal


def why_no_plan(
    instance: Instance, run: Run, obstacle: Obstacle | None = None, *, reached: Reach | None = None
) -> NoPlanError:
    """The refusal of an instance that is proved to have no plan: by this obstacle, this reach or a search."""
    run.report("No plan exists. Finding out why")
    run = replace(run, progress=None, start=None)
    plain = instance.free_of_charge().under(rate=1.0)
    if reached is not None:
        reached = _improved(plain, reached, run)
        run = replace(run, start=reached.sites.tolist())
        obstacle = _short_of_target(plain, reached, run)
    for reason in (
        ()
        if plain.direct_trips is not None
        else (_too_few_to_reach, _too_few_for_service, _too_little_in_reach)
    ):
        obstacle = obstacle or reason(plain, run)
    cause, proposed, markets, hint = obstacle or _together(plain, run)
    offered = _verified(proposed, run)
    if len(instance.sites) and (obstacle is None or not offered):
        one_by_one = [partial(remedies.without, plain, [rule]) for rule in rules_in_force(plain)]
        offered += _verified(one_by_one, run)
        offered = offered or _verified([partial(remedies.without_several, plain)], run)
    offered += [hint] if hint else []
    return NoPlanError(cause, instance.markets[markets]).offering(either(offered or ["ease these rules"]))


def undecided_target(instance: Instance, reached: Reach) -> UndecidedError:
    """For a search that ended with the service target between the best share found and its bound."""
    most = figure(min(100.0, rounded_safely(100 * reached.most, up=True, digits=4)))
    cause = "No plan was found before the search ended, though one may exist. "
    cause += f"{_can_serve(instance, reached, ' or more')} No plan serves more than {most}%. "
    lower = with_flag("lower the target", "service_share")
    return UndecidedError(cause + either([with_flag("allow more time", "time_limit"), lower]))


def _verified(proposed: Iterable[Remedy], run: Run) -> list[str]:
    found = (remedy(partial(_has_plan, run=within(run, _REMEDY_SECONDS))) for remedy in proposed)
    return [words for words in found if words]


def _has_plan(instance: Instance, run: Run) -> bool:
    """True only if a plan was found, or if nothing but the number of sites could stand in its way."""
    if run.expired() or plain_obstacle(instance):
        return False
    if is_only_limit(instance) and (reached := reach(instance, within(run, _SEARCH_SECONDS))):
        return reached.met
    if instance.side_constrained:
        return _sure_plan(instance.free_of_charge(), run) is not None
    count = instance.rules.count
    if count is None or not instance.serves_all or instance.any_trip_allowed:
        return True
    search = CoverSearch(instance.distances, instance.must_open, within(run, _SEARCH_SECONDS))
    return search.cover(instance.max_trip, count, exact=True) is not None


def _briefly(instance: Instance, run: Run) -> Answer | None:
    if not run.expired():
        search = least_cost if instance.rules.objective == COST else best_cover
        with contextlib.suppress(UndecidedError):
            return search(instance, within(run, _SEARCH_SECONDS))
    return None


def _sure_plan(instance: Instance, run: Run) -> Answer | None:
    """A plan within the rules, sought by cost, whatever the model's own objective is.

    It is not one whose whole markets need over a quarter of the tolerance, which another search might refuse.
    Split flows are fitted to the limits in the same way by every search.
    """
    instance = instance.under(objective=COST, max_distance=instance.limit)
    answer = _briefly(instance, run)
    if answer is None or not instance.side_constrained or instance.needs_network_solver:
        return answer
    allocation = answer.allocation or whole(answer.sites, instance.distances.cheapest(answer.sites)[0])
    is_split = len(allocation.market) > len(instance.markets)
    return answer if is_split or instance.task().objective(allocation, leeway=0.25) < np.inf else None


def _as_many_as(fewest: Answer | None) -> list[Remedy]:
    """The number of storages in a plan that keeps every other rule, and so needs no further trial."""
    if fewest is None:
        return []
    if not (count := len(fewest.sites)):
        return [lambda _: with_flag("leave the number of storages open", "p")]
    return [lambda _: _asking_for(count, fewest.bound is not None and fewest.bound > count - 1 + 1e-6)]


def _asking_for(count: int, is_fewest: bool) -> str:
    return remedies.ask_for(count) + (", the fewest that will do" if is_fewest else "")


def _other_count(instance: Instance, run: Run) -> list[Remedy]:
    if instance.rules.count is None:
        return []
    each_costs_one = instance.with_column("fixed_cost", 1.0)
    return _as_many_as(_sure_plan(each_costs_one.under(count=None, rate=0.0), run))


def _too_few_to_reach(instance: Instance, run: Run) -> Obstacle | None:
    count, is_limited = instance.rules.count, instance.max_trip < ANY_ROUTE
    if count is None or instance.any_trip_allowed:
        return None
    bare = instance.bare().under(service_target=None, radius=None)
    fewest = _briefly(bare.under(objective=STORAGE_COUNT, count=None, max_distance=instance.limit), run)
    if instance.side_constrained and (fewest is None or (fewest.bound or 0) <= count):
        return None
    proposed = _other_count(instance, run) if instance.side_constrained else _as_many_as(fewest)
    if is_limited and (center := _briefly(bare.under(objective=LONGEST_TRIP, max_distance=None), run)):
        longest = instance.distances.nearest(center.sites).max()
        proposed.append(partial(remedies.longer_trips, instance, longest))
    most = _briefly(bare.under(objective=COVERED_DEMAND, max_distance=None, radius=instance.limit), run)
    missed = np.flatnonzero(instance.distances.nearest(most.sites) > instance.max_trip if most else [])
    how = f"within {figure(instance.limit)} {instance.problem.unit}" if is_limited else "by the routes given"
    cause = f"{counted(count, 'storage')} cannot reach every market {how}"
    if len(missed):
        cause += f": placed to reach the most demand, they miss {names(instance, missed)}"
    return Obstacle(f"{cause}.", proposed, missed)


def _too_few_for_service(instance: Instance, run: Run) -> Obstacle | None:
    reached = None if run.expired() else reach(instance, within(run, _SEARCH_SECONDS), fully=True)
    return _short_of_target(instance, reached, run) if reached and reached.refuted else None


def _improved(instance: Instance, reached: Reach, run: Run) -> Reach:
    """The search that refuted the target stopped there. The message is to give the greatest share."""
    again = reach(instance, replace(within(run, _SHARE_SECONDS), start=reached.sites.tolist()), fully=True)
    best = again if again and again.share > reached.share else reached
    return best._replace(most=min(reached.most, (again or reached).most))


def _short_of_target(instance: Instance, reached: Reach, run: Run) -> Obstacle:
    assert instance.rules.service_target is not None
    perhaps = "" if reached.most <= reached.share * (1 + PROOF_GAP) else " or a little more"
    counts = [partial(_enough_storages, instance, reached, run)] if is_only_limit(instance) else None
    percent, distance = percent_down(reached.share), instance.rules.service_target[1]
    return Obstacle(
        _can_serve(instance, reached, perhaps),
        [
            *(counts or _other_count(instance, run)),
            partial(remedies.lower_service, instance, percent, distance),
        ],
        np.flatnonzero(instance.distances.nearest(reached.sites) > instance.service_distance),
    )


def _can_serve(instance: Instance, reached: Reach, qualifier: str) -> str:
    assert instance.rules.service_target is not None
    (share, distance), percent = instance.rules.service_target, figure(percent_down(reached.share))
    return (
        f"{counted(len(reached.sites), 'storage')} can serve {percent}%{qualifier} of the demand within "
        f"{figure(distance)} {instance.problem.unit}, and the service target is {figure(100 * share)}%."
    )


def _enough_storages(instance: Instance, reached: Reach, run: Run, _: HasPlan) -> str | None:
    count, proved = fewest_for_target(instance, reached, within(run, _REMEDY_SECONDS))
    return None if count is None else _asking_for(count, proved)


def _too_little_in_reach(instance: Instance, run: Run) -> Obstacle | None:
    """With every site open, the markets that compete for the same sites and need more than those hold.

    The flows only suggest these markets. The proof is the comparison of two sums (Hall, 1935).
    """
    if not instance.limits_loads or run.expired() or math.prod(instance.distances.shape) > _MOST_PAIRS:
        return None
    if instance.roster.has_sizes or not (barred := np.isinf(instance.task().cost)).any():
        return None
    try:
        flows = transport(Transport.of(barred, instance.demand, instance.capacity), run=run)
    except OutOfTimeError:
        return None
    stray = barred[flows.market, flows.storage]
    short = np.isin(np.arange(len(barred)), flows.market[stray])
    while True:
        sites = np.count_nonzero(~barred[short], axis=0) > 0
        rivals = flows.market[sites[flows.storage] & ~stray]
        if short[rivals].all():
            break
        short[rivals] = True
    markets, need, held = np.flatnonzero(short), instance.demand[short].sum(), instance.capacity[sites].sum()
    if held >= need * (1 - slack(instance)):
        return None
    listed = names(instance, markets, [figure(demand) for demand in instance.demand[markets]])
    needed, most = told_apart(need, held)
    busiest = int((instance.demand[short] @ ~barred[short]).argmax())
    proposed: list[Remedy] = [partial(remedies.capacity_at, instance, busiest, need - held)]
    proposed.append(partial(remedies.capacities, instance, need / sites.sum()))
    if instance.max_trip < ANY_ROUTE:
        proposed.append(partial(remedies.longer_trips, instance, instance.limit))
    holders = some_of(instance.sites["name"][sites].tolist())
    cause = f"The demand of {listed} is {needed} in all, but the sites within reach hold {most}: {holders}."
    return Obstacle(cause, proposed, markets)


def _together(instance: Instance, run: Run) -> Obstacle:
    """No one rule was found to blame."""
    rules, count = list(rules_in_force(instance)), instance.rules.count
    storages = "" if count is None else f" with {counted(count, 'storage')}"
    lacks_routes = instance.sources is not None and np.isinf(instance.sources.inbound_trips).any()
    rules += ["the routes given"] if lacks_routes or not rules else []
    rules += ["one size for each site"] if instance.roster.has_sizes else []
    kept = joined(" and ", rules) + (" together." if len(rules) > 1 else ".")
    return Obstacle(f"No plan{storages} keeps to " + kept, _other_count(instance, run))
