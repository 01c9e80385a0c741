"""The task as a program for HiGHS. A lane's variable is a share of the most that it could carry."""

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.solvers.mip.program import Program
from locopt.solvers.network.branch import Branch
from locopt.solvers.network.duals import BOUND_EASE
from locopt.solvers.network.task import Design, Task


class NetworkProgram(Program):
    def __init__(self, task: Task, branch: Branch) -> None:
        """With only the rows that the branch allows, and with its kept sites."""
        super().__init__()
        self.task, self._limits = task, task.limits(BOUND_EASE)
        listed = np.isfinite(task.arcs) & branch.sources(task)
        self.market, self.source = np.nonzero(listed)
        self._stored = np.flatnonzero(self.source < task.rows)
        self.open = self.variables(task.fixed * branch.allowed, upper=branch.allowed, whole=True)
        self.share = self.variables(task.arcs[listed], whole=task.single_source)
        self.constraints(len(task.volume), (self.market, self.share, 1.0), least=1.0, most=1.0)
        self._choose_sites(branch.kept)
        self._limit_loads()
        self._supply_sites()

    def _choose_sites(self, kept: Bools) -> None:
        task, linked = self.task, self._stored
        self.constraints(len(task.kept), (task.site, self.open, 1.0), least=kept, most=1.0)
        if task.count is not None:
            self.constraints(1, (0, self.open, 1.0), least=task.count, most=task.count)
        rows = np.arange(len(linked))
        only_if_open = (rows, self.share[linked], 1.0), (rows, self.open[self.source[linked]], -1.0)
        self.constraints(len(rows), *only_if_open, most=0.0)

    def _limit_loads(self) -> None:
        task, stored, (least, most, allowance) = self.task, self._stored, self._limits
        rows, volume = np.arange(task.rows), task.volume[self.market]
        loads = self.source[stored], self.share[stored], volume[stored]
        if np.any(task.capacity < task.total):
            self.constraints(task.rows, loads, (rows, self.open, -most[rows]), most=0.0)
        if task.min_load.any():
            self.constraints(task.rows, loads, (rows, self.open, -least[rows]), least=0.0)
        if allowance < task.total:
            far = task.far_arcs[self.market, self.source]
            self.constraints(1, (0, self.share[far], volume[far]), most=allowance)

    def _supply_sites(self) -> None:
        task, stored, most = self.task, self._stored, self._limits.most
        products, demand = task.demand.shape[1], task.demand[self.market[stored]]
        needs = np.zeros((task.rows, products))
        np.add.at(needs, self.source[stored], demand)
        widest = np.minimum(np.minimum(needs, most[: task.rows, None]), most[task.rows :, None, None])
        self._lanes = supplier, site, product = np.nonzero(np.isfinite(task.lanes) & (widest > 0))
        self._widest = widest[self._lanes]
        self.sent = self.variables(task.lanes[self._lanes] * self._widest)
        if not task.suppliers:
            return
        balances = (self.source[stored, None] * products + np.arange(products)).ravel()
        leaving = balances, np.repeat(self.share[stored], products), -demand.ravel()
        self.constraints(needs.size, (site * products + product, self.sent, self._widest), leaving, least=0.0)
        direct = np.flatnonzero(self.source >= task.rows)
        delivered = self.source[direct] - task.rows, self.share[direct], task.volume[self.market[direct]]
        self.constraints(
            task.suppliers, (supplier, self.sent, self._widest), delivered, most=most[task.rows :]
        )

    def values(self, design: Design) -> Floats:
        """The variables of a design whose arcs are all listed."""
        task, values = self.task, np.zeros(len(self.cost))
        flows, width, sent = task.flows(design), task.arcs.shape[1], np.zeros(task.lanes.shape)
        values[self.open[design.sites]] = 1.0
        arcs = np.searchsorted(self.market * width + self.source, flows.market * width + flows.source)
        values[self.share[arcs]] = flows.share
        sent[design.inbound[:3]] = design.inbound.volume
        values[self.sent] = np.minimum(sent[self._lanes] / self._widest, 1.0)
        return values

    def sites(self, values: Floats) -> Ints:
        return np.flatnonzero(values[self.open] > 0.5)

    def sources(self, values: Floats) -> Ints:
        """Each market's source in a single sourcing."""
        source, used = np.zeros(len(self.task.volume), np.int64), values[self.share] > 0.5
        source[self.market[used]] = self.source[used]
        return source
