"""Whether a service target is within reach of so many storages, which is a question of max-cover."""

import math
from dataclasses import replace
from typing import NamedTuple

from locopt.common.arrays import Ints
from locopt.common.budget import within
from locopt.common.run import Progress, Run
from locopt.errors import UndecidedError
from locopt.models.discrete.instance import Instance
from locopt.models.discrete.refusals import slack
from locopt.solvers.covering.maximal import MaximalCover

_STAGE = "Checking the service target"
_SECONDS_A_COUNT = 1.0


class Reach(NamedTuple):
    """The `sites` have a `share` of the demand within the service distance. No plan has more than `most`.

    Only the trips and the number of storages are heeded. So a target that is `met` may yet break other rules.
    """

    sites: Ints
    share: float
    most: float
    met: bool
    refuted: bool


def reach(instance: Instance, run: Run, *, fully: bool = False) -> Reach | None:
    """Search until the target is met or refuted, or `fully`, for the greatest share.

    None if there is no such question, or if no sites were found to keep to the longest trip.

    A target counts as met within a quarter of the tolerance, and as refuted beyond all of it. The sums in the
    share and in the bound are off by less than a quarter, so neither verdict is the work of rounding.
    """
    rules, total = instance.rules, instance.total
    if rules.service_target is None or rules.count is None or instance.direct_trips is not None:
        return None
    enough, too_little = ((rules.service_target[0] - k * slack(instance)) * total for k in (1, 4))
    limits = instance.service_distance, math.inf if instance.any_trip_allowed else instance.max_trip
    task = MaximalCover(instance.distances, instance.demand, *limits, rules.count, instance.must_open)

    def report(_: Progress) -> None:
        run.report(_STAGE)

    quiet = replace(run.without_gap(), progress=report)
    try:
        sites, covered, bound = task.decide(*((0.0, math.inf) if fully else (too_little, enough)), quiet)
    except UndecidedError:
        return None
    if sites is None:
        return None
    met = covered >= enough
    if rules.service_target[0] >= 1:  # all of the demand means every market, however small
        met = bool(instance.distances.nearest(sites).max() <= instance.service_distance)
    return Reach(sites, covered / total, bound / total, met, bound < too_little)


def fewest_for_target(instance: Instance, refuted: Reach, run: Run) -> tuple[int | None, bool]:
    """A number of storages that was found to meet the target, and whether one fewer is proved not to.

    The step from the number that is `refuted` doubles until the target is met, and is then bisected.
    """
    missed = too_few = len(refuted.sites)
    enough, step, most = None, 1, len(instance.sites)
    while missed < (most if enough is None else enough - 1) and not run.expired():
        count = min(missed + step, most) if enough is None else (missed + enough) // 2
        reached = reach(instance.under(count=count), within(run, _SECONDS_A_COUNT))
        if reached and reached.met:
            enough = count
        else:
            missed, too_few, step = count, count if reached and reached.refuted else too_few, 2 * step
    return enough, enough == too_few + 1


def is_only_limit(instance: Instance) -> bool:
    """Whether sites that meet the service target make a plan, with nothing else to keep to but the trips."""
    return not instance.under(service_target=None).side_constrained
