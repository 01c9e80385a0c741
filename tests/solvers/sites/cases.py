"""Small problems, and their optima by enumeration."""

import itertools
from dataclasses import dataclass

import numpy as np
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from locopt.solvers.run import Run
from locopt.solvers.sites import Costs, choose_sites


@dataclass(frozen=True)
class Case:
    cost: np.ndarray
    fixed: np.ndarray
    p: int | None
    must_open: np.ndarray | None = None

    def solve(self, run=None, **options):
        return choose_sites(
            Costs.of(self.cost), self.fixed, self.p, run or Run(), must_open=self.must_open, **options
        )

    def cost_of(self, sites):
        return self.fixed[list(sites)].sum() + self.cost[:, list(sites)].min(axis=1).sum()

    def optimum(self):
        """Infinite if no plan serves every market."""
        count = len(self.fixed)
        needed = set() if self.must_open is None else set(np.flatnonzero(self.must_open))
        sizes = range(1, count + 1) if self.p is None else [self.p]
        plans = (plan for size in sizes for plan in itertools.combinations(range(count), size))
        return min((self.cost_of(plan) for plan in plans if needed <= set(plan)), default=np.inf)


def towns(markets, sites, seed=0):
    """The costs between random points of the unit square, with demands that differ widely."""
    rng = np.random.default_rng(seed)
    return rng.lognormal(0, 1, (markets, 1)) * cdist(rng.random((markets, 2)), rng.random((sites, 2)))


@st.composite
def cases(draw):
    """Geometric, unstructured, tied and covering costs; missing routes, idle markets and existing sites."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.sampled_from([1, 2, 5, 12, 30])), draw(st.sampled_from([1, 2, 4, 7, 9, 10]))
    cost = draw(
        st.sampled_from([
            towns(*shape, seed=rng.integers(2**32)) * 10,
            rng.random(shape) * 10,
            rng.integers(0, 10, shape).astype(float),
            rng.choice([0.0, 3.0], shape, p=[0.3, 0.7]),
        ])
    )  # fmt: skip
    cost[rng.random(shape[0]) < draw(st.sampled_from([0, 0, 0.3, 1]))] = 0
    cost[rng.random(shape) < draw(st.sampled_from([0, 0, 0.2, 0.6]))] = np.inf
    fixed = rng.integers(draw(st.integers(0, 3)), 4, shape[1]) * draw(st.sampled_from([0, 0.37, 2.0, 500.0]))
    must_open = rng.random(shape[1]) < draw(st.sampled_from([0, 0, 0.2]))
    unit = draw(st.sampled_from([1.0, 1.0, 1e-6, 1e15]))
    return Case(cost * unit, fixed * unit, draw(st.none() | st.integers(1, shape[1])), must_open)
