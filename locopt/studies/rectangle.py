"""The rectangle model: a big-M program for one storage, checked against the polygon solver.

Košťálek and Koťátková Stránská (2018).
"""

import threading
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import shapely

from locopt.common.arrays import Floats, coordinates
from locopt.common.run import DEFAULT_TIME_LIMIT, PROOF_GAP, Run
from locopt.common.wording import figure, percent
from locopt.errors import InputError
from locopt.maps.scene import Surface
from locopt.models.ground import siting_binds
from locopt.models.weber import Weber
from locopt.plans.plan import Plan
from locopt.problem import Problem
from locopt.report.tables import Heading, Quantity
from locopt.solving import evaluate
from locopt.studies import running
from locopt.studies.big_m import Solver, formulate
from locopt.studies.chart import Chart, points
from locopt.studies.running import Row, Watcher
from locopt.studies.study import OnDemand, Study
from locopt.studies.surface import OneStorage

QUESTION = "Does the rectangle model agree?"
_BIG_M, _POLYGONS = "Big-M program", "Polygon solver"
_AVOIDING, _AS_DRAWN, _FREE = "The same rectangles", "The areas as drawn", "Nothing forbidden"
_MOST_AREAS, _MOST_MARKETS, _WIDEST_DEGREES = 6, 20_000, 60
_PAPERS_M = 1_000
_MARGIN = 0.5  # of the data's extent, round the places that are tried and mapped
_HEADINGS = {
    "method": "Method",
    "case": "Case",
    "x": "x",
    "y": "y",
    "cost": "Cost",
    "excess": Heading("Above the polygon solver, %", Quantity.PERCENTAGE),
}


@dataclass(frozen=True)
class _Answers:
    """What is known before the binaries are tried."""

    model: Weber
    plans: dict[str, Plan]
    rectangles: Floats
    surface: Surface | None
    notes: tuple[str, ...]


def study_rectangle(
    problem: Problem,
    model: Weber,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: Watcher | None = None,
    stop: threading.Event | None = None,
) -> Study:
    """Place one storage for each value of the binaries, and map its cost at every point.

    A forbidden area that is no upright rectangle is replaced by the one round it.
    """
    problem = problem.current()
    run = Run.asked_for(time_limit, seed, stop)
    refuse_unsuitable(problem, model)
    one, notes = Weber(squared=model.squared), _simplifications(problem, model)
    problem = replace(problem, existing=None, region=None, on_land=False, within=(), near_road=None)
    areas = _areas(problem)
    rectangles = shapely.bounds(areas).reshape(-1, 4)
    boxes = shapely.box(*rectangles.T)
    problems = {_AVOIDING: replace(problem, forbidden=list(boxes))} if len(areas) else {}
    if not np.allclose(shapely.area(boxes), shapely.area(areas), rtol=1e-9, atol=0):
        problems[_AS_DRAWN] = problem
        notes.append("The program states only upright rectangles, so it avoids the one round each area.")
    problems[_FREE] = replace(problem, forbidden=())
    plans = {name: running.baseline(each, one, run, 0.25) for name, each in problems.items()}
    costs, frame = OneStorage(problem, one.squared), _frame(problem)
    surface = costs.surface(frame, next(iter(plans.values())).objective, run)
    answers = _Answers(one, plans, rectangles, surface, (*_about_m(rectangles), *notes, *problem.notes))
    solver = Solver(rectangles, costs, frame)
    cases = list(product((0, 1), repeat=len(areas)))
    return running.gather(_place, solver, [cases], partial(_summary, answers), run, progress)


def refuse_unsuitable(problem: Problem, model: Weber) -> None:
    running.refuse_other_models(problem, model, Weber)
    if (count := len(_areas(problem))) > _MOST_AREAS:
        raise InputError(
            f"Each forbidden area doubles the values of the binaries, and there are {count:,}. "
            f"Keep the {_MOST_AREAS} that matter most."
        )
    if len(problem.markets) > _MOST_MARKETS:
        fault = f"{len(problem.markets):,} markets are too many to state in Pyomo."
        raise InputError(f"{fault} Merge them into {_MOST_MARKETS:,} at most.")
    if problem.geographic and np.ptp(_corners(problem), axis=0).max() > _WIDEST_DEGREES:
        raise InputError(
            f"The rectangle model suits markets and areas within {_WIDEST_DEGREES}° of one another, on one "
            "side of the 180th meridian. Study a smaller part of the map."
        )


def _areas(problem: Problem) -> np.ndarray:
    return np.asarray(shapely.get_parts(np.array(problem.forbidden, dtype=object)))


