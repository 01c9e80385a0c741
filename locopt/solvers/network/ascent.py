"""The volume algorithm (Barahona and Anbil, 2000), which raises the Lagrangian bound to the strong LP bound.

From the best multipliers u it tries u + step × shortfall × S g / (g · S g). The direction g is a running mean
of subgradients, the scale S suits each multiplier's own size, and the shortfall is how far the step aims to
raise the bound.
"""

import numpy as np

from locopt.common.arrays import Floats
from locopt.common.run import Run
from locopt.solvers.network.branch import Branch
from locopt.solvers.network.cuts import Cuts
from locopt.solvers.network.duals import Prices, priced_arcs
from locopt.solvers.network.relaxation import Dual, Relaxation
from locopt.solvers.network.task import Task

_LARGEST_PRICE = 1e4  # in whole designs: beyond it, a price's rounding error is more than the gap of a proof
_FIRST_STEP, _LEAST_STEP, _MOST_STEP = 0.5, 1e-4, 2.0
_GROWTH, _SHRINKAGE, _PATIENCE = 1.1, 0.66, 4  # of the step: after a good step, and after so many failures
_LEAST_WEIGHT, _MOST_WEIGHT = 0.01, 0.1  # of the latest subgradient in the running mean
_LEAST_LIMIT = 0.01  # of the total volume: a smaller limit is scaled as if it were this large


class Ascent:
    def __init__(self, task: Task, storages: int, cutoff: float, run: Run) -> None:
        """`storages` is about how many rows a good design opens. Arcs beyond the `cutoff` set no scale."""
        self._task, self._run, self._cuts = task, run, Cuts.none(task)
        self._span = max(cutoff - task.least_fixed_cost, 0.0)
        ranked = np.sort(priced_arcs(task, Prices.none(task)), axis=1)
        last, markets = np.isfinite(ranked).sum(axis=1) - 1, np.arange(len(ranked))
        first, wide, self._dearest = (
            np.minimum(ranked[markets, np.minimum(last, rank)], ranked[:, 0] + self._span)
            for rank in (task.rows // (2 * storages), 2 * task.rows // storages, ranked.shape[1])
        )
        spread = wide - ranked[:, 0]
        self._unit = (spread.sum() or np.abs(task.fixed).sum() or 1.0) / task.total
        self._scale = spread + self._unit * task.volume
        self._largest = np.full(len(first), _LARGEST_PRICE * self._span)
        self._least = -self._largest
        _, most, allowance = task.limits(0.0)
        limits = np.append(most[task.rows :], allowance)
        scale = (limits < task.total) * self._unit / np.maximum(limits, _LEAST_LIMIT * task.total)
        self.first = self._extended(first, scale, task.total)
        """Multipliers to begin with."""

    def add_cuts(self, cuts: Cuts, multipliers: Floats) -> Floats:
        """Use these cuts from now on, which must be the first. Returns the multipliers with theirs."""
        self._cuts, mean_load = cuts, self._task.total / np.maximum(np.abs(cuts.least), 1.0)
        return self._extended(multipliers, self._unit * mean_load, 1.0)

    def climb(self, branch: Branch, multipliers: Floats, cutoff: float, effort: int) -> Dual:
        """Improve the multipliers until the bound reaches `cutoff` or stalls, in at most `effort` steps."""
        relaxation = Relaxation(self._task, branch, self._cuts)
        bound, direction = relaxation.evaluate(multipliers)
        fractional, step, failures = relaxation.choice.chosen.astype(np.float64), _FIRST_STEP, 0
        scale, size = self._scale_at(multipliers)
        for _ in range(effort):
            move = np.where((multipliers > self._least) | (direction > 0), scale * direction, 0.0)
            norm = move @ direction
            if bound >= cutoff or step < _LEAST_STEP or norm <= 1e-20 * size or self._run.expired():
                break
            trial = multipliers + step * self._shortfall(bound, cutoff, size) / norm * move
            trial = np.minimum(np.maximum(trial, self._least), self._largest)
            value, gradient = relaxation.evaluate(trial)
            change, across = gradient - direction, move @ gradient
            shortest = float((norm - across) / (scale * change @ change or 1.0))
            weight = min(_MOST_WEIGHT, max(_LEAST_WEIGHT, shortest))
            direction += weight * change
            fractional += weight * (relaxation.choice.chosen - fractional)
            if value > bound:
                bound, multipliers, failures, (scale, size) = value, trial, 0, self._scale_at(trial)
                step = min(_MOST_STEP, step * _GROWTH) if across >= 0 else step
            elif (failures := failures + 1) > _PATIENCE:
                step, failures = step * _SHRINKAGE, 0
        return relaxation.dual(multipliers, fractional)

    def _extended(self, multipliers: Floats, scale: Floats, volume: float) -> Floats:
        """Add multipliers that are not negative, for constraints whose terms come to this volume."""
        zeros, self._scale = np.zeros(len(scale)), np.append(self._scale, scale)
        self._least = np.append(self._least, zeros)
        self._largest = np.append(self._largest, zeros + _LARGEST_PRICE * self._span / volume)
        return np.append(multipliers, zeros)

    def _scale_at(self, multipliers: Floats) -> tuple[Floats, float]:
        """S, and its sum over the markets. One that few sites reach may need a price far above its costs."""
        scale, markets = self._scale.copy(), len(self._dearest)
        scale[:markets] += 10 * np.maximum(0.0, multipliers[:markets] - self._dearest)
        return scale, float(scale[:markets].sum())

    def _shortfall(self, bound: float, cutoff: float, size: float) -> float:
        """Somewhat past the cutoff, within limits."""
        farthest = 0.1 * (size + abs(bound - self._task.least_fixed_cost))
        return min(1.5 * max(cutoff - bound, 0.001 * size), farthest)
