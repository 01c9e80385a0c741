"""The task as a sparse program for HiGHS.

Only some of each market's trips get a variable. One more variable, "elsewhere", stands for all the others at
the cost of the cheapest of them, and uses no capacity. That relaxes the task: every bound stays valid, and a
best solution that sends nothing elsewhere is optimal.
"""

import math

import numpy as np

from locopt.arrays import Bools, Floats, Ints
from locopt.solvers.limits.task import Allocation, Task, whole
from locopt.solvers.mip.program import Program

_TOTAL = 2.0**14  # demand is scaled to about this in all, so that HiGHS's tolerance is less than ours
_DUST = 1e-10


class SitingProgram(Program):
    def __init__(self, task: Task, listed: Bools, possible: Bools, opened: Bools, closed: Bools) -> None:
        """Trips that are `possible` but not `listed` go elsewhere. Sites may be `opened` or `closed`."""
        super().__init__()
        self.task = task
        self.market, self.site = np.nonzero(listed)
        self.open = self.variables(task.fixed, opened, ~closed, whole=~opened)
        self.share = self.variables(task.cost[listed], whole=task.single_source)
        others = possible & ~listed
        self.leaving = np.flatnonzero(others.any(axis=1))
        self.elsewhere = self.variables(task.cost.min(axis=1, where=others, initial=np.inf)[self.leaving])
        served = (self.market, self.share, 1.0), (self.leaving, self.elsewhere, 1.0)
        self.constraints(len(task.demand), *served, least=1.0, most=1.0)
        self.constraints(1, (0, self.open, 1.0), least=task.counts[0], most=task.counts[1])
        linked = np.flatnonzero(~opened[self.site])
        rows = np.arange(len(linked))
        self.constraints(
            len(rows), (rows, self.share[linked], 1.0), (rows, self.open[self.site[linked]], -1.0), most=0.0
        )
        self._limit_volumes(others)

    def _limit_volumes(self, others: Bools) -> None:
        task = self.task
        scale = _TOTAL / 2.0 ** math.frexp(task.total)[1]
        volume, leaving = scale * task.demand[self.market], scale * task.demand[self.leaving]
        capacity, sites = scale * np.minimum(task.capacity, task.total), np.arange(len(task.fixed))
        loads = self.site, self.share, volume
        if task.capacity.min() < task.total:
            self.constraints(len(sites), loads, (sites, self.open, -capacity), most=0.0)
            self.constraints(1, (0, self.open, capacity), least=scale * task.total)
        if task.min_load.any():
            # What goes elsewhere may make up the load of any site.
            topped = self.variables(np.zeros(len(sites)), upper=scale * task.min_load * others.any(axis=0))
            owed = sites, self.open, -scale * task.min_load
            self.constraints(len(sites), loads, (sites, topped, 1.0), owed, least=0.0)
            self.constraints(1, (0, topped, 1.0), (0, self.elsewhere, -leaving), most=0.0)
        if task.allowance < task.total:
            far, gone = task.far[self.market, self.site], ~(others & ~task.far)[self.leaving].any(axis=1)
            late = (0, self.share[far], volume[far]), (0, self.elsewhere[gone], leaving[gone])
            self.constraints(1, *late, most=scale * task.allowance)

    def values(self, allocation: Allocation) -> Floats:
        """The variables of an allocation whose trips are all listed."""
        values, width = np.zeros(len(self.cost)), len(self.open)
        values[self.open[allocation.sites]] = 1.0
        trips = np.searchsorted(self.market * width + self.site, allocation.market * width + allocation.site)
        values[self.share[trips]] = allocation.share
        return values

    def sites(self, values: Floats) -> Ints:
        return np.flatnonzero(values[self.open] > 0.5)

    def gone_elsewhere(self, values: Floats) -> Ints:
        return self.leaving[values[self.elsewhere] > 1e-7]

    def allocation(self, values: Floats) -> Allocation | None:
        """The solution without HiGHS's rounding errors, or None if it sends anything elsewhere."""
        if len(self.gone_elsewhere(values)):
            return None
        sites, share = self.sites(values), values[self.share]
        if self.task.single_source:
            return whole(sites, self.site[share > 0.5])
        used = (share > _DUST) & np.isin(self.site, sites)
        market, share = self.market[used], share[used]
        return Allocation(sites, market, self.site[used], share / np.bincount(market, share)[market])
