"""The recheck of which storage serves which market: the nearest, or else the cheapest that limits allow."""

from collections.abc import Iterator

import numpy as np

from locopt.common.arrays import Floats, Ints
from locopt.distances.straight import Straight
from locopt.plans.check.columns import even_sample, figures
from locopt.plans.check.flows import Flows
from locopt.plans.check.rerouting import can_be_rerouted
from locopt.plans.check.sourcing import goes_by_money, sourcing_faults

_MOST_FOR_A_TREE = 100_000  # markets
_MOST_PAIRS = 10_000_000  # of a market and a storage, where there can be no tree
_MOST_NAMED = 20
_PRICE_ROUNDING = 1e-12  # of a price


def assignment_faults(flows: Flows, cheapest_flows: bool) -> Iterator[str]:
    limited, by_money = _limits_loads(flows), goes_by_money(flows)
    if not (limited or by_money):  # the nearest storage is then the best for a service target too
        yield from _nearest_faults(flows, np.arange(len(flows.volume)), None)
        return
    prices = figures(flows.plan.storages, "price") if "price" in flows.plan.storages else None
    yield from _nearest_faults(flows, np.flatnonzero(flows.demand[flows.market] == 0), prices)
    if by_money:
        yield from sourcing_faults(flows, limited=limited, cheapest_flows=cheapest_flows)
    elif cheapest_flows and not flows.rules.single_source and can_be_rerouted(flows):
        yield "its flows are not the cheapest for its storages."


def _limits_loads(flows: Flows) -> bool:
    """Whether any site on offer has a minimum load, or may be too small for all the demand."""
    offered = flows.rules.sites
    capacity = flows.sites.capacity if offered is None else figures(offered, "capacity")
    if (capacity < flows.total * (1 + flows.slack)).any():
        return True
    return offered is not None and bool((figures(offered, "min_load") > 0).any())


def _nearest_faults(flows: Flows, rows: Ints, prices: Floats | None) -> Iterator[str]:
    """These flows come from the storage of least distance, or least distance plus price."""
    if not len(rows):
        return
    by_tree = prices is None and isinstance(flows.plan.problem.distances, Straight)
    most = max(_MOST_PAIRS // len(flows.loads), _MOST_FOR_A_TREE if by_tree else 0)
    rows, power = even_sample(rows, most), flows.rules.power
    lengths = flows.lengths[rows]
    paid = np.maximum(lengths - 2 * flows.ruler.error(lengths) - flows.shift_error, 0.0) ** power
    if prices is not None:
        own = prices[flows.storage[rows]]
        paid += own - _PRICE_ROUNDING * np.abs(own)
    for row in rows[~(paid <= flows.ruler.least(flows.market[rows], prices, power))][:_MOST_NAMED]:
        which = "its nearest storage" if prices is None else "the storage whose zone it is in"
        yield f"{flows.market_name(flows.market[row])} is not served by {which}."
