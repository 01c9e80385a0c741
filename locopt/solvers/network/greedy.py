"""A design from one pass over the markets, for when there is no time to find the cheapest flows."""

from dataclasses import replace

import numpy as np

from locopt.common.arrays import Ints
from locopt.common.run import Run
from locopt.solvers.network.duals import Prices, priced_arcs
from locopt.solvers.network.shipments import supply_sites
from locopt.solvers.network.task import Design, Shares, Task
from locopt.solvers.transport import Transport, greedy_flows


def greedy_design(task: Task, sites: Ints, run: Run) -> Design | None:
    """The largest markets first, each to the cheapest source with room. None if that breaks a limit."""
    part = task.only(sites)
    # Dividing a row by its volume would not change its order, so the costs serve as they are.
    problem = Transport.of(priced_arcs(part, Prices.none(part)), part.volume, part.limits(0.0).most)
    if (
        flows := greedy_flows(problem, np.zeros(len(problem.capacity)), split=not task.single_source)
    ) is None:
        return None
    outbound, direct = part.parted(
        Shares(flows.market, flows.storage, flows.volume / part.volume[flows.market])
    )
    delivered = np.bincount(direct.source, direct.share * part.volume[direct.market], part.suppliers)
    left = replace(part.supply, capacity=np.maximum(part.supply.capacity - delivered, 0.0))
    if (inbound := supply_sites(part.needs(outbound), left, run)) is None:
        return None
    design = Design(np.arange(part.rows), outbound, direct, inbound, cheapest=False)
    return design.among(sites) if part.keeps_limits(design) else None
