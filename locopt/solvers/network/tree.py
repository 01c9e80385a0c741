"""Best-first branch and bound over the sites, on the Lagrangian bound."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from locopt.solvers.network.ascent import Ascent
from locopt.solvers.network.branch import Branch
from locopt.solvers.network.branching import Branching, Child
from locopt.solvers.network.cuts import violated_cuts
from locopt.solvers.network.diving import dive
from locopt.solvers.network.fixing import fixed_by_reduced_cost
from locopt.solvers.network.incumbent import Incumbent
from locopt.solvers.network.local_search import descend
from locopt.solvers.network.market_branching import branch_on_markets
from locopt.solvers.network.regions import redesign_region
from locopt.solvers.network.relaxation import Dual
from locopt.solvers.network.rounding import rounded

_ROOT_ROUNDS, _ROOT_EFFORT, _NODE_EFFORT = 5, 200, 100
_LEAST_PROGRESS, _WIDE_GAP = 0.02, 0.02  # of the gap in a round at the root; a wider gap counts as this
_ROUND_EVERY = 4  # nodes
_FIRST_PAUSE, _PAUSE_GROWTH = 8, 1.6  # in nodes between dives, and after a dive that finds nothing
_HOPELESS = 0.005  # a dive ends once its bound is this share beyond the cutoff
_STORAGES_A_REGION = 4  # after a dive, one region is designed anew for each so many
_PATIENCE, _PATIENCE_AT_BEST = 10, 40  # of a local search
_MOST_FLOATS = 30_000_000  # in the waiting nodes; beyond it the search goes depth-first


class _Node(NamedTuple):
    bound: float
    number: int
    branch: Branch
    dual: Dual


class Tree:
    def __init__(self, best: Incumbent, branch: Branch, storages: int, bound: float) -> None:
        """Solves the root, a tightened `branch` with this known `bound`. About `storages` rows will open."""
        self.best, self.nodes, self._numbers = best, 0, itertools.count()
        self._ascent = Ascent(best.task, storages, best.cutoff, best.run)
        self._branching = Branching(best.task, self._bounded)
        self._pause, self._next_dive, self._polished = float(_FIRST_PAUSE), 0.0, math.inf
        self._unsettled: list[tuple[float, list[int]]] = []
        """A heap of the sets of rows whose cost is not proved, as with single sourcing, by their bounds."""
        dual = self._ascent.climb(branch, self._ascent.first, best.cutoff, 0)
        root = self._raised(_Node(max(bound, dual.bound), next(self._numbers), branch, dual))
        if len((cuts := violated_cuts(best.task, branch, root.dual.fractional)).least):
            multipliers = self._ascent.add_cuts(cuts, root.dual.multipliers)
            root = self._raised(root._replace(dual=root.dual._replace(multipliers=multipliers)))
        self._root, self._waiting = root, [root]

    @property
    def bound(self) -> float:
        return min([self.best.cutoff, *(heap[0][0] for heap in (self._waiting, self._unsettled) if heap)])

    @property
    def exhausted(self) -> bool:
        return not self._waiting or self._waiting[0].bound >= self.best.cutoff

    def undecided(self) -> Branch | None:
        """What the root's reduced costs leave to the designs that beat the cutoff."""
        return fixed_by_reduced_cost(self.best.task, self._root.branch, self._root.dual, self.best.cutoff)

    def step(self) -> None:
        """Expand the node of least bound, or its whole subtree if memory is short."""
        self._seek_designs()
        nodes = self._expand(heapq.heappop(self._waiting))
        size = len(self._root.dual.multipliers) + 4 * self.best.task.rows + 200
        while nodes and len(self._waiting) * size > _MOST_FLOATS and not self.best.run.expired():
            nodes += sorted(self._expand(nodes.pop()), reverse=True)
        for node in nodes:
            heapq.heappush(self._waiting, node)

    def settle_sources(self, most_nodes: float) -> None:
        """Prove the single sourcing of one unsettled set of rows after another, by branching on markets."""
        best, left = self.best, []
        while self._unsettled and most_nodes > 0 and not best.run.expired():
            bound, sites = heapq.heappop(self._unsettled)
            bound, nodes = branch_on_markets(best, np.array(sites, np.int64), bound, most_nodes)
            left.append((bound, sites))
            most_nodes -= nodes
        self._unsettled = sorted(self._unsettled + left)

    def _raised(self, root: _Node) -> _Node:
        """The root after rounds of ascent, each with an attempt at a design."""
        best = self.best
        for _ in range(_ROOT_ROUNDS):
            if root.bound >= best.cutoff or best.run.expired():
                break
            last = root.dual.bound
            dual = self._ascent.climb(root.branch, root.dual.multipliers, best.cutoff, _ROOT_EFFORT)
            root = root._replace(bound=max(root.bound, dual.bound), dual=dual)
            self._try_rounding(root.branch, dual)
            best.report("Bounding", root.bound)
            gap = min(best.cutoff - last, _WIDE_GAP * abs(last - best.task.least_fixed_cost))
            if dual.bound < last + _LEAST_PROGRESS * gap:
                break
        return root

    def _seek_designs(self) -> None:
        """Search around each new best design, and now and then around the end of a dive."""
        best, task, (_, _, branch, dual) = self.best, self.best.task, self._waiting[0]
        if self.nodes >= self._next_dive:
            before, hopeless = best.objective, best.cutoff + _HOPELESS * (best.cutoff - task.least_fixed_cost)
            branch, dual = dive(best, self._ascent, Child(branch, dual), hopeless)
            sites = rounded(task, branch, dual.fractional)
            descend(best, self._root.branch, sites, dual.prices(task, sites), _PATIENCE)
            for _ in range(len(best.design.sites) // _STORAGES_A_REGION if best.design else 0):
                if best.design is not None and not best.run.expired():
                    redesign_region(best, self._ascent, Child(*self._root[2:]), best.design.sites)
            self._pause *= 1.0 if best.objective < before else _PAUSE_GROWTH
            self._next_dive = self.nodes + self._pause
        if best.design is not None and best.objective < self._polished:
            descend(best, self._root.branch, best.design.sites, None, _PATIENCE_AT_BEST)
            self._polished = best.objective

    def _expand(self, node: _Node) -> list[_Node]:
        """The children that may hold a better design."""
        best, task, (bound, _, _, dual) = self.best, self.best.task, node
        self.nodes += 1
        branch = fixed_by_reduced_cost(task, node.branch, dual, best.cutoff)
        if bound >= best.cutoff or branch is None:
            return []
        if branch.decided:
            sites = np.flatnonzero(branch.allowed)
            if (bound := max(bound, best.try_sites(sites, dual.prices(task, sites)))) < best.cutoff:
                heapq.heappush(self._unsettled, (bound, sites.tolist()))
            return []
        if self.nodes % _ROUND_EVERY == 0:
            self._try_rounding(branch, dual)
        children = self._branching.children(branch, dual, best.cutoff)
        return [_Node(max(bound, child.dual.bound), next(self._numbers), *child) for child in children]

    def _bounded(self, branch: Branch, parent: Dual) -> Child | None:
        if (tightened := branch.tightened(self.best.task)) is None:
            return None
        dual = self._ascent.climb(tightened, parent.multipliers, self.best.cutoff, _NODE_EFFORT)
        return None if dual.bound >= self.best.cutoff else Child(tightened, dual)

    def _try_rounding(self, branch: Branch, dual: Dual) -> None:
        sites = rounded(self.best.task, branch, dual.fractional)
        self.best.try_sites(sites, dual.prices(self.best.task, sites))
