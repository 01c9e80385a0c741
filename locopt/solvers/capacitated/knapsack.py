"""One site's knapsack: which volumes to take, each at its net unit cost, to fill so much room."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from locopt.common.arrays import Floats, Ints
from locopt.solvers.jit import lean_inner

_MOST_IN_CORE = 60  # a set of them is the bits of one integer
_MOST_STEPS = 3_000


class Items(NamedTuple):
    """Each site has a stretch of these arrays. An item is known by its `arc`."""

    arc: NDArray[np.uint32]
    volume: Floats
    net: Floats


class Search(NamedTuple):
    """Room for `binary`: the core's items and their unit losses, and the stack of its depth-first search."""

    item: Ints
    unit_loss: Floats
    loss: Floats
    slack: Floats
    next_in: Ints
    next_out: Ints
    flipped: Ints


def new_search() -> Search:
    whole, real = np.empty((4, _MOST_IN_CORE + 2), np.int64), np.empty((3, _MOST_IN_CORE + 2))
    return Search(whole[0], real[0], real[1], real[2], whole[1], whole[2], whole[3])


@lean_inner
def continuous(items: Items, low: int, high: int, room: float) -> tuple[int, float, float]:
    """Bring the cheapest items that fit wholly to the front, by quickselect (Balas and Zemel, 1980).

    Returns the place of the break item, which is the next cheapest, or `high`; the room left; and their cost.
    """
    arc, volume, net = items
    cost = 0.0
    while low < high:
        last, below, weight, part = high - 1, low, 0.0, 0.0
        _swap(items, (low + high) // 2, last)
        pivot = net[last]
        for k in range(low, last):
            one, size, unit = arc[k], volume[k], net[k]
            cheaper = (unit < pivot) | ((unit == pivot) & (k & 1 == 1))  # ties go to both sides
            arc[k], volume[k], net[k] = arc[below], volume[below], net[below]
            arc[below], volume[below], net[below] = one, size, unit
            weight, part, below = weight + size * cheaper, part + size * cheaper * unit, below + cheaper
        _swap(items, below, last)
        if weight > room:
            high = below
        elif weight + volume[below] > room:
            return below, room - weight, cost + part
        else:
            low, room, cost = below + 1, room - (weight + volume[below]), cost + part + volume[below] * pivot
    return low, room, cost


@lean_inner
def _swap(items: Items, a: int, b: int) -> None:
    arc, volume, net = items
    arc[a], volume[a], net[a], arc[b], volume[b], net[b] = (
        arc[b],
        volume[b],
        net[b],
        arc[a],
        volume[a],
        net[a],
    )


@lean_inner
def binary(items: Items, low: int, split: int, high: int, slack: float, enough: float, s: Search) -> float:
    """What whole items cost more than the continuous packing, less up to `enough`. Volumes left become 0.

    All net costs are negative, `split` is the break item, and `slack` the room left before it. With the
    price λ = −net[split], any packing costs more than the continuous one by its loss,

        λ × the room that it leaves + Σ |net_k + λ| volume_k over the items that it flips in or out.

    So only the core, of items whose own loss is no more than a greedy packing's, need be flipped. If the
    loss is too small to matter, or the core or the search too large, nothing is changed and the result is -1.
    """
    _, volume, net = items
    price, left, greedy = -net[split], slack, 0.0
    for k in range(split, high):
        if volume[k] <= left:
            left, greedy = left - volume[k], greedy + (net[k] + price) * volume[k]
    greedy, size = greedy + price * left, 0
    for k in range(low, high):
        size += abs(net[k] + price) * volume[k] <= greedy
    if greedy <= enough or size > _MOST_IN_CORE:
        return -1.0
    inside = _sorted_core(items, low, split, price, greedy, s, 0)
    _sorted_core(items, split, high, price, greedy, s, inside)
    loss, flipped = _least_loss(volume, s, inside, size, slack, price, greedy + 2 * enough, enough)
    if flipped < 0:
        return -1.0
    for place in range(size):  # a sign marks each flipped item
        volume[s.item[place]] *= 1 - 2 * (flipped >> place & 1)
    for k in range(low, high):
        volume[k] = max(0.0, volume[k] if k < split else -volume[k])
    return max(0.0, min(loss, greedy) - enough)


@lean_inner
def _sorted_core(items: Items, low: int, high: int, price: float, limit: float, s: Search, first: int) -> int:
    """List the core among these items from place `first` on, by unit loss. Returns where the list ends."""
    size = first
    for k in range(low, high):
        unit = abs(items.net[k] + price)
        if unit * items.volume[k] <= limit:
            place, size = size, size + 1
            while place > first and s.unit_loss[place - 1] > unit:
                s.item[place], s.unit_loss[place] = s.item[place - 1], s.unit_loss[place - 1]
                place -= 1
            s.item[place], s.unit_loss[place] = k, unit
    return size


@lean_inner
def _least_loss(
    volume: Floats, s: Search, inside: int, size: int, slack: float, price: float, best: float, enough: float
) -> tuple[float, int]:
    """The least loss below `best`, to within `enough`, and the flipped places as bits; or -1 for those.

    Depth first from the break item outwards (Pisinger, 1995): add an item while there is room, and remove
    one while there is too little. Each unit of |slack| then loses at least the next item's unit loss.
    """
    depth, found = 0, -1
    s.loss[0], s.slack[0], s.next_in[0], s.next_out[0], s.flipped[0] = 0.0, slack, inside, 0, 0
    if price * slack < best:
        best, found = price * slack, 0
    for _ in range(_MOST_STEPS):
        loss, slack, add = s.loss[depth], s.slack[depth], s.slack[depth] >= 0
        place = s.next_in[depth] if add else s.next_out[depth]
        if place == (size if add else inside) or loss + abs(slack) * s.unit_loss[place] >= best - enough:
            if depth == 0:
                return best, found
            depth -= 1
            continue
        s.next_in[depth], s.next_out[depth] = s.next_in[depth] + add, s.next_out[depth] + 1 - add
        amount = volume[s.item[place]]
        loss, slack = loss + s.unit_loss[place] * amount, slack - amount if add else slack + amount
        if loss < best:
            depth += 1
            s.loss[depth], s.slack[depth], s.flipped[depth] = loss, slack, s.flipped[depth - 1] | 1 << place
            s.next_in[depth], s.next_out[depth] = s.next_in[depth - 1], s.next_out[depth - 1]
            if slack >= 0 and loss + price * slack < best:
                best, found = loss + price * slack, s.flipped[depth]
    return best, -1
