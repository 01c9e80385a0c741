"""Column generation over the sites, for when the arcs to all of them would not fit in memory.

The relaxation is solved on a subset of the sites. One pass over the costs then gives every site its net cost
at those prices: that bounds the whole problem, rules sites out, and names the next subset. A plan that opens
site j costs at least L(v) + max(0, net_j − the last net cost in L(v)), safely as in `dual.py`.

Subsets close the last of the gap slowly. So once the prices are roughly known, all sites take part if they
fit with each market's arcs cut off a little above its price: the boxstep of Marsten, Hogan and Blankenship
(1975).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.budget import Grace, OutOfTimeError
from locopt.solvers.jit import kernel
from locopt.solvers.uncapacitated.dual import first_dual, last_chosen, relaxed_cost, rounded, understated
from locopt.solvers.uncapacitated.incumbent import Incumbent
from locopt.solvers.uncapacitated.lagrangian import lagrangian_bound
from locopt.solvers.uncapacitated.node import Node
from locopt.solvers.uncapacitated.root import root_node
from locopt.solvers.uncapacitated.selection import whole_count

_MOST_ARCS = 20_000_000  # the search needs some 50 bytes an arc
_SUBSET_SHARE = 0.15  # of those arcs
_CELLS_TO_ESTIMATE_FROM = 4_000_000
_MOST_PASSES = 20
_CELLS_IN_A_SLOW_PASS = 500_000_000
_LEAST_SAVING_BY_CHANCE = 3e-4
_BOX, _PASSES_UNBOXED = 1.2, 2  # in prices, and the passes until those are near enough to their last values
_CONVERGED = 0.1  # pricing ends when the sites outside the subset account for this share of the gap


class Restriction(NamedTuple):
    """Free sites, a bound on every plan that opens any other, and each market's price if one is known."""

    sites: Ints
    outside_bound: float = np.inf
    prices: Floats | None = None


