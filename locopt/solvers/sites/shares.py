"""Kubat's bound and the weak LP bound, as Janáček and Kovačiková state them.

Both spread each fixed cost evenly over a number of markets, so that v_i = min_j (c_ij + f_j / number).
With p, the p least fixed costs are certain, and only a site's excess over the last of them is spread.
"""

import numpy as np

from locopt.solvers.sites.dual import Dual, guess_openness
from locopt.solvers.sites.node import Node


def kubat_bound(node: Node, dual: Dual, *, cutoff: float, at_root: bool) -> Dual:
    """Spread over the markets that an undecided site could still serve more cheaply."""
    return _spread(node, dual, len(node.markets))


def weak_lp_bound(node: Node, dual: Dual, *, cutoff: float, at_root: bool) -> Dual:
    """Spread over all markets, which solves the relaxation with one linking row a site, Σ_i x_ij ≤ n y_j."""
    return _spread(node, dual, node.market_count)


def _spread(node: Node, dual: Dual, number: int) -> Dual:
    start, site, cost, ceiling = node.routes
    certain = np.sort(node.fixed)[: node.p or 0]
    share = np.maximum(0.0, node.fixed - certain.max(initial=0.0)) / number
    prices = np.minimum(ceiling, np.minimum.reduceat(cost + share[site], start[:-1].astype(np.int64)))
    value = node.paid + float(certain.sum() + prices.sum())
    return Dual(value, prices, guess_openness(node, prices), dual.scale, settled=True)
