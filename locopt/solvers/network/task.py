"""The multicommodity distribution design problem of Geoffrion and Graves (1974), and a solution of it.

minimise    constant + Σ_j fixed[j] open[j] + Σ_ij cost[i, j] share[i, j]
            + Σ_sjk inbound[s, j] sent[s, j, k] + Σ_is direct[i, s] direct_share[i, s]
subject to  Σ_j share[i, j] + Σ_s direct_share[i, s] = 1,   share[i, j] <= open[j],   Σ_j open[j] = count,
            at most one row j of a site opens, and exactly one if the site is kept,
            min_load[j] open[j] <= Σ_i volume[i] share[i, j] <= capacity[j] open[j],
            Σ_s sent[s, j, k] = Σ_i demand[i, k] share[i, j],   unless there are no suppliers,
            Σ_jk sent[s, j, k] + Σ_i volume[i] direct_share[i, s] <= supply[s],
            the volume on far arcs, direct ones included, <= allowance

A market's `volume` is its demand summed over the products k, which travel together.
"""

from dataclasses import dataclass
from typing import NamedTuple

from locopt.common.arrays import Bools, Floats, Ints

ANY_PRODUCT = -1


@dataclass(frozen=True)
class Supply:
    """The suppliers. With none, goods appear in the storages for nothing."""

    capacity: Floats
    """Infinite where there is no limit. A supplier of any product has one capacity for them all."""
    product: Ints
    """The one that each makes, or `ANY_PRODUCT`."""
    inbound: Floats
    """Of a unit bought from each supplier (a row) and brought to each site. Infinite on a shut lane."""


@dataclass(frozen=True)
class Task:
    """No cost is negative but `fixed` and `constant`. A "site" with several sizes has a row j for each."""

    cost: Floats
    """Of serving each market (a row) wholly from each site (a column). Infinite where it is not allowed."""
    demand: Floats
    """Of each market (a row) for each product. No row is all zero."""
    fixed: Floats
    constant: float
    capacity: Floats
    min_load: Floats
    site: Ints
    """Rows with the same number are sizes of one site. The numbers run from zero, with none missing."""
    kept: Bools
    """By site number: whether one of its rows must open."""
    count: int | None
    single_source: bool
    """Whether each market is served wholly by one storage or one supplier."""
    supply: Supply
    direct: Floats
    """Of serving each market (a row) wholly from each supplier. Infinite where it is not allowed."""
    far: Bools
    far_direct: Bools
    """The arcs of `cost` and of `direct` that are longer than the service distance."""
    allowance: float
    """The most volume that may use them."""


class Shares(NamedTuple):
    """Flow n brings `share[n]`, above zero, of the demand of `market[n]` from `source[n]`."""

    market: Ints
    source: Ints
    share: Floats


class Shipments(NamedTuple):
    """Flow n brings `volume[n]`, above zero, of `product[n]` from `supplier[n]` to `site[n]`."""

    supplier: Ints
    site: Ints
    product: Ints
    volume: Floats


class Design(NamedTuple):
    sites: Ints
    """The open rows, in order. With direct delivery there may be none."""
    outbound: Shares
    """From those rows."""
    direct: Shares
    """From suppliers."""
    inbound: Shipments
    cheapest: bool = True
    """False if the search for these sites' split flows was cut short."""
