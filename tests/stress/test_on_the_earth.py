"""The campaign's cases on the globe, poles and date line included, under the siting rules."""

from dataclasses import replace
from itertools import count, islice

import pytest

import locopt
from locopt.common.arrays import coordinates
from locopt.world.countries import countries_at
from tests.stress.draw.families import case_of, family_of
from tests.stress.product import problem_of


def on_the_globe(first):
    for seed in count(first):
        case = case_of(seed)
        if (
            case.geographic
            and not case.by_name
            and family_of(seed) in ("weber", "two-stage", "uncapacitated")
        ):
            yield seed


def objectives(seed, rule):
    """The bound with no rule, and the objective under it. The recheck of each plan tests the rule itself."""
    case = case_of(seed)
    problem, model = problem_of(case), getattr(locopt, case.model)(**case.settings)
    home = next(filter(None, countries_at(coordinates(problem.markets))), "FJ")
    value = {"on_land": True, "within": [home], "near_road": 0.5 + seed % 40}[rule]
    try:
        ruled = locopt.solve(replace(problem, **{rule: value}), model, time_limit=20)
    except (locopt.InputError, locopt.NoPlanError):
        return None
    return locopt.solve(problem, model, time_limit=20).bound or 0.0, ruled.objective


@pytest.mark.parametrize("rule", ["on_land", "within"])
def test_a_rule_gives_a_plan_that_passes_its_recheck_and_is_no_better_than_a_free_one(rule):
    found = list(filter(None, (objectives(seed, rule) for seed in islice(on_the_globe(0), 20))))
    assert len(found) >= 8
    assert all(free <= ruled * (1 + 1e-9) for free, ruled in found)
