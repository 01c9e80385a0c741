from dataclasses import replace

import pandas as pd
import pytest

import locopt
from locopt.readers.choices import Choices, Upload
from locopt.readers.places import read_places
from locopt.readers.products import with_product_amounts

MARKETS = "name,x,y,demand\nA,0,0,1\nB,500,0,1\n"


def problem(markets=MARKETS, **files):
    uploads = {
        name: Upload(f"{name}.csv", text.encode()) for name, text in (files | {"markets": markets}).items()
    }
    return locopt.read_problem(**uploads, choices=Choices(crs="planar"))


def test_the_new_columns_of_sites_are_read_and_closing_is_not_the_fixed_cost():
    text = "Name;X;Y;Option;Closing cost;Rent;Handling;May close;Existing\n"
    text += "A;0;0;old;-1,5;7;0,5;yes;yes\nA;0;0;new;;9;;;no\n"
    read = problem(candidates=text)
    first = {"option": "old", "closing_cost": -1.5, "fixed_cost": 7, "handling": 0.5, "may_close": True}
    assert read.sites.iloc[0][list(first)].to_dict() == first
    assert not any("repeated" in note for note in read.notes)


@pytest.mark.parametrize("column", ["handling", "may_close", "closing_cost"])
def test_a_column_of_a_new_name_with_other_things_is_carried_along_with_a_note(column):
    table = pd.DataFrame({"name": ["A", "B"], "x": [0, 500], "y": 0, column: ["1", "forklift"]})
    from_file = problem(candidates=table.to_csv(index=False))
    for read, heading in (
        (from_file, f"{column} (file)"),
        (locopt.Problem(from_file.markets, geographic=False, candidates=table), column),
    ):
        plan = locopt.solve(read, locopt.FixedCharge(fixed_cost=2))
        assert (plan.objective, list(read.candidates[heading])) == (4, ["1", "forklift"])
        assert sum("only carried along" in note and "row" in note for note in plan.warnings) == 1


@pytest.mark.parametrize("cell", ["-2500.5", "(2 500.50)", "2500.5-", "(€2500.5)", "-€2500.5"])
def test_a_gain_from_closing_may_be_written_as_accountants_do(cell):
    assert list(problem(existing=f"name,x,y,closing_cost\nA,0,0,{cell}\n").existing["closing_cost"]) == [
        -2500.5
    ]


def test_a_row_of_totals_under_the_products_is_left_out():
    read = problem(
        "name,x,y,Pallets,Demand B\nA,0,0,1,2\nB,500,0,3,4\nTotal,500,0,4,6\n", suppliers=SUPPLIERS
    )
    assert list(read.markets["demand"]) == [3, 7]


def test_a_column_that_was_chosen_is_refused_by_cell():
    sites = Upload("s.csv", b"name,x,y,Fee\nA,0,0,forklift\n")
    with pytest.raises(locopt.InputError, match="row 2"):
        read_places(sites, "candidates", Choices(columns={"handling": "Fee"}, crs="planar"))


SUPPLIERS = "name,x,y,product,Unit cost\nS,0,0,pallets,2\nS,0,0,Demand B,3\n"


def test_products_are_summed_though_their_headings_look_like_demand():
    read = problem("name;x;y;Pallets;Demand B\nA;0;0;1,5;2\nB;500;0;;4\n", suppliers=SUPPLIERS)
    assert (read.products, list(read.markets["demand"])) == (("Pallets", "Demand B"), [3.5, 4])
    assert (list(read.suppliers["product"]), list(read.suppliers["unit_cost"])) == (
        list(read.products),
        [2, 3],
    )
    assert not any("counts as 1" in note or "repeated" in note for note in read.notes)


@pytest.mark.parametrize(
    ("extra", "cells", "said"),
    [
        ("Beer", "9", 'No supplier has "Beer" as its product'),
        ("Population", "9", "in place of the demand that it had"),
    ],
)
def test_an_amount_that_is_no_part_of_the_demand_is_pointed_out(extra, cells, said):
    read = problem(f"name,x,y,Pallets,Demand B,{extra}\nA,0,0,1,2,{cells}\n", suppliers=SUPPLIERS)
    assert list(read.markets["demand"]) == [3]
    assert any(said in note for note in read.notes)


