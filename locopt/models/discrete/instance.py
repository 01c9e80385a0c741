"""A problem and a model's rules, as the arrays that the solvers take."""

import math
import weakref
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.messages import with_flag
from locopt.common.run import Run
from locopt.distances.straight import Straight
from locopt.errors import InputError
from locopt.models.discrete.folding import Charges, with_surcharges
from locopt.models.discrete.lengths import measure
from locopt.models.objectives import Rules
from locopt.models.supply import (
    amounts,
    cheapest_supply,
    lengths_from_suppliers,
    product_demand,
    products_made,
    supply_of,
)
from locopt.problem import Problem
from locopt.problem.sites import site_numbers, switched_on
from locopt.solvers.capacitated.task import Task
from locopt.solvers.covering.solve import ANY_ROUTE
from locopt.solvers.network.task import ANY_PRODUCT, Supply
from locopt.solvers.uncapacitated import Costs

T = TypeVar("T")

COST_COLUMNS = ["fixed_cost", "handling", "closing_cost"]

_CACHE: "weakref.WeakKeyDictionary[Problem, dict[str, tuple[Hashable, Any]]]" = weakref.WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Instance:
    """Solvers see only the markets that have demand and the sites that may open, numbered from zero."""

    problem: Problem
    rules: Rules
    sites: pd.DataFrame
    """Indexed by row in `Problem.sites`."""
    distances: Costs
    """From `sites` to the markets that have demand."""
    no_demand_distances: Costs
    """The same, to the other markets."""
    ample_supply: bool = False
    """Whether the suppliers' capacities are set aside, to find out if they stand in the way of a plan."""
    free_goods: bool = False
    """Whether their unit costs are."""

    @classmethod
    def of(cls, problem: Problem, rules: Rules, run: Run) -> "Instance":
        assert rules.sites is not None
        sites = rules.sites[rules.sites["existing"] | problem.allows(rules.sites)]
        sites = _without_rivals_of_pinned(sites, problem)
        key = sites.index.to_numpy().tobytes()
        distances = _cached(problem, "distances", key, lambda: measure(problem, sites, run))
        instance = cls(problem, rules, sites, distances[0], distances[1])
        if rules.inbound_rate is not None:  # here, where the clock is at hand
            instance._from_suppliers("sites", run)
        if instance.delivers_direct:
            instance._from_suppliers("markets", run)
        return instance

    def under(self, **changes: Any) -> "Instance":
        """The same markets and sites under other rules."""
        return replace(self, rules=replace(self.rules, **changes))

    def with_column(self, column: str, amounts: Floats | float) -> "Instance":
        return replace(self, sites=self.sites.assign(**{column: amounts}))

    def without(self, *columns: str) -> "Instance":
        return replace(self, sites=self.sites.drop(columns=list(columns), errors="ignore"))

    def free_of_charge(self) -> "Instance":
        """The same limits with no costs, to ask if there is a plan at all."""
        inbound = None if self.rules.inbound_rate is None else 0.0
        free = self.under(rate=0.0, handling=0.0, min_charge=0.0, inbound_rate=inbound)
        return replace(free.without(*COST_COLUMNS), free_goods=True)

    def bare(self) -> "Instance":
        """A relaxation that only the trips to the markets constrain. Any size of a site may open."""
        return self.without("capacity", "min_load", "option").under(
            inbound_rate=None, closable=self._not_forced()
        )

    def _not_forced(self) -> Bools | None:
        if not self.has_sizes:
            return self.rules.closable
        free = np.ones(len(self.problem.sites), np.bool_)
        free[self.sites.index[self.must_open]] = False
        return free

    @property
    def offered(self) -> pd.DataFrame:
        """The `sites`, and those on forbidden ground."""
        assert self.rules.sites is not None
        return self.rules.sites

    @cached_property
    def allowed(self) -> pd.Index:
        """Those of them on ground where they may stand."""
        if "pinned" not in self.sites:
            return self.sites.index
        rivals = self.offered.drop(self.sites.index)
        return self.sites.index.union(rivals.index[rivals["existing"] | self.problem.allows(rivals)])

    @cached_property
    def markets(self) -> Ints:
        """Rows of `Problem.markets`."""
        return np.flatnonzero(self.problem.markets["demand"] > 0)

    @cached_property
    def demand(self) -> Floats:
        demand: Floats = self.problem.markets["demand"].to_numpy()[self.markets]
        return demand

    @property
    def total(self) -> float:
        return float(self.demand.sum())

    @cached_property
    def product_demand(self) -> Floats:
        """Of each market (a row) for each product that the objective tells apart."""
        counted = self.rules.inbound_rate is not None
        return product_demand(self.problem)[self.markets] if counted else self.demand[:, None]

    @cached_property
    def site(self) -> Ints:
        """For each row, the number of the site that it is a size of."""
        if "option" not in self.sites:
            return np.arange(len(self.sites))
        numbers: Ints = pd.factorize(site_numbers(self.problem.sites)[self.sites.index])[0]
        return numbers

    @cached_property
    def closable(self) -> Bools:
        closable = self.rules.closable
        return np.zeros(len(self.sites), np.bool_) if closable is None else closable[self.sites.index]

    @cached_property
    def kept(self) -> Bools:
        """The existing storages whose sites stay open, in this size or another."""
        return np.array(self.sites["existing"], np.bool_) & ~self.closable

    @cached_property
    def must_open(self) -> Bools:
        """Those of them that have no other size."""
        return self.kept & (np.bincount(self.site)[self.site] == 1) if self.has_sizes else self.kept

    @cached_property
    def has_sizes(self) -> bool:
        return bool(self.site.max(initial=-1) + 1 < len(self.sites))

    @property
    def kept_count(self) -> int:
        """The fewest storages that a plan can have, unless that is none."""
        return len(np.unique(self.site[self.kept]))

    @property
    def site_count(self) -> int:
        """The most storages that a plan can have."""
        return int(self.site.max(initial=-1)) + 1

    @cached_property
    def fixed(self) -> Floats:
        return amounts(self.sites, "fixed_cost", 0.0)

    @cached_property
    def capacity(self) -> Floats:
        return amounts(self.sites, "capacity", math.inf)

    @cached_property
    def min_load(self) -> Floats:
        return amounts(self.sites, "min_load", 0.0)

    @cached_property
    def handling(self) -> Floats:
        return amounts(self.sites, "handling", self.rules.handling)

    @cached_property
    def charges(self) -> Charges:
        closing = amounts(self.sites, "closing_cost", 0.0) * self.closable
        return Charges.net(self.fixed, closing, self.site, self.must_open)

    def _from_suppliers(self, end: str, run: Run) -> Floats:
        places = self.sites if end == "sites" else self.problem.markets.iloc[self.markets]
        key = places.index.to_numpy().tobytes()
        return _cached(
            self.problem, f"to {end}", key, lambda: lengths_from_suppliers(self.problem, places, run)
        )

    @property
    def inbound_trips(self) -> Floats:
        """From each supplier (a row) to each site."""
        return self._from_suppliers("sites", Run())

    @cached_property
    def supply(self) -> Supply | None:
        """None unless the objective counts the goods from the suppliers."""
        if (rate := self.rules.inbound_rate) is None:
            return None
        supply = supply_of(self.problem, self.inbound_trips, rate, self.rules.min_charge, self.unit_costs)
        return replace(supply, capacity=supply.capacity + math.inf) if self.ample_supply else supply

    @property
    def unit_costs(self) -> Floats:
        return amounts(self.problem.suppliers, "unit_cost", 0.0) * (not self.free_goods)

    @property
    def lacks_inbound_routes(self) -> bool:
        return self.supply is not None and bool(np.isinf(self.supply.inbound).any())

    @property
    def supply_binds(self) -> bool:
        return self.supply is not None and bool(
            (self.supply.capacity[self.supply.capacity > 0] < math.inf).any()
        )

    @property
    def delivers_direct(self) -> bool:
        if not self.rules.direct or self.rules.inbound_rate is None:
            return False
        return bool((products_made(self.problem) == ANY_PRODUCT).any())

    @cached_property
    def direct_trips(self) -> Floats:
        """To each market (a row) from each supplier. Infinite from one that may not serve it itself."""
        if not self.delivers_direct:
            return np.full(
                (len(self.markets), 0 if self.supply is None else len(self.supply.product)), np.inf
            )
        trips = self._from_suppliers("markets", Run()).T
        return np.where(products_made(self.problem) == ANY_PRODUCT, trips, np.inf)

    @cached_property
    def surcharges(self) -> Floats | None:
        """What a unit of each product (a row) costs at each site, handled, from its cheapest supplier.

        None if that is the same at every site, so that a market's nearest storage is its cheapest.
        """
        if self.supply is not None:
            return cheapest_supply(self.supply, self.product_demand.shape[1]) + self.handling
        return self.handling[None] if (self.handling != self.rules.handling).any() else None

    @property
    def trip_limits(self) -> dict[str, float]:
        """The settings that no trip may exceed, by name."""
        radius = self.rules.radius if self.rules.objective.needs_cover else None
        limits = {"max_distance": self.rules.max_distance, "radius": radius}
        return {name: limit for name, limit in limits.items() if limit is not None}

    @property
    def limit(self) -> float:
        """The longest trip allowed, as it was given."""
        return min([*self.trip_limits.values(), ANY_ROUTE])

    @property
    def max_trip(self) -> float:
        """The same, widened by the rounding error of a distance. So are `radius` and `service_distance`."""
        return min(self.problem.widened(self.limit), ANY_ROUTE)

    @property
    def radius(self) -> float:
        return self.problem.widened(self.rules.radius or 0.0)

    @property
    def service_distance(self) -> float:
        return self.problem.widened(self.rules.service_target[1]) if self.rules.service_target else math.inf

    @property
    def closest(self) -> Floats:
        """Each market's distance from the nearest site, or supplier that may serve it."""
        everyone = np.arange(len(self.sites))
        closest = _cached(self.problem, "closest", self.distances, lambda: self.distances.nearest(everyone))
        return np.minimum(closest, self.direct_trips.min(axis=1)) if self.delivers_direct else closest

    @property
    def farthest(self) -> float:
        """No trip that has a route is longer."""
        direct = self.direct_trips
        farthest = float(direct.max(where=np.isfinite(direct), initial=0.0))
        return max(farthest, self._farthest_site) if len(self.sites) else farthest

    @property
    def _farthest_site(self) -> float:
        if self.straight:  # by the triangle inequality, through the first market and the first site
            first, everyone = np.zeros(1, np.int64), np.arange(len(self.sites))
            to_first_site = self.distances.nearest(first).max()
            return float(2 * to_first_site + self.distances.block(first, everyone).max())
        blocks = self.distances.blocks(np.arange(len(self.sites)))
        return max(float(block.max(where=np.isfinite(block), initial=0.0)) for _, block in blocks)

    def snapped(self, trips: Floats) -> Floats:
        """The trips, with each that only rounding puts beyond a limit set to that limit."""
        rules = self.rules
        for limit in {rules.max_distance, rules.radius, rules.service_target and rules.service_target[1]}:
            if limit is not None:
                trips = np.where(trips <= self.problem.widened(limit), np.minimum(trips, limit), trips)
        return trips

    @property
    def straight(self) -> bool:
        return isinstance(self.problem.distances, Straight)

    @property
    def any_trip_allowed(self) -> bool:
        """Whether every site may serve every market."""
        return self.straight and self.max_trip == ANY_ROUTE

    @property
    def serves_all(self) -> bool:
        return not self.rules.objective.counts_cover or self.rules.max_distance is not None

    @property
    def limits_loads(self) -> bool:
        return bool(self.capacity.min(initial=math.inf) < self.total or self.min_load.any())

    @property
    def assigns_by_cost(self) -> bool:
        """Whether a market may be better served by another storage than its nearest."""
        return self.limits_loads or self.surcharges is not None

    @property
    def needs_network_solver(self) -> bool:
        """Whether its money cannot be folded into the costs of a plain location problem."""
        earns = self.rules.count is None and bool(self.min_load[self.charges.fixed < 0].any())
        return self.has_sizes or self.delivers_direct or self.supply_binds or earns

    @property
    def side_constrained(self) -> bool:
        """Whether more than the trips decides if a plan exists: loads, service, sizes or suppliers."""
        shut = self.surcharges is not None and bool(np.isinf(self.surcharges).any())
        return self.limits_loads or self.rules.service_target is not None or self.needs_network_solver or shut

    @property
    def costs(self) -> Costs:
        """Of serving each market wholly from each site; infinite beyond the longest trip allowed.

        Handling is left out where there are no `surcharges`, since every plan then pays the same.
        """
        distances, surcharges, demand, rules = (
            self.distances,
            self.surcharges,
            self.product_demand,
            self.rules,
        )
        carriage = partial(_carriage, self.demand, rules.rate, rules.min_charge, self.max_trip)

        def block(markets: Ints, sites: Ints) -> Floats:
            assert surcharges is not None
            costs = carriage(distances.block(markets, sites), markets)
            return with_surcharges(costs, demand[markets], surcharges[:, sites])

        costs = distances.mapped(carriage) if surcharges is None else Costs(distances.shape, block)
        key = (
            distances,
            rules.rate,
            rules.min_charge,
            self.max_trip,
            surcharges is None or surcharges.tobytes(),
        )
        return _cached(self.problem, "costs", key, lambda: costs)

    def unknown_objective(self) -> InputError:
        label = self.rules.objective.label
        return InputError(f"The solvers for candidate sites do not know the objective {label}.")

    def refuse_more_than(self, pairs: int, what: str) -> None:
        markets, sites = self.distances.shape
        if markets * sites <= pairs:
            return
        fault = f"{markets:,} markets × {sites:,} candidates are too many for {what}"
        fault += f", where the limit is {pairs:,} pairs. "
        room, existing = pairs // markets, self.kept_count
        if room <= existing or room < (self.rules.count or 1):
            raise InputError(fault + "Merge nearby markets.")
        offer = f"Offer at most {room - existing:,} candidates"
        offer = with_flag(offer, "largest") if self.problem.candidates is None else offer
        raise InputError(fault + offer + ", or merge nearby markets.")

    def table(self, sites: Ints | None = None) -> Floats:
        """A new table of the distances to each market (a row) from these sites, or from all."""
        columns = np.arange(len(self.sites)) if sites is None else sites
        return self.distances.block(np.arange(len(self.markets)), columns)

    def task(self) -> Task:
        """Everything as dense tables, for the capacitated solver."""
        trips, rules, charges = self.table(), self.rules, self.charges.not_negative(self.rules.count)
        share = rules.service_target[0] if rules.service_target else 0.0
        far = np.ascontiguousarray(trips > self.service_distance)
        cost = _carriage(
            self.demand, rules.rate, rules.min_charge, self.max_trip, trips, np.arange(len(trips))
        )
        if self.surcharges is not None:
            cost = with_surcharges(cost, self.product_demand, self.surcharges)
        return Task(
            np.ascontiguousarray(cost),
            *(self.demand, charges.fixed, self.capacity, self.min_load, charges.must_open),
            *(rules.count, rules.single_source, far, (1 - share) * self.total),
        )


