"""The primal-dual hybrid gradient method (Chambolle and Pock, 2011) on the Lagrangian:

    min over y, max over v:  Σ_i v_i + Σ_j y_j net_j(v),    0 ≤ y_j ≤ 1,  v_i ≤ fallback_i,

and Σ_j y_j within the limits of each nested group of sites. Its value is the strong LP bound. Each market and
site has a step length of its own (Pock and Chambolle, 2011), and the steps are reflected and anchored as in
the Halpern iteration of Lu and Yang (2024).
"""

import numpy as np

from locopt.common.arrays import Floats
from locopt.solvers.jit import kernel
from locopt.solvers.uncapacitated.node import Arcs
from locopt.solvers.uncapacitated.projection import Groups, project

_STEPS = 40
_REFLECTION = 0.9

Pair = tuple[Floats, Floats]
"""An array over the markets, and one over the sites."""


@kernel
def step_lengths(arcs: Arcs, prices: Floats, scale: Floats, sites: int, unpaid_weight: float) -> Pair:
    """σ_i = s_i / (arcs of i) and τ_j = 1 / (Σ s_i over the arcs to j), s being the `scale`.

    An arc with c_ij > v_i counts only as `unpaid_weight`. With 1, convergence is certain.
    """
    start, site, cost, _ = arcs
    sigma, load = np.empty(len(prices)), np.zeros(sites)
    for i in range(len(prices)):
        count = 0.0
        for k in range(start[i], start[i + 1]):
            weight = 1.0 if cost[k] <= prices[i] else unpaid_weight
            load[site[k]] += weight * scale[i]
            count += weight
        sigma[i] = scale[i] / max(count, 1.0)
    least = 0.01 * scale.sum() / max(1, sites)
    for j in range(sites):
        load[j] = 1 / (load[j] + least)
    return sigma, load


@kernel
def iterate(arcs: Arcs, fixed: Floats, groups: Groups, net: Floats, anchor: Pair, lengths: Pair) -> Pair:
    """(v, y) some steps on from the `anchor` z0 = (v0, y0), where the net costs are `net`.

    A step goes from z = (v, y) to z' = (v', y'), and then to a blend of z0 and the reflection of z in z':

        y' is the projection of y_j − τ_j net_j(v) within the limits
        v'_i maximises x − Σ_j (2 y'_j − y_j) max(0, x − c_ij) − (x − v_i)² / 2σ_i,  over x ≤ fallback_i
    """
    (v0, y0), (sigma, tau) = anchor, lengths
    start, site, cost, fallback = arcs
    v, y, net = v0.copy(), y0.copy(), net.copy()
    next_v, next_y, ahead = v0.copy(), y0.copy(), y0.copy()
    lowest, shifts = y0.copy(), np.zeros(2 * len(groups.least))
    for step in range(_STEPS):
        pull = 1 / (step + 2)
        for j in range(len(y)):
            ahead[j] = y[j] - tau[j] * net[j]
        project(groups, ahead, tau, shifts, lowest, next_y)
        for j in range(len(y)):
            ahead[j] = 2 * next_y[j] - y[j]
            y[j] = (1 - pull) * (next_y[j] + _REFLECTION * (next_y[j] - y[j])) + pull * y0[j]
            net[j] = fixed[j]
        for i in range(len(v)):
            price, length = v[i] + sigma[i], sigma[i]
            first, end = start[i], start[i + 1]
            for k in range(first, end):
                if cost[k] >= price:
                    break
                price = max(cost[k], price - length * ahead[site[k]])
            price = next_v[i] = min(price, fallback[i])
            price = v[i] = (1 - pull) * (price + _REFLECTION * (price - v[i])) + pull * v0[i]
            for k in range(first, end):
                if cost[k] >= price:
                    break
                net[site[k]] -= price - cost[k]
    return next_v, next_y


@kernel
def fractional_cost(arcs: Arcs, fixed: Floats, fractional: Floats, prices: Floats) -> float:
    """The cost if each market fills its demand from the cheapest sites, as far as each is open.

    What they leave unfilled pays the fallback or, if there is none, twice the market's price.
    """
    start, site, cost, fallback = arcs
    total = 0.0
    for j in range(len(fixed)):
        total += fixed[j] * fractional[j]
    for i in range(len(fallback)):
        left, last = 1.0, prices[i]
        for k in range(start[i], start[i + 1]):
            share = min(left, fractional[site[k]])
            total += share * cost[k]
            left -= share
            last = max(last, cost[k])
            if left <= 0:
                break
        total += left * (fallback[i] if fallback[i] < np.inf else 2 * last)
    return total
