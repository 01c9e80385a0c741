"""The optimum of a network with suppliers, sizes and closing: every set of sites, with exact flows."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from tests.stress.oracles.decimals import LOAD_TOLERANCE, exact
from tests.stress.oracles.discrete import Reference, allowed_sites
from tests.stress.oracles.distances import perhaps_within, surely_within, trips
from tests.stress.oracles.simplex import minimum


def stays(case, site):
    return site["existing"] and not (site.get("may_close") or case.settings.get("may_close"))


def fixed_costs(case, opened):
    """With the closing costs, each on its own."""
    names = {site["name"] for site in opened}
    closed = [site for site in case.sites() if site["existing"] and site["name"] not in names]
    return [site["fixed_cost"] for site in opened] + [site.get("closing_cost", 0.0) for site in closed]


def inbound_trips(case, sites):
    """To each site (a row) from each supplier."""
    if case.matrix is not None:
        lengths = [[case.inbound[each["name"]][site["name"]] for each in case.suppliers] for site in sites]
        return np.array(lengths, float).reshape(len(sites), len(case.suppliers))
    return trips(replace(case, markets=sites), case.suppliers)


def charge(case, trip, setting="rate"):
    rate = case.settings.get(setting, case.settings.get("rate", 1.0))
    return max(case.settings.get("min_charge", 0.0), rate * trip)


def wants(case, market):
    """By product, in decimals."""
    return {product: exact(market[product]) for product in case.products or ["demand"]}


def optimum(case, lenient=False):
    sites, best = allowed_sites(case, lenient), math.inf
    sizes = {site["name"]: [other for other in sites if other["name"] == site["name"]] for site in sites}
    choices = [rows + ([] if any(stays(case, row) for row in rows) else [None]) for rows in sizes.values()]
    for choice in itertools.product(*choices):
        opened = [site for site in choice if site is not None]
        if len(opened) == case.settings.get("p", len(opened)):
            fixed = sum(map(Fraction, fixed_costs(case, opened)))
            best = min(best, fixed + _Flows(case, opened, lenient).least(best - fixed))
    return Reference(None if best == math.inf else float(best), True)


class _Flows:
    """A variable (market, source) is a share of the demand, and (supplier, site, product) a volume."""

    def __init__(self, case, opened, lenient):
        self.case, self.opened = case, opened
        self.band = exact(LOAD_TOLERANCE) if lenient else 0
        self.wants = {i: wants(case, market) for i, market in enumerate(case.markets) if market["demand"] > 0}
        self.volume = {i: sum(each.values()) for i, each in self.wants.items()}
        self.cost, self.far = {}, set()
        self._add_deliveries(lenient)
        self._add_shipments()

    def _add_deliveries(self, lenient):
        case, handling = self.case, self.case.settings.get("handling", 0.0)
        sources = {("site", j): site for j, site in enumerate(self.opened)}
        if case.settings.get("direct"):
            sources |= {
                ("supplier", s): each for s, each in enumerate(case.suppliers) if "product" not in each
            }
        places = list(sources.values())
        lengths = trips(case, places)

        def within(setting):
            limit = case.settings.get(setting)
            return (
                perhaps_within(case, lengths, limit)
                if lenient
                else surely_within(case, places, lengths, limit)
            )

        allowed, near = within("max_distance"), within("service_distance")
        for i, (column, (source, place)) in itertools.product(self.wants, enumerate(sources.items())):
            if allowed[i, column]:
                extra = (
                    place.get("handling", handling) if source[0] == "site" else place.get("unit_cost", 0.0)
                )
                self.cost[i, source] = self.volume[i] * (
                    Fraction(charge(case, lengths[i, column])) + Fraction(extra)
                )
                self.far |= set() if near[i, column] else {(i, source)}

    def _add_shipments(self):
        case = self.case
        for (j, s), trip in np.ndenumerate(inbound_trips(case, self.opened)):
            supplier = case.suppliers[s]
            for product in case.products or ["demand"]:
                if trip < math.inf and supplier.get("product", product) == product:
                    paid = charge(case, trip, "inbound_rate")
                    self.cost[s, j, product] = Fraction(paid) + Fraction(supplier.get("unit_cost", 0.0))

    def least(self, below, barred=frozenset()):
        """Infinite if no flows cost less than `below`. Whole markets are found by branching."""
        cost = {name: each for name, each in self.cost.items() if name not in barred}
        floor = sum(
            min((cost[v] for v in cost if len(v) == 2 and v[0] == i), default=math.inf) for i in self.wants
        )
        if floor >= below or (found := minimum(cost, list(self._rows(cost)))) is None or found[0] >= below:
            return math.inf
        split = [name for name, value in found[1].items() if len(name) == 2 and 0 < value < 1]
        if not (split and self.case.settings.get("single_source")):
            return found[0]
        best, ways = math.inf, {name for name in cost if len(name) == 2 and name[0] == split[0][0]}
        for way in sorted(ways):
            best = min(best, self.least(min(best, below), barred | (ways - {way})))
        return best

    def _rows(self, variables):
        case, shares = self.case, [name for name in variables if len(name) == 2]
        sent = [name for name in variables if len(name) == 3]

        def load(source):
            return {(i, way): self.volume[i] for i, way in shares if way == source}

        for i in self.wants:
            yield {name: 1 for name in shares if name[0] == i}, "=", 1
        for j, site in enumerate(self.opened):
            if site["capacity"] < math.inf:
                yield load(("site", j)), "<=", exact(site["capacity"]) * (1 + self.band)
            if site["min_load"]:
                yield load(("site", j)), ">=", exact(site["min_load"]) * (1 - self.band)
            for product in (case.products or ["demand"]) if case.suppliers else ():
                out = {name: -self.wants[name[0]][product] for name in load(("site", j))}
                yield out | {name: 1 for name in sent if name[1:] == (j, product)}, "=", 0
        for s, supplier in enumerate(case.suppliers):
            if "capacity" in supplier:
                made = load(("supplier", s)) | {name: 1 for name in sent if name[0] == s}
                yield made, "<=", exact(supplier["capacity"]) * (1 + self.band)
        if "service_share" in case.settings:
            allowance = (1 - exact(case.settings["service_share"]) / 100 + self.band) * sum(
                self.volume.values()
            )
            yield {name: self.volume[name[0]] for name in shares if name in self.far}, "<=", allowance
