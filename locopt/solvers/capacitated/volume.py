"""Steps of the volume algorithm (Barahona and Anbil, 2000) on a core of sites. None of it needs to be exact.

A step goes from the best prices along M g, where g is a running mean of the subgradients. L has long, narrow
ridges that plain steps would crawl along, so the metric has a term for each of the two commonest:

    M = diag(scale) + boost × d dᵀ + scale_θ × u uᵀ.

Where storages are full, all prices must rise together, by the demands d. The steadier the total shortfall
d · g is from step to step, the greater the boost. And when θ rises, so must each market's price, by its
uncovered volume u_i, with u_θ = 1.
"""

from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Floats, Ints
from locopt.solvers.capacitated.arcs import Arcs, Subproblem, list_arcs
from locopt.solvers.capacitated.relaxation import (
    Evaluation,
    estimate_site,
    magnitude_of,
    relaxed_cost,
    solve_site,
    subgradient,
)
from locopt.solvers.jit import lean_inner, lean_kernel

_LARGEST_PRICE = 1e4  # in cutoffs: a price may exceed a whole plan's cost, but beyond this its error does too
_MOST_STEP, _GROWTH, _SHRINKAGE, _PATIENCE = 2.0, 1.1, 0.66, 10  # after a good step; after so many failures
_LEAST_WEIGHT, _MOST_WEIGHT = 0.003, 0.1  # of the latest subgradient in the running mean
_OVERSHOOT, _LEAST_AIM, _MOST_AIM = 1.5, 0.001, 0.1  # the rise aimed at: of the gap, and of the sum of scales
_BOOST, _BOOST_POWER, _MOST_BOOST, _MEMORY = 0.5, 0.75, 50.0, 0.05
_FEWEST_STEPS, _MOST_STEPS = 30, 100  # in a round: the more, the dearer it is to price all sites
_WORK_A_CALL = 30_000_000  # arcs visited between two looks at the clock
_STEP, _FAILURES, STEPS, SHARES_WEIGHT, _NOISE, _TOTAL_NOISE = range(6)


class Volume(NamedTuple):
    """The best prices on the core, and the running means of subgradients, of choices and of the x_ij."""

    prices: Floats
    direction: Floats
    fractional: Floats
    shares: Floats
    """A row for each site, or none at all. They are to be divided by `pace[SHARES_WEIGHT]`."""
    pace: Floats
    """The entries from `_STEP` to `_TOTAL_NOISE`: the last two are mean squares of g_i and of d · g / Σ d."""
    trial: Floats
    gradient: Floats
    scaled: Floats


class Metric(NamedTuple):
    scale: Floats
    """For each market, and last for θ."""
    size: float
    """The sum of the markets' scales."""
    uncovered: Floats
    ceiling: Floats
    """The highest prices that the listed arcs are enough for."""


def new_volume(prices: Floats, fractional: Floats, first_step: float, *, with_shares: bool) -> Volume:
    shares = np.zeros((len(fractional) if with_shares else 0, len(prices) - 1))
    pace, (direction, *others) = np.array([first_step, 0, 0, 1, 0.1, 0.1]), np.zeros((4, len(prices)))
    return Volume(prices, direction, fractional, shares, pace, *others)


