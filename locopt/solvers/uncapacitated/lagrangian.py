"""The Lagrangian bound: dual ascent by `pdhg.py` towards the bound of the strong linear relaxation.

Few sites are open at all in that relaxation. So each round works on a small core of sites, and only the
bound at its end takes in all of them. Nothing here but that last L(v) needs to be exact.
"""

from dataclasses import replace

import numpy as np

from locopt.common.arrays import Bools, Floats
from locopt.common.run import Run
from locopt.solvers.jit import kernel
from locopt.solvers.nested_counts import Counts
from locopt.solvers.uncapacitated.dual import Dual, net_costs, relaxed_cost
from locopt.solvers.uncapacitated.node import Arcs, Node, renumbered
from locopt.solvers.uncapacitated.pdhg import fractional_cost, iterate, step_lengths
from locopt.solvers.uncapacitated.projection import groups_of
from locopt.solvers.uncapacitated.selection import can_be_met, select

_MARGIN = 0.02  # a site may join the core if its reduced cost is below this share of what an open site earns
_AMPLE_OPENING = 1.5  # Σ y_j on a market's list
_STEP_RATIOS = 0.02, 1.0  # the least and the most
_HIGHEST_PRICE = 1024  # in cutoffs: any prices give a bound, but its allowance for rounding grows with them
_FARTHEST_AIM = 1.05  # in bounds: a far cutoff, as when there is no plan, must not excuse a rough bound
_LEAST_PROGRESS = 0.02  # a round that closes less of the way to the aim has stalled
_AT_ROOT, _BELOW_ROOT = (0.1, 14), (0.5, 4)  # converged at this duality gap, of that way, or so many stalls


def lagrangian_bound(node: Node, dual: Dual, *, cutoff: float, at_root: bool, run: Run) -> Dual:
    """Ascend for one round. It has converged once the relaxation is seen to end short of the cutoff."""
    core = _core(node, dual)
    arcs = _core_arcs(core, node.arcs, dual.prices, dual.fractional)
    # A market that few sites reach may need a price far above its costs, so the steps grow with the price.
    scale = np.maximum(dual.scale, dual.prices - node.arcs.cost[node.arcs.start[:-1]])
    on_core = replace(dual, fractional=dual.fractional[core], scale=scale)
    counts = _among(node.counts, core)
    prices, core_fractional, step_ratio, primal = _pdhg_round(arcs, node.fixed[core], counts, on_core, run)
    prices = np.fmax(0.0, np.fmin(prices, np.minimum(node.arcs.fallback, _HIGHEST_PRICE * cutoff)))
    fractional = np.zeros(len(core))
    fractional[core] = core_fractional
    net = net_costs(node.arcs, node.fixed, prices)
    relaxed = relaxed_cost(prices, net, node.counts)
    value = max(dual.value, node.paid + relaxed)
    aim = min(cutoff, _FARTHEST_AIM * value)
    stalled = 0 if value - dual.value > _LEAST_PROGRESS * (aim - value) else dual.stalled + 1
    gap, patience = _AT_ROOT if at_root else _BELOW_ROOT
    converged = primal - relaxed < gap * (aim - node.paid - relaxed) or stalled >= patience or value >= cutoff
    return Dual(value, prices, net, fractional, dual.scale, step_ratio, stalled, converged)


def _core(node: Node, dual: Dual) -> Bools:
    chosen, reduced, _ = select(node.counts, dual.net)
    earned = (node.fixed - dual.net)[chosen].mean() if chosen.any() else node.fixed.mean()
    core = _core_sites(node.arcs, dual.prices, reduced, dual.fractional, _MARGIN * float(earned))
    return core if can_be_met(_among(node.counts, core)) else core | chosen


def _among(counts: Counts, sites: Bools) -> Counts:
    return Counts(counts.group[sites], *counts[1:])


def _pdhg_round(
    arcs: Arcs, fixed: Floats, counts: Counts, dual: Dual, run: Run
) -> tuple[Floats, Floats, float, float]:
    """New v, y and step ratio on the core, and the cost of that y."""
    v0, y0 = dual.prices, dual.fractional
    net = net_costs(arcs, fixed, v0)
    gap = fractional_cost(arcs, fixed, y0, v0) - relaxed_cost(v0, net, counts)
    # Steps that discount unpaid arcs are much faster, but now and then diverge. Then take the safe ones.
    for unpaid_weight in (0.3, 1.0):
        sigma, tau = step_lengths(arcs, v0, dual.step_ratio * dual.scale, len(fixed), unpaid_weight)
        v, y = iterate(arcs, fixed, groups_of(counts), net, (v0, y0), (sigma, tau))
        primal = fractional_cost(arcs, fixed, y, v)
        if primal - relaxed_cost(v, net_costs(arcs, fixed, v), counts) <= 3 * abs(gap) or run.expired():
            break
    # The side that had further to go gets the longer steps next time.
    moved_v, moved_y = float(((v - v0) ** 2 / sigma).sum()), float(((y - y0) ** 2 / tau).sum())
    ratio = min(max(moved_v / moved_y, 1 / 16), 16) if moved_y else 16
    return v, y, min(max(dual.step_ratio * ratio**0.2, _STEP_RATIOS[0]), _STEP_RATIOS[1]), primal


@kernel
def _core_sites(arcs: Arcs, prices: Floats, reduced: Floats, fractional: Floats, limit: float) -> Bools:
    """The sites that are partly open and, for each market, the best of the others that it pays into."""
    start, site, cost, _ = arcs
    core, merit = np.empty(len(reduced), np.bool_), np.empty(len(reduced))
    for j in range(len(reduced)):
        core[j] = fractional[j] > 0
        merit[j] = np.inf if core[j] else reduced[j]
    for i in range(len(prices)):
        best, least = site[start[i]], limit
        for k in range(start[i], start[i + 1]):
            if cost[k] > prices[i]:
                break
            if merit[site[k]] < least:
                best, least = site[k], merit[site[k]]
        core[best] |= least < limit
    return core


@kernel
def _core_arcs(core: Bools, arcs: Arcs, prices: Floats, fractional: Floats) -> Arcs:
    """The arcs to the core. A market's list ends beyond its price, once the opening on it is ample."""
    start, site, cost, fallback = arcs
    number, count = renumbered(core)
    room = min(len(site), count * len(prices))
    new_start, new_site = np.zeros(len(start), np.uint32), np.empty(room, np.uint32)
    new_cost, new_fallback = np.empty(room), fallback.copy()
    size = 0
    for i in range(len(prices)):
        covered = 0.0
        for k in range(start[i], start[i + 1]):
            if core[site[k]]:
                if covered >= _AMPLE_OPENING and cost[k] > prices[i]:
                    new_fallback[i] = cost[k]
                    break
                new_site[size], new_cost[size] = number[site[k]], cost[k]
                covered += fractional[site[k]]
                size += 1
        new_start[i + 1] = size
    return Arcs(new_start, new_site[:size], new_cost[:size], new_fallback)
