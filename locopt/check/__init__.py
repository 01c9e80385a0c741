"""The independent recheck of a plan. It shares no distance, geometry or allocation code with the solvers."""

import pandas as pd

from locopt.check.flows import objective_faults, volume_faults
from locopt.check.sites import ground_faults, site_faults
from locopt.check.stages import stage_faults
from locopt.errors import CheckError, listing
from locopt.plan import Plan


def check(plan: Plan, cells: pd.DataFrame | None = None, *, cheapest_flows: bool = True) -> None:
    """Raise `CheckError` unless the plan obeys its problem and model, and costs what it says.

    A plan of two stages is checked on the `cells` that its supply was cut into.
    """
    rules = plan.model.rules(plan.problem)
    faults = [*site_faults(plan, rules), *ground_faults(plan)]
    if rules.trunk_rate is None:
        faults += [*volume_faults(plan, rules), *objective_faults(plan, rules)]
    else:
        faults += stage_faults(plan, rules, cells)
    if faults:
        raise CheckError(
            listing("The plan failed its recheck. This is a fault in locopt; please report it", faults)
        )
