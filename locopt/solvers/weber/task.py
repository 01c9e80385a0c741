"""What the free-placement solvers are given, and what they pass around."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from locopt.arrays import Floats
from locopt.solvers.metric import cost_table
from locopt.solvers.transport import Flows
from locopt.solvers.weber.ground import Ground


@dataclass(frozen=True)
class Task:
    markets: Floats
    """Rows of (point, demand), every demand positive."""
    capacity: Floats
    """One for each storage; infinite where there is no limit."""
    ground: Ground

    @property
    def points(self) -> Floats:
        return np.ascontiguousarray(self.markets[:, :3])

    @property
    def demand(self) -> Floats:
        return self.markets[:, 3]

    @property
    def capacitated(self) -> bool:
        return bool(self.capacity.min() < self.demand.sum())

    def costs(self, sites: Floats) -> Floats:
        return cost_table(self.points, sites, self.ground.sphere, self.ground.squared)


class Layout(NamedTuple):
    """Storages' points, the flows that are cheapest for them, and the total cost."""

    sites: Floats
    flows: Flows
    cost: float
