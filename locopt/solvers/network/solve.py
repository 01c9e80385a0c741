"""The search: a tree over the sites settles a small case, and HiGHS a larger one."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from locopt.common.arrays import Ints
from locopt.common.run import Run
from locopt.solvers.mip.highs import Outcome, solve_program
from locopt.solvers.network.incumbent import Incumbent
from locopt.solvers.network.program import NetworkProgram
from locopt.solvers.network.single_source import assigned, branch_on_markets
from locopt.solvers.network.split import split_flows
from locopt.solvers.network.task import Design, Task
from locopt.solvers.rounding import EPSILON

_FEW_ROWS, _FEW_MARKETS = 6, 10


def solve_network(task: Task, run: Run, starts: Sequence[Ints] = ()) -> tuple[Design | None, float]:
    """The best design found, and a lower bound on the whole objective, which is infinite if there is none.

    `starts` are promising sets of rows, which need not be valid.
    """
    best, bound = Incumbent(task, run), -math.inf
    for sites in starts:
        best.try_sites(np.unique(np.asarray(sites, np.int64)))
    if (task.rows > _FEW_ROWS or len(task.volume) > _FEW_MARKETS) and np.isfinite(task.arcs).any(
        axis=1
    ).all():
        bound = _with_highs(best)
    if bound < best.cutoff:
        bound = max(bound, _branch(best, np.empty(0, np.int64), 0))
    return best.design, min(bound, best.objective)


def _with_highs(best: Incumbent) -> float:
    task, none = best.task, np.zeros(best.task.rows, np.bool_)
    program = NetworkProgram(task, np.isfinite(task.arcs), none, none)

    def watch(state: Outcome) -> None:
        if state.values is not None and task.admits(sites := program.sites(state.values)):
            if task.single_source:
                best.serve(assigned(task, program.sources(state.values)), sites)
            best.try_sites(sites)
        best.report("Proving with HiGHS", state.bound + task.constant)

    start = best.design and program.values(best.design)
    bound = solve_program(program, best.run, start=start, watch=watch).bound + task.constant
    return bound - EPSILON * abs(bound) if math.isfinite(bound) else bound


def _branch(best: Incumbent, opened: Ints, site: int) -> float:
    """A bound for the designs that open these rows among the sites before this one."""
    task = best.task
    if site == len(task.kept):
        bound = best.try_sites(opened := np.sort(opened))
        return branch_on_markets(best, opened, bound, math.inf)[0] if task.single_source else bound
    if task.count is not None and not len(opened) <= task.count <= len(opened) + len(task.kept) - site:
        return math.inf
    free = task.site >= site
    fixed = np.where(free, np.minimum(task.fixed, 0.0), task.fixed)
    relaxed = replace(task, fixed=fixed, min_load=np.where(free, 0.0, task.min_load))
    bound = split_flows(relaxed, np.append(opened, np.flatnonzero(free)), best.run).bound
    if bound >= best.cutoff or best.run.expired():
        return bound
    choices = [np.append(opened, row) for row in np.flatnonzero(task.site == site)]
    choices += [] if task.kept[site] else [opened]
    return max(bound, min(_branch(best, choice, site + 1) for choice in choices))
