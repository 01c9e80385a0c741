import numpy as np
import pytest
from hypothesis import given, settings

from locopt.solvers.run import PROOF_GAP
from locopt.solvers.sites import BOUNDS
from tests.solvers.sites.cases import cases


@pytest.mark.parametrize("bound", BOUNDS)
@settings(max_examples=150, deadline=None, derandomize=True)
@given(case=cases())
def test_every_bound_proves_the_enumerated_optimum(bound, case):
    optimum, choice = case.optimum(), case.solve(bound=bound)
    if optimum == np.inf:
        assert choice is None
        return
    assert choice.objective == pytest.approx(optimum, rel=PROOF_GAP, abs=0)
    assert choice.objective == pytest.approx(case.cost_of(choice.sites), rel=1e-12, abs=0)
    assert optimum * (1 - PROOF_GAP) <= choice.bound <= optimum * (1 + 1e-12)
    assert choice.root_bound <= choice.bound
    assert choice.sites.tolist() == sorted({*choice.sites, *np.flatnonzero(case.must_open)})
    assert case.p in (None, len(choice.sites))