def _corners(problem: Problem) -> Floats:
    return np.vstack([coordinates(problem.markets), shapely.get_coordinates(_areas(problem))])


def _frame(problem: Problem) -> Floats:
    corners = _corners(problem)
    margin = _MARGIN * (np.ptp(corners, axis=0).max() or 1.0)
    frame = np.append(corners.min(axis=0) - margin, corners.max(axis=0) + margin)
    return np.clip(frame, [-180, -90] * 2, [180, 90] * 2) if problem.geographic else frame


def _simplifications(problem: Problem, model: Weber) -> list[str]:
    unused = {
        "the other storages": model.p > 1 or problem.existing is not None,
        "capacities": model.capacity is not None,
        "the allowed region": problem.region is not None,
        "the rules on land, borders and roads": siting_binds(replace(problem, forbidden=(), region=None)),
    }
    left_out = ", ".join(name for name, given in unused.items() if given)
    return [f"The paper's model has one storage for all markets. Left out: {left_out}."] if left_out else []


def _about_m(rectangles: Floats) -> list[str]:
    if len(rectangles) == 0:
        return []
    most = float(((rectangles[:, 2:] - rectangles[:, :2]) ** 2).max() / 4)
    papers = "would cut off allowed ground" if most > _PAPERS_M else "is large enough"
    return [
        "With t = 0 the storage is west or east of a rectangle, and with t = 1 south or north of it.",
        f"Each M is the square of half a side, here at most {figure(most)}, "
        f"so the paper's M = {_PAPERS_M:,} {papers}.",
    ]


def _place(solver: Solver, binaries: tuple[int, ...], _: threading.Event) -> Row:
    cost, x, y = solver.solve(binaries)
    case = f"t = {', '.join(map(str, binaries))}" if binaries else "No binaries"
    return {"method": _BIG_M, "case": case, "x": x, "y": y, "cost": cost}


def _summary(answers: _Answers, rows: list[Row]) -> Study:
    best = next(iter(answers.plans.values()))
    checks = [
        {"method": _POLYGONS, "case": name, **plan.storages[["x", "y"]].iloc[0], "cost": plan.objective}
        for name, plan in answers.plans.items()
    ]
    table = pd.DataFrame([*rows, *checks])
    table["excess"] = running.excess(table["cost"], best)
    shown = pd.concat([table.head(len(rows)).nsmallest(8, "cost"), table.tail(len(checks))])
    dots, plans = points(shown["case"], 100 * shown["excess"], shown["method"]), answers.plans
    makers = {f"{_POLYGONS}: {name.lower()}": partial(plans.__getitem__, name) for name in plans}
    makers |= {f"{_BIG_M}: {row['case']}": partial(_plan, best, row) for row in rows}
    return Study(
        question=QUESTION,
        conclusion=_conclusion(answers, table.head(len(rows))),
        table=table,
        headings=_HEADINGS,
        chart=Chart(dots, "Case", "Cost above the polygon solver's, %", level=0.0),
        notes=answers.notes,
        plans=OnDemand(makers),
        models=OnDemand({_BIG_M: partial(formulate, best.problem, answers.model, answers.rectangles)}),
        surface=answers.surface,
    )


def _plan(best: Plan, row: Row) -> Plan:
    return evaluate(best.problem, best.model, pd.DataFrame({"name": ["S1"], "x": row["x"], "y": row["y"]}))


def _conclusion(answers: _Answers, tried: pd.DataFrame) -> str:
    least, best = tried.loc[tried["cost"].idxmin()], next(iter(answers.plans.values()))
    found = f"{figure(least['cost'], 7)} at ({figure(least['x'])}, {figure(least['y'])})"
    if len(answers.rectangles) == 0 and least["excess"] == 0:
        return f"Nothing is forbidden, so both methods put one storage at the same cost, {found}."
    if least["excess"] > 0 and len(tried) < 2 ** len(answers.rectangles):
        return f"The binaries tried so far give {found}, {percent(least['excess'])} above the polygon solver."
    if least["excess"] != 0:
        is_on_seam = least["excess"] < 0 and best.status == "optimal"
        seam = ", as it allows the line where two rectangles meet" if is_on_seam else ""
        return f"The big-M program gives {found}, not the polygon solver's {figure(best.objective, 7)}{seam}."
    free = answers.plans[_FREE].objective
    extra = best.objective / free - 1 if free else 0.0
    price = "is all of that cost" if best.objective and not free else "costs nothing"
    if extra > PROOF_GAP:
        price = f"costs {percent(extra)} more than the best place of all"
    return (
        f"The big-M program agrees with the polygon solver, {found} with {least['case']}, "
        f"and keeping out of the rectangles {price}."
    )
