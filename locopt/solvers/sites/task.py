"""The problem as the solver is given it."""

from dataclasses import dataclass

from locopt.arrays import Bools, Floats, Ints
from locopt.solvers.sites.costs import Costs


@dataclass(frozen=True)
class Task:
    """Open `p` sites, or any number if `p` is None, to minimise Σ_j f_j + Σ_i min_j c_ij over open j."""

    costs: Costs
    fixed: Floats
    p: int | None
    must_open: Bools

    def cost_of(self, sites: Ints) -> float:
        return float(self.fixed[sites].sum() + self.costs.nearest(sites).sum())
