"""Whether so many sites cover a table, by branch and bound with the rule of Ryan and Foster (1981).

Closing one site changes little where its neighbours cover nearly the same. So take two rows: either one of
the sites that cover both is open, which is a new row that dominates the two, or all of those are closed.
"""

import numpy as np

from locopt.common.arrays import Ints
from locopt.common.budget import OutOfTimeError
from locopt.common.run import Run
from locopt.solvers.covering.table import CoverTable

_DEAREST_ROWS = 200  # the pair to branch on is sought among them
_ROUNDS = 5  # of the relaxation, at a node


def branch_to_cover(root: CoverTable, count: int, run: Run) -> Ints | None:
    """At most `count` sites that cover every row, or None if there are none. May raise `OutOfTimeError`."""
    stack = [root]
    while stack:
        if run.expired():
            raise OutOfTimeError
        if (table := _tightened(stack.pop(), count, run)) is None:
            continue
        most_open = np.argsort(-table.opening, kind="stable")[:count]
        if table.incidence[:, most_open].any(axis=1).all():
            return table.sites[most_open]
        if len(table.incidence) <= count:
            return np.unique(table.sites.take(table.incidence.argmax(axis=1)))
        if (pair := _pair(table)) is not None:  # or else each row needs a site of its own
            both = table.incidence[pair[0]] & table.incidence[pair[1]]
            stack += [table.only(~both), table.with_row(both, pair[0])]
    return None


def _tightened(table: CoverTable, count: int, run: Run) -> CoverTable | None:
    """Without the sites that their reduced costs rule out. None if it has no cover of `count` sites."""
    if not table.incidence.any(axis=1).all():
        return None
    table, bounds = table.relaxed(count, _ROUNDS, run)
    table = table.only(bounds <= count)
    return table.reduced(run) if table.incidence.any(axis=1).all() else None


def _pair(table: CoverTable) -> tuple[int, int] | None:
    """Two dear rows whose common sites are about half open. None if no two rows have a site in common."""
    rows = np.argsort(-table.prices, kind="stable")[:_DEAREST_ROWS]
    support = table.incidence[rows].compress(table.opening > 0, axis=1) * 1.0
    common = (support * table.opening[table.opening > 0]) @ support.T
    scores = np.triu(np.minimum(common, 1 - common) * np.add.outer(table.prices[rows], table.prices[rows]), 1)
    if scores.max() > 0:
        first, second = np.unravel_index(scores.argmax(), scores.shape)
        return int(rows[first]), int(rows[second])
    shared = np.flatnonzero(table.incidence[:, table.incidence.sum(axis=0).argmax()])
    return (int(shared[0]), int(shared[1])) if len(shared) > 1 else None
