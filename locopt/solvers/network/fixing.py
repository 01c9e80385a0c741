"""Reduced-cost fixing: what every design that beats the cutoff must do, by the Lagrangian bound."""

import numpy as np

from locopt.common.arrays import Floats
from locopt.solvers.network.branch import Branch
from locopt.solvers.network.relaxation import Dual
from locopt.solvers.network.task import Task


def reduced_costs(task: Task, branch: Branch, dual: Dual) -> tuple[Floats, Floats]:
    """How much the bound rises if each row must open, and if each site that is not kept must close.

    A row takes the place of its site's chosen size, if there is one. Otherwise a site is added or dropped,
    and exchanged for the marginal site if that pays or the count requires it. Each value has allowed for
    its rounding already.
    """
    value, chosen = np.full(len(task.kept), np.inf), np.zeros(len(task.kept), np.bool_)
    np.minimum.at(value, task.site, dual.value)
    chosen[task.site[dual.chosen]] = True
    dearest = value.max(where=chosen & ~branch.kept, initial=-np.inf)
    cheapest = value.min(where=~chosen, initial=np.inf)
    dropped = max(dearest, 0.0) if chosen.sum() < branch.most else dearest
    added = min(cheapest, 0.0) if chosen.sum() > branch.least else cheapest
    return dual.value - np.where(chosen, value, dropped)[task.site], np.where(
        chosen, added - np.where(chosen, value, 0.0), 0.0
    )


def fixed_by_reduced_cost(task: Task, branch: Branch, dual: Dual, cutoff: float) -> Branch | None:
    opening, closing = reduced_costs(task, branch, dual)
    allowed = branch.allowed & (dual.bound + opening < cutoff)
    return branch._replace(allowed=allowed, kept=branch.kept | (dual.bound + closing >= cutoff)).tightened(
        task
    )
