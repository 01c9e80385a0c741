"""Random networks in money: suppliers, products, direct delivery, sizes, and storages that may close."""

from dataclasses import replace

import numpy as np

from tests.stress.case import Case
from tests.stress.draw import routes
from tests.stress.draw.discrete import costed, with_column, with_limits, with_longest_trip
from tests.stress.draw.figures import barely, capacities, chance, demands, typed
from tests.stress.draw.places import ground, some_map, straight_lines
from tests.stress.oracles.decimals import exact
from tests.stress.oracles.distances import trips


def network(random):
    chart = some_map(random, wild=chance(random, 0.2))
    products = random.choice([(), (), ("apples", "pears"), ("apples", "pears", "plums")])
    suppliers = _suppliers(random, chart, products) if chance(random, 0.8) else []
    products = products if suppliers else ()
    markets = _markets(random, chart, products)
    existing = chart.places(random, "e", random.choice([0, 1, 1, 2]))
    candidates = chart.places(random, "c", random.randint(1, 3 - len(existing) // 2))
    case = Case("FixedCharge", {}, markets, candidates, existing, suppliers=suppliers, products=products)
    case = _measured(random, case, chart)
    if chance(random, 0.35):
        case = _with_sizes(random, case)
    case = _with_money(random, costed(random, case))
    names = len({site["name"] for site in case.sites()})
    if chance(random, 0.4):
        case = case.under(p=random.randint(1, names))
    if chance(random, 0.55):
        case = with_limits(random, case, case.settings.get("p") or random.randint(1, names))
    if suppliers and chance(random, 0.5):
        case = _with_supply_limits(random, case)
    direct = any("product" not in supplier for supplier in suppliers) and chance(random, 0.35)
    case = case.under(direct=direct, single_source=chance(random, 0.25))
    return with_longest_trip(random, case, 0.15).under(method="pyomo" if chance(random, 0.12) else "auto")


def _suppliers(random, chart, products):
    """Each product has a supplier of its own, and a supplier may have a row for two products."""
    suppliers = chart.places(random, "s", len(products) + random.randint(not products, 2 if products else 3))
    for supplier, product in zip(
        suppliers, [*products, *random.choices([None, *products], k=3)], strict=False
    ):
        supplier |= {"product": product} if product else {}
    if products and chance(random, 0.2):
        suppliers[1] = suppliers[0] | {"product": products[1]}
    return suppliers


def _markets(random, chart, products):
    markets, wild = chart.places(random, "m", random.randint(1, 4)), chance(random, 0.2)
    for product in products or ["demand"]:
        for market, amount in zip(markets, demands(random, len(markets), wild), strict=True):
            market[product] = typed(amount, 12)
    for market in markets if products else ():
        market["demand"] = float(sum(exact(market[product]) for product in products))
    return markets


def _measured(random, case, chart):
    sites, way, wild = case.existing + case.candidates, random.random(), chance(random, 0.25)
    if way < 0.4:
        lengths = routes.matrix(random, case.markets + sites, sites + case.suppliers, wild)
        count, names = len(case.markets), [site["name"] for site in sites]
        inbound = {name: dict(zip(names, column[count:], strict=True)) for name, column in lengths.items()}
        return replace(
            case, matrix={name: column[:count] for name, column in lengths.items()}, inbound=inbound
        )
    if way < 0.5:
        places = {place["name"]: place for place in case.markets + sites + case.suppliers}
        return replace(case, edges=routes.edges(random, list(places.values()), wild))
    return replace(case, **straight_lines(random, chart), **ground(random, chart, 0.1))


def _with_sizes(random, case):
    sites = case.existing + case.candidates
    larger = [
        site | {"option": "large"} for site in random.sample(sites, min(len(sites), random.randint(1, 2)))
    ]
    for site in sites:
        site |= {"option": "small"} if chance(random, 0.5) else {}
    return replace(case, candidates=case.candidates + larger)


def _with_money(random, case):
    lengths = trips(case, case.sites())
    trip = float(np.quantile(np.append(lengths[np.isfinite(lengths)], 0.0), 0.4, method="higher")) or 1.0
    rate, count = case.settings["rate"], len(case.sites())
    unit = trip * (rate or 1.0)

    def some(size):
        return typed(size * random.choice([0, 0.1, 0.5, 1, 3]) * random.uniform(0.5, 2))

    if chance(random, 0.3):
        case = with_column(random, case, "handling", [some(unit) for _ in range(count)], 0.3)
    closing = [
        ({"may_close": True} if chance(random, 0.5) else {})
        | (
            {"closing_cost": some(unit * sum(case.demand)) * random.choice([1, 1, -1, 1e4])}
            if chance(random, 0.6)
            else {}
        )
        for _ in case.existing
    ]
    existing = [site | facts for site, facts in zip(case.existing, closing, strict=True)]
    suppliers = [each | ({"unit_cost": some(unit)} if chance(random, 0.5) else {}) for each in case.suppliers]
    return replace(case, existing=existing, suppliers=suppliers).under(
        may_close=chance(random, 0.25),
        min_charge=some(unit) if chance(random, 0.3) else None,
        inbound_rate=some(rate or 1.0) if chance(random, 0.5) else None,
    )


def _with_supply_limits(random, case):
    suppliers = []
    for supplier in case.suppliers:
        product = supplier.get("product", "demand")
        wanted = [market[product] for market in case.markets]
        rivals = sum(other.get("product", product) == product for other in case.suppliers)
        limit = random.choice(
            [barely(random, sum(map(exact, wanted))), *capacities(random, wanted, rivals, 2)]
        )
        suppliers.append(supplier | ({"capacity": limit} if chance(random, 0.75) else {}))
    return replace(case, suppliers=suppliers)
