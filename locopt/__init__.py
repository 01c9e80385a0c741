"""Where should the storages go? Read or build a problem, solve it with a model, and use the plan."""

from locopt.errors import CheckError, InputError, LocoptError, NoPlanError
from locopt.models.weber import Weber
from locopt.plan import Plan
from locopt.problem import Problem
from locopt.solve import solve
from locopt.solvers.run import Progress

__all__ = [
    "CheckError",
    "InputError",
    "LocoptError",
    "NoPlanError",
    "Plan",
    "Problem",
    "Progress",
    "Weber",
    "solve",
]
