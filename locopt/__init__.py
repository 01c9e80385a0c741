"""Where should the storages go? Read or build a problem, solve it with a model, and use the plan.

These names are the public interface. The modules beneath them may change.
"""

from locopt.cluster import Cluster
from locopt.distances.matrix import Matrix
from locopt.distances.network import Network
from locopt.distances.straight import Straight
from locopt.errors import CheckError, InputError, LocoptError, NoPlanError
from locopt.executors import Cores
from locopt.exports import layers, save
from locopt.model_file import write_model
from locopt.models.fixed_charge import FixedCharge
from locopt.models.max_cover import MaxCover
from locopt.models.p_center import PCenter
from locopt.models.p_median import PMedian
from locopt.models.set_cover import SetCover
from locopt.models.two_stage import TwoStage
from locopt.models.weber import Weber
from locopt.plan import Plan
from locopt.problem import Problem
from locopt.pull import without_pull
from locopt.readers.choices import Choices
from locopt.readers.matrix import read_matrix
from locopt.readers.network import read_network
from locopt.readers.problem import read_problem
from locopt.recost import recost
from locopt.solve import evaluate, solve
from locopt.solvers.run import Progress
from locopt.sweeps import Robustness, Sweep, robustness, sweep

__all__ = [
    "CheckError",
    "Choices",
    "Cluster",
    "Cores",
    "FixedCharge",
    "InputError",
    "LocoptError",
    "Matrix",
    "MaxCover",
    "Network",
    "NoPlanError",
    "PCenter",
    "PMedian",
    "Plan",
    "Problem",
    "Progress",
    "Robustness",
    "SetCover",
    "Straight",
    "Sweep",
    "TwoStage",
    "Weber",
    "evaluate",
    "layers",
    "read_matrix",
    "read_network",
    "read_problem",
    "recost",
    "robustness",
    "save",
    "solve",
    "sweep",
    "without_pull",
    "write_model",
]
