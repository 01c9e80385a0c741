"""Where should the storages go? Read or build a problem, solve it with a model, and use the plan."""

from locopt.distances.straight import Straight
from locopt.errors import CheckError, InputError, LocoptError, NoPlanError
from locopt.models.weber import Weber
from locopt.plan import Plan
from locopt.problem import Problem
from locopt.readers.choices import Choices
from locopt.readers.problem import read_problem
from locopt.solve import evaluate, solve
from locopt.solvers.run import Progress

__all__ = [
    "CheckError",
    "Choices",
    "InputError",
    "LocoptError",
    "NoPlanError",
    "Plan",
    "Problem",
    "Progress",
    "Straight",
    "Weber",
    "evaluate",
    "read_problem",
    "solve",
]
