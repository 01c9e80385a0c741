"""Best-first branch and bound, on the numbers of storages in clusters of sites."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from locopt.common.arrays import Ints
from locopt.solvers.count_branching import Decided, Pseudocosts, merged
from locopt.solvers.frontier import Frontier
from locopt.solvers.uncapacitated.branching import Branching, Outcome, Waiting
from locopt.solvers.uncapacitated.clustering import clusters_of
from locopt.solvers.uncapacitated.costs import Costs
from locopt.solvers.uncapacitated.dual import Bound, net_costs, shrunk
from locopt.solvers.uncapacitated.lagrangian import lagrangian_bound
from locopt.solvers.uncapacitated.tighten import Best, Bounded

_ARCS_FOR_THREADS = 20_000  # with fewer, a node's time goes on Python, which runs on one core
_PAUSE = 4  # each crossover that finds nothing puts the next off by so many more nodes


class Tree:
    """The search below a bounded root, which may be left and taken up again. Plans and bounds go to `best`.

    Only the Lagrangian bound knows how far each site is open, so the others branch on single sites.
    """

    def __init__(self, root: Bounded, best: Best, bound: Bound, costs: Costs) -> None:
        self._root, self._best = root.node, best
        (node, dual), none = root, np.zeros(len(root.node.fixed), np.bool_)
        dual = replace(dual, net=net_costs(node.arcs, node.fixed, dual.prices))
        clusters = clusters_of(node, dual, costs, best.rng) if bound is lagrangian_bound else None
        sites, markets = np.arange(len(node.fixed)), np.arange(len(node.markets))
        renumbered = replace(node, undecided=sites, opened=sites[:0], markets=markets)
        self._branching = Branching(renumbered, dual, bound, clusters, best.run, renumbered)
        parallel = len(node.arcs.site) >= _ARCS_FOR_THREADS
        self._frontier = Frontier[Waiting](1000 + 10 * (len(sites) + len(markets)), parallel=parallel)
        self._frontier.push(dual.value, Waiting(Decided(none, none, {}), dual))
        self._pseudocosts: Pseudocosts = {}
        self._shrunk_by = best.cutoff
        self.nodes = self._next_crossover = self._pause = 0

    @property
    def bound(self) -> float:
        """Of the plans that no cutoff has ruled out."""
        return self._frontier.bound

    def search(self, nodes: float = math.inf) -> None:
        """Go on for about so many nodes, or until none is left or `best` halts."""
        best, frontier, last = self._best, self._frontier, self.nodes + nodes
        with frontier:
            while not best.halted:
                if self.nodes < last and (waiting := frontier.pop(best.cutoff)) is not None:
                    self._begin(waiting)
                elif not frontier.finish_one():
                    return
                elif not best.halted:
                    best.note(frontier.bound, "Branching")

    def cross(self, sites: Ints) -> None:
        """Look for a plan that has the best of this one and of the best so far."""
        best, one = self._best, np.isin(self._root.undecided, sites).astype(np.float64)
        self._take(self._branching.crossover(one, best.chosen_in(self._root), best.cutoff))

    def _begin(self, waiting: Waiting) -> None:
        best, branching = self._best, self._branching
        if best.cutoff < self._shrunk_by:
            self._shrunk_by, base = best.cutoff, shrunk(branching.root, branching.first, best.cutoff)
            self._branching = branching = replace(branching, base=base)
        if self.nodes >= self._next_crossover:
            self._pause += _PAUSE
            self._next_crossover = self.nodes + self._pause
            perturbed = waiting.dual.fractional / best.rng.uniform(0.2, 1.8, len(self._root.fixed))
            work = partial(branching.crossover, perturbed, best.chosen_in(self._root), best.cutoff)
            self._frontier.begin(math.inf, work, self._take)
        work = partial(branching.branch, waiting, best.cutoff, self._pseudocosts)
        self._frontier.begin(waiting.bound, work, self._take)

    def _take(self, outcome: Outcome) -> None:
        best, before = self._best, self._best.cutoff
        if outcome.record.sites is not None:
            best.offer(self._root, np.isin(np.arange(len(self._root.fixed)), outcome.record.sites))
        if best.cutoff < before:
            self._pause, self._next_crossover = 0, self.nodes
        self._pseudocosts, self.nodes = merged(self._pseudocosts, outcome.seen), self.nodes + outcome.nodes
        for child in outcome.children:
            if child.bound < best.cutoff:
                self._frontier.push(child.bound, child)
