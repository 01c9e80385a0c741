"""The work on one node: raising its bound, and deciding what follows from that."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from locopt.common.arrays import Bools, Ints
from locopt.common.run import Run
from locopt.solvers.uncapacitated.dual import Bound, Dual, narrowed, rounded, shrunk
from locopt.solvers.uncapacitated.node import Node
from locopt.solvers.uncapacitated.swap import improve

_WORTH_FIXING = 0.3  # until its bound has converged, a node shrinks only if this share of its sites can go
_SHARPENING = 40  # rounds


class Bounded(NamedTuple):
    node: Node
    dual: Dual


class Keeper(Protocol):
    """Whoever keeps the best plan that a search meets."""

    @property
    def cutoff(self) -> float: ...

    @property
    def halted(self) -> bool:
        """Whether the search must end now."""

    def offer(self, node: Node, chosen: Bools) -> None: ...


class Best(Keeper, Protocol):
    """The keeper of a whole search."""

    run: Run
    rng: np.random.Generator

    def chosen_in(self, node: Node) -> Bools:
        """Which of a node's sites the best plan opens."""

    def note(self, bound: float, stage: str) -> None:
        """Hear of a bound on all the root's plans that the cutoff has not ruled out."""


class Record:
    """The cheapest plan below a `cutoff` that stays as it is, for work that may change nothing shared."""

    def __init__(self, cutoff: float, run: Run) -> None:
        self.cutoff, self.cost, self._run = cutoff, cutoff, run
        self.sites: Ints | None = None

    @property
    def halted(self) -> bool:
        return self._run.expired()

    def offer(self, node: Node, chosen: Bools) -> None:
        if (cost := node.cost_of(chosen)) < self.cost:
            self.cost, self.sites = cost, node.plan(chosen)


def tightened(node: Node, dual: Dual, best: Keeper, ascend: Callable[[Node, Dual], Dual]) -> Bounded | None:
    """Ascend and shrink by turns until the dual has converged. None if the node holds no better plan."""
    while len(node.markets):
        dual = ascend(node, dual)
        if dual.value >= best.cutoff:
            return None
        if best.halted:
            return Bounded(node, dual)
        if (below := shrunk(node, dual, best.cutoff, 0.0 if dual.converged else _WORTH_FIXING)) is None:
            return None
        if below is not node:
            node, dual = below, narrowed(dual, node, below)
        if dual.converged and len(node.markets):
            return Bounded(node, dual)
    best.offer(node, node.cheapest_sites())
    return None


def bounded_root(root: Node, dual: Dual, best: Best, bound: Bound) -> Bounded | None:
    """Bound a root, and look for plans where the dual points. A new plan is worth a sharper bound."""

    def ascend(node: Node, dual: Dual) -> Dual:
        before = best.cutoff
        dual = bound(node, dual, cutoff=before, at_root=True, run=best.run)
        best.offer(node, rounded(node, dual.fractional))
        if dual.converged and dual.value < best.cutoff:
            best.offer(node, improve(node, rounded(node, dual.fractional), best.run))
        best.note(dual.value, "Bounding")
        return dual if best.cutoff == before else replace(dual, converged=False)

    return tightened(root, dual, best, ascend)


def sharpened(root: Bounded, best: Best, bound: Bound) -> Bounded | None:
    """A root with its relaxation solved more closely than branching needs."""
    rounds = itertools.count(1)

    def ascend(node: Node, dual: Dual) -> Dual:
        dual = bound(node, dual, cutoff=best.cutoff, at_root=True, run=best.run)
        best.note(dual.value, "Bounding")
        return replace(dual, converged=next(rounds) >= _SHARPENING)

    return tightened(*root, best, ascend)
