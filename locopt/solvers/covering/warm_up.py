"""Compiling the kernels that only large covers come to."""

import numpy as np

from locopt.common.run import Run
from locopt.solvers.covering.screening import Screening
from locopt.solvers.uncapacitated import Costs


def warm_up() -> None:
    trips = np.random.default_rng(0).random((12, 6))
    Screening(Costs.of(trips), np.ones(12), 0.3, np.inf, 2, np.zeros(6, np.bool_), Run()).search()
