"""The peer for cases with side constraints: HiGHS, as it comes, on a model's plain formulation."""

import tempfile
from typing import Any, NamedTuple

import highspy

from benchmarks.report import timed
from locopt import Problem, write_model
from locopt.models.base import Model


class Plain(NamedTuple):
    objective: float
    gap: float
    seconds: float
    finished: bool


def solve_plainly(problem: Problem, model: Model, limit: float) -> Plain:
    """Writing and reading the file is not timed. HiGHS is finished at a gap of 0.01%."""
    highs: Any = highspy.Highs()
    highs.silent()
    highs.setOptionValue("time_limit", float(limit))
    with tempfile.TemporaryDirectory() as folder:
        write_model(problem, model, path := f"{folder}/plain.lp")
        highs.readModel(path)
    _, seconds = timed(highs.run)
    info, finished = highs.getInfo(), highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Plain(info.objective_function_value, info.mip_gap, seconds, finished)
