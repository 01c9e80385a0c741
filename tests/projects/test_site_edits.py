"""Edits of sites and suppliers from the map, and what they may do to today's network."""

from dataclasses import replace

import pandas as pd
import pytest

import locopt
from locopt.projects.edits import edited, with_pin
from tests.maps import network


def todays_cost(plan):
    return locopt.today(plan).plan.statement.total


def row_of(plan, name):
    return list(plan.storages["name"]).index(name)


def closable(inputs):
    return list(inputs.problem.sites["name"][inputs.model.rules(inputs.problem).closable])


def test_the_sizes_of_a_site_move_are_renamed_and_are_deleted_together():
    west = {"layer": "existing", "id": 0}
    inputs = edited(network.inputs(), west | {"op": "move", "x": 1, "y": 2})
    inputs = edited(inputs, west | {"op": "set", "name": "Left", "cells": {"closing_cost": -5.0}})
    sites = inputs.problem.sites.query("name == 'Left'")
    assert sites[["x", "y", "closing_cost"]].fillna(0).to_numpy().tolist() == [[1, 2, -5], [1, 2, 0]]
    inputs = edited(edited(inputs, west | {"op": "delete"}), {"op": "delete", "layer": "candidates", "id": 1})
    assert "candidates" not in inputs.tables
    assert list(inputs.tables["existing"]["name"]) == ["Middle", "North"]


def test_the_products_of_a_supplier_go_together():
    inputs = edited(network.inputs(), {"op": "add", "layer": "suppliers", "id": 2, "x": 50, "y": -40})
    inputs = edited(inputs, {"op": "move", "layer": "suppliers", "id": 0, "x": 7, "y": 8})
    assert list(inputs.tables["suppliers"]["x"]) == [7, 7, 50]
    left = edited(inputs, {"op": "delete", "layer": "suppliers", "id": 0}).tables["suppliers"]
    assert list(left["name"]) == ["Supplier 3"]


def test_a_storage_may_close_in_whichever_table_holds_it():
    inputs = network.inputs().with_table(
        "candidates", network.table("name x y existing", ("Old", 9, 9, True))
    )
    edit = {"op": "set", "layer": "candidates", "id": 0, "closable": True, "cells": {"closing_cost": 3.0}}
    inputs = edited(edited(inputs, edit), {"op": "set", "layer": "existing", "id": 1, "closable": False})
    assert closable(inputs) == ["Old"]
    assert list(inputs.tables["candidates"]["closing_cost"]) == [3]


def test_one_can_be_kept_while_the_setting_lets_all_close():
    keep = {"op": "set", "layer": "existing", "id": 1, "closable": False}
    assert closable(edited(network.inputs(may_close=True), keep)) == ["West", "North"]


def test_a_column_that_is_only_carried_along_is_not_overwritten():
    inputs = network.inputs()
    inputs = inputs.with_table("existing", inputs.tables["existing"].assign(may_close="ask Ann"))
    with pytest.raises(locopt.InputError, match="only carried along"):
        edited(inputs, {"op": "set", "layer": "existing", "id": 1, "closable": True})


@pytest.mark.parametrize("name", ["West", "East"])
def test_pinning_a_size_holds_it_and_neither_that_nor_unpinning_changes_today(name):
    before, first = network.inputs(), network.plan()
    pinned = with_pin(before, first, row_of(first, name))
    assert todays_cost(network.plan_for(pinned)) == todays_cost(first)
    storages = network.plan_for(pinned.with_settings(rate=0.001, may_close=True)).storages
    assert list(storages["option"][storages["name"] == name]) == ["large"]
    unpinned = edited(pinned, {"op": "delete", "layer": "existing", "id": 3})
    pd.testing.assert_frame_equal(unpinned.problem.sites, before.problem.sites, check_like=True)


def test_dragging_a_storage_or_its_pin_leaves_today_alone():
    inputs, first = network.inputs(), network.plan()
    row, storages = row_of(first, "East"), first.storages.copy()
    storages.loc[row, ["name", "x"]] = "East (moved)", 90
    moved = locopt.evaluate(inputs.problem, inputs.model, storages)
    inputs = with_pin(with_pin(inputs, moved, row), moved, row_of(moved, "West"))
    inputs = edited(inputs, {"op": "move", "layer": "existing", "id": 4, "x": 3, "y": 3})
    assert todays_cost(moved) == todays_cost(network.plan_for(inputs)) == todays_cost(first)


def test_a_pin_takes_no_capacity_from_a_storage_of_today_that_may_close():
    inputs = replace(network.inputs(), model_name="weber")
    inputs = inputs.with_table("existing", inputs.tables["existing"][["name", "x", "y"]])
    inputs = inputs.with_settings(p=3, capacity=(6.0, 19.0, 40.0), may_close=True)
    first = locopt.solve(inputs.problem, inputs.model, time_limit=0.2)
    inputs = with_pin(inputs, first, 2)
    second = locopt.solve(inputs.problem, inputs.model, time_limit=0.2)
    assert second.storages["capacity"][0] == 40
    assert todays_cost(second) == pytest.approx(todays_cost(first))


def test_today_is_costed_though_it_has_more_storages_than_there_are_capacities():
    inputs = replace(network.inputs(), model_name="weber")
    inputs = inputs.with_settings(p=2, capacity=(30.0, 40.0), may_close=True)
    assert todays_cost(locopt.solve(inputs.problem, inputs.model, time_limit=0.2)) > 0
