"""Mixed-integer rounding cuts (Nemhauser and Wolsey, 1990) on the capacity that must open.

The open rows hold all that is not delivered directly: Σ_j a_j open_j >= b. For any divisor δ, with f the
fractional part of b / δ and f_j that of a_j / δ, every whole solution then has

    Σ_j (⌊a_j / δ⌋ + min(f_j / f, 1)) open_j >= ⌈b / δ⌉.

So a demand of 11.4 standard storages needs 12 of them. Each cut is derived in exact fractions, and its
coefficients are rounded up.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Floats
from locopt.solvers.network.branch import Branch
from locopt.solvers.network.task import Task

_MOST_CUTS = 3
_MOST_SIZES = 4  # the commonest capacities, which with their differences are tried as divisors
_LEAST_VIOLATION = 0.02
_MOST_UNITS = 1e4  # of a divisor in the demand


class Cuts(NamedTuple):
    """coefficients @ open >= least, with a line for each cut."""

    coefficients: Floats
    least: Floats

    @classmethod
    def none(cls, task: Task) -> "Cuts":
        return cls(np.empty((0, task.rows)), np.empty(0))


def violated_cuts(task: Task, branch: Branch, fractional: Floats) -> Cuts:
    """Cuts that hold in this branch, and that the fractional opening breaks most."""
    capacity = np.minimum(task.limits(0.5).most[: task.rows], task.total)
    sizes, size = np.unique(capacity, return_inverse=True)
    weight = np.bincount(size, fractional * ~branch.kept[task.site], len(sizes))
    common = sizes[np.argsort(-weight, kind="stable")[: min(_MOST_SIZES, np.count_nonzero(weight))]]
    cuts = []
    for base in 0.0, *common:
        row = _covering_row(task, branch, capacity, base)
        divisors = np.unique(np.abs(common - base))
        cuts += [
            _rounded(*row, Fraction(divisor)) for divisor in divisors[divisors * _MOST_UNITS > task.total]
        ]
    violations = np.array([cut.least[0] - cut.coefficients[0] @ fractional for cut in cuts])
    worst = [cuts[n] for n in np.argsort(-violations)[:_MOST_CUTS] if violations[n] > _LEAST_VIOLATION]
    return Cuts(*map(np.concatenate, zip(Cuts.none(task), *worst, strict=True)))


def _covering_row(
    task: Task, branch: Branch, capacity: Floats, base: float
) -> tuple[list[Fraction], Fraction]:
    """a and b, less the least size of each kept site, and less `base` for each other row that can open."""
    smallest = np.full(len(task.kept), np.inf)
    np.minimum.at(smallest, task.site[branch.allowed], capacity[branch.allowed])
    taken = np.where(branch.kept, smallest, base)
    held = [*task.limits(0.5).most[task.rows + task.deliverers], *smallest[branch.kept]]
    others = Fraction(base) * int(branch.most - branch.kept.sum())
    wanted = Fraction(task.total * (1 - 1e-12)) - sum(map(Fraction, held)) - others
    return [Fraction(a) - Fraction(b) for a, b in zip(capacity, taken[task.site], strict=True)], wanted


def _rounded(sizes: list[Fraction], wanted: Fraction, divisor: Fraction) -> Cuts:
    part = wanted / divisor % 1 or Fraction(1)
    exact = {size: size // divisor + min(size / divisor % 1 / part, Fraction(1)) for size in set(sizes)}
    coefficients = np.nextafter([float(exact[size]) for size in sizes], np.inf)
    return Cuts(coefficients[None], np.array([float(math.ceil(wanted / divisor))]))
