import numpy as np
import pytest

from locopt.solvers.metric import cost_table, embed, flatten, paired_costs
from locopt.solvers.nearest import cheapest
from tests.solvers.weber.cases import RADIUS, distances


@pytest.mark.parametrize("sphere", [False, True])
@pytest.mark.parametrize("spread", [1e-3, 1, 6, 89])
def test_distances_match_pythagoras_and_the_haversine(sphere, spread):
    a, b = np.random.default_rng(0).uniform(-spread, spread, (2, 50, 2)) * [2, 1]
    wanted = distances(a, b, sphere) / (RADIUS if sphere else 1)
    ends = embed(a, sphere), embed(b, sphere)
    assert cost_table(*ends, sphere) == pytest.approx(wanted, rel=1e-9)
    assert paired_costs(*ends, sphere, squared=True) == pytest.approx(wanted.diagonal() ** 2, rel=1e-9)
    assert flatten(ends[0], sphere) == pytest.approx(a)


def test_a_price_can_send_a_point_to_a_farther_site():
    points, sites = embed(np.array([[1.0, 0], [4, 0]]), False), embed(np.array([[0.0, 0], [10, 0]]), False)
    assert cheapest(points, sites, np.array([3.0, 0]), False).tolist() == [0, 1]
