import math

import pytest

from locopt.common.run import PROOF_GAP, Run
from locopt.solvers.network.solve import solve_network
from tests.solvers.network.cases import least_cost, rechecked, tiny


def assert_proved(task, optimum, starts=()):
    design, bound = solve_network(task, Run(20), starts)
    if optimum == math.inf:
        assert (design, bound) == (None, math.inf)
        return None
    objective = rechecked(task, design)
    assert objective == pytest.approx(optimum, rel=PROOF_GAP)
    assert objective - PROOF_GAP * abs(objective) <= bound <= objective
    return design


@pytest.mark.parametrize("single_source", [False, True])
def test_tiny_tasks_agree_with_enumeration(single_source):
    for seed in range(25):
        task = tiny(seed, single_source)
        assert_proved(task, least_cost(task))
