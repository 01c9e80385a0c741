from dataclasses import replace

import pytest

from tests.models.discrete.networks import cheapest, fruit, network, places
from tests.models.discrete.test_money import SIZES
from tests.plans.check.spoiling import faults, under, with_cell


def assert_found(reason, plan):
    assert any(reason in fault for fault in faults(plan)), faults(plan)


def against(plan, **layers):
    """The same plan, as the answer to a problem with other tables."""
    return replace(plan, problem=replace(plan.problem, **layers))


@pytest.mark.parametrize(
    ("reason", "cell"),
    [
        ("W receives 9.0 of apples, and sends out 10.0", {"volume": 9.0}),
        ("sends pears, which it does not make", {"product": "pears"}),
        ("a product that does not exist", {"product": "plums"}),
        ("its distance is wrong", {"distance": 1.0}),
        ("wrong name for its supplier", {"supplier": "Grove"}),
        ("a supplier that does not exist", {"supplier_row": 7}),
    ],
)
def test_a_spoiled_inbound_flow_is_found(reason, cell):
    assert_found(reason, with_cell(cheapest(fruit(), inbound_rate=0.1), "inbound", 0, **cell))


def test_inbound_flows_cannot_go_missing_or_exceed_a_capacity():
    plan = cheapest(network())
    assert_found("inbound flows are missing", replace(plan, inbound=None))
    assert_found("over its capacity of 99", against(plan, suppliers=places(Factory=80).assign(capacity=99)))


def test_direct_delivery_keeps_its_own_rules():
    plan = cheapest(network(), direct=True, fixed_cost=1)
    assert_found("serves a market itself, and may not", under(plan, direct=False))
    assert_found("a trip is longer than 50", under(plan, max_distance=50))
    assert_found("less than 80.0% of the demand", under(plan, service_share=80, service_distance=50))
    assert_found("West gets 20.0 of its demand", with_cell(plan, "direct", 0, volume=20.0))


@pytest.mark.parametrize("part", ["inbound", "supply", "closing", "handling", "transport"])
def test_each_part_of_the_cost_is_measured_again(part):
    old = places(Old=900).assign(may_close=True, closing_cost=5)
    plan = cheapest(
        network(existing=old, suppliers=places(F=80).assign(unit_cost=2)), handling=1, fixed_cost=9
    )
    costs = {**plan.costs, f"{part}_cost": plan.costs[f"{part}_cost"] + 1}
    assert_found(f"its {part} cost is", replace(plan, costs=costs, objective=plan.objective + 1))


def test_only_a_storage_that_may_close_does():
    plan = cheapest(network(existing=places(Old=900)), may_close=True, fixed_cost=1)
    assert_found("existing storages are not all kept", under(plan, may_close=False))


def test_a_site_has_one_size():
    apart = SIZES.assign(name=["E", "F", "W"], fixed_cost=[0, 0, 9999])
    plan = cheapest(network(candidates=apart, suppliers=None))
    assert_found("open in two sizes", against(plan, candidates=apart.assign(name=["E", "E", "W"])))
    assert_found("option is not the one", with_cell(plan, "storages", 0, option="huge"))


@pytest.mark.parametrize(("capacity", "reason"), [(None, "its cheapest way"), (80, "not the cheapest")])
def test_a_cheaper_supplier_that_was_passed_over_is_found(capacity, reason):
    suppliers = places(Used=80, Idle=80).assign(unit_cost=[5, 6], capacity=[None, capacity])
    plan = cheapest(network(suppliers=suppliers))
    assert faults(against(plan, suppliers=suppliers.assign(unit_cost=[5, 5]))) == []
    assert_found(reason, against(plan, suppliers=suppliers.assign(unit_cost=[5, 4.99])))
