"""What the flows from a choice of sites cost, part by part."""

from typing import NamedTuple

import pandas as pd

from locopt.common.arrays import Ints
from locopt.models.discrete.instance import Instance
from locopt.models.supply import amounts, charge


class Legs(NamedTuple):
    """Tables of flows, each with `volume` and `distance`."""

    outbound: pd.DataFrame
    inbound: pd.DataFrame | None
    direct: pd.DataFrame | None


def itemised(instance: Instance, sites: Ints, legs: Legs) -> dict[str, float]:
    """A part is listed if any plan could have it."""
    rules, (outbound, inbound, direct) = instance.rules, legs

    def carriage(leg: pd.DataFrame | None, rate: float) -> float:
        if leg is None:
            return 0.0
        return float(leg["volume"] @ charge(leg["distance"].to_numpy(), rate, rules.min_charge))

    costs = {"fixed_cost": float(instance.fixed[sites].sum())}
    costs["transport_cost"] = carriage(outbound, rules.rate) + carriage(direct, rules.rate)
    if rules.handling or amounts(instance.offered, "handling", 0.0).any():
        costs["handling_cost"] = float(outbound["volume"] @ instance.handling[sites][outbound["storage"]])
    if rules.inbound_rate is not None and instance.sources is not None:
        costs["inbound_cost"] = carriage(inbound, rules.inbound_rate)
        if (prices := instance.sources.unit_cost).any():
            bought = (leg for leg in (inbound, direct) if leg is not None)
            costs["supply_cost"] = sum(float(leg["volume"] @ prices[leg["supplier_row"]]) for leg in bought)
    if rules.closable is not None:
        costs["closing_cost"] = float(instance.closing[instance.roster.closed_by(sites)].sum())
    return costs
