"""The clusters that a tree branches on. Sites are close if their costs are, so it needs no coordinates."""

import numpy as np

from locopt.common.arrays import Floats
from locopt.solvers.clusters import Clusters
from locopt.solvers.uncapacitated.costs import Costs
from locopt.solvers.uncapacitated.dual import Dual
from locopt.solvers.uncapacitated.node import Node

_LANDMARKS = 64  # markets, by whose costs sites are told apart
_PROBES = 32
_NEAR = 0.4  # of the usual distance: about 0.02 from a site to the next on a map, and 0.8 with random costs


def clusters_of(node: Node, dual: Dual, costs: Costs, rng: np.random.Generator) -> Clusters | None:
    """None if the sites have no near neighbours. Then single sites are far better to branch on."""
    from scipy.spatial.distance import cdist

    markets = np.sort(rng.permutation(node.markets)[:_LANDMARKS])
    block = np.vstack([block for _, block in costs.blocks_once(node.undecided, markets)])
    sites = np.lexsort((dual.net, -dual.fractional))
    features = _comparable(block).T[sites]
    apart = np.sort(cdist(features[:_PROBES], features), axis=1)
    if len(sites) == 1 or np.median(apart[:, 1]) > _NEAR * np.median(apart):
        return None
    return Clusters.of(sites, features)


def _comparable(block: Floats) -> Floats:
    """Each market's costs in units of its usual one. No route counts as twice its dearest."""
    dearest = np.where(block < np.inf, block, 0.0).max(axis=1, keepdims=True)
    dearest[dearest == 0] = 1.0
    block = np.minimum(block, 2 * dearest)
    usual = np.median(block, axis=1, keepdims=True)
    comparable: Floats = block / np.where(usual > 0, usual, dearest)
    return comparable
