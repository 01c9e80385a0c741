"""A single source on published instances, against their optima."""

from collections.abc import Sequence
from pathlib import Path

from benchmarks.instances import Published, holmberg, published
from benchmarks.problems import capacitated_problem
from benchmarks.report import table
from locopt import FixedCharge, Plan, PMedian, solve


def run(data: Path) -> str:
    medians, charges = published(data, "orlib_pmedcap", "capacitated-p-median-single-source"), holmberg(data)
    _solve(medians[0], None)  # compiles
    rows = [
        _row("OR-Library pmedcap01–10", medians[:10], 30),
        _row("OR-Library pmedcap11–20", medians[10:], 30),
        _row("Holmberg p1–24", charges[:24], 10),
        _row("Holmberg p25–55", charges[24:55], 10),
        _row("Holmberg p56–71", charges[55:], 10),
    ]
    header = ["Instances", "Limit", "At the published optimum", "Proved", "Seconds in all", "Slowest"]
    return (
        "## Capacities with a single source\n\n"
        "`p-median` on Osman and Christofides's instances, and `fixed-charge` on those of Holmberg, Rönnqvist"
        " and Yuan.\n\n" + table(header, rows)
    )


def _solve(instance: Published, limit: float | None) -> Plan:
    model = PMedian(p=instance.p, single_source=True) if instance.p else FixedCharge(single_source=True)
    return solve(capacitated_problem(instance), model, time_limit=limit)


def _row(name: str, instances: Sequence[Published], limit: float) -> list[str]:
    plans = [_solve(instance, limit) for instance in instances]
    reached = sum(abs(plan.objective - each.value) < 0.5 for plan, each in zip(plans, instances, strict=True))
    proved, seconds = sum(plan.status == "optimal" for plan in plans), [plan.seconds for plan in plans]
    counts = f"{reached} of {len(plans)}", f"{proved} of {len(plans)}"
    return [name, f"{limit:g} s", *counts, f"{sum(seconds):.1f}", f"{max(seconds):.1f}"]
