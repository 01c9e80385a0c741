"""Among plans that cost the same, the one that a planner would choose."""

import numpy as np

from locopt.common.arrays import Ints, coordinates
from locopt.models.discrete.answer import Answer
from locopt.models.discrete.instance import Instance


def without_unused(instance: Instance, answer: Answer) -> Answer:
    """Where the number of storages is free, one that costs nothing may have opened for nothing."""
    roster, allocation = instance.roster, answer.allocation
    spare = (~roster.kept[roster.site] & (instance.charges.fixed >= 0))[answer.sites]
    is_designed = answer.inbound is not None  # by the network solver, which leaves none
    if instance.rules.count is not None or is_designed or not spare.any():
        return answer
    used = instance.distances.cheapest(answer.sites)[0] if allocation is None else allocation.site
    kept = ~spare | np.isin(answer.sites, used)
    if allocation is not None:
        prices = None if allocation.prices is None else allocation.prices[kept]
        allocation = allocation._replace(sites=allocation.sites[kept], prices=prices)
    return answer._replace(sites=answer.sites[kept], allocation=allocation)


def keeping_today(instance: Instance, answer: Answer) -> Answer:
    """No storage closes, or changes size, for a new one that is just like it and costs no less."""
    roster, renumbered = instance.roster, np.arange(len(instance.sites))
    for row in np.setdiff1d(np.flatnonzero(roster.existing), answer.sites):
        opened = renumbered[answer.sites]
        own = opened[roster.site[opened] == roster.site[row]]
        rivals = own if len(own) else opened[~np.isin(roster.site[opened], roster.site[roster.existing])]
        if len(twins := _twins(instance, row, rivals)):
            renumbered[twins[0]] = row
    order, allocation, inbound = renumbered[answer.sites].argsort(), answer.allocation, answer.inbound
    sites = renumbered[answer.sites][order]
    if allocation is not None:
        prices = None if allocation.prices is None else allocation.prices[order]
        allocation = allocation._replace(sites=sites, site=renumbered[allocation.site], prices=prices)
    inbound = inbound and inbound._replace(site=renumbered[inbound.site])
    return answer._replace(sites=sites, allocation=allocation, inbound=inbound)


def _twins(instance: Instance, row: int, others: Ints) -> Ints:
    if instance.problem.distances.by_name:
        names = instance.sites["name"].to_numpy()
        alike = names[others] == names[row]
    else:
        places = coordinates(instance.sites)
        alike = (places[others] == places[row]).all(axis=1)
    for figures in (instance.capacity, instance.min_load, instance.handling):
        alike &= figures[others] == figures[row]
    twins: Ints = others[alike & (instance.charges.fixed[others] >= instance.charges.fixed[row])]
    return twins
