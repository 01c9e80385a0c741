"""One region of a decomposition: what it costs at least, and at best, with each number of storages.

One search covers a whole range of numbers, with a surcharge λ on each storage in place of the limit on their
total. Its bound b shows that n storages cost at least b − λ n. A range is split round its optimum only when
another number is wanted.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.run import Run
from locopt.solvers.cutoff import CutoffRule, all_integral
from locopt.solvers.rounding import sum_error
from locopt.solvers.uncapacitated.costs import Costs
from locopt.solvers.uncapacitated.dual import Dual, narrowed, net_costs
from locopt.solvers.uncapacitated.lagrangian import lagrangian_bound
from locopt.solvers.uncapacitated.node import Node
from locopt.solvers.uncapacitated.selection import count_between
from locopt.solvers.uncapacitated.tighten import Bounded, bounded_root
from locopt.solvers.uncapacitated.tree import Tree

_GAP = 1e-8
_LEAST_NODES, _GROWTH = 10, 0.25  # in a turn, and the share of those so far that is added
_FEW_STORAGES = 8  # a region with no more is so quick that its other numbers are bounded at once
_LARGE = 3_000  # arcs: with fewer, the time goes on Python, and another thread would only slow it


class _Search:
    """The search of one range. It looks for no plan that reaches the `ceiling`."""

    def __init__(self, node: Node, ceiling: float, rng: np.random.Generator, run: Run) -> None:
        self.node, self.ceiling, self.rng, self.run = node, ceiling, rng, run
        self.counts = range(node.counts.least[0], node.counts.most[0] + 1)
        terms = node.arcs.cost, node.arcs.fallback, node.fixed
        self._rule = CutoffRule(_GAP, all(all_integral(part, 0.0) for part in terms), node.beyond_any_plan())
        self.sites: Ints | None = None
        self.cost, self._bound, self.nodes = math.inf, 0.0, 0
        self._below: Bounded | Tree | None = None

    @property
    def cutoff(self) -> float:
        return min(self.ceiling, self._rule.cutoff(self.cost))

    @property
    def halted(self) -> bool:
        return self.run.expired()

    @property
    def finished(self) -> bool:
        return self._bound >= self.cutoff

    @property
    def solved(self) -> bool:
        """Whether its plan is proved the best of the range."""
        return self.finished and self.cutoff < self.ceiling

    @property
    def bound(self) -> float:
        return self._rule.rounded_up(self._rule.certified(min(self._bound, self.ceiling), self.cost))

    def offer(self, node: Node, chosen: Bools) -> None:
        if (cost := node.cost_of(chosen)) < self.cost:
            self.cost, self.sites = cost, node.plan(chosen)

    def chosen_in(self, node: Node) -> Bools:
        return np.isin(node.undecided, () if self.sites is None else self.sites)

    def note(self, bound: float, stage: str = "") -> None:
        self._bound = max(self._bound, bound)

    def advance(self, dual: Dual, costs: Costs) -> None:
        """The first turn bounds the root, and the others branch."""
        if not self.nodes:
            node, self.nodes = self.node.reduced(), 1
            if node is not None:
                self._below = bounded_root(node, narrowed(dual, self.node, node), self, lagrangian_bound)
        elif self._below is not None:
            if not isinstance(self._below, Tree):
                self._below = Tree(self._below, self, lagrangian_bound, costs)
            self._below.search(_LEAST_NODES + _GROWTH * self.nodes)
            self.nodes = 1 + self._below.nodes
            self.note(self._below.bound)
        if self._below is None or self.finished:
            self._below, self._bound = None, math.inf


class Subproblem:
    """With n storages the region costs at least `bounds[n]`, and `plans[n]` costs `costs[n]`.

    `solved[n]` says that the two have met. `least` is the least bound with its surcharges. `hints` are plans
    for the whole problem.
    """

    def __init__(
        self,
        node: Node,
        dual: Dual,
        surcharge: float,
        hints: Sequence[Ints],
        table: Costs,
        rng: np.random.Generator,
        run: Run,
    ) -> None:
        self._node, self._dual, self._hints = replace(node, fixed=node.fixed + surcharge), dual, hints
        self._table, self._rng, self._run = table, rng, run
        self._surcharges, self._searches = surcharge * np.arange(len(node.fixed) + 1), list[_Search]()
        self.bounds, self.costs = _bounds_by_count(node, dual.prices), np.full(len(node.fixed) + 1, np.inf)
        self.plans: dict[int, Ints] = {}
        self.solved = np.zeros(len(self.bounds), np.bool_)
        self.least = float((self.bounds + self._surcharges).min())
        self.nodes, self.large = 0, len(node.arcs.site) > _LARGE

    def advance(self, count: int | None, slack: float) -> bool:
        """Take a turn at the range that holds this count, or at the only one. False if it had no work.

        A plan is of no use if, with its surcharges, it is dearer than `least` by the `slack`.
        """
        ceiling = self.least + slack
        search = next((each for each in self._searches if count is None or count in each.counts), None)
        if self._run.expired():
            return False
        if not self._searches:
            search = self._begin(range(len(self.bounds)), ceiling)
            few = search.sites is not None and len(search.sites) <= _FEW_STORAGES
            if count is not None and search.solved and few:
                self._split(search, ceiling, None)
        elif search is None:
            assert count is not None
            ends = [n for each in self._searches for n in (each.counts[0], each.counts[-1])]
            below, above = [n for n in ends if n < count], [n for n in ends if n > count]
            self._begin(range(max(below, default=-1) + 1, min(above, default=len(self.bounds))), ceiling)
        elif not search.finished:
            search.ceiling = min(search.ceiling, ceiling)
            self._turn(search)
        elif not search.solved and ceiling > search.ceiling:  # other regions have merged, and lost some bound
            self._searches.remove(search)
            self._begin(search.counts, ceiling)
        elif search.solved and search.sites is not None and count not in (None, len(search.sites)):
            self._split(search, ceiling, count)
        else:
            return False
        return True

    def _split(self, search: _Search, ceiling: float, count: int | None) -> None:
        """Keep the search for its own optimum, and begin the side that holds the count, or both."""
        assert search.sites is not None
        whole, best = search.counts, len(search.sites)
        search.counts = range(best, best + 1)
        for side in (range(whole.start, best), range(best + 1, whole.stop)):
            if side and (count is None or count in side):
                self._begin(side, ceiling)

    def _begin(self, counts: range, ceiling: float) -> _Search:
        node = replace(self._node, counts=count_between(counts[0], counts[-1], len(self._node.fixed)))
        self._searches.append(search := _Search(node, ceiling, self._rng, self._run))
        for sites in self._hints:
            search.offer(node, np.isin(node.undecided, sites))
        self._turn(search)
        return search

    def _turn(self, search: _Search) -> None:
        before, counts = search.nodes, slice(search.counts.start, search.counts.stop)
        search.advance(self._dual, self._table)
        self.nodes += search.nodes - before
        bounds = search.bound * (1 - sum_error(0)) - self._surcharges[counts] * (1 + sum_error(0))
        self.bounds[counts] = np.maximum(self.bounds[counts], bounds)
        self.least = float((self.bounds + self._surcharges).min())
        if search.sites is not None:
            count = len(search.sites)
            self.solved[count] |= search.solved
            if (cost := search.cost - self._surcharges[count]) < self.costs[count]:
                self.costs[count], self.plans[count] = cost, search.sites


def _bounds_by_count(node: Node, prices: Floats) -> Floats:
    """L(v) of `dual.py` for each number of sites, less the error of its sum."""
    net = np.append(0.0, np.sort(net_costs(node.arcs, node.fixed, prices)))
    income, error = prices.sum(), sum_error(len(prices) + len(net))
    bounds: Floats = income + np.cumsum(net) - error * (income + np.cumsum(np.abs(net)))
    return np.maximum(0.0, bounds)
