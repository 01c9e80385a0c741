"""Does balance matter? One nonlinear program, stated in several ways, in the hands of general solvers.

Stetsyuk, Stovba and Zhmud (2023), Tables 1 to 3. The solvers are SciPy's: SLSQP (Kraft 1988), and
trust-constr, an interior-point method (Byrd, Hribar and Nocedal 1999).
"""

import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from locopt.common.messages import remedy
from locopt.common.run import DEFAULT_TIME_LIMIT, Run
from locopt.common.settings import Setting
from locopt.common.wording import counted, figure
from locopt.errors import InputError, NoPlanError
from locopt.models.ground import refuse_siting
from locopt.models.weber import Weber
from locopt.plans.plan import Plan
from locopt.problem import Problem
from locopt.report.tables import Heading, Quantity
from locopt.studies import running
from locopt.studies.chart import Chart, points
from locopt.studies.program import SOLVERS, Program, Stopped
from locopt.studies.running import Row, Watcher
from locopt.studies.study import OnDemand, Study

QUESTION = "Does balance matter?"
STARTS = Setting("count", "Random starts", "Every variant is solved from the same ones.", 1, name="starts")
ITERATIONS = Setting(
    "count", "Iteration limit", "A solver that needs more has failed.", 300, name="iterations"
)
DROP_MARKETS = Setting(
    "switch",
    "Drop markets' equalities too",
    "The paper drops only the storages'.",
    False,
    name="drop_markets",
)
BALANCED, SPARE, EQUALITIES = "Exactly balanced", "1% spare", "Equalities"
_GROUPS = {
    BALANCED: "with an exact balance",
    SPARE: "with 1% spare",
    EQUALITIES: "with every equality stated",
}
_SOLVED, _LOCAL, _FAILED = "best cost", "dearer plan", "failed"
_MOST_VARIABLES = 500  # SLSQP's work in an iteration grows with their cube
_NEAR, _FEASIBLE = 1e-4, 1e-6  # the relative error that counts as none, and likewise the violation
_SMALLEST_SHOWN = 1e-12
_HEADINGS = {
    "variant": "Variant",
    "solver": "Solver",
    "start": "Start",
    "outcome": "Outcome",
    "iterations": "Iterations",
    "evaluations": "Evaluations",
    "cost": "Cost",
    "error": Heading("Relative error", Quantity.RESIDUAL),
    "violation": Heading("Violation", Quantity.RESIDUAL),
    "seconds": Heading("Seconds", Quantity.SECONDS),
    "message": "The solver's message",
}


@dataclass(frozen=True)
class _Trial:
    programs: dict[str, Program]
    best: dict[Weber, Plan]
    iterations: int
    seed: int


def study_balance(
    problem: Problem,
    model: Weber,
    *,
    starts: int = STARTS.default,
    iterations: int = ITERATIONS.default,
    drop_markets: bool = DROP_MARKETS.default,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: Watcher | None = None,
    stop: threading.Event | None = None,
) -> Study:
    """Give every variant to SLSQP and trust-constr, from the same random `starts`, for at most `iterations`.

    Capacities are scaled to add up to the demand. Each storage's equality is dropped in turn, and with
    `drop_markets` each market's too.
    """
    problem = problem.current()
    run = Run.asked_for(time_limit, seed, stop)
    refuse_unsuitable(problem, model)
    starts, iterations = STARTS.checked(starts), ITERATIONS.checked(iterations)
    programs = _variants(problem, model, drop_markets)
    running.refuse_too_many(starts * len(programs) * len(SOLVERS), remedy("Ask for fewer starts", "starts"))
    models = (programs[name].model for name in (BALANCED, SPARE))
    best = {each: running.baseline(problem, each, run, 0.1) for each in models}
    trial = _Trial(programs, best, iterations, seed)
    cases = list(product(range(1, starts + 1), programs, SOLVERS))
    with _quietly_on_one_core():
        return running.gather(_attempt, trial, [cases], partial(_summary, trial, model), run, progress)


@contextmanager
def _quietly_on_one_core() -> Iterator[None]:
    """Threads slow algebra this small, and change its rounding. The table tells what the warnings would."""
    import scipy.optimize  # noqa: F401  (only a library that is loaded can be limited)
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1, "blas"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Singular Jacobian|delta_grad == 0|Values in x were outside")
        yield


def refuse_unsuitable(problem: Problem, model: Weber) -> None:
    running.refuse_other_models(problem, model, Weber)
    unstated = {
        "forbidden areas or a region": problem.forbidden or problem.region is not None,
        "existing storages": problem.existing is not None,
        "one storage for each market": model.single_source,
    }
    if used := [name for name, is_used in unstated.items() if is_used]:
        raise InputError(f"The paper's program cannot state {', nor '.join(used)}. Leave that out.")
    refuse_siting(problem, "The paper's program")
    if model.p < 2:
        raise InputError(remedy("One storage has nothing to balance. Ask for two or more storages", "p"))
    if model.capacity is not None and not np.all(model.capacity):
        raise InputError("A storage with a capacity of zero has nothing to balance. Give each some capacity.")
    if (variables := model.p * (len(problem.markets) + 2)) > _MOST_VARIABLES:
        most = _MOST_VARIABLES // model.p - 2
        merge = f"Merge the markets into {most:,} at most, or ask" if most >= model.p else "Ask"
        raise InputError(
            f"{counted(len(problem.markets), 'market')} and {model.p:,} storages make {variables:,} "
            f"variables, and general solvers are too slow beyond {_MOST_VARIABLES}. "
            + remedy(f"{merge} for fewer storages", "p")
        )


