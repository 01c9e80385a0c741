"""What the suites of the p-median and fixed-charge solver share."""

from dataclasses import dataclass
from pathlib import Path

from benchmarks.instances import Published, read_costs
from benchmarks.problems import slovak_problem
from benchmarks.report import timed
from locopt import PMedian, Problem, solve
from locopt.common.arrays import Floats
from locopt.common.run import PROOF_GAP, Run
from locopt.solvers.uncapacitated import Costs, choose_sites
from locopt.solvers.uncapacitated.warm_up import warm_up


@dataclass(frozen=True)
class Result:
    """A solve of a published instance. `above` its published value and the reported `gap` are shares."""

    instance: Published
    objective: float
    gap: float
    seconds: float

    @property
    def above(self) -> float:
        return self.objective / self.instance.value - 1

    @property
    def proved(self) -> bool:
        return self.gap <= PROOF_GAP and abs(self.above) <= PROOF_GAP


def solve_published(instance: Published, limit: float) -> Result:
    """Timed from the table of costs."""
    cost, fixed = read_costs(instance.path)
    return solve_costs(instance, Costs.of(cost), fixed, limit)


def solve_costs(instance: Published, costs: Costs, fixed: Floats, limit: float) -> Result:
    choice, seconds = timed(lambda: choose_sites(costs, fixed, instance.p, Run(limit)))
    assert choice is not None
    return Result(instance, choice.objective, 1 - (choice.bound or 0) / choice.objective, seconds)


def largest_towns(data: Path, markets: int, candidates: int) -> Problem:
    """The most populous Slovak municipalities as markets, and the most populous of those as candidates."""
    towns = slovak_problem(data).markets.head(markets)
    return Problem(towns, geographic=True, candidates=towns.head(candidates).drop(columns="demand"))


def compile_solver(data: Path) -> None:
    """Load or compile the kernels, so that no figure includes that."""
    solve(largest_towns(data, 60, 30), PMedian(p=4))
    warm_up()


def verdict(gap: float | None) -> str:
    return "no bound" if gap is None else "proved" if gap <= PROOF_GAP else share(gap)


def share(value: float) -> str:
    return f"{round(100 * value, 4) + 0.0:.4f}%"
