"""What prices on the limits prove about the flows from given sites.

Give each source t a price u_t, which is negative where a minimum load binds, and far volume a price θ >= 0.
A unit of product k then costs π_jk = min_s (inbound_sj + u_s) at site j. By weak duality, flows cost at least

    Σ_i min_t (c_it + volume_i (u_t + θ far_it) + Σ_k demand_ik π_tk) − Σ_t u_t limit_t − θ allowance,

where the limit is the capacity for a positive price and the minimum load for a negative one. With all finite
costs taken as zero, a positive value proves that there are no flows (Farkas's lemma).

Rounding. Each arc's price and each product of a price and a limit is lowered by `sum_error` of the products
times the magnitude of its terms, and `math.fsum` adds them with one rounding. The limits are eased by a
quarter of their tolerance. So the bound holds at any prices.
"""

import math
from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Floats
from locopt.solvers.network.task import Task
from locopt.solvers.rounding import sum_error

BOUND_EASE = 0.25


class Prices(NamedTuple):
    source: Floats
    """For a unit from each row, and then from each supplier, whose prices are not negative."""
    far: float

    @classmethod
    def none(cls, task: Task) -> "Prices":
        return cls(np.zeros(task.rows + task.suppliers), 0.0)


def priced_arcs(task: Task, prices: Prices, *, costless: bool = False) -> Floats:
    """The term under the minimum, for each market and source."""
    arcs, lanes = task.arcs, task.lanes
    if costless:
        arcs, lanes = (np.where(np.isfinite(table), 0.0, np.inf) for table in (arcs, lanes))
    error = sum_error(task.demand.shape[1])
    priced = arcs + task.volume[:, None] * (np.maximum(prices.source, 0.0) + prices.far * task.far_arcs)
    if task.suppliers:
        delivered = (lanes + prices.source[task.rows :, None, None]).min(axis=0)
        priced[:, : task.rows] += task.demand @ np.where(np.isfinite(delivered), delivered, 0.0).T
    gains = task.volume[:, None] * np.minimum(prices.source, 0.0)
    return np.asarray(priced * (1 - error) + gains * (1 + error), np.float64)


def lower_bound(task: Task, prices: Prices, priced: Floats) -> float:
    """The bound on the variable cost, from these prices and their `priced_arcs`."""
    least, most, allowance = task.limits(BOUND_EASE)
    paid = np.append(prices.source * np.where(prices.source > 0, most, least), prices.far * allowance)
    terms = np.append(priced.min(axis=1), -paid)
    return math.fsum(terms) - sum_error(0) * float(np.abs(terms).sum())
