"""Compiling the kernels that only a hard problem comes to."""

import numpy as np

from locopt.common.run import Run
from locopt.solvers.uncapacitated.choose import choose_sites
from locopt.solvers.uncapacitated.costs import Costs


def warm_up() -> None:
    """Separate triangles each leave a gap, so they are solved apart."""
    triangles, triangle = 16, np.array([[0.0, 0, 9], [9, 0, 0], [0, 9, 0]])
    cost = np.where(
        np.kron(np.eye(triangles), np.ones((3, 3))), np.tile(triangle, (triangles, triangles)), np.inf
    )
    choose_sites(Costs.of(cost), np.zeros(len(cost)), 3 * triangles // 2, Run())
