"""Branching on the number of storages in a cluster of sites, of which one site is the smallest case.

Clusters are ranked by size × fractionality. The first that has never been branched on is tried out, and
competes with the best of the others by their pseudocosts (Achterberg, Koch and Martin, 2005).
"""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from locopt.common.arrays import Bools, Floats
from locopt.solvers.clusters import Clusters, Limits

_FRACTIONAL = 0.01  # a fiftieth of a storage too many in a remote region can hold the whole bound down
_LEAST_CHANGE = 0.05  # of a count, when a rise is divided by it
_LEAST_RISE = 0.02  # of the gap, for a unit of change: so that a child that does not rise leaves a score


class Decided(NamedTuple):
    opened: Bools
    closed: Bools
    limits: Limits


class Split(NamedTuple):
    """The cluster holds `least` to `below` storages, or more, up to `most`."""

    cluster: int
    least: int
    below: int
    most: int
    changes: tuple[float, float]
    """How far the relaxation's count must fall, or rise."""


class Bounded(Protocol):
    @property
    def bound(self) -> float: ...


N = TypeVar("N", bound=Bounded)

Pseudocosts = Mapping[int, Floats]
"""For each cluster branched on, the sums of the bound's rises (row 0) and of the changes, down and up."""


def merged(known: Pseudocosts, seen: Pseudocosts) -> Pseudocosts:
    return {**known, **{cluster: sums + known.get(cluster, 0.0) for cluster, sums in seen.items()}}


def splits(clusters: Clusters, decided: Decided, fractional: Floats) -> list[Split]:
    """The fractional counts, best first, and of equal ones the largest cluster's.

    If there are none, it is the undecided site that is most open.
    """
    count, least = clusters.totals(fractional), clusters.totals(decided.opened)
    size = clusters.totals(~decided.opened & ~decided.closed)
    most = least + size
    for cluster, (low, high) in decided.limits.items():
        least[cluster], most[cluster] = max(low, least[cluster]), min(high, most[cluster])
    below = np.minimum(np.maximum(np.floor(count), least), most - 1)
    fractionality = np.where(least < most, np.minimum(count - below, below + 1 - count), -1.0)
    ranked = np.flatnonzero(fractionality >= _FRACTIONAL)
    ranked = ranked[np.argsort(-(fractionality * size)[ranked], kind="stable")]
    ranked = ranked[np.sort(np.unique(count[ranked].round(3), return_index=True)[1])]
    if not len(ranked):
        ranked = np.array([np.where(size > 0, count, -1.0)[: len(clusters.order)].argmax()])
    columns = zip(*(column[ranked].tolist() for column in (least, below, most, count - below)), strict=True)
    return [
        Split(cluster, int(low), int(under), int(high), (max(f, _LEAST_CHANGE), max(1 - f, _LEAST_CHANGE)))
        for cluster, (low, under, high, f) in zip(ranked.tolist(), columns, strict=True)
    ]


def sides(clusters: Clusters, decided: Decided, split: Split) -> Iterator[Decided]:
    """The two branches. A limit that decides all of a cluster's sites is stated as that."""
    opened, closed, limits = decided
    inside = np.zeros(len(opened), np.bool_)
    inside[clusters.members(split.cluster)] = True
    for least, most in ((split.least, split.below), (split.below + 1, split.most)):
        if most == np.count_nonzero(inside & opened):
            yield Decided(opened, closed | (inside & ~opened), limits)
        elif least == np.count_nonzero(inside & ~closed):
            yield Decided(opened | (inside & ~closed), closed, limits)
        else:
            yield Decided(opened, closed, {**limits, split.cluster: (least, most)})


def best_children(
    ranked: list[Split],
    known: Pseudocosts,
    bound: float,
    cutoff: float,
    both: Callable[[Split], list[N | None]],
) -> tuple[list[N], Pseudocosts]:
    """The children of the best split, and what was learnt. `both` bounds them; None is beyond the cutoff."""

    def score(split: Split, sums: Floats) -> float:
        (down, up), (fallen, risen) = sums.tolist()
        least = _LEAST_RISE * (cutoff - bound)
        return float((down / fallen + least) * (up / risen + least) * split.changes[0] * split.changes[1])

    trials = [split for split in ranked if split.cluster not in known][:1]
    scores = {split: score(split, known[split.cluster]) for split in ranked if split.cluster in known}
    trials += [max(scores, key=scores.__getitem__)] if scores else []
    best, top, seen = list[N](), -1.0, dict[int, Floats]()
    for split in trials:
        if scores.get(split, np.inf) <= top:
            break
        pair = both(split)
        rises = [(cutoff if child is None else child.bound) - bound for child in pair]
        seen[split.cluster] = np.array([rises, split.changes])
        if len(children := [child for child in pair if child is not None]) < len(pair):
            return children, seen
        if (found := score(split, seen[split.cluster])) > top or not best:
            best, top = children, found
    return best, seen