@lean_kernel
def climb(
    sub: Subproblem,
    arcs: Arcs,
    core: Ints,
    e: Evaluation,
    v: Volume,
    metric: Metric,
    bounds: tuple[float, float],
) -> None:
    """One round of steps. `bounds` are L at the present prices, and the cutoff."""
    (bound, cutoff), (m, n), listed, pace, size = bounds, sub.cost.shape, 0, v.pace, metric.size
    for j in core:
        listed = list_arcs(sub, j, v.prices, metric.ceiling, arcs, listed)
    steps = min(max(_FEWEST_STEPS, 2 * n * m // (n + listed)), _MOST_STEPS, 2 + _WORK_A_CALL // (n + listed))
    for _ in range(steps):
        boost = min(_BOOST * (pace[_NOISE] / pace[_TOTAL_NOISE]) ** _BOOST_POWER, _MOST_BOOST) * size
        norm, _, _ = _scaled(sub, metric, boost, v, v.direction)
        if bound >= cutoff or (pace[STEPS] and norm <= 1e-20 * size):  # rounding error would ask a huge step
            break
        aim = min(_OVERSHOOT * max(cutoff - bound, _LEAST_AIM * size), _MOST_AIM * (size + abs(bound)))
        _step(sub, metric, v, pace[_STEP] * aim / norm if pace[STEPS] else 0.0, _LARGEST_PRICE * cutoff)
        magnitude = magnitude_of(sub, v.trial)
        for j in core:
            if sub.opened[j]:
                solve_site(sub, arcs, v.trial, j, e, magnitude)
            else:
                estimate_site(sub, arcs, v.trial, j, e)
        value = relaxed_cost(sub, arcs, v.trial, core, e)
        subgradient(sub, arcs, core, e, v.gradient)
        own, across, shortfall = _scaled(sub, metric, boost, v, v.gradient)
        _blend(v, arcs, e, core, _weight(pace, norm, across, own))
        pace[_NOISE] += _MEMORY * ((own - boost * shortfall**2) / size - pace[_NOISE])
        pace[_TOTAL_NOISE] += _MEMORY * (shortfall**2 + 1e-12 - pace[_TOTAL_NOISE])
        _adapt_step(v, value > bound, across >= 0)
        bound = max(bound, value)


@lean_inner
def _scaled(
    sub: Subproblem, metric: Metric, boost: float, v: Volume, g: Floats
) -> tuple[float, float, float]:
    """Set `v.scaled` to M g. Returns its products with g and with the direction, and d · g / Σ d."""
    n, scale, uncovered, demand = len(sub.demand), metric.scale, metric.uncovered, sub.demand
    shortfall, along = 0.0, g[n]
    for i in range(n):
        shortfall, along = shortfall + demand[i] * g[i], along + uncovered[i] * g[i]
    shortfall, along = shortfall / sub.total, scale[n] * along if v.prices[n] > 0 or along > 0 else 0.0
    v.scaled[n], own, across, together = (
        along,
        along * g[n],
        along * v.direction[n],
        boost * shortfall / sub.total,
    )
    for i in range(n):
        v.scaled[i] = scale[i] * g[i] + together * demand[i] * sub.waiting[i] + along * uncovered[i]
        own, across = own + v.scaled[i] * g[i], across + v.scaled[i] * v.direction[i]
    return own, across, shortfall


@lean_inner
def _step(sub: Subproblem, metric: Metric, v: Volume, length: float, largest: float) -> None:
    """Set the trial prices. If θ is held at 0, so is its effect on the others."""
    n = len(sub.demand)
    theta = v.prices[n] + length * v.scaled[n]
    v.trial[n] = min(max(theta, 0.0), largest / sub.total)
    held_back = v.trial[n] - theta
    for i in range(n):
        price = v.prices[i] + length * v.scaled[i] + held_back * metric.uncovered[i]
        v.trial[i] = min(max(price, -largest), largest, metric.ceiling[i])


@lean_inner
def _weight(pace: Floats, norm: float, across: float, own: float) -> float:
    """The subgradient's weight that makes the direction shortest, within limits. A plan takes it all."""
    pace[STEPS] += 1
    if own == 0:
        return 1.0
    if pace[STEPS] * _MOST_WEIGHT < 1:
        return float(1 / pace[STEPS])
    return min(_MOST_WEIGHT, max(_LEAST_WEIGHT, (norm - across) / (abs(norm - 2 * across + own) + 1e-300)))


@lean_inner
def _blend(v: Volume, arcs: Arcs, e: Evaluation, core: Ints, weight: float) -> None:
    """Bring the running means up to date. The shares' weight grows, which spares lowering all the others."""
    for i in range(len(v.gradient)):
        v.direction[i] += weight * (v.gradient[i] - v.direction[i])
    added = v.pace[SHARES_WEIGHT] * weight / max(1 - weight, 1e-3)
    v.pace[SHARES_WEIGHT] += added
    for j in core:
        v.fractional[j] += weight * (e.chosen[j] - v.fractional[j])
        for place in range(arcs.start[j], e.end[j] if e.chosen[j] and len(v.shares) else 0):
            k = e.items.arc[place]
            v.shares[j, arcs.market[k]] += added * e.items.volume[place] / arcs.volume[k]


@lean_inner
def _adapt_step(v: Volume, rose: bool, onward: bool) -> None:
    """Keep prices that `rose`, and lengthen the step if the subgradient there points `onward` too."""
    pace = v.pace
    if rose:
        for i in range(len(v.prices)):
            v.prices[i] = v.trial[i]
        pace[_STEP], pace[_FAILURES] = min(_MOST_STEP, pace[_STEP] * (_GROWTH if onward else 1.0)), 0
    elif pace[_FAILURES] < _PATIENCE:
        pace[_FAILURES] += 1
    else:
        pace[_STEP], pace[_FAILURES] = pace[_STEP] * _SHRINKAGE, 0
