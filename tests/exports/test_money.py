import io
import json

import pandas as pd
import pyogrio
import pytest

import locopt
from locopt.readers.choices import Choices
from locopt.readers.places import read_places
from tests.models.discrete.networks import cheapest, network, places

OLD = places(Old=900).assign(may_close=True, closing_cost=11)
COSTS = {"inbound_rate": 0.5, "handling": 15, "fixed_cost": 100, "currency": "=€", "direct": True}
SAVING = (100 + 30 * 80 + 70 * 20) - 3161


@pytest.fixture(scope="module")
def plan():
    """W serves the west, the factory serves the east itself, and Old closes. Today all goes direct."""
    return cheapest(network(existing=OLD), **COSTS)


def saved(plan, path):
    locopt.save(plan, path)
    return path


@pytest.mark.parametrize("name", ["plan.csv", "storages.csv", "inbound.csv"])
def test_each_csv_file_holds_the_saving_once(plan, name, tmp_path):
    table = pd.read_csv(saved(plan, tmp_path / name), encoding="utf-8-sig")
    assert table["saving against today (=€)"].sum() == SAVING


@pytest.mark.parametrize("name", ["report.html", "plan.geojson"])
def test_the_saving_is_said_in_words(plan, name, tmp_path):
    assert f"Saves =€{SAVING} (18.9%)" in saved(plan, tmp_path / name).read_text(encoding="utf-8")


def test_the_workbook_has_the_costs_and_every_leg(plan, tmp_path):
    sheets = pd.read_excel(saved(plan, tmp_path / "plan.xlsx"), sheet_name=None, engine="openpyxl")
    assert sheets["Summary"].set_index("figure")["value"]["Saving against today"] == SAVING
    assert list(sheets["Costs"].set_index("=€").loc["Total cost"]) == [3161 + SAVING, 3161, -SAVING]
    assert list(sheets["Costs in detail"]["State"]) == ["new", "closed", "direct"]
    assert sheets["Inbound"][["supplier", "storage", "volume"]].to_numpy().tolist() == [["Factory", "W", 30]]
    assignments = sheets["Assignments"].fillna("")[["demand", "storage", "direct from"]]
    assert assignments.to_numpy().tolist() == [[30, "W", ""], [70, "", "Factory"]]


def test_gis_files_and_json_have_the_legs_the_closed_and_the_statement(plan, tmp_path):
    path = saved(plan, tmp_path / "plan.gpkg")
    assert {"inbound", "direct", "suppliers", "closed"} <= set(pyogrio.list_layers(path)[:, 0])
    assert (
        pyogrio.read_dataframe(path, layer="statement").set_index("item")["change"]["Total cost"] == -SAVING
    )
    assert json.loads(saved(plan, tmp_path / "plan.json").read_text())["today"]["saving"] == SAVING


@pytest.mark.parametrize("name", ["storages.csv", "plan.xlsx", "plan.gpkg"])
def test_what_a_storage_pays_is_not_read_back_as_its_own_costs(name, tmp_path):
    plan = locopt.solve(network(existing=OLD), locopt.PMedian(p=2, handling=3, rate=2))
    table = read_places(saved(plan, tmp_path / name), "existing", Choices(crs="planar")).table
    assert list(table["name"]) == ["W", "E"]
    assert not {"fixed_cost", "handling", "closing_cost"} & set(table)


@pytest.mark.parametrize("name", ["report.html", "plan.xlsx", "map.svg"])
def test_a_currency_is_only_text(name, tmp_path):
    plan = cheapest(network(existing=OLD), currency="<i>{x}$", period="$\\frac$")
    assert b"<i>{x}" not in saved(plan, tmp_path / name).read_bytes()


def test_without_suppliers_a_file_called_inbound_holds_the_assignments(tmp_path):
    plan = cheapest(network(suppliers=None))
    text = saved(plan, tmp_path / "inbound.csv").read_text(encoding="utf-8-sig")
    assert list(pd.read_csv(io.StringIO(text))["name"]) == ["West", "East"]
