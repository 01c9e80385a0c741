"""Splitting a node, and diving for plans. Neither changes anything shared, so any core may do them."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Bools, Floats
from locopt.common.run import Run
from locopt.solvers.clusters import Clusters
from locopt.solvers.count_branching import Decided, Pseudocosts, Split, best_children, sides, splits
from locopt.solvers.uncapacitated.dual import Bound, Dual, narrowed, net_costs, rounded
from locopt.solvers.uncapacitated.node import Node
from locopt.solvers.uncapacitated.selection import remaining
from locopt.solvers.uncapacitated.swap import improve
from locopt.solvers.uncapacitated.tighten import Bounded, Record, tightened


class Waiting(NamedTuple):
    """A node without its arcs, which would fill the memory. All is laid out for the root."""

    sites: Decided
    dual: Dual

    @property
    def bound(self) -> float:
        return self.dual.value


class Outcome(NamedTuple):
    record: Record
    children: list[Waiting]
    seen: Pseudocosts
    nodes: int


@dataclass(frozen=True)
class Branching:
    """The `root`'s sites and markets are numbered from 0. Without `clusters`, it branches on sites."""

    root: Node
    first: Dual
    bound: Bound
    clusters: Clusters | None
    run: Run
    base: Node | None
    """What the latest cutoff leaves of the root, from which a waiting node is quicker to restore."""

    def branch(self, waiting: Waiting, cutoff: float, known: Pseudocosts) -> Outcome:
        record, tried = Record(cutoff, self.run), list[Decided]()
        if (found := self._restored(waiting, record)) is None:
            return Outcome(record, [], {}, 0)
        (node, dual), waiting = found, self._stored(found, waiting)

        def child(sites: Decided) -> Waiting | None:
            tried.append(sites)
            decided = sites.opened[node.undecided], sites.closed[node.undecided]
            below = self._visit(self._limited(node, sites), dual, *decided, record)
            return self._stored(below, Waiting(sites, waiting.dual)) if below else None

        if (clusters := self.clusters) is None:
            pair = map(child, _site_sides(waiting.sites, node.undecided[_branching_site(node, dual)]))
            return Outcome(record, [each for each in pair if each], {}, len(tried))

        def both(split: Split) -> list[Waiting | None]:
            return [child(sites) for sites in sides(clusters, waiting.sites, split)]

        children, seen = best_children(_sharpest(clusters, waiting), known, dual.value, cutoff, both)
        return Outcome(record, children, seen, len(tried))

    def crossover(self, fractional: Floats, other: Bools, cutoff: float) -> Outcome:
        """Round and improve one plan, and dive where it differs from the `other`.

        Two good plans part in a few separate places, and each is the better in some of them.
        """
        record, base = Record(cutoff, self.run), self.base
        if base is None or not len(base.markets):
            return Outcome(record, [], {}, 0)
        one, other = improve(base, rounded(base, fractional[base.undecided]), self.run), other[base.undecided]
        record.offer(base, one)
        found = self._visit(base, narrowed(self.first, self.root, base), one & other, ~(one | other), record)
        while found and not record.halted:
            site = np.arange(len(found.node.fixed)) == _branching_site(*found)
            found = self._visit(*found, site, np.zeros_like(site), record)
        return Outcome(record, [], {}, 0)

    def _visit(
        self, above: Node, dual: Dual, to_open: Bools, to_close: Bools, record: Record
    ) -> Bounded | None:
        if dual.value >= record.cutoff or (node := above.decide(to_open, to_close)) is None:
            return None
        dual = replace(narrowed(dual, above, node), stalled=0)
        return tightened(node, dual, record, partial(self._ascend, record=record))

    def _ascend(self, node: Node, dual: Dual, record: Record) -> Dual:
        dual = self.bound(node, dual, cutoff=record.cutoff, at_root=False, run=self.run)
        if dual.converged:
            record.offer(node, rounded(node, dual.fractional))
        return dual

    def _limited(self, node: Node, sites: Decided) -> Node:
        """The node under these limits, less what it has opened."""
        if not sites.limits or self.clusters is None:
            return node
        counts = self.root.counts
        counts = self.clusters.counts(sites.limits, (counts.least[0], counts.most[0]), len(counts.group))
        return replace(node, counts=remaining(counts, node.opened, node.undecided))

    def _restored(self, waiting: Waiting, record: Record) -> Bounded | None:
        """The node again, shrunk by the present cutoff."""
        (sites, dual), base = waiting, self.base
        if base is None or sites.closed[base.opened].any():
            return None
        to_open, to_close = sites.opened[base.undecided], sites.closed[base.undecided]
        if to_open.sum() + sites.opened[base.opened].sum() < sites.opened.sum():
            return None
        if (node := self._limited(base, sites).decide(to_open, to_close)) is None:
            return None
        dual = narrowed(dual, self.root, node)
        dual = replace(dual, net=net_costs(node.arcs, node.fixed, dual.prices), converged=True)
        return tightened(node, dual, record, lambda _, same: same)

    def _stored(self, found: Bounded, above: Waiting) -> Waiting:
        """A market that the node has lost keeps the price that it had above."""
        (node, dual), sites = found, len(self.root.fixed)
        opened, closed = np.zeros(sites, np.bool_), np.ones(sites, np.bool_)
        opened[node.opened], closed[node.opened], closed[node.undecided] = True, False, False
        prices, fractional = above.dual.prices.copy(), opened.astype(np.float64)
        prices[node.markets], fractional[node.undecided] = dual.prices, dual.fractional
        dual = replace(dual, prices=prices, net=self.first.net, fractional=fractional, scale=self.first.scale)
        return Waiting(Decided(opened, closed, above.sites.limits), dual)


def _sharpest(clusters: Clusters, waiting: Waiting) -> list[Split]:
    """Without capacities, "no more storages here, or some" moves the bound far more than "two, or three"."""
    ranked = splits(clusters, waiting.sites, waiting.dual.fractional)
    opened = clusters.totals(waiting.sites.opened)
    return [split for split in ranked if split.below == opened[split.cluster]] or ranked


def _site_sides(sites: Decided, site: int) -> tuple[Decided, Decided]:
    alone = np.arange(len(sites.opened)) == site
    return sites._replace(closed=sites.closed | alone), sites._replace(opened=sites.opened | alone)


def _branching_site(node: Node, dual: Dual) -> int:
    """A site that is far from both open and closed, and that the markets pay much for."""
    fractionality = np.minimum(dual.fractional, 1.001 - dual.fractional)
    return int(np.argmax(fractionality * (node.fixed - dual.net)))
