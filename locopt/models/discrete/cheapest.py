"""The plan of least cost, by the quickest path that honours the rules."""

import contextlib
import math
from dataclasses import replace
from functools import partial

import numpy as np

from locopt.common.arrays import Ints
from locopt.common.budget import within
from locopt.common.relay import relayed
from locopt.common.run import PROOF_GAP, Progress, Run
from locopt.errors import NoPlanError, UndecidedError
from locopt.models.discrete.answer import Answer, cheapest_from, objective_of
from locopt.models.discrete.formulation import solve_formulation
from locopt.models.discrete.instance import Instance
from locopt.models.discrete.network import best_design
from locopt.models.discrete.options import PYOMO
from locopt.models.discrete.ties import without_unused
from locopt.models.objectives import COST
from locopt.solvers.capacitated.solve import solve_capacitated
from locopt.solvers.capacitated.task import Allocation, Task, whole
from locopt.solvers.uncapacitated import choose_sites

_RELAXED_SECONDS, _RELAXED_SHARE = 10.0, 0.2  # of the time, for the plan that ignores the side constraints


def least_cost(instance: Instance, run: Run, method: str = "auto") -> Answer | None:
    """None if no plan exists. Raises `NoPlanError` if none was found in time."""
    if instance.rules.objective != COST:
        raise instance.unknown_objective()
    if method == PYOMO:
        answer = solve_formulation(instance, run, lambda: least_cost(instance, run))
        return answer and without_unused(instance, answer)

    if instance.needs_network_solver:
        starts = [np.array(sorted(run.start))] if run.start else []
        answer = best_design(instance, relayed(run, partial(without_unused, instance)), starts)
        return answer and without_unused(instance, answer)
    answer = _folded(instance, run, method)
    if answer is None or answer.bound is None or instance.closing.max(initial=0.0) <= 0 or run.expired():
        return answer
    return _without_dear_closings(instance, answer, run, method)


def _without_dear_closings(instance: Instance, answer: Answer, run: Run, method: str) -> Answer:
    """A closing cost far above the plan's own swells the solver's objective, and so loosens its proof.

    But only a gain from closing is ever negative. So a storage whose closing cost, less all those
    gains, is twice this plan's cost stays in every better plan, and the search is made again with it kept.
    """
    objective, closing = objective_of(instance, answer), instance.closing
    stays = closing > 2 * (abs(objective) - np.minimum(closing, 0.0).sum())
    if objective - (answer.bound or 0.0) <= 0.9 * PROOF_GAP * abs(objective) or not stays.any():
        return answer
    assert instance.rules.closable is not None
    closable = instance.rules.closable.copy()
    closable[instance.sites.index[stays]] = False
    with contextlib.suppress(UndecidedError):
        again = _folded(instance.under(closable=closable), replace(run, start=answer.sites.tolist()), method)
        if again is not None and objective_of(instance, again) <= objective * (1 + np.sign(objective) * 1e-9):
            return again
    return answer


def _folded(instance: Instance, run: Run, method: str) -> Answer | None:
    charges = instance.charges.not_negative(instance.rules.count)
    if instance.surcharges is None:
        charges = charges._replace(constant=charges.constant + instance.rules.handling * instance.total)
    if charges.constant < 0:  # a share of the solver's objective is then more than that share of the whole
        run = replace(run, gap=0.0)
    told = relayed(run, partial(without_unused, instance), objective=charges.whole, bound=charges.whole)
    solver = _capacitated if instance.limits_loads or instance.rules.service_target else _uncapacitated
    answer = solver(instance, told, method)
    return answer and without_unused(instance, answer)._replace(bound=charges.whole(answer.bound))


def _uncapacitated(instance: Instance, run: Run, method: str) -> Answer | None:
    costs, p = instance.costs, instance.rules.count
    bound, (fixed, _, must_open, _) = (
        "lagrangian" if method == "auto" else method,
        instance.charges.not_negative(p),
    )
    told = relayed(run, lambda sites: cheapest_from(instance, sites, None))
    found = choose_sites(costs, fixed, p, told, must_open=must_open, bound=bound, start=run.start)
    return None if found is None else cheapest_from(instance, found.sites, found.bound)


def _capacitated(instance: Instance, run: Run, method: str) -> Answer | None:
    """The plan without side constraints is a bound and a start, and often keeps to them as it is."""
    task, known_bound, told = instance.task(), 0.0, relayed(run, partial(_allocated, instance))
    starts: list[Ints] = []
    if run.start:
        sites = np.union1d(run.start, np.flatnonzero(task.must_open))
        starts = [sites] if instance.rules.count in (None, len(sites)) else []
    first = _as_it_is(task, starts[0]) if starts else None
    cost = None if first is None else task.objective(first)

    def report(state: Progress) -> None:
        if first is None:
            told.report("Looking for a first plan")
        else:
            told.report("Bounding", cost, state.bound, first)

    quiet = replace(within(run, _RELAXED_SECONDS, _RELAXED_SHARE), gap=0.0, progress=report)
    with contextlib.suppress(NoPlanError):
        if (relaxed := _uncapacitated(instance, quiet, method)) is None:
            return None
        starts, known_bound = [relaxed.sites, *starts], relaxed.bound or 0.0
    allocation, bound = solve_capacitated(task, told, starts, known_bound)
    if allocation is None and bound < math.inf and (allocation := first) is None:
        raise UndecidedError
    return allocation and _allocated(instance, allocation, bound)


def _as_it_is(task: Task, sites: Ints) -> Allocation | None:
    """Each market served from the cheapest of these sites, if that keeps to every limit."""
    allocation = whole(sites, sites[task.cost[:, sites].argmin(axis=1)])
    return allocation if task.objective(allocation, leeway=0.25) < math.inf else None


def _allocated(instance: Instance, allocation: Allocation, bound: float | None = None) -> Answer:
    return Answer(allocation.sites, bound, allocation if instance.assigns_by_cost else None)
