"""The Lagrangian relaxation that every bound here uses (Cornuéjols, Fisher and Nemhauser, 1977).

The constraint that market i be served is relaxed with a multiplier, its price v_i ≤ fallback_i. Site j then
has the net cost

    net_j = f_j − Σ_i max(0, v_i − c_ij),

and L(v) = paid + Σ_i v_i + Σ_j net_j, over the sites that `selection.py` chooses by their net costs, is a
lower bound whatever the prices (`node.py` defines paid and fallback). The bounds differ only in how they
choose them.

Rounding cannot spoil it. A plan costs at least paid + Σ_i v_i + Σ_j net_j over its own sites, and that stays
true if each net_j is understated. So `understated` takes each one's rounding error off, `relaxed_cost` takes
off the error of the last sum, and every test by reduced cost holds for the figures as they then stand.
"""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from locopt.common.arrays import Bools, Floats
from locopt.common.run import Run
from locopt.solvers.jit import kernel
from locopt.solvers.nested_counts import Counts
from locopt.solvers.rounding import sum_error
from locopt.solvers.uncapacitated.node import Arcs, Node
from locopt.solvers.uncapacitated.selection import select


@dataclass(frozen=True)
class Dual:
    """A node's best bound so far, its latest prices and net costs, and each site's `fractional` opening y_j.

    `converged` says that another round is not worth the time. The rest lets an iterative bound go on: the
    `scale` of each price, the ratio of steps in v to steps in y, and the number of `stalled` rounds.
    """

    value: float
    prices: Floats
    net: Floats
    fractional: Floats
    scale: Floats
    step_ratio: float = 0.3
    stalled: int = 0
    converged: bool = False


class Bound(Protocol):
    """The replaceable part of the search. Each call is short."""

    def __call__(self, node: Node, dual: Dual, *, cutoff: float, at_root: bool, run: Run) -> Dual: ...


def first_dual(node: Node, chosen: Bools, known: Floats | None = None) -> Dual:
    """A dual to begin with, from a good choice of sites and any prices `known` for the whole problem."""
    start, _, cost, _ = node.arcs
    first, last = start[:-1].astype(np.int64), start[1:].astype(np.int64) - 1
    spacing, markets = len(chosen) // max(1, int(chosen.sum())), max(1, len(first))
    scale = cost[np.minimum(first + 2 * spacing + 1, last)] - cost[first]
    scale += node.fixed.sum() / (spacing + 1) / markets
    scale = np.where(scale > 0, scale, scale.sum() / markets or 1.0)
    guess = cost[np.minimum(first + spacing // 2, last)] if known is None else known[node.markets]
    prices = np.minimum(guess, node.arcs.fallback)
    return Dual(0.0, prices, net_costs(node.arcs, node.fixed, prices), chosen.astype(np.float64), scale)


def narrowed(dual: Dual, node: Node, below: Node) -> Dual:
    """A node's dual for a node below it. The net costs are only a guide until the next bound."""
    markets, sites = node.positions_of(below)
    prices = np.minimum(dual.prices[markets], below.arcs.fallback)
    net, fractional = dual.net[sites], dual.fractional[sites]
    return replace(dual, prices=prices, net=net, fractional=fractional, scale=dual.scale[markets])


def at_prices(node: Node, dual: Dual, prices: Floats) -> Dual:
    """The dual at these prices, for a bound that knows no more than that the sites they pay for may open."""
    net = net_costs(node.arcs, node.fixed, prices)
    likely = net <= 1e-9 * node.fixed if node.p is None else rounded(node, -net)
    value = max(dual.value, node.paid + relaxed_cost(prices, net, node.counts))
    return replace(dual, value=value, prices=prices, net=net, fractional=0.1 + 0.5 * likely, converged=True)


def rounded(node: Node, fractional: Floats) -> Bools:
    """The sites that are more open than closed, or the nearest number that is allowed of the most open."""
    chosen: Bools = fractional > 0.5
    count = np.count_nonzero(chosen)
    if (allowed := min(max(count, node.counts.least[0]), node.counts.most[0])) != count:
        chosen[:] = False
        chosen[np.argpartition(-fractional, allowed - 1)[:allowed]] = True
    return chosen


def relaxed_cost(prices: Floats, net: Floats, counts: Counts) -> float:
    """L(v) without `paid`."""
    return safe_sum(prices, net[select(counts, net).chosen])


def safe_sum(prices: Floats, net: Floats) -> float:
    """The sum of both, less the error of a sum whose terms may cancel. No price is negative."""
    income = prices.sum()
    return float(income + net.sum() - sum_error(len(prices) + len(net)) * (income + np.abs(net).sum()))


def last_chosen(net: Floats, p: int | None) -> float:
    """The net cost that a site must beat to count in L(v), when only the whole number is limited."""
    return 0.0 if p is None else float(np.partition(net, p - 1)[p - 1])


def shrunk(node: Node, dual: Dual, cutoff: float, least_share: float = 0.0) -> Node | None:
    """The node with only the sites and arcs that a plan below the cutoff may use; None if there is none.

    It is left as it is unless `least_share` of its sites can be decided. The slack, cutoff − L(v), is
    overstated by the error of taking each site's reduced cost from it.
    """
    chosen, reduced, rise = select(node.counts, dual.net)
    slack = cutoff - node.paid - safe_sum(dual.prices, dual.net[chosen])
    slack += sum_error(len(dual.net)) * abs(slack)
    decided = rise >= slack
    if np.count_nonzero(decided) < least_share * len(decided):
        return node
    usable = _usable_arcs(node.arcs, dual.prices, reduced, slack)
    return node.decide(decided & chosen, decided & ~chosen, usable) if slack > 0 else None


def net_costs(arcs: Arcs, fixed: Floats, prices: Floats) -> Floats:
    """At most net_j = f_j − Σ_i max(0, v_i − c_ij)."""
    return understated(_net_costs(arcs, fixed, prices), fixed, len(prices))


def understated(net: Floats, fixed: Floats, markets: int) -> Floats:
    """Net costs as summed, less their error. The magnitudes of a site's terms add up to 2 f_j − net_j."""
    return net - sum_error(markets) * (2 * fixed - net)


@kernel
def _net_costs(arcs: Arcs, fixed: Floats, prices: Floats) -> Floats:
    start, site, cost, _ = arcs
    net = fixed.copy()
    for i in range(len(prices)):
        for k in range(start[i], start[i + 1]):
            if cost[k] >= prices[i]:
                break
            net[site[k]] -= prices[i] - cost[k]
    return net


@kernel
def _usable_arcs(arcs: Arcs, prices: Floats, reduced: Floats, slack: float) -> Bools:
    """The arcs whose use raises the bound by less than `slack`.

    If j is the first open site on market i's list, the plan costs at least L(v) + max(0, c_ij − v_i)
    + max(0, reduced_j), plus max(0, −reduced_k) for each site k before j, since those are closed.
    """
    start, site, cost, _ = arcs
    usable = np.zeros(len(site), np.bool_)
    for i in range(len(prices)):
        left = slack
        for k in range(start[i], start[i + 1]):
            excess = max(0.0, cost[k] - prices[i])
            if excess >= left:
                break
            usable[k] = excess + max(0.0, reduced[site[k]]) < left
            left -= max(0.0, -reduced[site[k]])
    return usable
