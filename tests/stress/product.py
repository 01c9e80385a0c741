"""A case put to locopt, through its public interface alone."""

import threading
from contextlib import suppress
from dataclasses import replace

import pandas as pd

import locopt
from tests.stress.oracles.ground import polygon, square

TIME_LIMIT = 10.0


def problem_of(case):
    tables = {"candidates": case.candidates, "existing": case.existing, "plants": case.plants}
    tables["suppliers"] = case.suppliers
    inputs = {name: pd.DataFrame(rows) for name, rows in tables.items() if rows} | {
        "geographic": case.geographic,
        "forbidden": [polygon(rings) for rings in case.forbidden],
        "region": case.region and polygon(case.region),
        "distances": _distances(case),
    }
    if case.square:
        return locopt.Problem.spread([square(*case.square)], case.demand, **inputs)
    return locopt.Problem(pd.DataFrame(case.markets), **inputs)


def _distances(case):
    if case.matrix is not None:
        outbound = pd.DataFrame(case.matrix, [market["name"] for market in case.markets])
        return locopt.Matrix(
            pd.concat([outbound, pd.DataFrame(case.inbound)]) if case.suppliers else outbound
        )
    if case.edges is not None:
        return locopt.read_network(pd.DataFrame(case.edges, columns=["from", "to", "length", "oneway"]))
    return locopt.Straight(detour=case.detour, unit=case.unit)


def answer(case):
    """The plan or the `NoPlanError`, and the progress reports. Time that went on compiling is given again."""
    while True:
        reports = []
        try:
            found = _plan(case, reports)
        except locopt.NoPlanError as error:
            found = error
        said = " ".join(found.warnings) if isinstance(found, locopt.Plan) else str(found)
        if "went on compiling" not in said:
            return found, reports


def _plan(case, reports):
    problem, model, stop = problem_of(case), getattr(locopt, case.model)(**case.settings), threading.Event()
    if case.evaluated:
        return locopt.evaluate(problem, model, time_limit=TIME_LIMIT)

    def listen(report):
        reports.append(report)
        if case.stop_after is not None and len(reports) >= case.stop_after:
            stop.set()

    if case.stop_after == 0:
        stop.set()
    start = _similar_plan(problem, model) if case.warm else None
    return locopt.solve(
        problem, model, time_limit=TIME_LIMIT, seed=case.solver_seed, progress=listen, stop=stop, start=start
    )


def _similar_plan(problem, model):
    """A start that may have the wrong number of storages, or break a rule."""
    changes = {"max_distance": None} if hasattr(model, "max_distance") else {}
    if (getattr(model, "p", None) or 1) % 2 == 0:
        changes["p"] = model.p - 1
    with suppress(locopt.InputError, locopt.NoPlanError):
        return locopt.solve(problem, replace(model, **changes), time_limit=TIME_LIMIT)
    return None
