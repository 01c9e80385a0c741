"""A small task as a program for HiGHS, whose presolve and cuts settle tight packings sooner than the tree."""

import numpy as np

from locopt.common.arrays import Floats
from locopt.solvers.capacitated.incumbent import Incumbent
from locopt.solvers.capacitated.task import Allocation, Task, whole
from locopt.solvers.mip.highs import solve_program
from locopt.solvers.mip.program import Program


def bound_by_highs(best: Incumbent, most_nodes: int) -> float:
    """Offer `best` what HiGHS finds in so many nodes, and return its bound."""
    program = _LocationProgram(best.task)
    start = None if best.allocation is None else program.values(best.allocation)
    outcome = solve_program(program, best.run, start=start, options={"mip_max_nodes": most_nodes})
    if outcome.values is not None:
        sites = np.flatnonzero(outcome.values[program.open] > 0.5)
        if best.task.single_source:
            best.offer(whole(sites, program.site[outcome.values[program.share] > 0.5]))
        best.try_sites(sites)
    return outcome.bound


class _LocationProgram(Program):
    def __init__(self, task: Task) -> None:
        super().__init__()
        self.market, self.site = market, site = np.nonzero(np.isfinite(task.cost))
        self.open = self.variables(task.fixed, task.must_open, whole=True)
        self.share = self.variables(task.cost[market, site], whole=task.single_source)
        self.constraints(len(task.demand), (market, self.share, 1.0), least=1.0, most=1.0)
        self.constraints(1, (0, self.open, 1.0), least=task.counts[0], most=task.counts[1])
        arcs, sites, volume = np.arange(len(site)), np.arange(len(task.fixed)), task.demand[market]
        self.constraints(len(arcs), (arcs, self.share, 1.0), (arcs, self.open[site], -1.0), most=0.0)
        loads, capacity = (site, self.share, volume), np.minimum(task.capacity, task.total)
        if task.capacity.min() < task.total:
            self.constraints(len(sites), loads, (sites, self.open, -capacity), most=0.0)
            self.constraints(1, (0, self.open, capacity), least=task.total)
        if task.min_load.any():
            self.constraints(len(sites), loads, (sites, self.open, -task.min_load), least=0.0)
        if task.allowance < task.total:
            far = task.far[market, site]
            self.constraints(1, (0, self.share[far], volume[far]), most=task.allowance)

    def values(self, allocation: Allocation) -> Floats:
        values, width = np.zeros(len(self.cost)), len(self.open)
        values[self.open[allocation.sites]] = 1.0
        arcs = np.searchsorted(self.market * width + self.site, allocation.market * width + allocation.site)
        values[self.share[arcs]] = allocation.share
        return values
