"""The reasons for having no plan that can be seen without a search, each with what would be enough."""

import math

import numpy as np

from locopt.arrays import Floats, Ints
from locopt.errors import InputError, NoPlanError
from locopt.models.sited.siting import Siting
from locopt.solvers.cover.solve import ANY_ROUTE
from locopt.solvers.rounding import load_tolerance
from locopt.wording import counted, figure, some_of

_MOST_PAIRS_WITH_LIMITS = 20_000_000


def refuse_hopeless(siting: Siting) -> None:
    _refuse_count(siting)
    if siting.limited:
        siting.refuse_more_than(_MOST_PAIRS_WITH_LIMITS, "capacities, minimum loads or a service target")
    if siting.limits_loads:
        _refuse_min_loads(siting)
        _refuse_capacity(siting)
    rules = siting.rules
    if siting.serves_all and (siting.reach < ANY_ROUTE or not siting.straight or rules.service_target):
        closest = siting.distances.nearest(np.arange(len(siting.sites)))
        _refuse_out_of_reach(siting, closest)
        _refuse_service(siting, closest)
    if rules.single_source and siting.demand.max() > siting.capacity.min():
        _refuse_oversized(siting)


def figure_up(value: float) -> str:
    """A figure that is enough, though rounded."""
    text = figure(value)
    if float(text.replace(",", "")) < value * (1 - 1e-14):
        return figure(value + 0.5 * 10.0 ** min(0, math.floor(math.log10(value)) - 5))
    return text


def percent_down(share: float) -> str:
    return f"{figure(math.floor(share * 1e4 + 1e-6) / 100)}%"


def limit_name(siting: Siting) -> str:
    if siting.limit == siting.rules.max_distance:
        return "the longest trip (--max-distance)"
    return "the radius (--radius)"


def names(siting: Siting, markets: Ints, notes: list[str]) -> str:
    listed = siting.problem.markets["name"].to_numpy()[siting.markets[markets]]
    return some_of([f"{name} ({note})" for name, note in zip(listed, notes, strict=True)])


def _refuse_count(siting: Siting) -> None:
    assert siting.rules.sites is not None
    count, offered = siting.rules.count or 0, len(siting.rules.sites)
    allowed, existing = len(siting.sites), int(siting.must_open.sum())
    if 0 < count < existing:
        raise InputError(
            f"{existing:,} storages exist already, and the number of storages (-p) includes them. "
            f"Ask for {existing:,} or more, not {count:,}."
        )
    if count > offered:
        raise InputError(
            f"{count:,} storages (-p) are asked for, but there {'is' if offered == 1 else 'are'} only "
            f"{counted(offered, 'site')} to choose among. Ask for at most {offered:,}, or add candidates."
        )
    if allowed < max(1, count):
        raise NoPlanError(
            f"The forbidden areas and the region leave {allowed:,} of the {counted(offered, 'site')}, "
            f"and the plan needs {max(1, count):,}. Shrink the areas, or add candidates on allowed ground."
        )


def _best_case(siting: Siting, amounts: Floats, *, most: bool) -> Floats:
    """Entry k is the most, or the least, that k storages can have in all, the existing ones among them."""
    free = np.sort(amounts[~siting.must_open])
    return np.cumsum(np.concatenate([[0.0], amounts[siting.must_open], free[::-1] if most else free]))


def _refuse_capacity(siting: Siting) -> None:
    held = _best_case(siting, siting.capacity, most=True)
    count, need = min(siting.rules.count or len(held), len(held) - 1), siting.total
    if held[count] >= need * (1 - load_tolerance(len(siting.markets)) / 4):
        return
    enough = np.flatnonzero(held >= need * (1 - load_tolerance(len(siting.markets)) / 4))
    other = f"ask for at least {enough[0]:,} storages (-p)" if len(enough) else "add candidates"
    raise NoPlanError(
        f"{counted(count, 'storage')} can hold at most {figure(held[count])} in all, but the markets need "
        f"{figure(need)}. Add {figure_up(need - held[count])} of capacity, or {other}."
    )


def _refuse_min_loads(siting: Siting) -> None:
    usable = siting.min_load <= siting.capacity
    if not usable.all():
        raise InputError(
            "The minimum load is more than the capacity at "
            f"{some_of(siting.sites['name'][~usable].tolist())}. Lower it (--min-load), or add capacity."
        )
    owed = _best_case(siting, siting.min_load, most=False)
    count, need = siting.rules.count or max(1, int(siting.must_open.sum())), siting.total
    if owed[count] > need * (1 + load_tolerance(len(siting.markets)) / 4):
        most = np.flatnonzero(owed <= need)[-1]
        fewer = f", or ask for at most {counted(most, 'storage')} (-p)" * bool(
            most >= max(1, siting.must_open.sum())
        )
        raise NoPlanError(
            f"The minimum loads of {counted(count, 'storage')} come to at least {figure(owed[count])}, "
            f"but the markets need only {figure(need)}. Lower them (--min-load) by "
            f"{figure_up(owed[count] - need)} in all{fewer}."
        )


def _refuse_out_of_reach(siting: Siting, closest: Floats) -> None:
    if len(cut_off := np.flatnonzero(np.isinf(closest))):
        listed = some_of(siting.problem.markets["name"].iloc[siting.markets[cut_off]].tolist())
        raise NoPlanError(
            f"No site has a route to {counted(len(cut_off), 'market')}: {listed}. Add routes or "
            "candidates, or leave those markets out.",
            siting.markets[cut_off],
        )
    if len(far := np.flatnonzero(closest > siting.reach)):
        far, unit = far[np.argsort(-closest[far], kind="stable")], siting.problem.unit
        listed = names(siting, far, [f"{figure_up(trip)} {unit}" for trip in closest[far]])
        raise NoPlanError(
            f"No site is within {figure(siting.limit)} {unit} of {counted(len(far), 'market')}: {listed}. "
            f"Raise {limit_name(siting)} to at least {figure_up(closest.max())}, or add nearer candidates.",
            siting.markets[far],
        )


def _refuse_service(siting: Siting, closest: Floats) -> None:
    share, within = siting.rules.service_target or (0.0, 0.0)
    possible = siting.demand[closest <= siting.service_distance].sum() / siting.total
    unit = siting.problem.unit
    if possible < (wanted := share - load_tolerance(len(siting.markets)) / 4):
        order = np.argsort(closest)
        last = np.searchsorted(np.cumsum(siting.demand[order]), wanted * siting.total)
        raise NoPlanError(
            f"Only {percent_down(possible)} of the demand is within {figure(within)} {unit} of any site, "
            f"and the service target is {figure(100 * share)}%. Lower it (--service-share), raise its "
            f"distance (--service-distance) to at least {figure_up(closest[order[last]])}, or add sites.",
            siting.markets[closest > siting.service_distance],
        )


def _refuse_oversized(siting: Siting) -> None:
    room = np.empty(len(siting.markets))
    for rows, block in siting.distances.blocks(np.arange(len(siting.sites))):
        room[rows] = np.where(block <= siting.reach, siting.capacity, 0.0).max(axis=1)
    if len(large := np.flatnonzero(siting.demand > room * (1 + load_tolerance(len(room)) / 4))):
        large = large[np.argsort(-siting.demand[large], kind="stable")]
        notes = [f"needs {figure(siting.demand[i])}, a site holds at most {figure(room[i])}" for i in large]
        raise NoPlanError(
            f"With a single source (--single-source), no storage can hold {names(siting, large, notes)}. "
            f"Raise the capacity to at least {figure_up(siting.demand[large[0]])}, or let markets be split.",
            siting.markets[large],
        )
