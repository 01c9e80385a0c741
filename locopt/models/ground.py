"""The rules on where a storage may stand, as the models need them."""

from locopt.common.budget import OutOfTimeError
from locopt.common.messages import joined, with_flag
from locopt.common.run import Run
from locopt.errors import InputError, NoPlanError, UndecidedError
from locopt.geometry.sphere import KM_PER_DEGREE, box_holding, grown, window
from locopt.problem import Problem
from locopt.problem.problem import served_places, trace_allowed

_WIDEST_DEGREES = 30  # within which a great circle strays from a box by less than the margin
_MARGIN = 0.05


def siting_sentence(problem: Problem) -> str:
    rules: list[str] = [with_flag(rule.words, rule.setting.name) for rule in problem.siting]
    rules += ["in the allowed region"] if problem.region is not None else []
    rules += ["outside the forbidden areas"] if problem.forbidden else []
    return "A new storage must stand " + joined(", and ", rules) + "."


def refuse_no_ground(problem: Problem, new_storages: int, run: Run) -> None:
    """For the models that place storages freely."""
    try:
        trace_allowed(problem, run)
    except OutOfTimeError:
        cause = "The search was stopped" if run.stop.is_set() else "The time ran out"
        advice = with_flag("Allow more time", "time_limit") + ", or use a model with candidates."
        raise UndecidedError(f"{cause} while the ground near the roads was traced. " + advice) from None
    if not new_storages or problem.allowed is None or not problem.allowed.is_empty:
        return
    if problem.siting:
        raise NoPlanError(
            "No ground is left for a storage. " + siting_sentence(problem) + " Relax one of these."
        )
    raise NoPlanError("The forbidden areas cover all the allowed region. Shrink them, or widen the region.")


def refuse_siting(problem: Problem, program: str) -> None:
    """For a program that places storages freely, and cannot state polygons."""
    if siting_binds(problem):
        rules = joined(" and ", [rule.setting.flagged_label for rule in problem.siting])
        raise InputError(f"{program} cannot state where storages may stand. Switch off " + rules + ".")


def siting_binds(problem: Problem) -> bool:
    """A free optimum lies in the convex hull of what is served. If all of that is allowed, no rule binds."""
    if not problem.siting:
        return False
    box = box_holding(served_places(problem))
    if not problem.geographic or (width := box[2] - box[0]) > _WIDEST_DEGREES:
        return True
    return not window(grown(box, _MARGIN * width * KM_PER_DEGREE + 0.001)).within(problem.allowed)
