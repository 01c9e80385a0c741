"""Whether the same storages could be supplied, and the markets served, for less money.

Where no limit ties the markets together, each must take its cheapest way. Otherwise a linear program looks
for cheaper flows. It is believed only if they keep every limit, so its tolerances can raise no false alarm.
"""

from collections.abc import Iterator

import numpy as np

from locopt.common.arrays import Floats, Ints
from locopt.plans.check.columns import even_sample, figures
from locopt.plans.check.flows import Flows
from locopt.plans.check.linear import LinearProgram
from locopt.plans.check.money import unit_charges
from locopt.plans.check.trips import Ruler, ruler

_SAVING = 1e-6  # of the costs that depend on the flows
_MOST_PAIRS = 10_000_000  # of a market and a source; beyond it, an even sample of the markets is checked
_MOST_VARIABLES = 40_000  # of the linear program; a larger one is not solved


def goes_by_money(flows: Flows) -> bool:
    """Whether the nearest storage need not be the cheapest."""
    rules = flows.rules
    if rules.sites is None or not rules.counts_money:
        return False
    return bool(
        rules.inbound_rate is not None or rules.min_charge or (figures(rules.sites, "handling") >= 0).any()
    )


def sourcing_faults(flows: Flows, *, limited: bool, cheapest_flows: bool) -> Iterator[str]:
    """`limited` says that a site on offer has a minimum load, or a capacity that may bind."""
    suppliers, rules, served = flows.suppliers, flows.rules, np.flatnonzero(flows.demand > 0)
    sources = len(flows.loads) + len(suppliers.table)
    wanted = (flows.demand @ suppliers.mix) @ suppliers.makes
    if not (limited or rules.service_target or (suppliers.capacity < wanted * (1 + flows.slack)).any()):
        if cheapest_flows and _has_cheaper_way(flows, even_sample(served, _MOST_PAIRS // sources)):
            yield "a market is not served by its cheapest way."
        return
    is_linear = cheapest_flows and not rules.single_source and len(served) * sources <= _MOST_VARIABLES
    if is_linear and _least_cost(flows, served) < _variable_cost(flows) * (1 - _SAVING):
        yield "its flows are not the cheapest for its storages."


def _variable_cost(flows: Flows) -> float:
    parts = (part for name, part in flows.money().items() if name not in ("fixed_cost", "closing_cost"))
    return sum(part.value - 2 * part.error for part in parts)


def _table(measure: Ruler, places: Ints) -> Floats:
    if not len(places) or not len(measure.sites):
        return np.zeros((len(places), len(measure.sites)))
    return np.vstack([block for _, block in measure.blocks(places)])


def _deliveries(flows: Flows, markets: Ints) -> tuple[Floats, Floats]:
    """The lengths and unit costs to these markets (rows): from each storage, and then from each supplier."""
    rules, problem, suppliers = flows.rules, flows.problem, flows.suppliers
    lengths, extra = _table(flows.ruler, markets), np.nan_to_num(flows.sites.handling, nan=rules.handling)
    if rules.direct:
        lengths = np.hstack([lengths, _table(ruler(problem, problem.markets, suppliers.table), markets)])
        extra = np.append(
            extra, np.where(suppliers.general & (suppliers.capacity > 0), suppliers.unit_cost, np.inf)
        )
    costs = unit_charges(lengths, rules.rate, rules.min_charge) + extra
    if rules.max_distance is not None:
        costs[~flows.ruler.surely_within(lengths, rules.max_distance)] = np.inf
    return lengths, costs


def _intakes(flows: Flows) -> Floats:
    """The cost of a unit of each product, at each storage, from each supplier: in that order of axes."""
    rules, suppliers, storages = flows.rules, flows.suppliers, np.arange(len(flows.loads))
    lengths = _table(ruler(flows.problem, flows.storages, suppliers.table), storages)
    costs = unit_charges(lengths, rules.inbound_rate or 0.0, rules.min_charge) + suppliers.unit_cost
    return np.where((suppliers.makes & (suppliers.capacity > 0))[:, None], costs, np.inf)


def _has_cheaper_way(flows: Flows, markets: Ints) -> bool:
    """Each flow against its market's cheapest way, and if none is left out, the whole plan's cost too."""
    costs, mix, count = _deliveries(flows, markets)[1], flows.suppliers.mix[markets], len(flows.loads)
    if flows.rules.inbound_rate is not None:
        for shares, prices in zip(mix.T, _intakes(flows).min(axis=2), strict=True):
            costs[shares > 0, :count] += shares[shares > 0, None] * prices
    least, position = costs.min(axis=1), np.full(len(flows.demand), -1)
    position[markets] = np.arange(len(markets))
    rows = np.flatnonzero(position[flows.market] >= 0)
    paid, best = costs[position[flows.market[rows]], flows.storage[rows]], least[position[flows.market[rows]]]
    rows, paid, best = (each[paid < np.inf] for each in (rows, paid, best))
    extra = flows.volume[rows] @ (paid - best - 4 * flows.rules.rate * flows.error[rows])
    variable, is_whole = _variable_cost(flows), len(markets) == np.count_nonzero(flows.demand)
    is_dearer = is_whole and flows.demand[markets] @ least < variable * (1 - _SAVING)
    return bool(extra > _SAVING * variable > 0 or is_dearer)


def _least_cost(flows: Flows, markets: Ints) -> float:
    """Of flows that keep every limit, or infinity if none were found. The variables are volumes."""
    rules, suppliers, count = flows.rules, flows.suppliers, len(flows.loads)
    (lengths, costs), intakes = _deliveries(flows, markets), _intakes(flows)
    market, source = np.nonzero(costs < np.inf)
    product, storage, supplier = np.nonzero(intakes < np.inf)
    program = LinearProgram(np.append(costs[market, source], intakes[product, storage, supplier]))
    delivered, sent = np.arange(len(market)), len(market) + np.arange(len(product))
    stored, direct = delivered[source < count], delivered[source >= count]
    program.at_least(flows.demand[markets], market, delivered)
    program.at_most(flows.demand[markets], market, delivered)
    program.at_least(flows.sites.min_load, source[stored], stored)
    program.at_most(flows.sites.capacity, source[stored], stored)
    program.at_most(suppliers.capacity, np.append(supplier, source[direct] - count), np.append(sent, direct))
    if rules.service_target is not None:
        share, within = rules.service_target
        far = delivered[~flows.ruler.surely_within(lengths[market, source], within)]
        program.at_most(np.array([(1 - share) * flows.total]), 0 * far, far)
    for k, mix in enumerate(
        suppliers.mix[markets[market[stored]]].T if rules.inbound_rate is not None else ()
    ):
        brought = product == k
        rows, variables = np.append(source[stored], storage[brought]), np.append(stored, sent[brought])
        program.at_most(np.zeros(count), rows, variables, np.append(mix, -np.ones(brought.sum())))
    return program.least(flows.total / len(markets), _variable_cost(flows) / flows.total)
