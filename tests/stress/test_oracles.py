import math
import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.stress.case import Case
from tests.stress.oracles.distances import straight, trips
from tests.stress.oracles.reference import reference
from tests.stress.oracles.transport import least_split_cost, least_whole_cost
from tests.stress.oracles.two_stage import least_cost


def on_a_line(xs, **columns):
    rows = zip(xs, *columns.values(), strict=True)
    return [{"name": f"at {x}", "x": x, "y": 0, **dict(zip(columns, rest, strict=True))} for x, *rest in rows]


MARKETS = on_a_line([0, 1, 10], demand=[2, 3, 1])
SITES = on_a_line([0, 4, 10])


@pytest.mark.parametrize(
    ("model", "settings", "by_hand"),
    [
        ("PMedian", {"p": 1}, 3 + 10),
        ("PMedian", {"p": 1, "max_distance": 6}, 8 + 9 + 6),
        ("PMedian", {"p": 1, "max_distance": 5.9}, None),
        ("PMedian", {"p": 2, "capacity": 4}, 2 * 1 + 1 * 9),
        ("PMedian", {"p": 2, "capacity": 4, "single_source": True}, 9 + 6),
        ("PMedian", {"p": 3, "min_load": 2}, 2 * 3 + 9),
        ("PMedian", {"p": 1, "service_share": 100, "service_distance": 6}, 23),
        ("FixedCharge", {"fixed_cost": 4, "rate": 0.5, "handling": 1}, 8 + 1.5 + 6),
        ("PCenter", {"p": 1}, 6),
        ("MaxCover", {"p": 1, "radius": 1}, 5),
        ("SetCover", {"radius": 5}, 2),
    ],
)
def test_a_discrete_optimum_is_as_worked_by_hand(model, settings, by_hand):
    assert reference(Case(model, settings, MARKETS, SITES)) == (by_hand, True)


def test_limits_are_judged_in_decimals():
    markets = on_a_line([0.1, 0.7], demand=[0.1, 0.2])
    case = Case("PMedian", {"p": 1, "capacity": 0.3, "max_distance": 0.3}, markets, on_a_line([0.4]))
    assert reference(case).objective == pytest.approx(0.09)
    assert reference(case.under(capacity=0.2999999999999)).objective is None
    assert reference(case.under(max_distance=0.2999999999999)).objective is None


def test_a_huge_cell_and_a_huge_market_drown_nothing():
    cost = [[0, 10**20], [1, 2], [1, 3]]
    near = [[0, 0]] * 3
    assert least_split_cost(cost, [10**18, 1, 1], [0, 0], [10**18 + 1, 5], near, 0) == 2 + 1


def test_a_service_target_may_take_a_part_of_a_market():
    cost, far = [[1, 3], [4, 9]], [[0, 1], [0, 1]]
    assert least_split_cost(cost, [2, 2], [0, 0], [3, 3], far, 1) == Fraction(1 + 3 + 8)
    assert least_split_cost(cost, [2, 2], [0, 0], [3, 3], far, 0) is None


@pytest.mark.parametrize("whole", [False, True])
def test_the_exact_flows_agree_with_scipy_on_mild_figures(whole):
    random, solved = np.random.default_rng(0), 0
    for _ in range(60):
        cost, far, demand = (
            random.integers(0, 20, (5, 3)),
            random.integers(0, 2, (5, 3)),
            random.integers(1, 9, 5),
        )
        least, most, allowance = (
            random.integers(0, 6, 3),
            random.integers(7, 16, 3),
            int(random.integers(2, 12)),
        )
        rows = [
            LinearConstraint(np.kron(np.eye(5), np.ones(3)), 1, 1),
            LinearConstraint(np.kron(demand, np.eye(3)), least, most),
            LinearConstraint((far * demand[:, None]).ravel(), 0, allowance),
        ]
        wanted = milp(
            (cost * demand[:, None]).ravel(), constraints=rows, bounds=Bounds(0, 1), integrality=whole
        ).fun
        task = *(part.tolist() for part in (cost, demand, least, most, far)), allowance
        found = least_whole_cost(*task)[0] if whole else least_split_cost(*task)
        assert found == (None if wanted is None else pytest.approx(wanted))
        solved += found is not None
    assert 20 < solved < 60


def test_distances_are_as_worked_by_hand():
    globe, half_way_round = Case("Weber", {}, [], geographic=True), math.pi * 6371.0088
    ends = np.array([[179.5, 0], [10, 20], [0, 90]]), np.array([[-179.5, 0], [-170, -20], [77, 0]])
    assert straight(globe, *ends) == pytest.approx(half_way_round * np.array([1 / 180, 1, 0.5]), rel=1e-13)
    edges = [("at 0", "at 1", 0.1, "no"), ("at 1", "at 10", 0.2, "yes")]
    found = trips(Case("PMedian", {}, MARKETS, edges=edges), on_a_line([0, 10]))
    assert found.T.tolist() == [[0, 0.1, 0.3], [math.inf, math.inf, 0]]


def test_free_placement_is_as_worked_by_hand():
    corners = [{"name": f"{x}{y}", "x": x, "y": y, "demand": 1} for x in (0, 2) for y in (0, 2)]
    case = Case("Weber", {"p": 1}, corners)
    assert reference(case).objective == pytest.approx(4 * 2**0.5)
    assert reference(case.under(p=2, squared=True, capacity=2)).objective == pytest.approx(4)
    assert reference(case.under(p=2)).objective == pytest.approx(2**0.5 * (3**0.5 + 1), rel=1e-6)
    barred = replace(case, forbidden=([[(-9, -9), (9, -9), (9, 3), (-9, 3)]],))
    assert reference(barred).objective == pytest.approx(2 * 2**0.5 + 2 * 10**0.5)


def test_two_stages_are_as_worked_by_hand():
    case = Case("TwoStage", {"p": 2, "trunk_rate": 0.5}, MARKETS, plants=on_a_line([0, 10], demand=[4, 2]))
    assert least_cost(case, np.array([[0.0, 0], [10, 0]])) == 2 * 1 + (1 + 5)


def test_the_oracles_import_nothing_from_locopt():
    here = Path(__file__).parent
    sources = [path.read_text(encoding="utf-8") for path in [here / "case.py", *here.glob("oracles/*.py")]]
    imported = {
        name for source in sources for name in re.findall(r"(?m)^\s*(?:from|import) ([\w.]+)", source)
    }
    own = {name for name in imported if name.startswith(("locopt", "tests"))}
    assert {name.split(".")[2] for name in own} == {"case", "oracles"}
    assert all(name.startswith("tests.stress.") for name in own)
