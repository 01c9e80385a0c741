"""Nested clusters of sites, whose numbers of storages are branched on.

Where demand is clustered, the linear relaxation opens 2.3 storages in a region, and closing one site only
moves the fraction to its neighbour. "At most 2 here, or at least 3" removes it. Any clusters make a valid
branching, so nothing in this file bears on a proof.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.solvers.nested_counts import Counts

_MOST_LINKED = 1500  # the linkage takes time and memory in the square of this
_FARTHEST = 8  # in median costs
_OPEN = 0.99

Limits = Mapping[int, tuple[int, int]]
"""The fewest and the most storages in some of the clusters."""


@dataclass(frozen=True)
class Clusters:
    """Cluster c holds the sites `order[first[c] : end[c]]`. Of two clusters, one holds the other or none.

    The single sites come first, and no cluster comes after one that holds it.
    """

    order: Ints
    first: Ints
    end: Ints

    @classmethod
    def of(cls, sites: Ints, features: Floats) -> Self:
        """Ward's (1963) hierarchy of the sites, each described by a row of costs. The first matter most.

        A huge cost, or an infinite one, counts as a few times an ordinary long trip.
        """
        from scipy.cluster.hierarchy import linkage
        from scipy.spatial.distance import pdist

        count = min(len(sites), _MOST_LINKED)
        ordinary = features[:count][(features[:count] > 0) & (features[:count] < np.inf)]
        farthest = _FARTHEST * np.median(ordinary) if len(ordinary) else 1.0
        features = np.minimum(features, farthest) / farthest
        linked, size = features[:count], np.ones(2 * count - 1, np.int64)
        nearest = ((linked**2).sum(axis=1) - 2 * features[count:] @ linked.T).argmin(axis=1)
        leaf = np.append(np.arange(count), nearest)
        size[:count] = np.bincount(leaf)
        merges = linkage(pdist(linked), "ward")[:, :2].astype(np.int64).tolist() if count > 1 else []
        for cluster, (left, right) in enumerate(merges, count):
            size[cluster] = size[left] + size[right]
        first = np.zeros(len(size), np.int64)
        for cluster, (left, right) in reversed(list(enumerate(merges, count))):
            first[left], first[right] = first[cluster], first[cluster] + size[left]
        order, several = sites[np.argsort(first[leaf], kind="stable")], size > 1
        alone = np.arange(len(sites))
        return cls(order, np.append(alone, first[several]), np.append(alone + 1, (first + size)[several]))

    def members(self, cluster: int) -> Ints:
        return self.order[self.first[cluster] : self.end[cluster]]

    def totals(self, amounts: Floats | Bools) -> Floats:
        """The sum of the sites' amounts in each cluster."""
        running = np.zeros(len(self.order) + 1)
        np.cumsum(amounts[self.order], out=running[1:])
        return running[self.end] - running[self.first]

    def rounded(self, fractional: Floats, count: int) -> Ints:
        """About `count` sites, of which each cluster has about its share.

        The fractions are laid end to end and cut into equal stretches, and each opens its most open site.
        """
        sure = fractional > _OPEN
        order = self.order[((fractional > 0) & ~sure)[self.order]]
        if not len(order) or count <= sure.sum():
            return np.flatnonzero(sure)
        part = fractional[order] * (count - sure.sum()) / fractional[order].sum()
        stretch = np.floor(np.cumsum(part) - part / 2)
        ranked = np.lexsort((-part, stretch))
        sure[order[ranked[np.unique(stretch[ranked], return_index=True)[1]]]] = True
        return np.flatnonzero(sure)

    def counts(self, limits: Limits, whole: tuple[int, int], sites: int) -> Counts:
        """The limits for the kernels, with those on the `whole` number of storages among so many sites."""
        group, parent = np.zeros(sites, np.int64), np.full(len(limits) + 1, -1)
        largest_first = sorted(limits, reverse=True)
        for number, cluster in enumerate(largest_first, 1):
            members = self.members(cluster)
            parent[number], group[members] = group[members[0]], number
        least, most = np.array([whole, *map(limits.__getitem__, largest_first)], np.int64).T.copy()
        return Counts(group, parent, least, most)
