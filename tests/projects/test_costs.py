from dataclasses import replace

import pytest

import locopt
from locopt.projects import parts
from locopt.projects.archive import archive_bytes, read_archive
from locopt.projects.edits import with_row, with_upload
from locopt.projects.examples import EXAMPLES
from locopt.projects.inputs import Inputs
from locopt.projects.project import Project, Result
from locopt.projects.suggestions import asking
from locopt.readers.choices import Upload
from locopt.readers.places import read_places
from tests.models.discrete.networks import fruit, places
from tests.projects.samples import line, solved


def test_costs_are_entered_once_and_kept_across_questions():
    inputs = line().with_settings(rate=4.0, currency="€", p=2)
    for name in ("p-median", "fixed-charge", "two-stage"):
        inputs = asking(inputs, name)
        assert (inputs.model.rate, inputs.model.currency) == (4, "€")
    assert asking(inputs, "fixed-charge").model.p is None


def test_a_suggested_fixed_cost_is_a_placeholder_until_it_is_set():
    inputs = asking(line().with_settings(rate=4.0), "fixed-charge")
    result = solved(inputs)
    assert result.plan.statement.placeholders == ("fixed_cost",)
    confirmed = inputs.with_settings(fixed_cost=float(inputs.model.fixed_cost))
    assert result.answers(confirmed)
    assert result.restated(confirmed).plan.statement.placeholders == ()


def test_a_cost_that_moves_no_storage_only_restates_the_plan():
    result = solved(line())
    dearer = result.inputs.with_settings(rate=2.0, fixed_cost=5.0)
    assert result.answers(dearer)
    assert result.restated(dearer).plan.statement.total == pytest.approx(2 * 230 + 5)
    money = solved(replace(dearer, model_name="fixed-charge"))
    assert money.answers(money.inputs.with_settings(currency="€"))
    assert not money.answers(money.inputs.with_settings(rate=3.0))


def test_a_network_in_money_comes_back_from_its_file_whole():
    problem = fruit()
    tables = {
        "markets": problem.markets,
        "existing": places(Old=900).assign(closing_cost=-5.0, option="small"),
        "suppliers": places(Orchard=0, Grove=100, Port=50).assign(product=["apples", "pears", None]),
    }
    inputs = asking(Inputs(geographic=False, tables=tables), "fixed-charge")
    inputs = inputs.with_settings(may_close=True, direct=True, inbound_rate=0.1, currency="₴")
    result = solved(inputs)
    given = Result(inputs, locopt.evaluate(inputs.problem, inputs.model, places(Given=40)))
    data = archive_bytes(Project("p", inputs, result, {"given": given}))
    parts._LIVING.clear()
    again = read_archive(data, "p")
    assert again.result.answers(again.inputs)
    assert (again.inputs.model, again.result.plan.status) == (inputs.model, "optimal")
    assert again.result.plan.to_dict() == result.plan.to_dict()
    assert again.result.plan.statement.placeholders == ("fixed_cost", "rate")
    assert again.scenarios["given"].plan.to_dict() == given.plan.to_dict()


def test_an_examples_sites_and_costs_leave_with_its_markets_though_they_were_edited():
    inputs = EXAMPLES["Ukraine network"].inputs()
    own = {"name": "Mine", "x": 19.0, "y": 49.0}
    existing = with_row(inputs.tables["existing"].assign(may_close=True), "existing", own)
    markets = read_places(Upload("m.csv", b"name,lat,lon,demand\nA,49,18,1\n"))
    after = with_upload(inputs.with_table("existing", existing), "markets", markets, "m.csv")[0]
    assert (after.tables.keys(), after.costs) == ({"markets", "existing"}, {})
    assert list(after.tables["existing"]["name"]) == ["Mine"]
