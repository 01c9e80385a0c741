"""The recheck of what a plan's tables repeat: rows, names and each storage's figures."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from locopt.plans.check.columns import figures, sums
from locopt.plans.check.sites import Sites
from locopt.plans.check.tolerances import DIGITS, differ
from locopt.plans.plan import Plan, legs_of


def _ends(plan: Plan) -> Iterator[tuple[pd.DataFrame, str, pd.DataFrame]]:
    """Each table of flows, the kind of place at one of its ends, and the table of those places."""
    return ((leg.table, kind, places) for leg in legs_of(plan).values() for kind, places in leg.ends.items())


def row_faults(plan: Plan, sites: Sites) -> Iterator[str]:
    """What makes the plan impossible to measure."""
    placed = all(np.isfinite(figures(plan.storages, axis)).all() for axis in "xy")
    if (plan.storages.empty and plan.direct is None) or (sites.rows < 0).any():
        yield "it has no storage, or one on a site that is not on offer."
    elif not placed and not plan.problem.distances.by_name:
        yield "a storage has no finite position."
    for flows, kind, places in _ends(plan):
        rows = flows[f"{kind}_row"].to_numpy()
        if rows.min(initial=0) < 0 or rows.max(initial=-1) >= len(places):
            yield f"a flow has a {kind} that does not exist."


def name_faults(plan: Plan) -> Iterator[str]:
    for flows, kind, places in _ends(plan):
        if not (flows[kind].array == places["name"].array.take(flows[f"{kind}_row"].to_numpy())).all():
            yield f"a flow has the wrong name for its {kind}."


def figure_faults(plan: Plan, sites: Sites) -> Iterator[str]:
    storages = plan.storages
    loads = sums(plan.flows["storage_row"].to_numpy(), figures(plan.flows, "volume"), len(storages))
    stated = figures(storages, "load")
    if differ(stated, loads, DIGITS).any():
        yield "the loads are not the sums of the flows."
    for column in ("capacity", "min_load", "fixed_cost", "handling"):
        if not np.array_equal(figures(storages, column), getattr(sites, column), equal_nan=True):
            yield f"a storage's {column} is not the one that was given."
    used, rated = figures(storages, "utilisation"), sites.capacity > 0
    if differ(used[rated] * sites.capacity[rated], stated[rated], DIGITS).any() or (used[~rated] > 0).any():
        yield "a storage's utilisation is not its load over its capacity."
