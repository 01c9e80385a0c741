"""Set partitioning: the cheapest choice of clusters that serves each market once, with a storage for each.

The linear relaxation is solved over a growing share of the clusters. Its prices bound the optimum and rule
out nearly every cluster; HiGHS branches over the rest.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from locopt.arrays import Bools, Floats, Ints
from locopt.solvers.run import PROOF_GAP, Run
from locopt.solvers.weber.program import Program

Masks = NDArray[np.uint8]
"""A row for each cluster. Bit j % 8 of byte j // 8 tells whether market j is in it."""

_ENTERING = 300
_MOST_BRANCHED = 7_000  # clusters; with more, HiGHS keeps a planner waiting at its first node
_MOST_NODES = 2_000


class Clusters(NamedTuple):
    """Groups of markets, each with the kind of storage that would serve it and a lower bound on its cost."""

    masks: Masks
    kind: Ints
    costs: Floats


def members(masks: Masks, n: int) -> Bools:
    """A row for each mask, true for the markets in it."""
    return np.unpackbits(masks, axis=1, count=n, bitorder="little").view(np.bool_)


def sums(masks: Masks, values: Floats) -> Floats:
    """The total value of each mask's markets, looked up a byte at a time."""
    total, bits = np.zeros(len(masks)), members(np.arange(256, dtype=np.uint8)[:, None], 8)
    for low in range(0, len(values), 8):
        part = values[low : low + 8]
        total += (bits[:, : len(part)] @ part)[masks[:, low // 8]]
    return total


def best_partition(
    clusters: Clusters, n: int, counts: Floats, goal: float, run: Run
) -> tuple[Ints | None, float]:
    """The rows of the cheapest partition found, if it may cost less than `goal`, and a bound of at most that.

    A partition has no more than `counts[k]` clusters of kind k.
    """
    clusters = clusters._replace(costs=clusters.costs / goal)
    bound, reduced = _relax(clusters, n, counts, run)
    useful = np.flatnonzero(bound + reduced <= 1 + PROOF_GAP)
    if bound >= 1 - PROOF_GAP / 10 or not 0 < len(useful) <= _MOST_BRANCHED or run.expired():
        return None, min(bound, 1.0) * goal
    program = Program(n, counts, run)
    _add(program, clusters, n, useful)
    chosen, branched = program.choose(_MOST_NODES)
    return None if chosen is None else useful[chosen], max(bound, min(branched, 1.0)) * goal


def _relax(clusters: Clusters, n: int, counts: Floats, run: Run) -> tuple[float, Floats]:
    """A bound, and for each cluster how much choosing it adds to that bound at least."""
    program = Program(n, counts, run)
    program.add(np.full(n, 2.0), np.arange(n), np.arange(n))  # dear stand-ins, so that it is feasible
    entered = np.zeros(len(clusters.costs), dtype=np.bool_)
    while True:
        duals = program.duals()
        prices, rents = duals[:n], np.minimum(duals[n:], 0.0)
        reduced = clusters.costs - sums(clusters.masks, prices) - rents[clusters.kind]
        wanted = np.flatnonzero((reduced < -1e-9) & ~entered)
        if len(wanted) == 0 or run.expired():
            least = float(reduced.min(initial=0.0))
            return max(0.0, float(prices.sum() + (rents + least) @ counts)), reduced - least
        if len(wanted) > _ENTERING:
            wanted = wanted[np.argpartition(reduced[wanted], _ENTERING)[:_ENTERING]]
        entered[wanted] = True
        _add(program, clusters, n, wanted)


def _add(program: Program, clusters: Clusters, n: int, rows: Ints) -> None:
    kinds = clusters.kind[rows, None] == np.arange(clusters.kind.max() + 1)
    column, row = np.nonzero(np.hstack([members(clusters.masks[rows], n), kinds]))
    program.add(clusters.costs[rows], column, row)
