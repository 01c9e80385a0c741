"""Handing what is left of a search to HiGHS."""

import math

import numpy as np

from locopt.solvers.mip.highs import Outcome, solve_program
from locopt.solvers.network.branch import Branch
from locopt.solvers.network.incumbent import Incumbent
from locopt.solvers.network.program import NetworkProgram
from locopt.solvers.rounding import EPSILON


def finish_with_highs(best: Incumbent, branch: Branch, known: float) -> float:
    """A bound no worse than the `known` one. The branch holds every design that beats the cutoff."""
    task = best.task
    if best.design is not None:  # the program must admit it, to start from it
        used = np.isin(np.arange(task.rows), best.design.sites)
        kept = branch.kept & np.isin(np.arange(len(task.kept)), task.site[used])
        branch = branch._replace(allowed=branch.allowed | used, kept=kept)
    program = NetworkProgram(task, branch)

    def bound(state: Outcome) -> float:
        whole = state.bound + task.constant
        return max(known, whole - EPSILON * abs(whole) if math.isfinite(whole) else whole)

    def watch(state: Outcome) -> None:
        better = state.values is not None and program.cost @ state.values + task.constant < best.cutoff
        if better and state.values is not None and task.admits(sites := program.sites(state.values)):
            if task.single_source:
                best.serve(task.assigned(program.sources(state.values)), sites)
            best.try_sites(sites)
        best.report("Proving with HiGHS", bound(state))

    start = None if best.design is None else program.values(best.design)
    return bound(solve_program(program, best.run, start=start, watch=watch))