def _variants(problem: Problem, model: Weber, drop_markets: bool) -> dict[str, Program]:
    sizes = np.broadcast_to(model.capacity or 1.0, model.p)
    balanced = sizes * problem.markets["demand"].sum() / sizes.sum()

    def with_capacity(capacity: np.ndarray) -> Weber:
        return replace(model, capacity=tuple(capacity.tolist()) if np.ptp(capacity) else float(capacity[0]))

    exact, spare = (Program(problem, with_capacity(factor * balanced)) for factor in (1.0, 1.01))
    equal = replace(exact, equalities=True)
    rows = [f"storage {k + 1}" for k in range(model.p)]
    rows += [f"market {j + 1}" for j in range(len(problem.markets) if drop_markets else 0)]
    dropped = {f"Equalities less {name}": replace(equal, dropped=row) for row, name in enumerate(rows)}
    return {BALANCED: exact, SPARE: spare, EQUALITIES: equal} | dropped


def _attempt(trial: _Trial, case: tuple[int, str, str], stop: threading.Event) -> Row:
    number, variant, solver = case
    program, started = trial.programs[variant], time.perf_counter()
    row: Row = {"variant": variant, "solver": solver, "start": number, "outcome": _FAILED}
    try:
        with np.errstate(all="ignore"):
            result = program.minimise(solver, program.start(trial.seed, number), trial.iterations, stop)
    except Stopped:
        raise NoPlanError("Stopped.") from None
    except (ValueError, np.linalg.LinAlgError) as error:  # a solver that breaks down is a finding
        return row | {"seconds": time.perf_counter() - started, "message": str(error)}
    cost, violation, best = program.cost(result.x), program.violation(result.x), trial.best[program.model]
    excess = (cost - best.objective) / (best.objective or 1.0)
    if violation <= _FEASIBLE and (excess <= _NEAR or result.success):
        row["outcome"] = _SOLVED if excess <= _NEAR else _LOCAL
    return row | {
        "iterations": result.nit,
        "evaluations": result.nfev,
        "cost": cost,
        "error": excess,
        "violation": violation,
        "seconds": time.perf_counter() - started,
        "message": str(result.message),
    }


def _summary(trial: _Trial, model: Weber, rows: list[Row]) -> Study:
    table = pd.DataFrame(rows, columns=list(_HEADINGS))
    table = table.astype({"iterations": "Int64", "evaluations": "Int64"})
    errors = table["error"].astype(float).abs().clip(lower=_SMALLEST_SHOWN).replace(np.inf, np.nan)
    series = table["solver"] + np.where(table["outcome"] == _FAILED, ", failed", "")
    shown = points(table["variant"], errors, series)
    exact, spare = trial.best.values()
    notes = [
        f"Errors are against locopt's answers: {figure(exact.objective, 7)} when balanced ({exact.verdict}) "
        f"and {figure(spare.objective, 7)} with 1% spare ({spare.verdict}). "
        "Within 0.01% counts as the best cost."
    ]
    if (table["error"][table["outcome"] != _FAILED] < -_NEAR).any():
        notes.append("A solver found a better plan than locopt did in its share of the time. Allow more.")
    if model != exact.model:
        how = "share the demand equally" if model.capacity is None else "were scaled to add up to the demand"
        notes.append(f"For an exact balance, the storages' capacities {how}.")
    start = trial.programs[BALANCED].start(trial.seed, 1)
    makers = {name: partial(program.formulation, start) for name, program in trial.programs.items()}
    return Study(
        question=QUESTION,
        conclusion=_conclusion(table),
        table=table,
        headings=_HEADINGS,
        chart=Chart(shown, "Variant", "Size of the relative error", log_values=True, level=_NEAR),
        notes=(*notes, *exact.problem.notes),
        models=OnDemand(makers),
    )


def _conclusion(table: pd.DataFrame) -> str:
    reached = f"{(table['outcome'] == _SOLVED).sum():,} of {counted(len(table), 'run')} reached the best cost"
    if len(table) < (len(_GROUPS) + 1) * len(SOLVERS):
        return f"Too few variants have been tried to compare them; {reached}."
    if not (table["outcome"] == _FAILED).any():
        return f"No solver failed, however the balance was stated, and {reached}."
    records = [f"{solver} {_record(runs)}" for solver, runs in table.groupby("solver", sort=False)]
    return f"{', while '.join(records)}; {reached}."


def _record(runs: pd.DataFrame) -> str:
    """Under which statements of the balance one solver failed."""
    groups = runs["variant"].map(_GROUPS).fillna("with one equality dropped")
    failed = (runs["outcome"] == _FAILED).groupby(groups, sort=False).agg(["sum", "size"])
    if not failed["sum"].any():
        return "never failed"
    if failed["sum"].all():
        return f"failed however the balance was stated ({failed['sum'].sum()} of {counted(len(runs), 'run')})"
    failures = failed[failed["sum"] > 0].itertuples()
    told = [f"{name} ({count} of {counted(size, 'run')})" for name, count, size in failures]
    return f"failed only {' and '.join(told)}"