@pytest.mark.parametrize(
    ("files", "said"),
    [
        (
            {"suppliers": "name,x,y,Max output\nS,0,0,3\n"},
            'no column for "capacity". If it is in "Max output"',
        ),
        ({"candidates": "name,x,y,Handling per pallet\nS,0,0,3\n"}, 'If it is in "Handling per pallet"'),
        ({"candidates": "name,x,y,option\nS,0,0,buy\nS,90,0,rent\n"}, "though they lie apart: S"),
        ({"existing": "name,x,y,option\nS,0,0,old\nS,0,0,new\n"}, "each is taken to stand today"),
        ({"candidates": "name,x,y,option,existing,may_close\nS,0,0,a,yes,\nS,0,0,b,no,yes\n"}, "today's row"),
        (
            {
                "markets": "name,x,y,Sales 24,Sales 25\nA,0,0,1,2\n",
                "suppliers": "name,x,y,product\nS,0,0,Sales 25\nT,0,0,\n",
            },
            'The demand includes "Sales 24"',
        ),
    ],
)
def test_what_may_not_be_meant_is_pointed_out_once(files, said):
    plan = locopt.solve(replace(problem(**files)), locopt.FixedCharge(fixed_cost=1))
    assert sum(said in warning for warning in plan.warnings) == 1


def test_a_site_with_no_lane_onwards_is_shut():
    lanes = "from,to,cost\nMill,A,2\nMill,B,1\nA,M,3\n"
    read = problem("name,demand\nM,1\n", candidates="name\nA\nB\n", suppliers="name\nMill\n", distances=lanes)
    assert locopt.solve(read, locopt.FixedCharge(fixed_cost=1)).objective == 6


def test_a_bad_amount_of_a_product_and_a_missing_column_are_named():
    with pytest.raises(locopt.InputError, match=r'markets.csv.*row 2.*"Pallets" holds "lots"'):
        problem("name,x,y,Pallets,Demand B\nA,0,0,lots,2\n", suppliers=SUPPLIERS)
    with pytest.raises(
        locopt.InputError, match='The product of S is "pallets", but the markets have no column'
    ):
        problem(suppliers=SUPPLIERS)


def test_markets_that_were_read_before_their_suppliers_get_their_amounts():
    markets = read_places(
        Upload("m.csv", b"name;x;y;Ale;Gin\nA;0;0;1,5;2\n"), choices=Choices(crs="planar")
    ).table
    suppliers = pd.DataFrame({"name": ["S", "T"], "x": 0, "y": 0, "product": ["Ale", "Gin"]})
    assert with_product_amounts(markets, suppliers)[0][["Ale", "Gin"]].to_numpy().tolist() == [[1.5, 2]]


def test_a_product_that_is_edited_in_place_changes_the_demand():
    read = problem("name,x,y,Pallets,Demand B\nA,0,0,1,2\n", suppliers=SUPPLIERS)
    read.markets.loc[0, "Pallets"] = 5.0
    assert locopt.solve(read, locopt.FixedCharge(fixed_cost=0)).objective == 5 * 2 + 2 * 3


def test_lanes_find_sites_that_share_names_with_markets_and_with_their_own_sizes():
    read = problem(
        "name,demand\nNA,4\nBO,6\n",
        candidates="name,option,capacity\nNA,small,5\nNA,large,10\n",
        suppliers="name\nmill\n",
        distances="from,to,cost\nMill,NA,2\nNA,NA,1\nNA,BO,3\n",
    )
    plan = locopt.solve(read, locopt.FixedCharge(fixed_cost=0))
    assert (plan.objective, list(plan.storages["option"])) == (20 + 4 + 18, ["large"])
    assert not any("no market has" in note or "itself" in note for note in read.notes)
