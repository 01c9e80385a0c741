"""p-median on TSPLIB's pcb3038 and fl1400, whose many storages leave many small gaps."""

from pathlib import Path

from benchmarks.candidates import compile_solver, share, solve_published, verdict
from benchmarks.instances import published
from benchmarks.report import table

_LIMIT = 60


def run(data: Path) -> str:
    compile_solver(data)
    rows = []
    for name in ("pcb3038", "fl1400"):
        for instance in published(data, "tsplib", "p-median", name):
            result = solve_published(instance, _LIMIT)
            theirs = f"{instance.seconds:,g}" if instance.seconds else "unproved in 36,000"
            rows.append(
                [name, instance.p, share(result.above), verdict(result.gap), f"{result.seconds:.1f}", theirs]
            )
    header = ["Instance", "p", "Above the published value", "Reported gap", "Seconds", "Published seconds"]
    return (
        "## Candidate sites: many storages\n\n"
        f"Each point of these TSPLIB instances is a market and a candidate, and the limit is {_LIMIT} s. The"
        " published times are for a proof by Duran-Mateluna, Ales and Elloumi (2023), with CPLEX on their own"
        " machine. Much of fl1400 is regular grids.\n\n"
    ) + table(header, rows)
