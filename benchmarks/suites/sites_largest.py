"""p-median on the largest published instances, some of which the published code leaves unproved."""

from pathlib import Path

import numpy as np

from benchmarks.candidates import Result, compile_solver, solve_costs, verdict
from benchmarks.instances import Published, floored_distances, published, read_points
from benchmarks.report import isolated, table
from locopt.solvers.uncapacitated import Costs

_CASES = {"usa13509": (10, 100, 1_000), "sw24978": (75, 100, 250, 500)}
_LIMIT = 600


def run(data: Path) -> str:
    rows = [
        _row(*isolated(_solve, data, instance))
        for name, counts in _CASES.items()
        for instance in published(data, "tsplib", "p-median", name)
        if instance.p in counts
    ]
    header = [
        "Instance",
        "p",
        "Published",
        "locopt",
        "Reported gap",
        "Seconds",
        "Published seconds",
        "Peak MB",
    ]
    return (
        "## Candidate sites: the largest published instances\n\n"
        "13,509 towns of the United States and 24,978 of Sweden, each a market and a candidate, with"
        f" distances rounded down. The limit is {_LIMIT} s, and times include the distances. The published"
        " figures are again those of Duran-Mateluna, Ales and Elloumi. Where they have no proof, theirs is"
        " the best value that they found.\n\n"
    ) + table(header, rows)


def _row(result: Result, peak: float) -> list[str]:
    instance = result.instance
    theirs = f"{instance.seconds:,.0f}" if instance.seconds else "unproved in 36,000"
    values = f"{instance.p:,}", f"{instance.value:,.0f}", f"{result.objective:,.0f}"
    return [instance.name, *values, verdict(result.gap), f"{result.seconds:.0f}", theirs, f"{peak:,.0f}"]


def _solve(data: Path, instance: Published) -> Result:
    compile_solver(data)
    points, _ = read_points(instance.path)
    count = len(points)
    costs = Costs((count, count), lambda markets, sites: floored_distances(points[markets], points[sites]))
    return solve_costs(instance, costs, np.zeros(count), _LIMIT)
