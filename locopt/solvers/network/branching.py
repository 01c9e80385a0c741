"""Reliability branching (Achterberg, Koch and Martin, 2005) on the count, the sites and their sizes.

The candidates are numbered: each row, then each site, and last the count. A pseudocost is the mean rise of
the bound for a unit of change, downward or upward. A candidate that has none yet is tried out.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Floats
from locopt.solvers.network.branch import Branch
from locopt.solvers.network.relaxation import Dual
from locopt.solvers.network.task import Task

_MOST_TRIALS = 6  # at a node
_FRACTIONAL = 0.1  # no candidate is tried out that is closer than this to a whole number


class Child(NamedTuple):
    branch: Branch
    dual: Dual


class Branching:
    def __init__(self, task: Task, bounded: Callable[[Branch, Dual], Child | None]) -> None:
        """`bounded` tightens and bounds a branch from its parent's dual. None holds no better design."""
        self._task, self._bounded = task, bounded
        self._rises, self._changes = np.zeros((2, 2, task.rows + len(task.kept) + 1))

    def children(self, branch: Branch, dual: Dual, cutoff: float) -> list[Child]:
        """At most two, which between them hold the better designs of a branch that is not decided."""
        changes, best, most = self._fractions(branch, dual), list[Child](), -1.0
        scores, known = self._scores(changes), self._changes[0] > 0
        for candidate in np.argsort(-scores, kind="stable")[:_MOST_TRIALS]:
            if best and known[candidate] and scores[candidate] <= most:
                break
            if best and not changes[:, candidate].min() > _FRACTIONAL:
                continue
            both = [self._bounded(child, dual) for child in self._split(branch, dual, int(candidate))]
            rises = np.maximum([(child.dual.bound if child else cutoff) - dual.bound for child in both], 0.0)
            self._rises[:, candidate] += rises
            self._changes[:, candidate] += np.maximum(changes[:, candidate], _FRACTIONAL)
            if len(children := [child for child in both if child]) < len(both):
                return children
            if (score := float(np.sqrt(rises).prod())) > most:
                best, most = children, score
            if known[candidate]:
                break
        return best

    def _scores(self, changes: Floats) -> Floats:
        """The geometric mean of the two rises that each candidate promises. Negative where it is decided."""
        tried = self._changes > 0
        mean = self._rises.sum() / self._changes.sum() if self._rises.any() else 1.0
        pseudocosts = np.where(tried, self._rises / np.where(tried, self._changes, 1.0), mean)
        return np.where(np.isnan(changes[0]), -1.0, np.sqrt(pseudocosts * changes).prod(axis=0))

    def _fractions(self, branch: Branch, dual: Dual) -> Floats:
        """How far each candidate would move downward and upward. NaN where it is decided."""
        task, fractional = self._task, dual.fractional * branch.allowed
        sizes = np.bincount(task.site, branch.allowed, len(task.kept))
        opening, count = np.bincount(task.site, fractional, len(task.kept)), fractional.sum()
        down = np.concatenate([fractional, opening, [count % 1]])
        rivalled = branch.kept[task.site] | (opening[task.site] - fractional > _FRACTIONAL)
        rows, sites = branch.allowed & (sizes > 1)[task.site] & rivalled, (sizes > 0) & ~branch.kept
        free = np.concatenate([rows, sites, [branch.least < count < branch.most]])
        return np.where(free, np.clip([down, 1 - down], 0, 1), np.nan)

    def _split(self, branch: Branch, dual: Dual, candidate: int) -> tuple[Branch, Branch]:
        task, allowed = self._task, branch.allowed
        if candidate < task.rows:
            others = allowed & (np.arange(task.rows) != candidate)
            return branch._replace(allowed=others), branch.opening(task, candidate)
        if (site := np.arange(len(task.kept)) == candidate - task.rows).any():
            return branch._replace(allowed=allowed & ~site[task.site]), branch._replace(
                kept=branch.kept | site
            )
        count = math.floor((dual.fractional * allowed).sum())
        return branch._replace(most=count), branch._replace(least=count + 1)
