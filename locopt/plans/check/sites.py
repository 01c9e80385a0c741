"""The recheck of which storages a plan has."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from locopt.common.arrays import Bools, Floats, Ints
from locopt.models.objectives import Rules
from locopt.plans.check.columns import figures
from locopt.plans.plan import Plan
from locopt.problem.sites import site_numbers


class Sites:
    """What the rules say of each of a plan's storages. A figure that does not apply is NaN."""

    def __init__(self, plan: Plan, rules: Rules) -> None:
        self._offered, self._count = rules.sites, len(plan.storages)
        self.rows: Ints = np.zeros(0, np.int64)
        """Each storage's position among the sites on offer, or -1. Empty for free placement."""
        if rules.sites is not None:
            self.rows = rules.sites.index.get_indexer(plan.storages["candidate"].to_numpy())
        capacity = rules.capacity
        if capacity is None or len(capacity) != self._count:
            capacity = self._of("capacity")
        self.capacity: Floats = np.where(capacity < np.inf, capacity, np.nan)
        self.min_load, self.fixed_cost = self._of("min_load"), self._of("fixed_cost")
        self.handling = self._of("handling")
        closable = np.zeros(len(plan.problem.sites), np.bool_) if rules.closable is None else rules.closable
        self.closable: Bools = closable if rules.sites is None else closable[rules.sites.index]
        """For each site on offer; for free placement, each of the problem's."""
        self.number: Ints = np.arange(len(self.closable))
        """Likewise: a number that the sizes of one site share."""
        if rules.sites is not None and "option" in rules.sites:
            self.number = site_numbers(plan.problem.sites)[rules.sites.index]

    @property
    def closed(self) -> Bools:
        """The existing sites on offer that are open in no size."""
        assert self._offered is not None
        existing: Bools = self._offered["existing"].to_numpy(np.bool_)
        return existing & ~np.isin(self.number, self.number[self.rows])

    def _of(self, column: str) -> Floats:
        if self._offered is None:
            return np.full(self._count, np.nan)
        return figures(self._offered, column)[self.rows]


def site_faults(plan: Plan, rules: Rules, sites: Sites) -> Iterator[str]:
    storages, problem = plan.storages, plan.problem
    if rules.count is not None and len(storages) != rules.count:
        yield f"it has {len(storages)} storages, not {rules.count}."
    wanted, kept = (np.flatnonzero(table["existing"].to_numpy()) for table in (problem.sites, storages))
    if rules.sites is None:
        wanted = wanted[~sites.closable[wanted]]
    elif (sites.rows >= 0).all():
        yield from _size_faults(storages, rules.sites, sites)
        released = sites.closable | np.isin(sites.number, sites.number[sites.rows])
        released[sites.rows] = False
        wanted = np.setdiff1d(wanted, rules.sites.index[released])
    if not _same_places(problem.sites, wanted, storages, kept):
        yield "the existing storages are not all kept where they are, in their order."
    if rules.sites is None:
        if (storages["name"].duplicated(keep=False).to_numpy() & ~storages["existing"].to_numpy()).any():
            yield "a new storage has the name of another."
        return
    distinct = len(set(sites.rows.tolist()) - {-1})
    if distinct < len(storages) or not _same_places(rules.sites, sites.rows, storages, None):
        yield "the storages do not each stand on a candidate of their own, under its name."
    elif plan.candidates is None or not _lists_the_candidates(plan.candidates, rules.sites):
        yield "its candidates are not the sites on offer."
    elif not np.array_equal(np.flatnonzero(has_state(plan.candidates, "open")), np.sort(sites.rows)):
        yield "the candidates that are marked open are not its storages."


def _size_faults(storages: pd.DataFrame, offered: pd.DataFrame, sites: Sites) -> Iterator[str]:
    if "option" not in offered:
        return
    if len(set(sites.number[sites.rows])) < len(set(sites.rows)):
        yield "a site is open in two sizes."
    if "option" not in storages or not storages["option"].array.equals(offered["option"].array[sites.rows]):
        yield "a storage's option is not the one that was given."
    if "pinned" in offered and not np.isin(np.flatnonzero(offered["pinned"]), sites.rows).all():
        yield "a pinned storage is not open in its own size."


def has_state(candidates: pd.DataFrame, state: str) -> Bools:
    marked: Bools = candidates["state"].array == state
    return marked


def _lists_the_candidates(listed: pd.DataFrame, offered: pd.DataFrame) -> bool:
    has_states = bool(listed["state"].array.isin(["open", "unused", "forbidden"]).all())
    return has_states and _same_places(listed, None, offered, None)


def _same_places(one: pd.DataFrame, rows: Ints | None, other: pd.DataFrame, others: Ints | None) -> bool:
    """Whether these rows of two tables agree in name and position. None stands for every row."""
    if rows is not None and others is not None and not len(rows) + len(others):
        return True
    here, there = (slice(None) if part is None else part for part in (rows, others))
    return all(
        np.array_equal(figures(one, axis)[here], figures(other, axis)[there], equal_nan=True) for axis in "xy"
    ) and bool((one["name"].array[here] == other["name"].array[there]).all())
