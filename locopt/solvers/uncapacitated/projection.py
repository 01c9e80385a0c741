"""The nearest fractional opening whose sums over nested groups of sites are within their limits.

Groups are taken from the inside out. Within one, the solution is the target moved by a common multiplier and
clipped, so a limit on its sum can be replaced by tighter bounds on its sites (Vidal, Gribel and Jaillet,
2019).
"""

from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Floats, Ints
from locopt.solvers.jit import lean_inner
from locopt.solvers.nested_counts import Counts

_TOLERANCE = 1e-9


class Groups(NamedTuple):
    """Group g holds the sites `member[start[g] : start[g + 1]]`, and comes before the groups inside it."""

    start: Ints
    member: Ints
    least: Ints
    most: Ints


def groups_of(counts: Counts) -> Groups:
    sites, groups = len(counts.group), len(counts.parent)
    if groups == 1:
        return Groups(np.array([0, sites]), np.arange(sites), counts.least, counts.most)
    holds = np.eye(groups, dtype=np.bool_)
    for group in range(groups - 1, 0, -1):
        holds[counts.parent[group]] |= holds[group]
    pairs = np.flatnonzero(holds[:, counts.group])
    start = np.searchsorted(pairs, np.arange(groups + 1) * sites)
    return Groups(start, pairs % max(1, sites), counts.least, counts.most)


@lean_inner
def project(groups: Groups, target: Floats, tau: Floats, shifts: Floats, low: Floats, high: Floats) -> None:
    """Leave in `high` the y that minimises Σ_j (y_j − target_j)² / τ_j.

    `shifts` holds two multipliers for each group, from which the next call starts.
    """
    start, member, least, most = groups
    for j in range(len(target)):
        low[j], high[j] = 0.0, 1.0
    for side in range(len(shifts) - 1, -1, -1):
        group, is_upper = side // 2, side % 2 == 1
        limit = most[group] if is_upper else least[group]
        sites, total = member[start[group] : start[group + 1]], 0.0
        if limit >= len(sites) if is_upper else limit <= 0:
            continue
        for j in sites:
            total += high[j] if is_upper else low[j]
        if total > limit + _TOLERANCE if is_upper else total < limit - _TOLERANCE:
            shifts[side] = shift = _shift_to_sum(sites, target, tau, low, high, limit, shifts[side])
            for j in sites:
                share = min(high[j], max(low[j], target[j] - tau[j] * shift))
                high[j] = share if is_upper else high[j]
                low[j] = share if not is_upper or least[group] == limit else low[j]
    for j in range(len(target)):
        high[j] = min(high[j], max(low[j], target[j]))


@lean_inner
def _shift_to_sum(
    sites: Ints, y: Floats, tau: Floats, low: Floats, high: Floats, total: int, shift: float
) -> float:
    """The λ with Σ_j clip(y_j − τ_j λ, low_j, high_j) = total, by Newton's method inside a bracket."""
    below, above = np.inf, -np.inf
    for j in sites:
        below, above = min(below, (y[j] - high[j]) / tau[j]), max(above, (y[j] - low[j]) / tau[j])
    for _ in range(100):
        excess, slope = -float(total), 0.0
        for j in sites:
            share = y[j] - tau[j] * shift
            excess += min(high[j], max(low[j], share))
            slope += tau[j] if low[j] < share < high[j] else 0.0
        if abs(excess) < _TOLERANCE:
            break
        below, above = (max(below, shift), above) if excess > 0 else (below, min(above, shift))
        shift += excess / slope
        if not below < shift < above:
            shift = (below + above) / 2
    return shift
