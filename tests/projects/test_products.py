import pytest

import locopt
from locopt.projects.edits import edited, with_upload
from locopt.projects.examples import EXAMPLES
from locopt.projects.inputs import Inputs
from locopt.readers.choices import Upload
from locopt.readers.places import read_places

FILES = {
    "markets": "name,x,y,Beer,Wine\nA,1000,0,30,10\nB,2000,0,45,15\nC,3000,0,,100\n",
    "suppliers": "name,x,y,product\nBrewery,1000,500,Beer\nVineyard,3000,500,Wine\n",
}


def uploaded(*layers, inputs=None, **files):
    inputs, said = inputs or Inputs(model_name="p-median"), []
    for layer in layers:
        reading = read_places(Upload("file.csv", (FILES | files)[layer].encode()), layer)
        inputs, said = with_upload(inputs, layer, reading, "file.csv")
    return inputs, said


def amounts(inputs):
    return inputs.tables["markets"][["demand", "Beer", "Wine"]].to_numpy().tolist()


@pytest.mark.parametrize("order", [("markets", "suppliers"), ("suppliers", "markets")])
def test_products_make_up_the_demand_in_either_order_of_upload(order):
    inputs, said = uploaded(*order)
    assert amounts(inputs) == [[40, 30, 10], [60, 45, 15], [100, 0, 100]]
    assert not said
    assert not any("counts as 1" in note for note in inputs.problem.notes)


def test_a_demand_that_the_products_replace_is_mentioned():
    _, said = uploaded("markets", "suppliers", markets="name,x,y,demand,Beer,Wine\nA,1000,0,7,30,10\n")
    assert "sum of its products" in said[0]


def test_a_clicked_market_gets_the_usual_mix_and_a_retyped_demand_keeps_its_own():
    inputs = uploaded("markets", "suppliers")[0]
    inputs = edited(inputs, {"op": "add", "layer": "markets", "id": 3, "x": 5, "y": 6})
    inputs = edited(inputs, {"op": "set", "layer": "markets", "id": 0, "cells": {"demand": 80.0}})
    assert amounts(inputs) == [[80, 60, 20], [60, 45, 15], [100, 0, 100], [60, 22.5, 37.5]]


def test_the_demand_follows_an_edited_product():
    inputs = uploaded("markets", "suppliers")[0]
    inputs = inputs.with_table("markets", inputs.tables["markets"].assign(Beer=1.0))
    assert inputs.tables["markets"]["demand"].tolist() == [11, 16, 101]


def test_the_national_example_opens_closes_and_enlarges_and_a_supplier_is_at_its_limit():
    inputs = EXAMPLES["Ukraine network"].inputs()
    plan = locopt.solve(inputs.problem, inputs.model)
    assert plan.status == "optimal"
    assert set(plan.statement.by_storage["state"]) == {"new", "kept", "resized", "closed"}
    assert plan.inbound.groupby("supplier")["volume"].sum()["Kremenchuk bottling"] == pytest.approx(170_000)


def test_own_markets_leave_the_examples_costs_behind_but_keep_the_planners():
    inputs = uploaded("markets", inputs=EXAMPLES["Ukraine network"].inputs().with_settings(rate=3.0))[0]
    assert (list(inputs.tables), inputs.costs) == (["markets"], {"rate": 3})
