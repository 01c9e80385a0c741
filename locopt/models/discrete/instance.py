"""A problem and a model's rules, as the arrays that the solvers take."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.messages import with_flag
from locopt.common.run import Run
from locopt.distances.straight import Straight
from locopt.errors import InputError
from locopt.models.discrete.cache import cached
from locopt.models.discrete.folding import Charges, Pricing
from locopt.models.discrete.lengths import measure
from locopt.models.discrete.roster import Roster, allowed_rows, without_rivals_of_pinned
from locopt.models.objectives import Rules
from locopt.models.supply import Sources, amounts, cheapest_supply, lengths_from_suppliers, product_demand
from locopt.problem import Problem
from locopt.solvers.capacitated.task import Task
from locopt.solvers.covering.solve import ANY_ROUTE
from locopt.solvers.network.task import ANY_PRODUCT, Supply
from locopt.solvers.uncapacitated import Costs

COST_COLUMNS = ["fixed_cost", "handling", "closing_cost"]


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
    sources: Sources | None = None
    """None unless the objective counts the goods from the suppliers."""
    direct_trips: Floats | None = None
    """With direct delivery, to each market (a row) from each supplier; infinite from one that may not."""

    @classmethod
    def of(cls, problem: Problem, rules: Rules, run: Run) -> "Instance":
        assert rules.sites is not None
        sites = without_rivals_of_pinned(problem, allowed_rows(problem, rules.sites))
        key = sites.index.to_numpy().tobytes()
        distances, others = cached(problem, "distances", key, lambda: measure(problem, sites, run))
        if rules.inbound_rate is None:
            return cls(problem, rules, sites, distances, others)
        trips = cached(problem, "inbound", key, lambda: lengths_from_suppliers(problem, sites, run))
        sources, direct = Sources.of(problem, trips), None
        if rules.direct and (general := sources.product == ANY_PRODUCT).any():
            markets = problem.markets[problem.markets["demand"] > 0]
            trips = cached(problem, "direct", None, lambda: lengths_from_suppliers(problem, markets, run))
            direct = np.where(general, trips.T, np.inf)
        return cls(problem, rules, sites, distances, others, sources, direct)

    def under(self, **changes: Any) -> "Instance":
        """The same markets and sites under other rules."""
        return replace(self, rules=replace(self.rules, **changes))

    def with_column(self, column: str, amounts: Floats | float) -> "Instance":
        return replace(self, sites=self.sites.assign(**{column: amounts}))

    def without(self, *columns: str) -> "Instance":
        return replace(self, sites=self.sites.drop(columns=list(columns), errors="ignore"))

    def free_of_charge(self) -> "Instance":
        """The same limits with no costs, to ask if there is a plan at all."""
        free = self.without(*COST_COLUMNS).under(rate=0.0, handling=0.0, min_charge=0.0, inbound_rate=0.0)
        return replace(
            free, sources=self.sources and replace(self.sources, unit_cost=0 * self.sources.unit_cost)
        )

    def bare(self) -> "Instance":
        """A relaxation that only the trips to the markets constrain. Any of a site's sizes may open."""
        closable = np.ones(len(self.problem.sites), np.bool_)
        closable[self.sites.index[self.must_open]] = False
        bare = self.without("capacity", "min_load", "option").under(closable=closable)
        return replace(bare, sources=None, direct_trips=None)

    @property
    def offered(self) -> pd.DataFrame:
        """The `sites`, and those on forbidden ground."""
        assert self.rules.sites is not None
        return self.rules.sites

    @property
    def allowed(self) -> pd.Index:
        """The rows of the `sites`, and of the other sizes of those that are pinned."""
        return (allowed_rows(self.problem, self.offered) if "pinned" in self.sites else self.sites).index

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
        return self.demand[:, None] if self.sources is None else product_demand(self.problem)[self.markets]

    @cached_property
    def roster(self) -> Roster:
        return Roster.of(self.problem, self.rules, self.sites)

    @property
    def must_open(self) -> Bools:
        return self.roster.must_open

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
    def closing(self) -> Floats:
        return amounts(self.sites, "closing_cost", 0.0) * self.roster.closable

    @cached_property
    def charges(self) -> Charges:
        return Charges.net(self.fixed, self.closing, self.roster.site, self.must_open)

    @cached_property
    def supply(self) -> Supply | None:
        if self.sources is None:
            return None
        return self.sources.priced(self.rules.inbound_rate or 0.0, self.rules.min_charge)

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
        closest = cached(self.problem, "closest", self.distances, lambda: self.distances.nearest(everyone))
        return closest if self.direct_trips is None else np.minimum(closest, self.direct_trips.min(axis=1))

    @property
    def farthest(self) -> float:
        """No trip that has a route is longer."""
        tables = [] if self.direct_trips is None else [self.direct_trips]
        everyone = np.arange(len(self.sites))
        if self.straight and len(everyone):  # by the triangle inequality, through the first market and site
            first = np.zeros(1, np.int64)
            tables.append(2 * self.distances.nearest(first).max() + self.distances.block(first, everyone))
        blocks = () if self.straight else (block for _, block in self.distances.blocks(everyone))
        return max(float(each.max(where=np.isfinite(each), initial=0.0)) for each in chain(tables, blocks))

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
        binds = self.sources is not None and self.sources.bind
        return self.roster.has_sizes or self.direct_trips is not None or binds or earns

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
        distances, pricing = self.distances, self._pricing

        def block(markets: Ints, sites: Ints) -> Floats:
            return pricing.of(distances.block(markets, sites), markets, sites)

        costs = (
            distances.mapped(pricing.carriage) if self.surcharges is None else Costs(distances.shape, block)
        )
        return cached(self.problem, "costs", (distances, pricing.key), lambda: costs)

    @property
    def _pricing(self) -> Pricing:
        rules = self.rules
        return Pricing(
            self.demand, self.product_demand, rules.rate, rules.min_charge, self.max_trip, self.surcharges
        )

    def unknown_objective(self) -> InputError:
        label = self.rules.objective.label
        return InputError(f"The solvers for candidate sites do not know the objective {label}.")

    def refuse_more_than(self, pairs: int, what: str) -> None:
        markets, sites = self.distances.shape
        if markets * sites <= pairs:
            return
        fault = f"{markets:,} markets × {sites:,} candidates are too many for {what}"
        fault += f", where the limit is {pairs:,} pairs. "
        room, existing = pairs // markets, self.roster.kept_count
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
        return Task(
            np.ascontiguousarray(self._pricing.of(trips, *map(np.arange, trips.shape))),
            *(self.demand, charges.fixed, self.capacity, self.min_load, charges.must_open),
            *(rules.count, rules.single_source, far, (1 - share) * self.total),
        )
