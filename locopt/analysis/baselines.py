"""Other objectives to hold a plan against."""

import threading
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from locopt.analysis.today import today
from locopt.errors import NoPlanError
from locopt.plans.plan import Plan
from locopt.problem.tables import Tables, flagged
from locopt.solving import solve

TODAY = "today"
UNRESTRICTED = "without forbidden areas"
UNRESTRICTED_ESTIMATE = "without forbidden areas, unproved"
BEFORE_MOVE = "before the move"


def todays_sites(tables: Tables, layers: Collection[str]) -> pd.DataFrame:
    """The storages that exist already, without those that were only pinned."""
    found = []
    if "existing" in tables:
        found.append(tables["existing"][~flagged(tables["existing"], "pinned")])
    if "candidates" in tables and "candidates" in layers:
        found.append(tables["candidates"][flagged(tables["candidates"], "existing")])
    return pd.concat(found or [pd.DataFrame()], ignore_index=True).assign(existing=True)


def against_today(plan: Plan, seconds: float, stop: threading.Event) -> Iterator[tuple[str, float]]:
    """Its objective, unless today's storages alone cannot meet the rules."""
    before = None if stop.is_set() else today(plan, time_limit=seconds, stop=stop)
    if before is not None and before.objective is not None:
        yield TODAY, before.objective


def measured(plan: Plan, stop: threading.Event) -> Iterator[tuple[str, float]]:
    """Each that applies, by a further solve that takes about as long as the plan's did."""
    problem, seconds = plan.problem, max(2.0, 1.2 * plan.seconds)
    yield from against_today(plan, seconds, stop)
    if problem.forbidden and not plan.evaluated and not stop.is_set():
        with suppress(NoPlanError):
            free = solve(replace(problem, forbidden=()), plan.model, time_limit=seconds, stop=stop)
            proved = free.status == plan.status == "optimal"
            best = max if plan.rules.objective.maximised else min
            yield UNRESTRICTED if proved else UNRESTRICTED_ESTIMATE, best(free.objective, plan.objective)
