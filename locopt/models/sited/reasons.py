"""Why no plan exists, and what would be enough, from brief searches with a rule eased."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from locopt.errors import NoPlanError
from locopt.models.sited.answer import Answer
from locopt.models.sited.cheapest import least_cost
from locopt.models.sited.covering import best_cover
from locopt.models.sited.refusals import figure_up, limit_name, names, percent_down
from locopt.models.sited.siting import Siting
from locopt.solvers.budget import within
from locopt.solvers.cover.solve import ANY_ROUTE
from locopt.solvers.rounding import load_tolerance
from locopt.solvers.run import Run
from locopt.solvers.transport import Transport, transport
from locopt.wording import counted, figure, some_of

_SECONDS = 2.0  # for each search


def why_no_plan(siting: Siting, run: Run) -> NoPlanError:
    run.report("No plan exists. Finding out why")
    plain = siting.without("fixed_cost").under(rate=1.0, handling=0.0)
    for reason in (_too_few_to_reach, _too_few_for_service, _too_little_in_reach):
        if error := reason(plain, run):
            return error
    return _together(plain, run)


def _briefly(siting: Siting, run: Run) -> Answer | None:
    brief = replace(within(run, _SECONDS), progress=None, start=None)
    with contextlib.suppress(NoPlanError):
        return (least_cost if siting.rules.objective == "cost" else best_cover)(siting, brief)
    return None


def _enough_storages(fewest: Answer | None) -> list[str]:
    if fewest is None:
        return []
    count = len(fewest.sites)
    if fewest.bound is not None and fewest.bound > count - 1 + 1e-6:
        return [f"ask for {counted(count, 'storage')} (-p), the fewest that will do"]
    return [f"ask for {counted(count, 'storage')} (-p)"]


def _fewest(siting: Siting, run: Run) -> list[str]:
    """The remedy of another number of storages, if there is one."""
    if siting.rules.count is None:
        return []
    each_costs_one = replace(siting, sites=siting.sites.assign(fixed_cost=1.0))
    return _enough_storages(_briefly(each_costs_one.under(count=None, rate=0.0), run))


def _either(remedies: list[str]) -> str:
    text = ", or ".join(remedies or ["ease one of these rules, or add candidates"])
    return f"{text[0].upper()}{text[1:]}."


def _too_few_to_reach(siting: Siting, run: Run) -> NoPlanError | None:
    count, reach = siting.rules.count, siting.reach
    if count is None or (siting.straight and reach == ANY_ROUTE):
        return None
    bare = siting.without("capacity", "min_load").under(service_target=None, radius=None)
    limited = siting.limited
    fewest = _briefly(bare.under(objective="storages", count=None), run)
    if limited and (fewest is None or (fewest.bound or 0) <= count):
        return None
    remedies = _fewest(siting, run) if limited else _enough_storages(fewest)
    if reach < ANY_ROUTE and (
        center := _briefly(bare.under(objective="longest trip", max_distance=None), run)
    ):
        longest = siting.distances.nearest(center.sites).max()
        remedies.append(f"raise {limit_name(siting)} to {'at least ' * limited}{figure_up(longest)}")
    most = _briefly(bare.under(objective="covered demand", max_distance=None, radius=siting.limit), run)
    left_out = siting.markets[siting.distances.nearest(most.sites) > reach] if most else siting.markets[:0]
    listed = some_of(siting.problem.markets["name"].iloc[left_out].tolist())
    within = (
        f"within {figure(siting.limit)} {siting.problem.unit}" if reach < ANY_ROUTE else "by the routes given"
    )
    example = f": placed to reach the most demand, they miss {listed}" if listed else ""
    return NoPlanError(
        f"{counted(count, 'storage')} cannot reach every market {within}{example}. {_either(remedies)}",
        left_out,
    )


def _too_few_for_service(siting: Siting, run: Run) -> NoPlanError | None:
    if siting.rules.service_target is None or siting.rules.count is None:
        return None
    share, within = siting.rules.service_target
    bare = siting.without("capacity", "min_load")
    most = _briefly(bare.under(objective="covered demand", radius=within, service_target=None), run)
    wanted = (share - load_tolerance(len(siting.markets))) * siting.total
    if most is None or most.bound is None or most.bound >= wanted:
        return None
    far = siting.distances.nearest(most.sites) > siting.service_distance
    reached = percent_down(siting.demand[~far].sum() / siting.total)
    remedies = [*_fewest(siting, run), f"lower the target (--service-share) to {reached}"]
    return NoPlanError(
        f"{counted(siting.rules.count, 'storage')} can serve {reached} of the demand within {figure(within)} "
        f"{siting.problem.unit}, and the service target is {figure(100 * share)}%. {_either(remedies)}",
        siting.markets[far],
    )


def _too_little_in_reach(siting: Siting, run: Run) -> NoPlanError | None:
    """With every site open, the markets that compete for the same sites and need more than those hold."""
    if not siting.limits_loads or run.expired():
        return None
    if len(siting.markets) * len(siting.sites) > 2_000_000:
        return None
    barred = np.isinf(siting.task().cost)
    if not barred.any():
        return None
    flows = transport(Transport.of(barred, siting.demand, siting.capacity))
    stray = barred[flows.market, flows.storage]
    if flows.volume[stray].sum() <= load_tolerance(len(siting.markets)) * siting.total:
        return None
    short = np.isin(np.arange(len(barred)), flows.market[stray])
    while True:
        sites = np.count_nonzero(~barred[short], axis=0) > 0
        rivals = flows.market[sites[flows.storage] & ~stray]
        if short[rivals].all():
            break
        short[rivals] = True
    markets, need, held = np.flatnonzero(short), siting.demand[short].sum(), siting.capacity[sites].sum()
    listed = names(siting, markets, [figure(demand) for demand in siting.demand[markets]])
    farther = f", or raise {limit_name(siting)}" * (siting.reach < ANY_ROUTE)
    return NoPlanError(
        f"The demand of {listed} is {figure(need)} in all, but the sites within reach hold "
        f"{figure(held)}: {some_of(siting.sites['name'][sites].tolist())}. Add {figure_up(need - held)} of "
        f"capacity there{farther}.",
        siting.markets[markets],
    )


def _eased(siting: Siting) -> Iterator[tuple[str, Siting]]:
    """Each rule in force, with the siting that lacks it."""
    if siting.rules.single_source and siting.limits_loads:
        yield "a single source (--single-source)", siting.under(single_source=False)
    if siting.capacity.min() < siting.total:
        yield "the capacities (--capacity)", siting.without("capacity")
    if siting.min_load.any():
        yield "the minimum loads (--min-load)", siting.without("min_load")
    if siting.rules.max_distance is not None:
        yield "the longest trip (--max-distance)", siting.under(max_distance=None)
    if siting.rules.service_target is not None:
        yield "the service target (--service-share)", siting.under(service_target=None)


def _together(siting: Siting, run: Run) -> NoPlanError:
    eased = dict(_eased(siting))
    remedies = _fewest(siting, run)
    remedies += [
        f"do without {rule}" for rule, other in eased.items() if _briefly(other.under(rate=0.0), run)
    ]
    storages = "" if siting.rules.count is None else f" with {counted(siting.rules.count, 'storage')}"
    rules = " and ".join(eased) or "the routes given"
    return NoPlanError(
        f"No plan{storages} keeps to {rules}{' together' * (len(eased) > 1)}. {_either(remedies)}"
    )
