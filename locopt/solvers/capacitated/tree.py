"""Best-first branch and bound: on the numbers of storages in clusters, on sites, and last on markets."""

import math
from functools import partial

import numpy as np

from locopt.solvers.capacitated.ascent import Ascent, Effort
from locopt.solvers.capacitated.branching import branch_on_a_market, branch_on_counts, dive
from locopt.solvers.capacitated.heuristics import Heuristics
from locopt.solvers.capacitated.incumbent import Incumbent
from locopt.solvers.capacitated.node import Node, Sourcing
from locopt.solvers.capacitated.program import bound_by_highs
from locopt.solvers.capacitated.serve import serve
from locopt.solvers.capacitated.task import whole
from locopt.solvers.clusters import Clusters
from locopt.solvers.count_branching import Decided, Pseudocosts, merged
from locopt.solvers.frontier import Frontier

_ROOT_PASSES, _AT_THE_ROOT = 12, Effort(rounds=8, stalls=4, progress=0.01, first_step=0.1)
_LEAST_PROGRESS = 0.02  # of the gap, in a pass at the root
_LANDMARKS = 300  # markets, by whose costs sites are told apart
_NODES_BETWEEN_DIVES = 10  # and as many again as there have been
_MOST_ARCS_FOR_HIGHS, _NODES_BEFORE_HIGHS, _NODES_WITH_NO_PLAN = 1000, 100, 8
_HIGHS_NODES_FOR_ONE, _HIGHS_PAUSE = 5, 4  # of ours so far; and its next turn comes at this many times those


def branch_and_bound(ascent: Ascent, best: Incumbent, known_bound: float) -> float:
    """Improve `best`, and return a bound."""
    heuristics = Heuristics(ascent, best)
    if (root := _root(ascent, heuristics, best, known_bound)) is None:
        return math.inf
    if best.run.expired():
        return root.bound
    ascent.clusters = _clusters(ascent, best, root)
    with Frontier[Node](node_bytes=1000 + 24 * sum(best.task.cost.shape)) as frontier:
        frontier.push(root.bound, root)
        return _Search(ascent, heuristics, best, frontier).run()


def _root(ascent: Ascent, heuristics: Heuristics, best: Incumbent, known_bound: float) -> Node | None:
    task = best.task
    sites = Decided(task.must_open.copy(), (task.min_load > task.capacity) & ~task.must_open, {})
    root = Node(sites, Sourcing(), known_bound, ascent.first_prices, np.zeros(len(task.fixed)))
    for passes in range(_ROOT_PASSES):
        before, raised = root.bound, ascent.bounded(root, best.cutoff, _AT_THE_ROOT)
        if raised is None or best.run.expired():
            return raised
        heuristics.at_root(root := raised)
        best.report("Bounding", root.bound)
        if passes and known_bound < root.bound < before + _LEAST_PROGRESS * (best.cutoff - before):
            break
    return root


def _clusters(ascent: Ascent, best: Incumbent, root: Node) -> Clusters:
    """Two sites are close if their unit costs are, so that no coordinates are needed."""
    sites, demand = np.flatnonzero(~root.sites.closed), best.task.demand
    sites = sites[np.argsort(-root.fractional[sites], kind="stable")]
    markets = best.rng.permutation(len(demand))[:_LANDMARKS]
    return Clusters.of(sites, ascent.by_site[0][np.ix_(sites, markets)] / demand[markets])


class _Search:
    def __init__(
        self, ascent: Ascent, heuristics: Heuristics, best: Incumbent, frontier: Frontier[Node]
    ) -> None:
        self._ascent, self._heuristics, self._best, self._frontier = ascent, heuristics, best, frontier
        self._pseudocosts: Pseudocosts = {}
        self._nodes = self._next_dive = 0
        self._unsettled = math.inf
        """The least bound of a leaf whose cost is not proved to reach the cutoff."""

    def run(self) -> float:
        """A small case that the tree is slow on is given to HiGHS now and then, for ever more nodes."""
        best, frontier, highs_bound = self._best, self._frontier, 0.0
        highs_turn: float = _NODES_WITH_NO_PLAN if best.allocation is None else _NODES_BEFORE_HIGHS
        highs_turn = highs_turn if best.task.cost.size <= _MOST_ARCS_FOR_HIGHS else math.inf
        while highs_bound < best.cutoff and not best.run.expired():
            if self._nodes >= highs_turn:
                nodes = max(self._nodes, _NODES_BEFORE_HIGHS)
                highs_bound = max(highs_bound, bound_by_highs(best, _HIGHS_NODES_FOR_ONE * nodes))
                highs_turn = _HIGHS_PAUSE * nodes
            elif (node := frontier.pop(best.cutoff)) is not None:
                self._begin(node)
            elif frontier.finish_one():
                best.report("Branching", max(highs_bound, min(frontier.bound, self._unsettled)))
            else:
                break
        return max(highs_bound, min(frontier.bound, self._unsettled))

    def _begin(self, node: Node) -> None:
        ascent, best, frontier = self._ascent, self._best, self._frontier
        if not node.sites_decided:
            if self._nodes >= self._next_dive:
                self._next_dive = 2 * self._nodes + _NODES_BETWEEN_DIVES
                look = partial(self._heuristics.at_node, number=0)
                frontier.begin(math.inf, partial(dive, ascent, node, best.cutoff), look)
            work = partial(branch_on_counts, ascent, node, best.cutoff, self._pseudocosts)
            frontier.begin(node.bound, work, self._take)
            return
        sites, source = np.flatnonzero(node.sites.opened), node.sourcing.source
        bound = max(node.bound, best.try_sites(sites))
        if source is not None and source.min() >= 0:
            best.offer(whole(sites, source))
        elif not best.task.single_source or node.main_site is None:
            self._unsettled = min(self._unsettled, bound)
        elif (bound := max(bound, self._split_supply_bound(node))) < best.cutoff:
            work = partial(branch_on_a_market, ascent, best.task, node._replace(bound=bound), best.cutoff)
            frontier.begin(bound, work, self._take)

    def _split_supply_bound(self, node: Node) -> float:
        """While no plan is known: exact flows show a limit missed by a hair, which no ascent would."""
        best, (source, barred), sites = self._best, node.sourcing, np.flatnonzero(node.sites.opened)
        if best.allocation is not None or best.task.many_markets:
            return 0.0
        part = best.task.only(sites)
        part.cost[barred[:, 1], np.searchsorted(sites, barred[:, 0])] = np.inf
        part.cost[part.demand[:, None] > best.tables.capacity[sites]] = np.inf
        if source is not None:
            part.cost[(source[:, None] >= 0) & (source[:, None] != sites)] = np.inf
        return serve(part, np.arange(len(sites)), best.run).bound

    def _take(self, branched: tuple[list[Node], Pseudocosts]) -> None:
        children, seen = branched
        self._pseudocosts, self._nodes = merged(self._pseudocosts, seen), self._nodes + 1
        for child in children:
            if child.bound < self._best.cutoff:
                self._frontier.push(child.bound, child)
                self._heuristics.at_node(child, self._nodes)
