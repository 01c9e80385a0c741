"""Networks with suppliers, products and sizes: textbook cases, Slovakia, and drawn cases of 1,000 markets."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.candidates import compile_solver, largest_towns
from benchmarks.plain import solve_plainly
from benchmarks.report import table, timed
from locopt import FixedCharge, Plan, Problem, Straight, evaluate, read_problem, solve

_JADE: dict[str, Any] = {"fixed_cost": 0, "rate": 0.12, "inbound_rate": 0.07, "min_charge": 10}
_JADE_OPTIMA = {1: 245_517_184.36, 2: 196_411_312.99, 3: 181_994_584.10, 5: 169_061_541.81}
_PRODUCTS = ["dry", "chilled", "frozen"]
_DRAWN = [(1, 12, None), (0, 8, None), (2, 20, None), (3, 12, 12), (4, 20, 18)]  # seed, storages, p
_LIMIT, _PLAIN_LIMIT = 30, 300


def run(data: Path) -> str:
    return (
        "## Networks with suppliers and sizes\n\n"
        "Times are whole calls of `locopt.solve`. The known values of the textbook cases, in"
        " `network-cases/`, come from a plain mixed-integer program that shares nothing with locopt."
        " Slovakia has 2,926 markets, 1,000 candidates, three unlimited suppliers, and five existing"
        " storages that may close.\n\n"
        + table(["Case", "Cost", "Known", "Status", "Seconds"], [*_textbook(data), _slovakia(data)])
        + "\n\nThe drawn cases have 1,000 clustered markets with log-normal demand for three products,"
        " 100 sites of two sizes, and 10 suppliers that can make 10% more than is needed. The plain"
        " formulation is the file of `locopt.write_model`, solved by HiGHS with its default settings.\n\n"
        + table(["Case", "Solver", "Limit", "Cost", "Gap", "Open", "Seconds"], _drawn_rows())
    )


def _row(name: str, problem: Problem, model: FixedCharge, known: float | None) -> list[object]:
    plan, seconds = timed(lambda: solve(problem, model))
    return [name, f"{plan.objective:,.2f}", _known(plan, known), plan.status, f"{seconds:.2f}"]


def _known(plan: Plan, known: float | None) -> str:
    return "" if known is None else "the same" if abs(plan.objective - known) < 0.01 else f"{known:,.2f}"


def _read(folder: Path, **options: Any) -> Problem:
    names = {"candidates": "sites.csv", "suppliers": "suppliers.csv", "distances": "lanes.csv"}
    files: dict[str, Any] = {key: folder / name for key, name in names.items() if (folder / name).exists()}
    return read_problem(folder / "markets.csv", **(files | options))


def _textbook(data: Path) -> list[list[object]]:
    folder, miles = data / "network-cases", Straight(unit="miles", detour=1.179177)
    jade, williams = _read(folder / "jade", distances=miles), _read(folder / "williams2")
    sites = pd.read_csv(folder / "jade" / "sites.csv").drop(columns="may_close")
    staying = _read(folder / "jade", distances=miles, candidates=sites)
    cases = [
        *((f"JADE, p = {p}", jade, FixedCharge(p=p, **_JADE), known) for p, known in _JADE_OPTIMA.items()),
        ("JADE, p = 3, none may close", staying, FixedCharge(p=3, **_JADE), 191_244_382.46),
        ("NERD", _read(folder / "nerd"), FixedCharge(), 68_264.50),
        ("Williams 1", _read(folder / "williams1"), FixedCharge(direct=True), 198_500),
        ("Williams 2", williams, FixedCharge(direct=True, p=4), 189_000),
        ("SunOil", _read(folder / "sunoil"), FixedCharge(), 23_751),
    ]
    for _, problem, model, _ in cases:  # compiles
        solve(problem, model)
    today = _today("JADE", jade, FixedCharge(**_JADE), 254_060_844.67)
    return [
        today,
        *(_row(*case) for case in cases),
        _today("Williams 2", williams, FixedCharge(direct=True), 213_500),
    ]


def _today(name: str, problem: Problem, model: FixedCharge, known: float) -> list[object]:
    plan, seconds = timed(lambda: evaluate(problem, model))
    return [f"{name}, today", f"{plan.objective:,.2f}", _known(plan, known), "evaluated", f"{seconds:.2f}"]


def _slovakia(data: Path) -> list[object]:
    compile_solver(data)
    problem = largest_towns(data, 2_926, 1_000)
    towns = problem.markets.nlargest(40, "demand")[["name", "x", "y"]]
    assert problem.candidates is not None
    sites = problem.candidates.assign(existing=problem.candidates.index.isin([3, 9, 15, 21, 27]))
    problem = replace(problem, candidates=sites, suppliers=towns.iloc[[0, 1, 4]])
    return _row(
        "Slovakia", problem, FixedCharge(fixed_cost=1_000_000, inbound_rate=0.4, may_close=True), None
    )


def drawn(seed: int, storages: int) -> Problem:
    """The sizes hold 0.7 and 1.4 of the demand of one of this many storages."""
    rng, markets, sites, suppliers = np.random.default_rng(seed), 1_000, 100, 10
    towns = rng.uniform(0, 1000, (15, 2))[rng.integers(0, 15, markets)] + rng.normal(0, 70, (markets, 2))
    demand = rng.lognormal(3, 1.1, (markets, 1)) * rng.dirichlet([4, 3, 2], markets)
    places = np.repeat(towns[rng.choice(markets, sites, replace=False)], 2, axis=0)
    product, weight = np.arange(suppliers) % 3, rng.uniform(0.5, 1.5, suppliers)
    plants = pd.DataFrame(rng.uniform(0, 1000, (suppliers, 2)), columns=["x", "y"]).assign(
        product=np.take(_PRODUCTS, product),
        capacity=1.1 * demand.sum(axis=0)[product] * weight / np.bincount(product, weight)[product],
    )
    fixed = 200 * demand.sum() / storages**1.5 * rng.uniform(0.8, 1.2, sites)
    candidates = pd.DataFrame(places, columns=["x", "y"]).assign(
        name=[f"Site {row // 2}" for row in range(2 * sites)],
        option=["small", "large"] * sites,
        fixed_cost=np.outer(fixed, [1, 1.6]).ravel(),
        capacity=demand.sum() / storages * np.tile([0.7, 1.4], sites),
    )
    customers = pd.DataFrame(np.hstack([towns, demand]), columns=["x", "y", *_PRODUCTS])
    plants["unit_cost"] = rng.uniform(0, 30, suppliers)
    return Problem(customers, geographic=False, candidates=candidates, suppliers=plants)


def _drawn_rows() -> list[list[object]]:
    rows = [_drawn_row(*case) for case in _DRAWN]
    return [rows[0], _plain_row(*_DRAWN[0]), *rows[1:]]


def _label(seed: int, p: int | None) -> str:
    return f"Seed {seed}" if p is None else f"Seed {seed}, p = {p}"


def _drawn_row(seed: int, storages: int, p: int | None) -> list[object]:
    problem = drawn(seed, storages)
    plan, seconds = timed(lambda: solve(problem, FixedCharge(p=p, inbound_rate=0.4), time_limit=_LIMIT))
    found = f"{plan.objective:,.0f}", f"{plan.gap:.2%}", len(plan.storages)
    return [_label(seed, p), "locopt", f"{_LIMIT} s", *found, f"{seconds:.1f}"]


def _plain_row(seed: int, storages: int, p: int | None) -> list[object]:
    plain = solve_plainly(drawn(seed, storages), FixedCharge(p=p, inbound_rate=0.4), _PLAIN_LIMIT)
    found = f"{plain.objective:,.0f}", f"{plain.gap:.2%}", ""
    return [_label(seed, p), "HiGHS, plain", f"{_PLAIN_LIMIT} s", *found, f"{plain.seconds:.1f}"]
