import math

import numpy as np
import pytest

from locopt.common.run import Run
from locopt.solvers.network import split
from locopt.solvers.network.flows import serve, supply_sites
from tests.solvers.network.cases import (
    least_cost_of,
    rechecked,
    regional,
    site_sets,
    supply_of,
    task_of,
    tiny,
)

BOTH = np.arange(2)


def assert_cheapest(task, sites, optimum):
    design, bound = serve(task, np.array(sites, int), Run())
    if optimum == math.inf:
        assert (design, bound) == (None, math.inf)
        return None
    assert design.cheapest
    assert rechecked(task, design) == pytest.approx(optimum, rel=1e-8)
    assert bound == pytest.approx(optimum, rel=1e-6)
    return design


def test_priced_arcs_give_the_flows_of_the_whole_program(monkeypatch):
    monkeypatch.setattr(split, "_FEW_ARCS", 0)
    task = regional(0, 80, 6, storages=4)
    for sites in [1, 3, 5], [0, 3, 4, 7, 9], [0, 2]:
        assert_cheapest(task, sites, least_cost_of(task, sites))


def test_exact_fractions_give_the_same_flows(monkeypatch):
    monkeypatch.setattr(split, "_MOST_REFINEMENTS", 0)
    for task in map(tiny, range(15)):
        for sites in site_sets(task)[:3]:
            assert_cheapest(task, sites, least_cost_of(task, sites))


def test_limits_met_exactly_in_decimals_are_kept():
    task = task_of([[1], [2]], [0.1, 0.2], supply_of([0.3], [[10]]), capacity=[0.3], min_load=[0.3])
    assert_cheapest(task, [0], 6)


@pytest.mark.parametrize("short", ["site", "supplier"])
def test_a_limit_missed_by_a_billionth_is_proved_to_fail(short):
    limits = {"site": 3.0, "supplier": 3.0} | {short: 3 - 3e-9}
    task = task_of([[1], [2]], [1, 2], supply_of([limits["supplier"]], [[10]]), capacity=[limits["site"]])
    assert_cheapest(task, [0], math.inf)


def test_a_huge_cost_that_is_not_paid_changes_nothing():
    task = task_of([[1e-6, 1e15], [3e-6, 2e-6]], [1e9, 1e-3], capacity=[1e9, 1e-3])
    assert list(assert_cheapest(task, BOTH, 3e-6).outbound.share) == [1, 1]


def test_a_trace_of_a_scarce_product_still_counts():
    supply = supply_of([np.inf, 5e-7, np.inf], [[0, 0], [0, np.inf], [np.inf, 0]], product=[0, 1, 1])
    assert_cheapest(task_of([[2, 4]], [[1e8, 1e-6]], supply), BOTH, 3)


def test_given_sites_keep_single_sourcing():
    task = task_of([[0, 5], [0, 7]], [2, 2], capacity=[3, 3], single_source=True)
    assert list(assert_cheapest(task, BOTH, 5).outbound.source) == [1, 0]


def test_a_scarce_supplier_serves_the_site_that_gains_most_even_after_the_end():
    run = Run()
    run.stop.set()
    shipments = supply_sites(np.array([[4.0], [4.0]]), supply_of([5, np.inf], [[1, 1], [2, 9]]), run)
    assert sorted(zip(*shipments, strict=True)) == [(0, 0, 0, 1), (0, 1, 0, 4), (1, 0, 0, 3)]


def test_a_product_that_nobody_makes_cannot_be_supplied():
    assert supply_sites(np.ones((1, 2)), supply_of([np.inf], [[1]], product=[0]), Run()) is None
