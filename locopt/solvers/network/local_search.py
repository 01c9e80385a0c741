"""Local search over the sites: add one, drop one, or exchange one for another site or size.

The duals of the present flows give a Lagrangian bound for every such move at once. Only the moves that it
does not rule out are tried, those of least bound first.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Ints
from locopt.solvers.network.branch import Branch
from locopt.solvers.network.cuts import Cuts
from locopt.solvers.network.duals import Prices, priced_arcs
from locopt.solvers.network.incumbent import Incumbent
from locopt.solvers.network.relaxation import Relaxation

_LEAST_SAVING = 1e-6  # of the cost
_NO_ROW = -1


class _Move(NamedTuple):
    rise: float
    """A lower bound on the change in cost."""
    dropped: int
    added: int
    load_dual: float
    """That of the added row."""


def descend(best: Incumbent, branch: Branch, sites: Ints, guess: Prices | None, patience: int) -> None:
    """Move among the rows that the branch allows, until `patience` moves in a row have saved nothing."""
    task = best.task
    relaxation = Relaxation(task, Branch(branch.allowed, np.zeros_like(branch.kept), 0, 0), Cuts.none(task))
    here = best.tried(sites, guess, math.inf)
    while here.cost < math.inf:
        wanted = here.cost - _LEAST_SAVING * abs(here.cost)
        neighbours = _neighbours(best, relaxation, sites, here.prices)
        for _, (sites, guess) in zip(range(patience), neighbours, strict=False):
            if (here := best.tried(sites, guess, wanted)).cost < wanted:
                break
        else:
            return


def _neighbours(
    best: Incumbent, relaxation: Relaxation, sites: Ints, prices: Prices
) -> Iterator[tuple[Ints, Prices]]:
    task, suppliers = best.task, prices.source[len(sites) :]
    for move in sorted(_moves(best, relaxation, sites, prices)):
        load_duals = dict(zip(sites, prices.source, strict=False)) | {move.added: move.load_dual}
        rows = np.array(sorted(load_duals.keys() - {move.dropped, _NO_ROW}), np.int64)
        if best.run.expired():
            return
        if task.admits(rows) and task.capacity[rows].sum() >= task.stored_volume:
            yield rows, Prices(np.append([load_duals[row] for row in rows], suppliers), prices.far)


def _moves(best: Incumbent, relaxation: Relaxation, sites: Ints, prices: Prices) -> Iterator[_Move]:
    """Each market is priced at its best source that stays, and each other row solves its knapsack."""
    task, part = best.task, best.task.only(sites)
    priced, (least, most, _) = priced_arcs(part, prices), part.limits(0.0)
    own = part.fixed - (prices.source * np.where(prices.source > 0, most, least))[: len(sites)]
    first, sources = priced.min(axis=1), np.append(sites, np.full(task.suppliers, task.rows))
    stranded = first + (best.cutoff - task.least_fixed_cost)
    for dropped in _NO_ROW, *sites:
        if best.run.expired():
            return
        second = np.minimum(priced.min(axis=1, where=sources != dropped, initial=np.inf), stranded)
        dual = relaxation.dual(np.concatenate([second, prices.source[len(sites) :], [prices.far]]))
        rise = float((second - first).sum() - own[sites == dropped].sum())
        free = ~np.isin(task.site, task.site[sites[sites != dropped]]) & (np.arange(task.rows) != dropped)
        if rise < 0:
            yield _Move(rise, dropped, _NO_ROW, 0.0)
        for row in np.flatnonzero(free & (rise + dual.value < 0)):
            yield _Move(rise + dual.value[row], dropped, int(row), dual.load_dual[row])
