"""The rows of an instance's sites as a planner sees them: sites of several sizes, some standing today."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from locopt.common.arrays import Bools, Ints
from locopt.models.objectives import Rules
from locopt.problem import Problem
from locopt.problem.sites import site_numbers, switched_on


@dataclass(frozen=True, eq=False)
class Roster:
    """Each array has an entry for each row."""

    site: Ints
    """The number of the site that the row is a size of. The numbers run from zero, with none missing."""
    existing: Bools
    closable: Bools

    @classmethod
    def of(cls, problem: Problem, rules: Rules, rows: pd.DataFrame) -> "Roster":
        site = np.arange(len(rows))
        if "option" in rows:
            site = pd.factorize(site_numbers(problem.sites)[rows.index])[0]
        closable = np.zeros(len(rows), np.bool_) if rules.closable is None else rules.closable[rows.index]
        return cls(site, np.array(rows["existing"], np.bool_), closable)

    @cached_property
    def site_count(self) -> int:
        """The most storages that a plan can have."""
        return int(self.site.max(initial=-1)) + 1

    @property
    def has_sizes(self) -> bool:
        return self.site_count < len(self.site)

    @cached_property
    def kept(self) -> Bools:
        """By site number: whether it stays open, in one size or another."""
        return np.bincount(self.site[self.existing & ~self.closable], minlength=self.site_count) > 0

    @property
    def kept_count(self) -> int:
        return int(self.kept.sum())

    @cached_property
    def must_open(self) -> Bools:
        """The rows of the sites that are kept and have no other size."""
        must_open: Bools = (self.kept & (np.bincount(self.site) == 1))[self.site]
        return must_open

    def closed_by(self, opened: Ints) -> Bools:
        """Today's rows whose sites have none of these rows."""
        return self.closable & ~np.isin(self.site, self.site[opened])


def allowed_rows(problem: Problem, offered: pd.DataFrame) -> pd.DataFrame:
    """Those that stand already, or on ground where a new storage may."""
    return offered[offered["existing"] | problem.allows(offered)]


def without_rivals_of_pinned(problem: Problem, rows: pd.DataFrame) -> pd.DataFrame:
    """A pinned size is the one that its site has."""
    if "option" not in rows or not (pinned := switched_on(rows, "pinned")).any():
        return rows
    numbers = site_numbers(problem.sites)[rows.index]
    return rows[pinned | ~np.isin(numbers, numbers[pinned])]
