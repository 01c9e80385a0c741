"""The Lagrangian bound: prices that climb towards the bound of the strong linear relaxation.

The climb is Barahona and Anbil's volume algorithm. It steps from the best prices so far along a running
average of subgradients, and the same average of the relaxed choices tends to the relaxation's solution.
"""

import numpy as np

from locopt.arrays import Bools, Floats
from locopt.solvers.jit import kernel
from locopt.solvers.sites.dual import Dual
from locopt.solvers.sites.node import Node, Routes


def lagrangian_bound(node: Node, dual: Dual, *, cutoff: float, at_root: bool) -> Dual:
    """Climb for one round. The bound has settled once a round closes little of what is left of the gap."""
    prices, openness = dual.prices.copy(), dual.openness.copy()
    value, step = _climb(
        node.routes,
        node.fixed,
        -1 if node.p is None else node.p,
        prices,
        openness,
        np.zeros(len(prices)),
        dual.scale,
        max(dual.step, 0.01) if at_root and dual.step else 0.1,
        (cutoff - node.paid) * 1.00001,
        cutoff - node.paid,
        100 if at_root else 50,
        0.1,
        1.1,
        0.95,
    )
    value += node.paid
    return Dual(
        value,
        prices,
        openness,
        dual.scale,
        step,
        value - dual.value <= (0.02 if at_root else 0.15) * (cutoff - value),
    )


@kernel
def _relax(routes: Routes, fixed: Floats, p: int, prices: Floats, chosen: Bools, unserved: Floats) -> float:
    """L(v) without `paid`. Fills in the sites chosen and the subgradient, 1 − #{chosen j: c_ij < v_i}."""
    start, site, cost, ceiling = routes
    net, end = fixed.copy(), start[1:].copy()
    value = 0.0
    for i, price in enumerate(prices):
        value += price
        for k in range(start[i], start[i + 1]):
            if cost[k] >= price:
                end[i] = k
                break
            net[site[k]] -= price - cost[k]
    value += _choose(net, p, chosen)
    for i in range(len(prices)):
        serving = 0
        for k in range(start[i], end[i]):
            serving += chosen[site[k]]
        unserved[i] = 1 - serving if serving or prices[i] < ceiling[i] else 0
    return value


@kernel
def _choose(net: Floats, p: int, chosen: Bools) -> float:
    """Mark the p least net costs, or the negative ones if p is -1, and return their sum."""
    threshold = 0.0 if p < 0 else _kth_least(net.copy(), p - 1)
    total, count = 0.0, 0
    for j in range(len(net)):
        chosen[j] = net[j] < threshold
        count += chosen[j]
    for j in range(len(net)):
        if count < p and net[j] == threshold:
            chosen[j] = True
            count += 1
        total += net[j] if chosen[j] else 0.0
    return total


@kernel
def _kth_least(values: Floats, k: int) -> float:
    """Quickselect, in place. numba's own `partition` takes seconds to compile."""
    low, high = 0, len(values) - 1
    while low < high:
        pivot, left, right = values[k], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        if right < k:
            low = left
        if k < left:
            high = right
    return float(values[k])


@kernel
def _climb(
    routes, fixed, p, prices, openness, direction, scale, step, target, cutoff, steps, weight, grow, shrink
):
    start, _, cost, ceiling = routes
    chosen, unserved, trial = np.empty(len(fixed), np.bool_), np.empty(len(prices)), np.empty(len(prices))
    for i in range(len(prices)):
        prices[i] = min(max(prices[i], cost[start[i]]), ceiling[i])
    best = _relax(routes, fixed, p, prices, chosen, unserved)
    for _ in range(steps):
        norm = 0.0
        for i in range(len(prices)):
            direction[i] += weight * (unserved[i] - direction[i])
            norm += scale[i] * direction[i] ** 2
        for j in range(len(fixed)):
            openness[j] += weight * (chosen[j] - openness[j])
        if best >= cutoff or norm == 0:
            break
        length = step * (target - best) / norm
        for i in range(len(prices)):
            trial[i] = min(max(prices[i] + length * scale[i] * direction[i], cost[start[i]]), ceiling[i])
        value = _relax(routes, fixed, p, trial, chosen, unserved)
        if value > best:
            best = value
            agreement = 0.0
            for i in range(len(prices)):
                prices[i] = trial[i]
                agreement += scale[i] * direction[i] * unserved[i]
            if agreement >= 0:
                step = min(2.0, step * grow)
        else:
            step *= shrink
    return best, step
