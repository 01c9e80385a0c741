import gc
import threading
import weakref
from dataclasses import replace

import numpy as np
import pytest

from locopt import BestSoFar, Weber, solve
from locopt.plans import so_far
from locopt.plans.so_far import STILL_SEARCHING
from locopt.solvers.capacitated.task import whole
from tests.models.searches import CASES, LINE, scripted
from tests.models.stages import places


def plans_on_the_way(problem, model):
    best, seen = BestSoFar(), []
    final = solve(problem, model, best_so_far=best, progress=lambda _: seen.append(best.plan()))
    assert best.plan() is final
    return [plan for plan in seen if plan is not None], final


@pytest.mark.parametrize("case", CASES)
def test_every_model_gives_ever_better_plans_with_true_bounds_and_none_fails_its_recheck(case, caplog):
    caplog.set_level("INFO", so_far.__name__)
    seen, final = plans_on_the_way(*CASES[case])
    sign, slack = final.rules.objective.sign, 1e-6 * abs(final.objective)
    objectives = [sign * plan.objective for plan in seen]
    assert seen
    assert objectives == sorted(objectives, reverse=True)
    assert all(sign * plan.bound <= sign * final.objective + slack for plan in seen if plan.bound is not None)
    assert all((STILL_SEARCHING in plan.warnings) == (plan.status != "optimal") for plan in seen)
    assert caplog.records == []


def test_the_verdict_improves_while_the_plan_stays_and_an_older_plan_is_judged_by_the_newer_bound():
    best, verdicts = BestSoFar(), []

    def search(report, run):
        assert best.plan() is None
        report(1, None)
        first = best.plan()
        for site, bound in ((1, 42.0), (1, 10.0), (0, 60.0)):
            report(site, bound)
            verdicts.append((best.plan().verdict, best.plan().storages is first.storages))
        verdicts.extend([first.verdict, best.judged(first).verdict])
        return 0, 60.0

    solve(LINE, scripted(search), best_so_far=best)
    assert verdicts == [
        ("within 40% of optimal", True),
        ("within 40% of optimal", True),
        ("proved optimal", False),
        "best found",
        "within 15% of optimal",
    ]


def test_a_stop_keeps_the_plan_and_the_verdict_that_were_shown():
    best, stop = BestSoFar(), threading.Event()

    def search(report, run):
        report(1, 56.0)
        best.plan()
        stop.set()
        return 2, None

    plan = solve(LINE, scripted(search), best_so_far=best, stop=stop)
    assert (plan.objective, plan.verdict) == (70, "within 20% of optimal")
    assert plan.warnings == ("The search was stopped. With more time it may find a better plan.",)


def test_a_plan_that_fails_its_recheck_is_never_given():
    best = BestSoFar()

    def search(report, run):
        report(0, 65.0)  # a false bound
        assert best.plan() is None
        report(1, None, allocation=whole(np.array([1]), np.ones(5, int))._replace(share=np.full(5, 0.5)))
        assert best.plan() is None
        return 0, 60.0

    assert solve(LINE, scripted(search), best_so_far=best).status == "optimal"


def test_no_plan_is_made_unless_asked_for_and_nothing_kept_holds_the_solvers_tables(monkeypatch):
    monkeypatch.setattr(so_far, "assemble", None)
    best, reports, tables = BestSoFar(), [], []

    def search(report, run):
        tables.append(weakref.ref(table := places((0, 0))))
        report(0, None, warnings=(table,))
        return 0, 60.0

    solve(LINE, scripted(search), best_so_far=best, progress=reports.append)
    gc.collect()
    assert reports[-1].objective == 60
    assert tables[0]() is None


def test_a_bound_that_does_not_hold_for_the_whole_question_gives_no_verdict_and_no_early_end():
    problem, _ = CASES["weber"]
    problem = replace(problem, existing=places((50, 50)).assign(capacity=1000, may_close=True))
    seen, final = plans_on_the_way(problem, model := Weber(p=2, capacity=300))
    assert {plan.verdict for plan in seen} == {"best found"}
    assert solve(problem, model, gap=45).objective == final.objective
