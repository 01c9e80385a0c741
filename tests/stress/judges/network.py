"""Whether a network's plan keeps the rules of its case, and costs what it and its statement say."""

import math
from collections import Counter, defaultdict

import numpy as np

from tests.stress.judges.feasibility import DIGITS
from tests.stress.oracles.decimals import LOAD_TOLERANCE
from tests.stress.oracles.distances import coordinates, perhaps_within, resolution, trips
from tests.stress.oracles.ground import Ground
from tests.stress.oracles.network import charge, fixed_costs, inbound_trips, stays, wants

_BALANCE = 1e-9


class Network:
    """Read from the plan's JSON, by names."""

    def __init__(self, case, plan):
        self.case, self.plan, self.said = case, plan, plan.to_dict()
        sites = {(site["name"], site.get("option")): site for site in case.sites()}
        self.opened = {
            each["name"]: sites[each["name"], each.get("option")] for each in self.said["storages"]
        }
        self.markets = {market["name"]: row for row, market in enumerate(case.markets)}
        self.suppliers = {(each["name"], each.get("product")): each for each in case.suppliers}
        self.paid, self.sent, self.made = (
            fixed_costs(case, self.opened.values()),
            defaultdict(list),
            defaultdict(list),
        )
        rate = case.settings.get("rate", 1.0)
        self.noise = (rate + case.settings.get("inbound_rate", rate)) * resolution(case) * sum(case.demand)
        self.noise += 1e-13 * sum(abs(site.get("closing_cost", 0.0)) for site in case.sites())

    def faults(self):
        yield from self._site_faults()
        yield from self._delivery_faults()
        yield from self._inbound_faults()
        total, size = math.fsum(self.paid), math.fsum(map(abs, self.paid))
        for name, stated in (
            ("objective", self.plan.objective),
            ("statement", self.said["statement"]["total"]),
        ):
            if not abs(total - stated) <= DIGITS * size + self.noise:
                yield f"{name}: it is {total!r}, not {stated!r}"

    def _site_faults(self):
        case, count = self.case, len(self.said["storages"])
        if len(self.opened) != count or count != case.settings.get("p", count):
            yield f"sites: the storages are {self.said['storages']}"
        closed = [site for site in case.sites() if site["existing"] and site["name"] not in self.opened]
        if (
            any(stays(case, site) for site in closed)
            or [site["name"] for site in closed] != self.said["closed"]
        ):
            yield f"sites: {closed} are closed, and {self.said['closed']} are said to be"
        if (
            not Ground(case)
            .perhaps_allows(coordinates([s for s in self.opened.values() if not s["existing"]]))
            .all()
        ):
            yield "sites: a new storage is on ground that is not allowed"

    def _delivery_faults(self):
        case, got, far, loads = self.case, defaultdict(list), [], defaultdict(list)
        for flow in (flow for flow in self.said["flows"] if flow["volume"] > 0):
            row, volume, is_direct = self.markets[flow["market"]], flow["volume"], flow["storage"] is None
            source = self.suppliers[flow["supplier"], None] if is_direct else self.opened[flow["storage"]]
            trip = trips(case, [source])[row]
            if not perhaps_within(case, trip, case.settings.get("max_distance")) or (
                is_direct and not case.settings.get("direct")
            ):
                yield f"flows: {flow} is not allowed"
            far += [] if perhaps_within(case, trip, case.settings.get("service_distance")) else [volume]
            extra = (
                source.get("unit_cost", 0.0)
                if is_direct
                else source.get("handling", case.settings.get("handling", 0.0))
            )
            self.paid.append(volume * (charge(case, trip[0]) + extra))
            got[row].append(volume)
            (self.made[flow["supplier"], None] if is_direct else loads[flow["storage"]]).append(volume)
            amounts = wants(case, case.markets[row])
            for product, amount in () if is_direct else amounts.items():
                self.sent[flow["storage"], product].append(volume * float(amount / sum(amounts.values())))
        if not np.allclose([math.fsum(got[row]) for row in self.markets.values()], case.demand, DIGITS, 0):
            yield f"flows: the markets get {dict(got)}"
        if case.settings.get("single_source") and any(len(volumes) > 1 for volumes in got.values()):
            yield "flows: a market is split"
        if math.fsum(far) > (1 - case.settings.get("service_share", 0) / 100 + LOAD_TOLERANCE) * sum(
            case.demand
        ):
            yield "reach: the service target is missed"
        for name, site in self.opened.items():
            load = math.fsum(loads[name])
            if not site["min_load"] * (1 - LOAD_TOLERANCE) <= load <= site["capacity"] * (1 + LOAD_TOLERANCE):
                yield f"load: {load!r} at {site}"

    def _inbound_faults(self):
        case, received = self.case, Counter()
        for flow in self.said.get("inbound", ()):
            key = flow["supplier"], flow["product"]
            key = key if key in self.suppliers else (flow["supplier"], None)
            supplier = self.suppliers[key]
            trip = inbound_trips(case, [self.opened[flow["storage"]]])[0, case.suppliers.index(supplier)]
            self.paid.append(
                flow["volume"] * (charge(case, trip, "inbound_rate") + supplier.get("unit_cost", 0.0))
            )
            self.made[key].append(flow["volume"])
            received[flow["storage"], flow["product"] or "demand"] += flow["volume"]
        for key in {*received, *self.sent} if case.suppliers else ():
            if not math.isclose(received[key], math.fsum(self.sent[key]), rel_tol=_BALANCE):
                yield f"balance: {key} receives {received[key]!r}, and sends {self.sent[key]}"
        for key, volumes in self.made.items():
            if math.fsum(volumes) > self.suppliers[key].get("capacity", math.inf) * (1 + LOAD_TOLERANCE):
                yield f"supply: {key} sends {math.fsum(volumes)!r}"
