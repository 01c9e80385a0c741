"""A node of the search: the decisions that lead to it, and what its relaxation says."""

from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Floats, Ints
from locopt.solvers.count_branching import Decided


class Sourcing(NamedTuple):
    """The decisions about single markets, which are made once all sites are decided."""

    source: Ints | None = None
    """Each market's site, or -1, once any has been given one."""
    barred: Ints = np.zeros((0, 2), np.int64)
    """Arcs that may not be used, as rows of (site, market)."""


class Node(NamedTuple):
    sites: Decided
    sourcing: Sourcing
    bound: float
    prices: Floats
    """One for each market, and last θ."""
    fractional: Floats
    """How far each site is open in the relaxation, from 0 to 1."""
    main_site: Ints | None = None
    main_share: Floats | None = None
    """With a single source: the site that serves most of each market in the relaxation, and how much."""

    @property
    def sites_decided(self) -> bool:
        return bool((self.sites.opened | self.sites.closed).all())

    @property
    def fractionality(self) -> float:
        return float(np.minimum(self.fractional, 1 - self.fractional).max())
