"""`python -m locopt.precompile`: fill numba's cache, so that no model's first solve has to wait."""

from contextlib import suppress

import numpy as np

from locopt import NoPlanError, PCenter, PMedian, Problem, TwoStage, Weber, read_network
from locopt.projects.examples import EXAMPLES
from locopt.solvers.covering.warm_up import warm_up as warm_up_covering
from locopt.solvers.nearest import SiteTree
from locopt.solvers.network.warm_up import warm_up as warm_up_network
from locopt.solvers.uncapacitated.warm_up import warm_up as warm_up_uncapacitated
from locopt.solvers.weber.solve import warm_up
from locopt.solving import solve


def _two_stages_in_steps() -> None:
    """On a grid this fine, Python calls the parts of the kernels that a coarse one runs whole."""
    solve(EXAMPLES["Unit square"].inputs().problem, TwoStage(p=30, grid=300), time_limit=None)


def main() -> None:
    for title in ("Kyiv", "Ukraine network", "Six stores", "Slovak towns", "Unit square"):
        inputs = EXAMPLES[title].inputs()
        solve(inputs.problem, inputs.model, time_limit=None)
    warm_up()
    warm_up_network()
    warm_up_covering()
    warm_up_uncapacitated()
    SiteTree(np.eye(3), sphere=False).nearest(np.eye(3))  # only large problems come to it
    _two_stages_in_steps()
    towns = EXAMPLES["Slovak towns"].inputs().problem
    solve(Problem(towns.markets[:40], geographic=True, distances=read_network("main-roads")), PMedian(p=2))
    few = Problem(towns.markets[:40], geographic=True)
    solve(few, Weber(p=3, capacity=0.4 * few.markets["demand"].sum(), single_source=True), time_limit=None)
    tight = towns.markets["demand"].sum() / 6
    for model in (
        PCenter(p=8),
        PMedian(p=8, capacity=tight),
        PMedian(p=8, capacity=tight, single_source=True),
        PMedian(p=8, service_share=95, service_distance=50),
    ):
        with suppress(NoPlanError):  # the limit may go on compiling
            solve(towns, model, time_limit=20, gap=0.5)


if __name__ == "__main__":
    main()
