"""The recheck of what a network costs, part by part."""

import numpy as np

from locopt.common.arrays import Floats
from locopt.models.objectives import Measured, Rules
from locopt.plans.check.columns import figures
from locopt.plans.check.sites import Sites
from locopt.plans.check.supply import Hauls, Suppliers


def unit_charges(lengths: Floats, rate: float, least: float) -> Floats:
    """Infinite where there is no route."""
    paid = np.full(lengths.shape, np.inf)
    routed = lengths < np.inf
    paid[routed] = np.clip(lengths[routed] * rate, least, None)
    return paid


def carriage(volume: Floats, lengths: Floats, error: Floats, rate: float, least: float) -> Measured:
    return Measured(
        float((volume * unit_charges(lengths, rate, least)).sum()), rate * float((volume * error).sum())
    )


def site_costs(rules: Rules, sites: Sites, loads: Floats, demand: float) -> dict[str, Measured]:
    assert rules.sites is not None
    parts = {"fixed_cost": Measured(float(np.nansum(sites.fixed_cost)))}
    if rules.direct or np.isfinite(sites.handling).any():
        handled = float((np.nan_to_num(sites.handling, nan=rules.handling) * loads).sum())
    else:
        handled = rules.handling * demand
    if rules.handling or np.nansum(figures(rules.sites, "handling")):
        parts["handling_cost"] = Measured(handled)
    if sites.closable.any():
        closing = np.nan_to_num(figures(rules.sites, "closing_cost"))[sites.closed]
        parts["closing_cost"] = Measured(float(closing.sum()), 1e-13 * float(np.abs(closing).sum()))
    return parts


def supply_costs(rules: Rules, suppliers: Suppliers, inbound: Hauls, direct: Hauls) -> dict[str, Measured]:
    if rules.inbound_rate is None:
        return {}
    trips = inbound.volume, inbound.lengths, inbound.error
    parts = {"inbound_cost": carriage(*trips, rules.inbound_rate, rules.min_charge)}
    if suppliers.unit_cost.any():
        bought = (hauls.volume @ suppliers.unit_cost[hauls.supplier] for hauls in (inbound, direct))
        parts["supply_cost"] = Measured(float(sum(bought)))
    return parts
