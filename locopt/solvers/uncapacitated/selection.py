"""The sites that the relaxation opens: those of least net cost that the limits on their numbers allow."""

from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.solvers.jit import lean_kernel
from locopt.solvers.nested_counts import NEEDED, OPTIONAL, Counts, admit, begin, exchange_costs, room_for


class Selection(NamedTuple):
    """Any other choice within the limits costs more, by at least the sum of |`reduced`| where it differs.

    It also costs more by at least the `rise` of any one such site, which is no less than its |`reduced`|.
    """

    chosen: Bools
    reduced: Floats
    rise: Floats


def whole_count(p: int | None, sites: int) -> Counts:
    """The one limit of a problem with so many sites."""
    return count_between(0, sites, sites) if p is None else count_between(p, p, sites)


def count_between(least: int, most: int, sites: int) -> Counts:
    return Counts(np.zeros(sites, np.int64), np.array([-1]), np.array([least]), np.array([most]))


def remaining(counts: Counts, opened: Bools | Ints, left: Bools | Ints) -> Counts:
    """The limits on the sites that are `left`, once some others have been `opened`."""
    group, parent, least, most = counts
    held = np.bincount(group[opened], minlength=len(parent))
    for inner in range(len(parent) - 1, 0, -1):
        held[parent[inner]] += held[inner]
    return Counts(group[left], parent, least - held, most - held)


def select(counts: Counts, net: Floats) -> Selection:
    """Some choice must be within the limits: see `can_be_met`."""
    return _selection(counts, net)[0]


def can_be_met(counts: Counts) -> bool:
    if len(counts.parent) == 1:
        return bool(counts.least[0] <= len(counts.group) and counts.most[0] >= 0)
    return _selection(counts, np.zeros(len(counts.group)))[1]


def _selection(counts: Counts, net: Floats) -> tuple[Selection, bool]:
    found = Selection(np.zeros(len(net), np.bool_), np.empty(len(net)), np.empty(len(net)))
    groups, none = len(counts.parent), np.zeros(len(net), np.bool_)
    scratch = np.empty(groups, np.int64), np.empty((2, groups))
    return found, _select_greedily(counts, net, net.argsort(), none, *found, *scratch)


@lean_kernel
def _select_greedily(
    counts: Counts,
    net: Floats,
    order: Ints,
    none: Bools,
    chosen: Bools,
    reduced: Floats,
    rise: Floats,
    held: Ints,
    scratch: Floats,
) -> bool:
    """The costs of making room in each group are shortest paths of exchanges, and so an optimal dual."""
    missing = begin(counts, none, held)
    for j in order:
        if missing <= 0 and net[j] >= 0:
            break
        room = room_for(counts, held, j)
        if room == NEEDED or (room == OPTIONAL and net[j] < 0):
            chosen[j], missing = True, missing - (room == NEEDED)
            admit(counts, held, j)
    exchange_costs(counts, held, net, chosen, none, rise, scratch)
    for j in range(len(net)):
        reduced[j] = net[j] + scratch[0, counts.group[j]]
    return missing == 0