def restrict_sites(best: Incumbent, depth: int) -> Restriction:
    """As many sites as fit: the best plan's, and then the most promising. May raise `OutOfTimeError`."""
    task, count, sites = best.task, best.task.costs.shape[0], best.task.free
    if count * len(sites) <= _MOST_ARCS:
        return Restriction(sites)
    sample = best.rng.permutation(count)[: max(200, _CELLS_TO_ESTIMATE_FROM // len(sites))]
    if count * len(sites) > _CELLS_IN_A_SLOW_PASS:
        _swap_among_random_subsets(best, depth, sample)
    rank, bound_if_open = best.rng.random(len(sites)), np.zeros(len(sites))
    prices, in_use, converged = None, best.sites, False
    for passes in range(_MOST_PASSES + 1):
        if best.run.expired():
            raise OutOfTimeError
        radius = best.radii(depth)
        arcs = _arcs_by_site(best, sites, sample, radius)
        if arcs.sum() <= _MOST_ARCS:
            return Restriction(sites, np.inf, prices)
        if converged or passes == _MOST_PASSES:
            break
        before = best.bound or 0.0
        box = radius if prices is None else np.minimum(radius, _BOX * prices)
        if boxed := passes >= _PASSES_UNBOXED and _arcs_by_site(best, sites, sample, box).sum() <= _MOST_ARCS:
            root = root_node(task, sites, box, best.run)
        else:
            needed = np.isin(sites, best.sites) | np.isin(sites, in_use)
            subset = sites[_first(rank, arcs, needed, _SUBSET_SHARE * _MOST_ARCS)]
            root = root_node(task, subset, radius, best.run)
        prices, in_use, value = _solve_restricted(root, best, prices)
        net = _net_costs_of_all(best, sites, prices)
        bound = root.paid + relaxed_cost(prices, net, whole_count(task.more, len(net)))
        best.bound_all(bound)
        best.report("Pricing the sites")
        converged = (bound - before if boxed else value - bound) <= _CONVERGED * (best.objective - bound)
        bound_if_open = np.maximum(bound_if_open, bound + np.maximum(0.0, net - last_chosen(net, task.more)))
        alive = (bound_if_open < best.objective) | np.isin(sites, best.sites)
        sites, bound_if_open = sites[alive], bound_if_open[alive]
        rank = _lag_behind_rivals(best, sites, sample, prices, net[alive])
    kept = _first(bound_if_open, arcs, np.isin(sites, best.sites), _MOST_ARCS)
    return Restriction(sites[kept], float(bound_if_open[~kept].min(initial=np.inf)), prices)


def _swap_among_random_subsets(best: Incumbent, depth: int, sample: Ints) -> None:
    """Get a good plan before the first pass over all costs, which may outlast the time limit."""
    free, before = best.task.free, np.inf
    arcs = _arcs_by_site(best, free, sample, best.radii(depth))
    while best.objective < before * (1 - _LEAST_SAVING_BY_CHANCE) and not best.run.expired():
        before, needed = best.objective, np.isin(free, best.sites)
        subset = free[_first(best.rng.random(len(free)), arcs, needed, _SUBSET_SHARE * _MOST_ARCS)]
        root = root_node(best.task, subset, best.radii(depth), best.run)
        best.begin(root, outside_bound=0.0)
        best.swap_among(root)
        best.report("Swapping sites")


def _arcs_by_site(best: Incumbent, sites: Ints, sample: Ints, radius: Floats) -> Floats:
    """About how many markets have each site within their radius, going by a `sample` of them."""
    arcs, grace = np.zeros(len(sites)), Grace(best.run)
    for rows, block in best.task.costs.blocks(sites, sample):
        grace.spend(3 * block.size)
        arcs += (block < radius[sample[rows], None]).sum(axis=0)
    return arcs * len(radius) / len(sample)


def _lag_behind_rivals(best: Incumbent, sites: Ints, sample: Ints, prices: Floats, net: Floats) -> Floats:
    """How far each site's net cost is above the least that one of its paying markets can reach.

    By net cost alone, a whole subset would crowd round the one best spot.
    """
    lag, grace = np.full(len(sites), np.inf), Grace(best.run)
    for rows, block in best.task.costs.blocks(sites, sample):
        grace.spend(6 * block.size)
        pays = block < prices[sample[rows], None]
        least = np.where(pays, net, net.max()).min(axis=1, keepdims=True)
        lag = np.minimum(lag, np.where(pays, net - least, np.inf).min(axis=0))
    lag += 0.1 * net  # of two spots, the better one first
    return lag


def _first(rank: Floats, arcs: Floats, needed: Bools, room: float) -> Bools:
    """The needed sites, as many again, and more in order of rank for as long as their arcs fit."""
    order = np.lexsort((rank, ~needed))
    kept = np.zeros(len(rank), np.bool_)
    kept[order[: max(int(np.searchsorted(np.cumsum(arcs[order]), room)), 2 * int(needed.sum()) + 1)]] = True
    return kept


def _solve_restricted(root: Node, best: Incumbent, known: Floats | None) -> tuple[Floats, Ints, float]:
    """The prices, the sites in use and the value of a subset's relaxation. Offers the plans it meets."""
    # A market that no site of the subset serves gets a high price, which draws in the sites that do.
    prices = np.minimum(root.arcs.fallback, root.beyond_any_plan())
    best.begin(root, outside_bound=0.0)
    node = replace(root, arcs=root.arcs._replace(fallback=prices)).reduced()
    if node is None or not len(node.markets) or best.run.expired():
        return prices, best.sites, 0.0
    best.swap_among(node)
    best.report("Swapping sites")
    dual = first_dual(node, best.chosen_in(node), known)
    while not dual.converged and not best.run.expired():
        # Only a subset is bounded here, so there is no use in closing the last of its gap.
        dual = lagrangian_bound(node, dual, cutoff=best.cutoff * 1.001, at_root=True, run=best.run)
    best.swap_among(node, rounded(node, dual.fractional))
    prices[node.markets] = dual.prices
    return prices, node.undecided[dual.fractional > 0], dual.value


def _net_costs_of_all(best: Incumbent, sites: Ints, prices: Floats) -> Floats:
    """At most net_j for each of these sites."""
    net = best.task.fixed[sites]
    for rows, block in best.task.costs.blocks(sites):
        if best.run.expired():
            raise OutOfTimeError
        _collect(block, prices[rows], net)
    return understated(net, best.task.fixed[sites], len(prices))


@kernel
def _collect(block: Floats, prices: Floats, net: Floats) -> None:
    """Take Σ_i max(0, v_i − c_ij) off each net_j."""
    for i in range(len(prices)):
        price = prices[i]
        for j in range(len(net)):
            net[j] -= max(0.0, price - block[i, j])
