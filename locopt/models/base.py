"""What every model provides."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from locopt.arrays import Floats, Ints
from locopt.models.settings import Setting
from locopt.problem import Problem
from locopt.solvers.run import Run

if TYPE_CHECKING:
    from pyomo.environ import ConcreteModel


@dataclass(frozen=True)
class Rules:
    """What a plan must obey and how it is costed, stated for the recheck without regard to any solver.

    The cost is Σ volume × (rate × distance ** power + handling), plus the fixed costs of the sites used.
    """

    count: int | None = None
    """The exact number of storages."""
    capacity: Floats | None = None
    """One for each storage, in order."""
    sites: pd.DataFrame | None = None
    """The only places for storages: `x`, `y`, optionally `fixed_cost`, indexed by a storage's `candidate`."""
    power: int = 1
    rate: float = 1.0
    handling: float = 0.0


@dataclass(frozen=True)
class Solution:
    """A solver's answer, not yet checked. Flow i takes `volume[i]` from row `storage[i]` to row `market[i]`.

    A market with no demand still has a flow, of zero, so that it shows which storage it belongs to.
    """

    storages: pd.DataFrame
    """`x` and `y`; optionally `name`, `capacity`, `fixed_cost`, `candidate`, and `price`, which weights zones."""
    market: Ints
    storage: Ints
    volume: Floats
    objective: float
    bound: float | None
    costs: Mapping[str, float] = dataclasses.field(default_factory=dict)
    """The objective's parts by name, if it has several."""
    candidates: pd.DataFrame | None = None
    """The sites considered: `name`, `x`, `y`, and a `state` of open, unused or forbidden."""
    warnings: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Model(ABC):
    """A planner's question. Its fields are its settings, each declared with `setting`."""

    name: ClassVar[str]
    question: ClassVar[str]
    inputs: ClassVar[frozenset[str]] = frozenset()
    """The optional tables of a `Problem` that it honours, such as "candidates". Others are refused."""

    def __post_init__(self) -> None:
        for name, declared in self.settings().items():
            object.__setattr__(self, name, declared.checked(name, getattr(self, name)))

    @classmethod
    def settings(cls) -> dict[str, Setting]:
        return {field.name: field.metadata["setting"] for field in dataclasses.fields(cls)}

    def objective_name(self, problem: Problem) -> tuple[str, str]:
        """What the objective is called, and its unit."""
        return "Total demand × distance", f"demand × {problem.unit}"

    @abstractmethod
    def rules(self, problem: Problem) -> Rules: ...

    @abstractmethod
    def search(self, problem: Problem, run: Run) -> Solution:
        """The best solution found by the end of the run. Use `locopt.solve`, which also checks it."""

    @abstractmethod
    def formulation(self, problem: Problem) -> "ConcreteModel":
        """The model as a mathematical program in Pyomo."""
