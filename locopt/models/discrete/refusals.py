"""What stands in the way of any plan and can be seen without a search.

Each test refuses only when a load is out by more than a quarter of `load_tolerance`, which is more than the
rounding of its sums, or when a trip is beyond the widened limit.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Floats, Ints
from locopt.common.messages import remedy, with_flag
from locopt.common.wording import counted, figure, rounded_safely, some_of, together, told_apart
from locopt.errors import InputError
from locopt.models.discrete import remedies
from locopt.models.discrete.instance import Instance
from locopt.models.discrete.remedies import Remedy
from locopt.models.ground import siting_sentence
from locopt.problem.sites import site_numbers
from locopt.solvers.rounding import load_tolerance

_MOST_PAIRS_WITH_LIMITS = 20_000_000
_MOST_NAMED = 10


class Obstacle(NamedTuple):
    cause: str
    remedies: Sequence[Remedy]
    """To be tried before they are offered."""
    markets: Ints = np.zeros(0, np.int64)
    """Those that stand in the way, numbered as in the instance."""
    hint: str = ""
    """What else may help. It has no figure, and promises nothing."""


def refuse_unusable(instance: Instance) -> None:
    count, offered, existing = instance.rules.count or 0, _offered(instance), instance.roster.kept_count
    if 0 < count < existing:
        fault = with_flag(f"{existing:,} storages exist already, and the number of storages", "p")
        fault += f" includes them. Ask for {existing:,} or more, not {count:,}. "
        raise InputError(fault + remedy("Or let them close", "may_close"))
    if count > offered:
        fault = with_flag(f"{count:,} storages", "p") + " are asked for, but "
        fault += f"there {'is' if offered == 1 else 'are'} only {counted(offered, 'site')} to choose among."
        raise InputError(
            fault + f" Ask for at most {instance.roster.site_count or offered:,}, or add candidates."
        )
    if instance.side_constrained:
        instance.refuse_more_than(_MOST_PAIRS_WITH_LIMITS, "capacities, minimum loads or a service target")
    if unusable := instance.sites["name"][instance.min_load > instance.capacity].tolist():
        excess = f"The minimum load is more than the capacity at {some_of(unusable)}. "
        raise InputError(excess + with_flag("Lower it", "min_load") + ", or add capacity.")


def _offered(instance: Instance) -> int:
    """The number of sites, forbidden ones included, whatever their sizes."""
    if "option" not in instance.offered:
        return len(instance.offered)
    return len(np.unique(site_numbers(instance.problem.sites)[instance.offered.index]))


def plain_obstacle(instance: Instance) -> Obstacle | None:
    tests = [_too_few_sites, _min_loads_too_high, _capacity_too_low, _out_of_reach, _out_of_service]
    tests += [_oversized, _unsupplied]
    if instance.direct_trips is not None:  # the storages need not carry all the demand
        tests = [test for test in tests if test not in (_capacity_too_low, _oversized, _unsupplied)]
    return next(filter(None, (test(instance) for test in tests)), None)


def _one_size_each(instance: Instance, amounts: Floats) -> Ints:
    """Each site's row of least amount: those of the sites that stay, and then the rest by that amount."""
    roster = instance.roster
    rows = np.lexsort((amounts, ~roster.kept[roster.site]))
    return rows[np.sort(np.unique(roster.site[rows], return_index=True)[1])]


def slack(instance: Instance) -> float:
    return load_tolerance(len(instance.markets)) / 4


def percent_down(share: float) -> float:
    return rounded_safely(100 * share, up=False, digits=4)


def names(instance: Instance, markets: Ints, notes: Sequence[str] = ()) -> str:
    """The first few markets, each with its note."""
    listed = instance.problem.markets["name"].iloc[instance.markets[markets]].tolist()
    noted = [f"{name} ({note})" for name, note in zip(listed, notes, strict=False)]
    return some_of(noted + listed[len(noted) :], _MOST_NAMED)


def _too_few_sites(instance: Instance) -> Obstacle | None:
    allowed, needed = instance.roster.site_count, instance.rules.count or int(instance.direct_trips is None)
    if allowed >= needed:
        return None
    sites = f"{allowed:,} of the {counted(_offered(instance), 'site')}, and the plan needs {needed:,}."
    fault, relax = f"The forbidden areas and the region leave {sites}", "shrink the areas"
    if instance.problem.siting:
        fault, relax = siting_sentence(instance.problem) + f" That leaves {sites}", "relax those rules"
    fewer = partial(remedies.storages, instance, allowed, "at most")
    return Obstacle(fault, [fewer], hint=f"{relax}, or add candidates on allowed ground")


def _levels(amounts: Floats, total: float) -> Floats:
    """Entry k: what each of the others needs for the `total`, if the first k amounts stay as they are."""
    levels: Floats = (total - np.cumsum(np.append(0.0, amounts[:-1]))) / np.arange(len(amounts), 0, -1)
    return levels


