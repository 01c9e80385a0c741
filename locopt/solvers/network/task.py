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

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.solvers.rounding import load_tolerance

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

    def lanes(self, products: int) -> Floats:
        """[s, j, k]: the cost of a unit of product k from supplier s at site j. Infinite if none can come."""
        makes = (self.product[:, None] == np.arange(products)) | (self.product[:, None] == ANY_PRODUCT)
        return np.where((makes & (self.capacity[:, None] > 0))[:, None, :], self.inbound[:, :, None], np.inf)


class Limits(NamedTuple):
    """The limits on volumes, all finite. The sources are the rows and then the suppliers."""

    least: Floats
    most: Floats
    allowance: float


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

    @cached_property
    def volume(self) -> Floats:
        return np.asarray(self.demand.sum(axis=1), np.float64)

    @cached_property
    def total(self) -> float:
        return math.fsum(self.volume)

    @property
    def rows(self) -> int:
        return len(self.fixed)

    @property
    def suppliers(self) -> int:
        return len(self.supply.capacity)

    @cached_property
    def lanes(self) -> Floats:
        return self.supply.lanes(self.demand.shape[1])

    @cached_property
    def arcs(self) -> Floats:
        """`cost` beside `direct`, a column for each source. Infinite too where the rules bar any flow."""
        arcs, most = np.hstack([self.cost, self.direct]).astype(np.float64), self.limits(0.5).most
        arcs[:, most == 0] = np.inf
        if self.suppliers:
            arcs[:, : self.rows][(self.demand > 0) @ np.isinf(self.lanes).all(axis=0).T] = np.inf
        if self.allowance == 0:
            arcs[self.far_arcs] = np.inf
        if self.single_source:
            arcs[self.volume[:, None] > most] = np.inf
        return arcs

    @cached_property
    def far_arcs(self) -> Bools:
        return np.hstack([self.far, self.far_direct])

    @cached_property
    def deliverers(self) -> Ints:
        """The suppliers that may serve some market directly."""
        return np.flatnonzero(np.isfinite(self.arcs[:, self.rows :]).any(axis=0))

    @cached_property
    def stored_volume(self) -> float:
        """A little less than the volume that must pass through storages."""
        return self.total * (1 - 1e-9) - float(self.supply.capacity[self.deliverers].sum())

    @cached_property
    def least_fixed_cost(self) -> float:
        """The constant, with the most that each site can save."""
        savings = np.zeros(len(self.kept))
        np.minimum.at(savings, self.site, self.fixed)
        return math.fsum([self.constant, *savings])

    def limits(self, ease: float) -> Limits:
        """The limits, eased by this part of the `load_tolerance`. None is above twice the total volume."""
        slack, plenty = ease * load_tolerance(len(self.demand)), 2 * self.total
        most = np.minimum(np.append(self.capacity, self.supply.capacity), plenty)
        least = np.append(self.min_load, np.zeros(self.suppliers))
        allowance = min(self.allowance + slack * self.total, plenty) if self.allowance > 0 else 0.0
        return Limits(least * (1 - slack), most * (1 + slack), allowance)

    def only(self, sites: Ints) -> "Task":
        """The task of serving the markets from exactly these rows."""
        columns = {name: getattr(self, name)[sites] for name in ("fixed", "capacity", "min_load")}
        tables = {name: getattr(self, name).take(sites, axis=1) for name in ("cost", "far")}
        supply, count = replace(self.supply, inbound=self.supply.inbound[:, sites]), len(sites)
        every = np.ones(count, np.bool_)
        return replace(
            self, **columns, **tables, supply=supply, site=np.arange(count), kept=every, count=count
        )

    def with_arcs(self, arcs: Floats) -> "Task":
        return replace(self, cost=arcs[:, : self.rows], direct=arcs[:, self.rows :])

    def assigned(self, source: Ints) -> "Task":
        """The task in which each market may use only this source."""
        return self.with_arcs(np.where(np.arange(self.arcs.shape[1]) == source[:, None], self.arcs, np.inf))

    def admits(self, sites: Ints) -> bool:
        """Whether these rows keep to the count, with at most one for each site and one for each kept site."""
        opened = np.bincount(self.site[sites], minlength=len(self.kept))
        return self.count in (None, len(sites)) and bool(np.all((self.kept <= opened) & (opened <= 1)))

    def flows(self, design: "Design") -> "Shares":
        """The outbound and the direct flows together, from sources numbered as in `arcs`."""
        outbound, direct = design.outbound, design.direct
        source = np.append(outbound.source, direct.source + self.rows)
        return Shares(
            np.append(outbound.market, direct.market), source, np.append(outbound.share, direct.share)
        )

    def parted(self, flows: "Shares") -> "tuple[Shares, Shares]":
        """The reverse of `flows`."""
        (market, source, share), stored = flows, flows.source < self.rows
        direct = Shares(market[~stored], source[~stored] - self.rows, share[~stored])
        return Shares(market[stored], source[stored], share[stored]), direct

    def sources_rightly(self, design: "Design") -> bool:
        """Whether no market is split that must be whole."""
        return not self.single_source or len(self.flows(design).market) == len(self.volume)

    def needs(self, outbound: "Shares") -> Floats:
        """[j, k]: the volume of product k that row j sends out."""
        needs = np.zeros((self.rows, self.demand.shape[1]))
        np.add.at(needs, outbound.source, outbound.share[:, None] * self.demand[outbound.market])
        return needs

    def loads(self, design: "Design") -> Floats:
        """The volume that leaves each source."""
        (market, source, share), inbound = self.flows(design), design.inbound
        sources = np.append(source, inbound.supplier + self.rows)
        volumes = np.append(share * self.volume[market], inbound.volume)
        return np.bincount(sources, volumes, self.rows + self.suppliers).astype(np.float64)

    def keeps_limits(self, design: "Design") -> bool:
        """Within three quarters of the tolerance, which leaves the rest for the rounding of a recheck."""
        (market, source, share), loads, limits = self.flows(design), self.loads(design), self.limits(0.75)
        far = math.fsum(share * self.volume[market] * self.far_arcs[market, source])
        enough = np.all(loads[design.sites] >= limits.least[design.sites])
        return bool(enough and np.all(loads <= limits.most) and far <= limits.allowance)

    def variable_cost(self, design: "Design") -> float:
        outbound, direct, inbound = design.outbound, design.direct, design.inbound
        return float(
            outbound.share @ self.cost[outbound.market, outbound.source]
            + direct.share @ self.direct[direct.market, direct.source]
            + inbound.volume @ self.supply.inbound[inbound.supplier, inbound.site]
        )

    def objective(self, design: "Design") -> float:
        return math.fsum([self.constant, *self.fixed[design.sites], self.variable_cost(design)])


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

    def among(self, sites: Ints) -> "Design":
        """A design for `task.only(sites)`, with its rows numbered as in the task."""
        outbound = self.outbound._replace(source=sites[self.outbound.source])
        inbound = self.inbound._replace(site=sites[self.inbound.site])
        return self._replace(sites=sites[self.sites], outbound=outbound, inbound=inbound)
