"""Every figure here was worked out by hand, or comes from the Pyomo formulation solved by HiGHS."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import locopt
from tests.models.discrete.networks import cheapest, fruit, network, opened, places

METHODS = pytest.mark.parametrize("method", ["auto", "pyomo"])


@METHODS
def test_the_inbound_leg_moves_the_storage(method):
    far = network(suppliers=places(Factory=-500))
    assert opened(cheapest(far, p=1, inbound_rate=0, method=method)) == ["E"]
    plan = cheapest(far, p=1, inbound_rate=0.5, method=method)
    assert (opened(plan), plan.costs) == (
        ["W"],
        {"fixed_cost": 0, "transport_cost": 7000, "inbound_cost": 25000},
    )
    assert plan.to_dict()["inbound"] == [
        {"supplier": "Factory", "storage": "W", "product": None, "volume": 100, "distance": 500}
    ]


@METHODS
def test_a_minimum_charge_holds_on_both_legs_even_for_no_distance(method):
    plan = cheapest(network(), min_charge=25, method=method)
    assert (plan.costs["transport_cost"], plan.costs["inbound_cost"]) == (2500, 30 * 80 + 70 * 25)


@METHODS
def test_a_market_passes_its_nearest_storage_for_one_that_handles_cheaply(method):
    sites = places(W=0, E=100).assign(handling=[150, np.nan], existing=True)
    plan = cheapest(network(candidates=sites, suppliers=None), handling=2, method=method)
    assert (list(plan.flows["storage"]), plan.objective) == (["E", "E"], 3000 + 200)


@METHODS
def test_a_cheap_supplier_is_used_up_and_the_other_has_room_to_spare(method):
    suppliers = places(Cheap=100, Dear=100).assign(capacity=[40, 500], unit_cost=[1, 3])
    plan = cheapest(network(suppliers=suppliers), p=1, method=method)
    assert (list(plan.inbound["volume"]), plan.costs["supply_cost"]) == ([40, 60], 220)


@METHODS
def test_each_storage_receives_of_each_product_what_it_sends_out(method):
    plan = cheapest(fruit(), inbound_rate=0.1, method=method)
    assert list(plan.problem.markets["demand"]) == [30, 70]
    assert plan.inbound[["storage", "product", "volume"]].to_numpy().tolist() == [
        ["W", "apples", 10],
        ["E", "apples", 50],
        ["W", "pears", 20],
        ["E", "pears", 20],
    ]
    assert plan.objective == pytest.approx(500 + 200)


@METHODS
def test_direct_delivery_pays_no_handling_and_may_leave_no_storage(method):
    plan = cheapest(network(), direct=True, inbound_rate=0.5, handling=15, fixed_cost=100, method=method)
    assert (opened(plan), plan.objective) == (["W"], 100 + 30 * (40 + 15) + 70 * 20)
    direct = {"market": "East", "storage": None, "supplier": "Factory", "volume": 70, "distance": 20}
    assert plan.to_dict()["flows"][1] == direct
    assert (plan.mean_trip, plan.longest_trip, list(plan.owners)) == (14, 20, [0, -1])
    none = cheapest(network(), direct=True, fixed_cost=100, method=method)
    assert (opened(none), none.objective, none.statement.total) == ([], 3800, 3800)


def test_direct_delivery_keeps_to_the_longest_trip_and_needs_a_supplier_of_everything():
    assert opened(cheapest(network(), direct=True, fixed_cost=100, max_distance=50)) == ["W"]
    with pytest.raises(locopt.InputError, match="needs a supplier with no product"):
        cheapest(fruit(), direct=True)


@METHODS
@pytest.mark.parametrize(
    ("closing", "p", "names", "total"),
    [
        (0, None, ["E"], 8000),
        (1999, None, ["E"], 9999),
        (2001, None, ["W", "E"], 10000),
        (-9000, 1, ["E"], -1000),
        (9000, 1, ["W"], 12000),
    ],
)
def test_a_storage_closes_when_that_pays(method, closing, p, names, total):
    old = places(W=0).assign(may_close=True, closing_cost=closing)
    plan = cheapest(
        network(existing=old, candidates=places(E=100), suppliers=None), fixed_cost=5000, p=p, method=method
    )
    assert (opened(plan), plan.objective, plan.statement.total) == (names, total, total)
    assert plan.to_dict()["closed"] == ([] if "W" in names else ["W"])


def test_a_closing_cost_that_means_never_does_not_spoil_the_proof():
    old = places(Old=40.5).assign(may_close=True, closing_cost=1e12)
    assert opened(cheapest(network(existing=old), p=2, rate=0.01)) == ["Old", "E"]


def test_an_idle_storage_stays_if_closing_costs_more_than_keeping_it():
    old = places(Idle=900).assign(fixed_cost=10, closing_cost=50)
    assert opened(cheapest(network(existing=old), may_close=True)) == ["Idle", "W", "E"]


def test_a_pinned_storage_never_closes():
    old = places(Old=900, Pinned=800).assign(pinned=[False, True])
    assert opened(cheapest(network(existing=old), may_close=True, fixed_cost=1)) == ["Pinned", "W", "E"]


@pytest.mark.parametrize(
    "model", [locopt.FixedCharge(fixed_cost=1, may_close=True), locopt.PMedian(p=2, may_close=True)]
)
def test_no_storage_closes_for_its_twin(model):
    sites = pd.concat([places(W=0, E=100), places(Old=0)]).assign(existing=[False, False, True])
    plan = locopt.solve(network(candidates=sites), model)
    assert (opened(plan), len(plan.closed)) == (["E", "Old"], 0)


SIZES = pd.DataFrame(
    [
        ("E", 100, "as it is", 50, 100, True),
        ("E", 100, "enlarged", 100, 400, False),
        ("W", 0, None, 60, 5000, False),
    ],
    columns=["name", "x", "option", "capacity", "fixed_cost", "existing"],
).assign(y=0.0)


@METHODS
def test_an_existing_site_is_enlarged_and_never_open_in_two_sizes(method):
    plan = cheapest(network(candidates=SIZES, suppliers=None), method=method)
    assert (plan.objective, plan.to_dict()["storages"][0]["option"]) == (3400, "enlarged")
    assert (list(plan.statement.by_storage["state"]), len(plan.closed)) == (["resized"], 0)
    with pytest.raises(locopt.InputError, match="only 2 sites"):
        cheapest(network(candidates=SIZES), p=3)


def test_a_pinned_size_takes_the_place_of_todays():
    pinned = SIZES[1:2].drop(columns="existing").assign(pinned=True, fixed_cost=9000)
    plan = cheapest(network(candidates=SIZES, existing=pinned, suppliers=None))
    assert (plan.objective, list(plan.statement.by_storage["state"])) == (12000, ["resized"])


def test_towns_of_one_name_are_sites_of_their_own():
    sites = pd.DataFrame({"name": "Newtown", "x": [0, 0, 100, 100], "y": 0, "option": ["small", "large"] * 2})
    plan = cheapest(
        network(candidates=sites.assign(capacity=[30, 70] * 2, fixed_cost=[1, 2] * 2), suppliers=None)
    )
    assert (list(plan.storages["option"]), plan.objective) == (["small", "large"], 3)


@pytest.mark.parametrize("model", [locopt.PMedian, locopt.PCenter, locopt.Weber])
def test_other_models_close_storages_too(model):
    problem = network(existing=places(Old=900).assign(closing_cost=7), candidates=None)
    plan = locopt.solve(problem, model(p=2, may_close=True, rate=2, inbound_rate=1))
    assert (plan.objective, list(plan.closed["name"])) == (0, ["Old"])
    assert plan.statement.total == pytest.approx(7 + 30 * 80 + 70 * 20)


def test_weber_claims_no_bound_when_it_closes_what_it_cannot_replace():
    problem = network(existing=places(Old=0).assign(capacity=100), candidates=None)
    plan = locopt.solve(problem, locopt.Weber(p=2, capacity=50, may_close=True))
    assert plan.bound is None
    assert "Keeping Old may be better" in " ".join(plan.warnings)


@pytest.mark.parametrize(
    ("problem", "said"),
    [
        (fruit(capacity=[60, 39]), 'need 40 of "pears", but the suppliers can send at most 39: Grove'),
        (network(suppliers=places(A=0, B=1).assign(capacity=[60, 30])), "need 100, but .* at most 90: A, B"),
        (
            network(fruit().markets, suppliers=places(Orchard=0).assign(product="apples")),
            'need "pears", which no supplier makes',
        ),
        (
            network(
                places(M=0).assign(**{"Product 1": 1, "Product 2": 1}),
                suppliers=places(A=0).assign(product="product 1"),
            ),
            'need "Product 2", which no supplier makes',
        ),
    ],
)
@pytest.mark.parametrize("model", [locopt.FixedCharge(fixed_cost=0), locopt.PMedian(p=1)])
def test_no_plan_names_the_shortage(problem, said, model):
    with pytest.raises(locopt.NoPlanError, match=said):
        locopt.solve(problem, model)


def test_supply_that_fits_in_decimals_is_enough():
    problem = network(places(A=0, B=1).assign(demand=[0.1, 0.2]), suppliers=places(S=0).assign(capacity=0.3))
    assert cheapest(problem).inbound["volume"].sum() == pytest.approx(0.3)


def lanes(*rows):
    table = pd.DataFrame(rows, columns=["from", "to", "cost"])
    markets = pd.DataFrame({"name": ["M"], "demand": [10]})
    suppliers = pd.DataFrame({"name": ["S", "T"], "capacity": [6, 6]})
    return locopt.read_problem(markets, suppliers=suppliers, distances=table)


def test_a_lane_that_is_not_listed_is_shut():
    rows = [("S", "A", 1), ("T", "A", 2), ("S", "B", 0), ("A", "M", 5), ("B", "M", 1)]
    plan = locopt.solve(lanes(*rows), locopt.FixedCharge(fixed_cost=0))
    assert (plan.objective, plan.statement.placeholders) == (6 * 1 + 4 * 7, ())
    with pytest.raises(locopt.NoPlanError, match="keeps to the suppliers' capacities and the routes given"):
        cheapest(lanes(*rows[2:], ("T", "M", 1)))
    with pytest.raises(locopt.NoPlanError, match="No site that can serve M can get goods from the suppliers"):
        cheapest(lanes(*rows[3:], ("S", "M", 1), ("T", "M", 1)))
    with pytest.raises(locopt.InputError, match="pays no heed to the suppliers"):
        locopt.solve(lanes(*rows), locopt.PMedian(p=1))


def test_an_edge_table_serves_both_legs_in_their_own_directions():
    edges = [("S", "A", 2, "yes"), ("A", "S", 50, "yes"), ("A", "M", 3, "yes")]
    problem = locopt.read_problem(
        pd.DataFrame({"name": ["M"], "demand": [10]}),
        candidates=pd.DataFrame({"name": ["A"]}),
        suppliers=pd.DataFrame({"name": ["S"]}),
        network=pd.DataFrame(edges, columns=["from", "to", "length", "oneway"]),
    )
    assert cheapest(problem).costs == {"fixed_cost": 0, "transport_cost": 30, "inbound_cost": 20}


def test_main_roads_towns_and_suppliers_combine():
    def towns(**rows):
        return pd.DataFrame([(name, *place) for name, place in rows.items()], columns=["name", "x", "y"])

    markets = towns(Lviv=(24.03, 49.84), Kharkiv=(36.23, 49.99)).assign(demand=[10, 12])
    suppliers, degrees = towns(Odesa=(30.73, 46.48)), {"x": "lon", "y": "lat"}
    problem = locopt.read_problem(
        markets.rename(columns=degrees),
        suppliers=suppliers.rename(columns=degrees),
        network="main-roads",
        towns=700_000,
    )
    plan = cheapest(problem, inbound_rate=0.5, max_distance=100)
    straight = locopt.Straight().trips(plan.storages, suppliers.iloc[[0, 0]], True)
    assert sorted(opened(plan)) == ["Kharkiv", "Lviv"]
    assert (plan.inbound["distance"] / straight).between(1.05, 1.6).all()


@pytest.mark.parametrize("seed", range(6))
def test_the_formulation_has_the_same_optimum_beyond_what_can_be_enumerated(seed):
    random = np.random.default_rng(seed)

    def scattered(prefix, count, **columns):
        x, y = random.uniform(0, 100, (2, count))
        return pd.DataFrame({"name": [f"{prefix}{k}" for k in range(count)], "x": x, "y": y, **columns})

    markets = scattered("m", 20, a=random.integers(0, 9, 20), b=random.integers(1, 9, 20))
    sites = scattered("s", 6, existing=[True, True] + [False] * 4, handling=random.uniform(0, 9, 6))
    sites = sites.assign(option="small", capacity=45.0, fixed_cost=400.0, closing_cost=[600, -90] + [0] * 4)
    larger = sites.assign(option="large", capacity=90.0, fixed_cost=650.0, existing=False)
    suppliers = scattered("f", 4, product=["a", "b", "b", None], unit_cost=random.uniform(0, 20, 4))
    problem = locopt.Problem(
        markets,
        geographic=False,
        candidates=pd.concat([sites, larger]) if seed % 3 else sites,
        suppliers=suppliers.assign(capacity=[60, 50, 40, 70]) if seed % 3 else suppliers,
    )
    rules = [{"service_share": 60, "service_distance": 35}, {"direct": True}, {"p": 4, "max_distance": 70}]
    model = locopt.FixedCharge(inbound_rate=0.4, min_charge=8, may_close=seed < 4, **rules[seed % 3])
    stated = model.formulation(problem)
    pyo.SolverFactory("highs").solve(stated, options={"mip_rel_gap": 1e-9})
    plan = locopt.solve(problem, model)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(pyo.value(stated.objective), rel=1e-6))
