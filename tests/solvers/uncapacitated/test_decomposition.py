"""Clusters, threads and regions, made to work on problems that are small enough for an integer program."""

import itertools

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from locopt.common.run import Run
from locopt.solvers import frontier
from locopt.solvers.uncapacitated import (
    branching,
    choose,
    decomposition,
    incumbent,
    regions,
    subproblem,
    tighten,
    tree,
)
from locopt.solvers.uncapacitated.regions import Partition
from tests.solvers.uncapacitated.cases import Case, CountedRun, assert_honest, assert_proved, towns
from tests.solvers.uncapacitated.test_bounds import dual_of, root_of


def grids(seed):
    """Grids of points that nearly touch. Each leaves a gap of its own, and their borders matter."""
    rng = np.random.default_rng(seed)
    shapes = rng.integers(3, 5, (4, 2))
    corners = np.outer(range(4), [4.4, 0])
    points = np.vstack(
        [np.indices(shape).reshape(2, -1).T + at for shape, at in zip(shapes, corners, strict=True)]
    )
    cost = cdist(points, points)
    cost = np.floor(10 * cost) if seed % 2 else 10 * cost
    if seed % 3 == 0:
        return Case(cost, np.full(len(cost), rng.choice([22.0, 31.0])), None)
    return Case(
        np.where(cost > 25, np.inf, cost) if seed % 4 == 0 else cost, np.zeros(len(cost)), 11 + seed % 5
    )


@pytest.fixture
def divided(monkeypatch):
    """Every tree gives way at once, and no swaps help it to a plan. Lists whether each division sufficed."""
    monkeypatch.setattr(choose, "_NODES_BEFORE_DIVIDING", 0)
    monkeypatch.setattr(decomposition, "_FEWEST_STORAGES", 1)
    for module in (branching, incumbent, tighten):
        monkeypatch.setattr(module, "improve", lambda node, chosen, run: chosen)
    sufficed, search = [], decomposition.Decomposition.search
    monkeypatch.setattr(
        decomposition.Decomposition, "search", lambda self: sufficed.append(search(self)) or sufficed[-1]
    )
    return sufficed


def test_regions_solved_apart_prove_the_optimum_of_an_integer_program(divided, monkeypatch):
    for seed in range(8):
        monkeypatch.setattr(regions, "_LARGE_REGION", 2 if seed < 4 else 99)
        case = grids(seed)
        assert_proved(case, case.solve(Run(seed=seed)), case.programmed())
    assert sum(divided) >= 4


def test_a_stop_at_any_point_of_a_decomposition_leaves_a_valid_bound(divided):
    case = grids(1)
    optimum = case.programmed()
    for asks in range(20, 600, 40):
        assert_honest(case, case.solve(CountedRun(asks=asks)), optimum)
    assert divided


@pytest.mark.parametrize("seed", range(8))
def test_any_regions_count_a_plan_short_by_exactly_its_shortfalls(seed):
    rng = np.random.default_rng(seed)
    case = Case(towns(20, 7, seed), rng.random(7), None)
    root, labels = root_of(case), rng.integers(0, 3, 7)
    partition = Partition(root, dual_of(root, rounds=3), (labels[:, None] == labels).argmax(axis=1))
    parts = [partition.part(region) for region in np.unique(partition.region)]
    for chosen in np.array(list(itertools.product([False, True], repeat=7)))[1:]:
        counted = partition.terms().sum() + sum(part.cost_of(chosen[part.undecided]) for part in parts)
        shortfalls = partition.shortfalls(chosen)
        assert shortfalls.min() >= -1e-12
        if counted < np.inf:
            assert counted + shortfalls.sum() == pytest.approx(case.cost_of(np.flatnonzero(chosen)))


def test_the_number_of_cores_changes_nothing(divided, monkeypatch):
    monkeypatch.setattr(tree, "_ARCS_FOR_THREADS", 0)
    monkeypatch.setattr(subproblem, "_LARGE", 0)
    ends = []
    for cores in (1, 4):
        monkeypatch.setattr(frontier, "usable_cores", lambda cores=cores: cores)
        choice = grids(1).solve(Run(seed=5))
        ends.append((choice.sites.tolist(), choice.bound, choice.nodes))
    assert ends[0] == ends[1]
    assert choice.nodes > 10
