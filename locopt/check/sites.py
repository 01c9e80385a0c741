"""The recheck of where the storages stand."""

from collections.abc import Iterator

import numpy as np
import shapely
from shapely.affinity import translate

from locopt.models.base import Rules
from locopt.plan import Plan


def site_faults(plan: Plan, rules: Rules) -> Iterator[str]:
    storages, problem = plan.storages, plan.problem
    if rules.count is not None and len(storages) != rules.count:
        yield f"it has {len(storages)} storages, not {rules.count}."
    if problem.mapped and not np.isfinite(storages[["x", "y"]].to_numpy()).all():
        yield "a storage has no finite position."
    if rules.sites is not None:
        sites = rules.sites.reindex(storages["candidate"])
        known = storages["candidate"].isin(rules.sites.index).all() and not sites.index.has_duplicates
        if not known or not np.array_equal(sites[["x", "y"]], storages[["x", "y"]], equal_nan=True):
            yield "the storages do not each stand on a candidate of their own."
    wanted, kept = (table[table["existing"]] for table in (problem.sites, storages))
    if wanted["name"].tolist() != kept["name"].tolist() or not np.array_equal(
        wanted[["x", "y"]], kept[["x", "y"]], equal_nan=True
    ):
        yield "the existing storages are not all kept where they are, in their order."


def ground_faults(plan: Plan) -> Iterator[str]:
    """A storage is on allowed ground if some of a tiny square around it is in the region and in no area."""
    problem = plan.problem
    if not problem.forbidden and problem.region is None:
        return
    areas = shapely.STRtree(problem.forbidden)
    size = 1e-9 * np.abs(shapely.bounds([*problem.forbidden, problem.region or problem.forbidden[0]])).max()
    for name, x, y in plan.storages.loc[~plan.storages["existing"], ["name", "x", "y"]].itertuples(
        index=False
    ):
        square = shapely.box(x - size, y - size, x + size, y + size)
        if problem.geographic:
            copies = shapely.union_all([translate(square, turn) for turn in (-360, 0, 360)])
            square = copies.intersection(shapely.box(-180, -90, 180, 90))
        free = square if problem.region is None else square.intersection(problem.region)
        for area in areas.geometries[areas.query(square)]:
            free = free.difference(area)
        if free.area <= 1e-5 * size**2:
            yield f"{name} stands on ground that is not allowed."
