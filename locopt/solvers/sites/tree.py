"""Depth-first branch and bound over open, closed and undecided sites."""


import numpy as np

from locopt.solvers.run import Run
from locopt.solvers.sites.dual import Bound, first_dual, fix_by_reduced_cost, net_costs, rounded
from locopt.solvers.sites.incumbent import Incumbent
from locopt.solvers.sites.node import Node
from locopt.solvers.sites.swap import SwapSearch


class Tree:
    def __init__(self, best: Incumbent, bound: Bound, run: Run) -> None:
        self._best, self._bound, self._run = best, bound, run
        self.nodes = 0
        self.root_bound = 0.0

    def search(self, root: Node) -> float:
        best = self._best
        none = np.zeros(len(root.fixed), np.bool_)
        child = root.decide(none, none)
        if child is None:
            return best.proved(np.inf)
        root = child.node
        best.begin(root)
        if len(root.fixed):
            self._polish(root, np.isin(root.undecided, best.sites))
        stack = []
        self.nodes += 1
        found = self._tighten(root, first_dual(root, len(best.sites)), True)
        self.root_bound = best.proved(found[1].value if found else np.inf)
        if found:
            stack += self._branches(*found)
        while stack and not self._run.expired() and not best.misled:
            if self.nodes % 50 == 1:
                self._run.report("Proving", best.objective, best.proved(min(d.value for _, d, _, _ in stack)))
            node, dual, site, opens = stack.pop()
            one, none = np.arange(len(node.fixed)) == site, np.zeros(len(node.fixed), np.bool_)
            child = node.decide(one, none) if opens else node.decide(none, one)
            self.nodes += 1
            if child and (found := self._tighten(child.node, dual.inherited_by(child), False)):
                stack += self._branches(*found)
        if best.misled:
            return 0.0
        return best.proved(min((dual.value for _, dual, _, _ in stack), default=np.inf))

    def _branches(self, node, dual):
        revenue = node.fixed - net_costs(node.routes, node.fixed, dual.prices)
        site = int(np.argmax(dual.openness * (1 - dual.openness) * revenue))
        return [(node, dual, site, False), (node, dual, site, True)]

    def _polish(self, node, chosen):
        swaps = SwapSearch(node, chosen, self._run)
        swaps.descend()
        self._best.offer(node, swaps.chosen)

    def _tighten(self, node, dual, at_root):
        best, rounds = self._best, 0
        while len(node.markets):
            dual = self._bound(node, dual, cutoff=best.cutoff, at_root=at_root)
            rounds += 1
            best.offer(node, rounded(node, dual.openness))
            if at_root and dual.value < best.cutoff and (dual.settled or rounds.bit_count() == 1):
                self._polish(node, rounded(node, dual.openness))
            if dual.value >= best.cutoff:
                return None
            opening, closing, usable = fix_by_reduced_cost(node, dual.prices, best.cutoff)
            if dual.settled or np.count_nonzero(opening | closing) > 0.1 * len(opening):
                child = node.decide(opening, closing, usable)
                if child is None:
                    return None
                node, dual = child.node, dual.inherited_by(child)
            if len(node.markets) and (dual.settled or self._run.expired()):
                return node, dual
        best.offer(node, node.cheapest_sites())
        return None