def _without_rivals_of_pinned(sites: pd.DataFrame, problem: Problem) -> pd.DataFrame:
    """A pinned size is the one that its site has."""
    if "option" not in sites or not (pinned := switched_on(sites, "pinned")).any():
        return sites
    numbers = site_numbers(problem.sites)[sites.index]
    return sites[pinned | ~np.isin(numbers, numbers[pinned])]


def _carriage(
    demand: Floats, rate: float, least: float, max_trip: float, trips: Floats, markets: Ints
) -> Floats:
    """What the whole demand of these markets (rows) pays for each trip, in place."""
    costs = weighted(trips, rate * demand[markets], max_trip)
    return np.maximum(costs, least * demand[markets, None], out=costs) if least else costs


def weighted(trips: Floats, weights: Floats, max_trip: float) -> Floats:
    """Each row times its weight, in place, and infinite beyond `max_trip`."""
    if max_trip == ANY_ROUTE and weights.all():
        trips *= weights[:, None]
        return trips
    beyond = trips > max_trip
    with np.errstate(invalid="ignore"):
        trips *= weights[:, None]
    trips[beyond] = np.inf
    return trips


def _cached(problem: Problem, name: str, key: Hashable, make: Callable[[], T]) -> T:
    """The last thing of this name made for the problem, if it has this key: a sweep measures distances once.

    Nothing kept may refer to the problem, or the problem would never be freed.
    """
    kept = _CACHE.setdefault(problem, {})
    last = kept.get(name)
    if last is None or last[0] != key:
        last = kept[name] = key, make()
    thing: T = last[1]
    return thing