def _capacity_too_low(instance: Instance) -> Obstacle | None:
    largest, need = _one_size_each(instance, -instance.capacity), instance.total
    held = np.cumsum(np.append(0.0, instance.capacity[largest]))  # entry k: the most that k storages hold
    count, enough = instance.rules.count or instance.roster.site_count, held >= need * (1 - slack(instance))
    if enough[count]:
        return None
    capacity, (most, needed) = instance.capacity[largest[:count]], told_apart(held[count], need)
    return Obstacle(
        f"{counted(count, 'storage')} can hold at most {most} in all, but the markets need {needed}.",
        [
            partial(remedies.capacity_at, instance, largest[capacity.argmax()], need - held[count]),
            partial(remedies.capacities, instance, _levels(np.sort(capacity)[::-1], need).min()),
            partial(remedies.storages, instance, int(enough.argmax()), "at least"),
        ],
        hint="add candidates",
    )


def _min_loads_too_high(instance: Instance) -> Obstacle | None:
    loads, need = instance.min_load[_one_size_each(instance, instance.min_load)], instance.total
    required = np.cumsum(np.append(0.0, loads))  # entry k: the least that k storages must serve
    count = instance.rules.count or max(int(instance.direct_trips is None), instance.roster.kept_count)
    if (met := required <= need * (1 + slack(instance)))[count]:
        return None
    least, needed = told_apart(required[count], need)
    return Obstacle(
        f"The minimum loads of {counted(count, 'storage')} come to at least {least}, but the markets need "
        f"only {needed}.",
        [
            partial(remedies.min_loads, instance, _levels(np.sort(loads[:count]), need).max()),
            partial(remedies.storages, instance, int(met.sum()) - 1, "at most"),
        ],
    )


def _out_of_reach(instance: Instance) -> Obstacle | None:
    if not instance.serves_all or instance.any_trip_allowed:
        return None
    closest, unit = instance.closest, instance.problem.unit
    if len(cut_off := np.flatnonzero(np.isinf(closest))):
        cause = f"No site has a route to {counted(len(cut_off), 'market')}: {names(instance, cut_off)}."
        return Obstacle(cause, [], cut_off, "add routes or candidates, or leave those markets out")
    if not len(far := np.flatnonzero(closest > instance.max_trip)):
        return None
    far = far[np.argsort(-closest[far], kind="stable")]
    trips = [f"{figure(rounded_safely(trip, up=True))} {unit}" for trip in closest[far[:_MOST_NAMED]]]
    listed = names(instance, far, trips)
    cause = f"No site is within {figure(instance.limit)} {unit} of {counted(len(far), 'market')}: {listed}."
    longer = partial(remedies.longer_trips, instance, closest.max(), necessary=True)
    return Obstacle(cause, [longer], far, "add nearer candidates")


def _out_of_service(instance: Instance) -> Obstacle | None:
    if instance.rules.service_target is None:
        return None
    (share, within), closest = instance.rules.service_target, instance.closest
    far = closest > instance.service_distance
    possible = instance.demand[~far].sum() / instance.total
    if possible >= (wanted := share - slack(instance)):
        return None
    order = np.argsort(closest)
    last = order[np.searchsorted(np.cumsum(instance.demand[order])[:-1], wanted * instance.total)]
    cause = f"Only {figure(percent_down(possible))}% of the demand is within {figure(within)} "
    cause += f"{instance.problem.unit} of any site, and the service target is {figure(100 * share)}%."
    lower = partial(remedies.lower_service, instance, percent_down(possible), within)
    longer = partial(remedies.longer_service, instance, share, closest[last])
    return Obstacle(cause, [lower, longer], np.flatnonzero(far), "add nearer candidates")


def _oversized(instance: Instance) -> Obstacle | None:
    if not instance.rules.single_source or instance.demand.max() <= instance.capacity.min():
        return None
    room = np.empty(len(instance.markets))
    for rows, block in instance.distances.blocks(np.arange(len(instance.sites))):
        room[rows] = np.where(block <= instance.max_trip, instance.capacity, 0.0).max(axis=1)
    if not len(large := np.flatnonzero(instance.demand > room * (1 + slack(instance)))):
        return None
    large = large[np.argsort(-instance.demand[large], kind="stable")]
    pairs = (told_apart(instance.demand[i], room[i]) for i in large[:_MOST_NAMED])
    listed = names(instance, large, [f"needs {need}, a site holds at most {most}" for need, most in pairs])
    cause = with_flag("With a single source", "single_source") + f", no storage can hold {listed}."
    larger = partial(remedies.capacities, instance, instance.demand[large[0]])
    return Obstacle(cause, [larger, partial(remedies.split_markets, instance)], large)


def _unsupplied(instance: Instance) -> Obstacle | None:
    """Markets whose storages within reach have no route from a supplier of what they need."""
    if instance.surcharges is None or not (shut := np.isinf(instance.surcharges)).any():
        return None
    if not len(lost := np.flatnonzero(np.isinf(instance.costs.nearest(np.arange(len(instance.sites)))))):
        return None
    wanted = instance.product_demand[lost].sum(axis=0) * shut.sum(axis=1)
    products = [
        f'"{name}"' for name, lacking in zip(instance.problem.products, wanted, strict=False) if lacking
    ]
    goods = together(products) if products else "goods"
    cause = f"No site that can serve {names(instance, lost)} can get {goods} from the suppliers."
    return Obstacle(cause, [], lost, "add routes from the suppliers to those sites")
