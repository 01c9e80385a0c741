"""What every bound has in common: a price for each market, and what those prices prove.

Let market i pay a price v_i ≤ ceiling_i in place of having to be served. Site j is then worth opening by

    net_j = f_j − Σ_i max(0, v_i − c_ij),

and L(v) = paid + Σ_i v_i + Σ_j net_j, over the p sites of least net cost (or all with a negative one),
is a lower bound whatever the prices. The bounds differ only in how they choose them.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from locopt.arrays import Bools, Floats
from locopt.solvers.jit import kernel
from locopt.solvers.sites.node import Child, Node, Routes


@dataclass(frozen=True)
class Dual:
    """Prices with their bound, and a guess between 0 and 1 at how far each site is open.

    `settled` says that asking the bound again is not worth the time. `scale` is the size of a fair change
    in each market's price, and `step` lets an iterative bound go on from where it was.
    """

    value: float
    prices: Floats
    openness: Floats
    scale: Floats
    step: float = 0.0
    settled: bool = False

    def inherited_by(self, child: Child) -> "Dual":
        node, markets, sites = child
        prices = np.minimum(self.prices[markets], node.routes.ceiling)
        return Dual(self.value, prices, self.openness[sites], self.scale[markets], self.step, self.settled)


class Bound(Protocol):
    """The replaceable part of the search. Each call is short, and the result's value is at most L(prices)."""

    def __call__(self, node: Node, dual: Dual, *, cutoff: float, at_root: bool) -> Dual: ...


def first_dual(node: Node, count: int) -> Dual:
    """Prices to begin with, if about `count` sites will be open."""
    start, _, cost, _ = node.routes
    first, last = start[:-1].astype(np.int64), start[1:].astype(np.int64) - 1
    spacing = len(node.fixed) // count
    scale = cost[np.minimum(first + 2 * spacing + 1, last)] - cost[first]
    scale += node.fixed.sum() / (spacing + 1) / max(1, len(first))
    scale = np.where(scale > 0, scale, scale.sum() / max(1, len(first)) or 1.0)
    return Dual(-np.inf, cost[np.minimum(first + spacing // 2, last)], np.zeros(len(node.fixed)), scale)


def rounded(node: Node, openness: Floats) -> Bools:
    """The p most open sites or, without p, those more open than closed."""
    if node.p is None:
        return openness > 0.5
    chosen = np.zeros(len(openness), np.bool_)
    chosen[np.argpartition(-openness, node.p - 1)[: node.p]] = True
    return chosen


def guess_openness(node: Node, prices: Floats) -> Floats:
    """For a bound that has no better idea: the sites that the prices pay for are likely to be open."""
    net = net_costs(node.routes, node.fixed, prices)
    if node.p is not None:
        return 0.1 + 0.5 * rounded(node, -net)
    return 0.1 + 0.5 * (net <= 1e-9 * node.fixed)


def value_of(node: Node, prices: Floats) -> float:
    """L(v)."""
    net = net_costs(node.routes, node.fixed, prices)
    chosen = np.minimum(net, 0.0) if node.p is None else np.partition(net, node.p - 1)[: node.p]
    return node.paid + float(prices.sum() + chosen.sum())


def fix_by_reduced_cost(node: Node, prices: Floats, cutoff: float) -> tuple[Bools, Bools, Bools]:
    """The sites that every plan cheaper than the cutoff opens, those it closes, and the routes it may use."""
    net = net_costs(node.routes, node.fixed, prices)
    if node.p is None:
        chosen, last_in, first_out = net < 0, 0.0, 0.0
    else:
        order = np.argpartition(net, (node.p - 1, node.p))
        chosen = np.zeros(len(net), np.bool_)
        chosen[order[: node.p]] = True
        last_in, first_out = net[order[node.p - 1]], net[order[node.p]]
    slack = cutoff - (node.paid + prices.sum() + net[chosen].sum())
    opening, closing = chosen & (first_out - net >= slack), ~chosen & (net - last_in >= slack)
    return opening, closing, _usable_routes(node.routes, prices, net - last_in, slack)


@kernel
def net_costs(routes: Routes, fixed: Floats, prices: Floats) -> Floats:
    """net_j = f_j − Σ_i max(0, v_i − c_ij)."""
    start, site, cost, _ = routes
    net = fixed.copy()
    for i in range(len(prices)):
        for k in range(start[i], start[i + 1]):
            if cost[k] >= prices[i]:
                break
            net[site[k]] -= prices[i] - cost[k]
    return net


@kernel
def _usable_routes(routes: Routes, prices: Floats, reduced: Floats, slack: float) -> Bools:
    """The routes whose use raises the bound by less than `slack`.

    If j is the first open site on market i's list, the plan costs at least L(v) + max(0, c_ij − v_i)
    + max(0, reduced_j), plus max(0, −reduced_k) for each site k before j, since those are closed.
    """
    start, site, cost, _ = routes
    usable = np.zeros(len(site), np.bool_)
    for i in range(len(prices)):
        left = slack
        for k in range(start[i], start[i + 1]):
            detour = max(0.0, cost[k] - prices[i])
            if detour >= left:
                break
            usable[k] = detour + max(0.0, reduced[site[k]]) < left
            left -= max(0.0, -reduced[site[k]])
    return usable
