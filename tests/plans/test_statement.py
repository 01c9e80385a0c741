import pandas as pd
import pytest

import locopt
from locopt.plans.plan import is_priced
from locopt.report.money import caveats, money
from tests.models.discrete.networks import cheapest, network, places

COSTS = {"rate": 2, "inbound_rate": 0.5, "handling": 3, "fixed_cost": 1000, "co2": 0.1}


@pytest.mark.parametrize(
    "model",
    [
        locopt.Weber(p=2, **COSTS),
        locopt.PMedian(p=2, **COSTS),
        locopt.FixedCharge(**COSTS),
        locopt.PCenter(p=2, **COSTS),
        locopt.MaxCover(p=2, radius=5, **COSTS),
        locopt.SetCover(radius=5, **COSTS),
    ],
    ids=lambda model: model.name,
)
def test_every_model_states_the_same_plan_alike(model):
    plan = locopt.solve(network(candidates=None, suppliers=places(F=80).assign(unit_cost=4)), model)
    statement, hauled = plan.statement, 30 * 80 + 70 * 20
    parts = {"supply_cost": 400, "inbound_cost": hauled / 2, "transport_cost": 0, "handling_cost": 300}
    assert statement.parts == pytest.approx(parts | {"fixed_cost": 2000})
    assert (statement.total, statement.per_unit, statement.co2) == pytest.approx((4600, 46, hauled / 10))
    assert list(statement.by_storage["total"]) == pytest.approx(
        [120 + 1200 + 90 + 1000, 280 + 700 + 210 + 1000]
    )
    assert statement.minimised == (model.name == "fixed-charge")
    assert any("not minimised" in said for said in caveats(plan)) != statement.minimised
    assert plan.to_dict()["statement"]["total"] == statement.total


def test_two_stages_are_stated_as_inbound_and_outbound():
    problem = locopt.Problem(
        places(Farm=0).assign(demand=10),
        geographic=False,
        plants=places(Mill=100).assign(demand=10),
        existing=places(Depot=20),
    )
    plan = locopt.solve(problem, locopt.TwoStage(p=1, trunk_rate=0.25, rate=2, fixed_cost=7))
    assert plan.statement.parts == {
        "inbound_cost": 400,
        "transport_cost": 400,
        "handling_cost": 0,
        "fixed_cost": 7,
    }


def test_squared_distances_are_paid_for_as_plain_ones():
    plan = locopt.solve(network(candidates=None, suppliers=None), locopt.Weber(squared=True, rate=1))
    assert plan.statement.total == pytest.approx(30 * 70 + 70 * 30)


def test_a_model_that_ignores_the_sites_costs_still_reports_them():
    sites = places(W=0, E=100).assign(fixed_cost=[5, None], handling=[None, 2])
    plan = locopt.solve(
        network(candidates=sites, suppliers=None), locopt.PMedian(p=2, fixed_cost=9, handling=1)
    )
    assert (plan.statement.parts["fixed_cost"], plan.statement.parts["handling_cost"]) == (14, 170)
    again = locopt.evaluate(plan.problem, plan.model, plan.storages)
    assert again.statement.parts == plan.statement.parts


def test_a_rate_is_a_placeholder_until_it_is_set_even_to_the_same_figure():
    problem = network(suppliers=None)
    made_up = locopt.solve(problem, locopt.FixedCharge(fixed_cost=5))
    assert made_up.statement.placeholders == ("rate",)
    assert caveats(made_up) == ["The transport rate (--rate) of 1 is a placeholder. Set your own."]
    assert cheapest(problem, rate=1).statement.placeholders == ()


def test_a_planner_who_brings_only_markets_sees_no_money():
    plan = locopt.solve(network(suppliers=None), locopt.PMedian(p=1))
    assert not is_priced(plan)
    assert not {"statement", "closed", "inbound"} & plan.to_dict().keys()
    assert is_priced(locopt.solve(plan.problem, locopt.PMedian(p=1, rate=1)))


def test_the_rows_by_storage_add_up_with_the_closed_and_the_direct():
    problem = network(existing=places(Old=900).assign(closing_cost=11))
    plan = cheapest(problem, may_close=True, direct=True, inbound_rate=0.5, handling=15, fixed_cost=100)
    table = plan.statement.by_storage
    expected = pd.DataFrame(
        {"state": ["new", "closed", "direct"], "load": [30.0, 0, 70], "total": [1750.0, 11, 1400]}
    )
    pd.testing.assert_frame_equal(table[list(expected)], expected)
    assert plan.objective == 3161


@pytest.mark.parametrize(
    ("currency", "text"), [("€", "-€1,250"), ("US$", "-US$1,250"), ("UAH", "-1,250 UAH"), (None, "-1,250")]
)
def test_a_sign_stands_before_the_amount_and_a_word_after(currency, text):
    assert money(-1250, currency) == text


def test_money_has_cents_or_no_decimals_unless_it_is_tiny():
    amounts = [0, 0.012345, 12.5, 66.66667, 9999.999, 16771.5925]
    assert [money(amount, None) for amount in amounts] == [
        "0",
        "0.01235",
        "12.50",
        "66.67",
        "10,000",
        "16,772",
    ]
