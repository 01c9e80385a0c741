import threading

import numpy as np
import pytest

import locopt
from locopt import InputError, MaxCover, PCenter, PMedian, solve
from locopt.errors import UndecidedError
from locopt.models.discrete import cheapest, covering
from locopt.solvers.capacitated.task import whole
from locopt.solvers.covering.solve import Cover
from tests.models.discrete.cases import on_a_line
from tests.models.searches import CASES, LINE, scripted


@pytest.mark.parametrize("case", CASES)
def test_every_model_ends_within_the_gap_with_a_true_bound_and_no_warning(case):
    (problem, model), stop = CASES[case], threading.Event()
    best = solve(problem, model, time_limit=None)
    plan = solve(problem, model, time_limit=None, gap=30, stop=stop)
    sign = plan.rules.objective.sign
    assert plan.gap <= 0.3
    assert sign * plan.bound <= sign * best.objective + 1e-9 * abs(best.objective)
    assert plan.warnings == best.warnings
    assert not stop.is_set()


@pytest.mark.parametrize("case", ["suppliers", "weber", "two-stage"])
def test_it_saves_work_and_gives_the_same_plan_again(case):
    (problem, model), whole_search, part = CASES[case], [], []
    solve(problem, model, time_limit=None, progress=whole_search.append)
    first = solve(problem, model, time_limit=None, gap=45, progress=part.append)
    again = solve(problem, model, time_limit=None, gap=45)
    assert first.status == "feasible"
    assert len(part) < len(whole_search)
    assert first.storages.equals(again.storages)
    assert first.bound == again.bound


def test_the_first_report_that_is_close_enough_ends_the_search_even_right_on_the_gap():
    def search(report, run):
        report(2, 59.9)
        assert not run.expired()
        report(2, 60.0)
        assert run.expired()
        return 2, None  # and it forgets its bound

    plan = solve(LINE, scripted(search), gap=40)
    assert (plan.objective, plan.bound, plan.verdict) == (100, 60, "within 40% of optimal")


def test_a_report_that_flatters_its_plan_or_whose_flows_are_unfinished_does_not_end_the_search():
    def search(report, run):
        report(2, 59.0, objective=60.0)
        report(1, 59.0, allocation=whole(np.array([1]), np.ones(5, int))._replace(cheapest=False))
        assert not run.expired()
        return 0, 60.0

    assert solve(LINE, scripted(search), gap=20).verdict == "proved optimal"


@pytest.mark.parametrize("gives_up", [False, True])
def test_the_reported_plan_stands_if_the_search_ends_with_less(gives_up):
    def search(report, run):
        report(1, 60.0)
        if gives_up:
            raise UndecidedError
        return 2, 60.0

    plan = solve(LINE, scripted(search), gap=20)
    assert (plan.objective, plan.bound, plan.warnings) == (70, 60, ())


@pytest.mark.parametrize(
    ("model", "objective", "bound"), [(PCenter(p=2), 10, 8), (MaxCover(p=2, radius=10), 12, 15)]
)
def test_a_cover_that_is_close_enough_is_filled_up_and_its_ties_are_still_broken(
    model, objective, bound, monkeypatch
):
    def cover(instance, run):
        run.report("Covering", objective, bound, sites := np.array([1]))
        assert run.expired()
        return Cover(sites, objective, bound)

    monkeypatch.setattr(covering, "_tuned_cover", cover)
    plan = solve(on_a_line([0, 10, 20], demand=[1, 2, 9], candidates=[0, 10, 20]), model, gap=20)
    assert (list(plan.storages["name"]), plan.warnings) == (["C2", "C3"], ())
    assert plan.verdict == "within 20% of optimal"


@pytest.mark.parametrize(("case", "allowed"), [("p-median", 0.02), ("closing", 0), ("max-cover", 0)])
def test_a_solver_may_prune_by_the_gap_only_where_its_objective_is_no_more_than_the_whole(
    case, allowed, monkeypatch
):
    gaps, choose, cover = [], cheapest.choose_sites, covering._tuned_cover
    monkeypatch.setattr(cheapest, "choose_sites", lambda *a, **k: gaps.append(a[3].gap) or choose(*a, **k))
    monkeypatch.setattr(covering, "_tuned_cover", lambda *a: gaps.append(a[1].gap) or cover(*a))
    solve(*CASES[case], gap=2)
    assert 0.999 * allowed <= max(gaps) <= allowed


def test_sweeps_trials_and_worth_pass_it_to_each_solve():
    problem, model = CASES["suppliers"]
    options = {"gap": 45, "executor": locopt.Cores(1)}
    plan = locopt.sweep(problem, model, "fixed_cost", [1500], **options).plans[1500]
    verdicts = [plan.verdict, *locopt.worth(plan, **options).table["verdict"]]
    verdicts += [trial.verdict for trial in locopt.robustness(plan, trials=1, **options).trials]
    assert all(verdict.startswith("within") for verdict in verdicts)


@pytest.mark.parametrize("gap", [-1, 101, float("nan"), "1%", True])
def test_a_gap_that_is_no_percentage_is_refused(gap):
    with pytest.raises(InputError, match="must be a percentage from 0 to 100"):
        solve(LINE, PMedian(p=1), gap=gap)
    with pytest.raises(InputError, match="must be a percentage from 0 to 100"):
        locopt.sweep(LINE, PMedian(p=1), "p", [1, 2], gap=gap)
