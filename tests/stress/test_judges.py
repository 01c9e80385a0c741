"""The campaign catches each kind of spoilt answer."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import locopt
from tests.stress import trial as trying
from tests.stress.__main__ import main
from tests.stress.case import Case
from tests.stress.draw.families import EXPORTS
from tests.stress.product import answer

MARKETS = [{"name": f"m{x}", "x": x, "y": x % 3, "demand": d} for x, d in ((0, 2.0), (1, 3.0), (10, 1.0))]
CASE = Case("PMedian", {"p": 1}, MARKETS)
TOO_SMALL = CASE.under(capacity=4.0)


@pytest.fixture
def kinds(monkeypatch):
    """The kinds of fault that are found when this is the answer to a case."""

    def judged(case, found, reports=()):
        monkeypatch.setattr(trying, "answer", lambda _: (found, reports))
        return [fault.partition(":")[0] for fault in trying.trial(case)[0]]

    return judged


@pytest.fixture(scope="module")
def plan():
    return answer(CASE)[0]


def test_a_true_answer_has_no_fault(kinds, plan):
    assert kinds(replace(CASE, zones=True), plan) == []


@pytest.mark.parametrize(
    ("settings", "kind"),
    [
        ({"p": 2}, "sites"),
        ({"capacity": 6 * (1 - 1e-10)}, "load"),
        ({"min_load": 6 * (1 + 1e-10)}, "load"),
        ({"max_distance": 9 * (1 - 1e-10)}, "reach"),
        ({"service_share": 90, "service_distance": 2}, "reach"),
    ],
)
def test_a_broken_rule_is_caught(kinds, plan, settings, kind):
    assert kinds(CASE.under(**settings), plan) == [kind]


def test_a_wrong_objective_is_caught(kinds, plan):
    assert kinds(CASE, replace(plan, objective=plan.objective * (1 + 1e-9))) == ["objective"]


def test_false_proofs_and_bounds_are_caught(kinds, plan):
    worse, above = answer(replace(CASE, candidates=[MARKETS[0]]))[0], plan.objective * (1 + 1e-9)
    assert kinds(CASE, worse) == ["false proof"]
    assert kinds(CASE, replace(worse, bound=above)) == ["false bound"]
    assert kinds(CASE, replace(worse, bound=plan.objective)) == []
    assert kinds(CASE, plan, [locopt.Progress(0, "", bound=above)]) == ["false bound in a report"]


def test_a_false_proof_of_free_placement_is_caught(kinds):
    case = replace(CASE, model="Weber")
    fenced_in = answer(replace(case, region=[[(5, 5), (6, 5), (6, 6)]]))[0]
    assert kinds(case, fenced_in) == ["false proof"]


@pytest.mark.parametrize(
    ("case", "said", "found"),
    [
        (CASE, "No plan. Add candidates.", ["false refusal"]),
        (CASE, "No plan was found in time.", ["wrong error", "none in time"]),
        (TOO_SMALL, "Try harder.", ["unknown advice"]),
        (TOO_SMALL, "Ask for 2 storages (-p).", []),
        (TOO_SMALL, "Ask for 1 storage (-p).", ["false advice"]),
        (TOO_SMALL, "Ask for at least 3 storages (-p).", ["false advice"]),
        (TOO_SMALL, "Ask for 2 storages (-p), or pray.", ["unknown advice"]),
        (TOO_SMALL, "Raise the capacity (--capacity) to 6,000.", ["unknown advice"]),
        (TOO_SMALL, "Raise the capacity (--capacity) to 5.", ["false advice"]),
        (TOO_SMALL, "Do without the minimum loads (--min-load).", ["false advice"]),
        (TOO_SMALL, "Add 2 of capacity.", []),
        (TOO_SMALL, "Add 1.99999 of capacity.", ["false advice"]),
    ],
)
def test_a_refusal_and_its_advice_are_judged(kinds, case, said, found):
    assert kinds(case, locopt.NoPlanError(said)) == found


@pytest.mark.parametrize("spoil", [lambda zones: zones[::-1], lambda zones: shapely.buffer(zones, 0.1)])
def test_wrong_zones_are_caught(kinds, spoil):
    case = replace(CASE.under(p=2), zones=True)
    plan = answer(case)[0]
    vars(plan)["zones"] = spoil(plan.zones)
    assert set(kinds(case, plan)) == {"zones"}


@pytest.mark.parametrize("export", EXPORTS)
def test_every_format_is_read_back(kinds, plan, export):
    assert kinds(replace(CASE, export=export), plan) == []


def test_the_export_of_another_plan_is_caught(kinds, plan, monkeypatch):
    save, other = locopt.save, answer(CASE.under(p=2))[0]
    monkeypatch.setattr(locopt, "save", lambda _, path: save(other, path))
    assert kinds(replace(CASE, export="plan.geojson"), plan) == ["export"]


def test_an_exception_or_a_warning_fails_the_run_which_goes_on(monkeypatch, capsys):
    monkeypatch.setattr(trying, "answer", lambda _: [np.log(0.0)][1])
    assert main(["--first", "7", "--cases", "2", "--jobs", "1"]) == 1
    said = capsys.readouterr().out
    assert "IndexError: 2 of the cases, such as seeds [7, 8]" in said
    assert "RuntimeWarning: 2 of the cases" in said
