"""The recheck of the objective, its parts and its bound."""

from collections.abc import Iterator

from locopt.models.objectives import Measured, Objective
from locopt.plans.check.tolerances import DIGITS, differ
from locopt.plans.plan import Plan


def objective_faults(plan: Plan, objective: Objective, found: Measured) -> Iterator[str]:
    if _is_not(found, plan.objective):
        yield f"its objective is {found.value}, not {plan.objective}."
    if plan.costs.keys() != found.parts.keys():
        yield f"its cost has the parts {list(plan.costs)}, not {list(found.parts)}."
    for name, stated in plan.costs.items():
        if name in found.parts and _is_not(found.parts[name], stated):
            yield f"its {name.removesuffix('_cost')} cost is {found.parts[name].value}, not {stated}."
    rounding = 1e-13 * sum(map(abs, plan.costs.values()))  # a gain from closing may cancel the rest
    if plan.costs and _is_not(Measured(plan.objective, rounding), sum(plan.costs.values())):
        yield "the parts of its cost do not add up to its objective."
    bound, sign = plan.bound, objective.sign
    if bound is not None and not sign * bound <= sign * found.value and _is_not(found, bound):
        yield f"its bound of {bound} is beyond its objective of {found.value}."


def _is_not(found: Measured, stated: float) -> bool:
    return bool(differ(stated, found.value, DIGITS, found.error))
