from .analysis.pull import without_pull
from .analysis.recosting import recost
from .analysis.sweeps import Robustness, Sweep, robustness, sweep
from .analysis.today import today
from .analysis.worth import worth
from .common.run import Progress
from .distances.matrix import Matrix
from .distances.network import Network
from .distances.straight import Straight
from .errors import CheckError, InputError, LocoptError, NoPlanError
from .exports.catalogue import save
from .exports.features import layers
from .exports.model_file import write_model
from .models.fixed_charge import FixedCharge
from .models.max_cover import MaxCover
from .models.p_center import PCenter
from .models.p_median import PMedian
from .models.set_cover import SetCover
from .models.two_stage import TwoStage
from .models.weber import Weber
from .parallel.cluster import Cluster
from .parallel.executors import Cores
from .plans.plan import Plan
from .plans.so_far import BestSoFar
from .problem import Problem
from .readers.choices import Choices
from .readers.matrix import read_matrix
from .readers.network import read_network
from .readers.problem import read_problem
from .solving import evaluate, solve

__all__ = [
    "BestSoFar",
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
    "today",
    "without_pull",
    "worth",
    "write_model",
]
