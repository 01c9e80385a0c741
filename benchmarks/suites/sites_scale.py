"""p-median where the table of costs is too large to keep."""

from pathlib import Path

from benchmarks.candidates import compile_solver, share
from benchmarks.free import crowded_slovakia
from benchmarks.report import isolated, table, timed
from locopt import PMedian, Problem, solve

_SHORT, _LONG = 9.0, 120.0


def run(data: Path) -> str:
    crowd = {limit: isolated(_crowd, data, limit) for limit in (_SHORT, _LONG)}
    (reference, _, _), _ = crowd[_LONG]
    rows = []
    for limit, ((objective, gap, seconds), peak) in crowd.items():
        figures = _figures(limit, seconds, objective / reference - 1, gap, peak)
        rows.append(["100,000 × 2,000, p = 50", *figures])
    return (
        "## Candidate sites: scale\n\n"
        "The 100,000 markets are scattered around the Slovak municipalities, with log-normal demands, and"
        " 2,000 of them are candidates. Times are whole calls of `locopt.solve`, and the reference is the"
        " longer one.\n\n"
    ) + table(["Work", "Limit", "Took", "Above the reference", "Reported gap", "Peak memory"], rows)


def _figures(limit: float, seconds: float, above: float, gap: float, peak: float) -> list[str]:
    reported = share(gap) if gap < 1 else "no bound"
    return [f"{limit:g} s", f"{seconds:.1f} s", share(above), reported, f"{peak:,.0f} MB"]


def _crowd(data: Path, limit: float) -> tuple[float, float, float]:
    compile_solver(data)
    markets = crowded_slovakia(data, 100_000).markets
    problem = Problem(markets, geographic=True, candidates=markets.sample(2_000, random_state=0)[["x", "y"]])
    plan, seconds = timed(lambda: solve(problem, PMedian(p=50), time_limit=limit))
    return plan.objective, 1.0 if plan.gap is None else plan.gap, seconds
