"""Choosing the sites of least value when nested groups of them each have a fewest and a most.

Such choices form a generalised matroid (Tardos, 1985). So the greedy choice is the cheapest, and the cheapest
that differs from it in a given site is one exchange away. Only comparisons and one sum are needed.
"""

from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.solvers.jit import lean_inner


class Counts(NamedTuple):
    """Group 0 holds all sites, and each other group lies inside its `parent`, which comes before it."""

    group: Ints
    """The smallest that holds each site."""
    parent: Ints
    least: Ints
    most: Ints


@lean_inner
def begin(counts: Counts, opened: Bools, held: Ints) -> int:
    """Fill in what each group is bound to hold, by its `opened` sites and the fewest of the groups inside it.

    Returns how many more sites the lower limits need, or -1 if an upper limit is broken.
    """
    for group in range(len(counts.least)):
        held[group] = 0
    for j in range(len(opened)):
        held[counts.group[j]] += opened[j]
    missing = 0
    for group in range(len(counts.least) - 1, -1, -1):
        needed = max(held[group], counts.least[group])
        if needed > counts.most[group]:
            return -1
        missing += needed - held[group]
        if group:
            held[counts.parent[group]] += needed
    return missing


NO_ROOM, OPTIONAL, NEEDED = range(3)


@lean_inner
def room_for(counts: Counts, held: Ints, j: int) -> int:
    """Whether site j would break an upper limit, help to meet a lower one, or neither."""
    group = counts.group[j]
    while group >= 0:
        if held[group] < counts.least[group]:
            return NEEDED
        if held[group] >= counts.most[group]:
            return NO_ROOM
        group = counts.parent[group]
    return OPTIONAL


@lean_inner
def admit(counts: Counts, held: Ints, j: int) -> None:
    """Count site j. The groups above one that needed it have counted it already."""
    group = counts.group[j]
    while group >= 0:
        held[group] += 1
        group = counts.parent[group] if held[group] > counts.least[group] else -1


@lean_inner
def exchange_costs(
    counts: Counts, held: Ints, value: Floats, chosen: Bools, opened: Bools, rise: Floats, scratch: Floats
) -> None:
    """Fill in the `rise` in total value if each site is decided against the cheapest choice.

    `drop[g]` is the least cost of making room for one more site in group g, and `add[g]` that of making up
    for one fewer. An exchange may leave a group only if its limits allow, and may end outside group 0 at no
    cost. A closed site has an infinite value.
    """
    drop, add = scratch[0], scratch[1]
    for group in range(len(counts.least)):
        drop[group] = add[group] = np.inf
    for j in range(len(value)):
        group = counts.group[j]
        if not chosen[j]:
            add[group] = min(add[group], value[j])
        elif not opened[j]:
            drop[group] = min(drop[group], -value[j])
    for group in range(len(counts.least) - 1, 0, -1):
        above = counts.parent[group]
        if held[group] > counts.least[group]:
            drop[above] = min(drop[above], drop[group])
        if held[group] < counts.most[group]:
            add[above] = min(add[above], add[group])
    for group in range(len(counts.least)):
        above = counts.parent[group]
        if held[group] < counts.most[group]:
            drop[group] = min(drop[group], drop[above] if group else 0.0)
        if held[group] > counts.least[group]:
            add[group] = min(add[group], add[above] if group else 0.0)
    for j in range(len(value)):
        group = counts.group[j]
        rise[j] = np.inf if opened[j] else add[group] - value[j] if chosen[j] else value[j] + drop[group]
