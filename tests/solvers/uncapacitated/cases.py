"""Small problems, and their optima by enumeration and by an integer program."""

import itertools
from dataclasses import dataclass, field

import numpy as np
import pytest
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import milp
from scipy.spatial.distance import cdist

from locopt.common.run import PROOF_GAP, Run
from locopt.solvers.uncapacitated import Costs, choose_sites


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

    @property
    def needed(self):
        return set() if self.must_open is None else set(np.flatnonzero(self.must_open))

    def enumerated(self):
        """The optimum; infinite if no plan serves every market."""
        count, needed = len(self.fixed), self.needed
        sizes = range(1, count + 1) if self.p is None else [self.p]
        plans = (plan for size in sizes for plan in itertools.combinations(range(count), size))
        return min((self.cost_of(plan) for plan in plans if needed <= set(plan)), default=np.inf)

    def programmed(self, whole=True):
        """The optimum of the textbook formulation, with a variable for each site and then each arc."""
        market, site = np.nonzero(self.cost < np.inf)
        sites, arcs = len(self.fixed), len(site)
        is_site = np.arange(sites + arcs) < sites
        pick = sparse.eye_array(sites + arcs, format="csr")
        by_market = sparse.eye_array(len(self.cost), format="csr")[market].T
        rows = [(by_market @ pick[sites:], 1, 1), (pick[sites:] - pick[site], -np.inf, 0)]
        rows += [] if self.p is None else [(is_site, self.p, self.p)]
        result = milp(
            np.r_[self.fixed, self.cost[market, site]],
            constraints=rows,
            integrality=is_site & whole,
            bounds=(0, 1),
            options={"mip_rel_gap": 0},
        )
        return self.cost_of(np.flatnonzero(result.x[:sites] > 0.5)) if whole else result.fun


def towns(markets, sites, seed=0, demand=True):
    """The costs between random points of the unit square, with demands that differ widely."""
    rng = np.random.default_rng(seed)
    distances = cdist(rng.random((markets, 2)), rng.random((sites, 2)))
    return distances * rng.lognormal(0, 1, (markets, 1)) if demand else distances


def unstructured(markets, sites):
    """Whole costs with no geometry behind them, which leave a wide gap to branch on."""
    return np.random.default_rng(0).integers(1, 100, (markets, sites)).astype(float)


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


@dataclass(frozen=True)
class CountedRun(Run):
    """Expires after being asked so many times, so that a stop can be tried at every point."""

    asks: int = 0
    asked: itertools.count = field(default_factory=itertools.count)

    def expired(self):
        return next(self.asked) >= self.asks


def assert_honest(case, choice, optimum):
    assert choice.objective == pytest.approx(case.cost_of(choice.sites), rel=1e-12, abs=0)
    assert choice.sites.tolist() == sorted({*choice.sites, *case.needed})
    assert case.p in (None, len(choice.sites))
    assert (choice.root_bound or 0) <= (choice.bound or 0) <= optimum * (1 + 1e-12)


def assert_proved(case, choice, optimum):
    if optimum == np.inf:
        assert choice is None
    else:
        assert_honest(case, choice, optimum)
        assert choice.bound >= choice.objective * (1 - PROOF_GAP)
