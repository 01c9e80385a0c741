"""Each point's nearest site, without measuring every pair: a k-d tree (Bentley, 1975).

A site may have a price, which is added to its distance. Pairs are measured by `metric.distance`, so the
figures are those of `cost_table` to the last digit. Of several equal sites, any one may be given.
"""

import math
from typing import NamedTuple

import numpy as np

from locopt.arrays import Floats, Ints
from locopt.solvers.jit import inner, kernel, lean_kernel
from locopt.solvers.metric import UNDERFLOW, Vector, cost_table, distance, length, row

_LEAF = 12  # sites
PAIRS_WORTH_A_TREE = 2_000_000
_LOW, _HIGH, _PRICE = 0, 3, 6  # columns of a box
_FIRST, _END, _CHILD = range(3)  # columns of a link


class _Tree(NamedTuple):
    """Node 0 holds all the sites. A node's children are numbered `_CHILD` and one more; a leaf has 0."""

    sites: Floats
    """Rows of (point, price), in the order of the leaves."""
    numbers: Ints
    """Each of those sites' number as it was given."""
    boxes: Floats
    """For each node, the two corners of its sites' bounding box, and their least price."""
    links: Ints
    """For each node, its rows of `sites` and its children."""


def cheapest(points: Floats, sites: Floats, prices: Floats, sphere: bool, squared: bool = False) -> Ints:
    """For each point the site with the least cost plus price."""
    if len(points) * len(sites) <= PAIRS_WORTH_A_TREE:
        best: Ints = (cost_table(points, sites, sphere, squared) + prices).argmin(axis=1)
        return best
    return SiteTree(sites, sphere, prices, squared).nearest(points)[0]


class SiteTree:
    """An offer is a site's distance, or the square of that, plus its price."""

    def __init__(self, sites: Floats, sphere: bool, prices: Floats | None = None, squared: bool = False):
        count, self._sphere, self._squared = len(sites), sphere, squared
        rows = np.zeros((count, 4))
        rows[:, :3], rows[:, 3] = sites, 0.0 if prices is None else prices
        # Only the pages that are written take memory.
        self._tree = _Tree(
            rows, np.arange(count), np.empty((2 * count, 7)), np.empty((2 * count, 3), np.int64)
        )
        self._nodes = _split(self._tree)

    def nearest(self, points: Floats, rank: int = 0) -> tuple[Ints, Floats]:
        """For each point the site of the least offer, or of the next but `rank`, and that offer."""
        site, offer = np.empty(len(points), np.int64), np.empty(len(points))
        room = np.empty(rank + 1, np.int64), np.empty(rank + 1)
        stack = np.empty(self._nodes, np.int64), np.empty(self._nodes)
        points = np.require(points, np.float64, ["C", "W"])
        _query(self._tree, points, self._sphere, self._squared, *room, *stack, site, offer)
        return site, offer


@kernel
def _split(tree: _Tree) -> int:
    """Halve each node's box across its longest side, until it holds few sites. Returns the nodes."""
    sites, numbers, boxes, links = tree
    links[0, _FIRST], links[0, _END], node, count = 0, len(sites), 0, 1
    while node < count:
        first, end, axis, width = links[node, _FIRST], links[node, _END], 0, 0.0
        for column in range(4):
            low, high = math.inf, -math.inf
            for k in range(first, end):
                low, high = min(low, sites[k, column]), max(high, sites[k, column])
            if column == 3:
                boxes[node, _PRICE] = low
                continue
            boxes[node, _LOW + column], boxes[node, _HIGH + column] = low, high
            if high - low > width:
                axis, width = column, high - low
        middle, below = boxes[node, _LOW + axis] + width / 2, first
        for k in range(first, end if end - first > _LEAF else first):
            lower = sites[k, axis] < middle
            for column in range(4):
                sites[k, column], sites[below, column] = sites[below, column], sites[k, column]
            numbers[k], numbers[below] = numbers[below], numbers[k]
            below += lower
        links[node, _CHILD] = 0
        if first < below < end:
            links[node, _CHILD] = count
            links[count, _FIRST], links[count, _END] = first, below
            links[count + 1, _FIRST], links[count + 1, _END] = below, end
            count += 2
        node += 1
    return count


@inner
def _least_offer(boxes: Floats, node: int, at: Vector, sphere: bool, squared: bool) -> float:
    """No site of the node offers less.

    Each step rounds as it does for a site, and rounding keeps order. Where `distance` does not go by the
    squared chord, because that has lost digits, the bound is lowered by more than they are worth.
    """
    x = max(boxes[node, _LOW] - at[0], at[0] - boxes[node, _HIGH], 0.0)
    y = max(boxes[node, _LOW + 1] - at[1], at[1] - boxes[node, _HIGH + 1], 0.0)
    z = max(boxes[node, _LOW + 2] - at[2], at[2] - boxes[node, _HIGH + 2], 0.0)
    c2 = x * x + y * y + z * z
    d = length(c2, sphere) if c2 >= UNDERFLOW else max(x, y, z)
    if sphere and c2 > 2.9:
        d -= 1e-7
    return float((d * d if squared else d) + boxes[node, _PRICE])


@lean_kernel
def _query(
    tree: _Tree,
    points: Floats,
    sphere: bool,
    squared: bool,
    best: Ints,
    offers: Floats,
    waiting: Ints,
    bounds: Floats,
    site: Ints,
    offer: Floats,
) -> None:
    """Depth first, nearer child first. `best` and `offers` keep a point's least offers so far, in order."""
    sites, numbers, boxes, links = tree
    last = len(best) - 1
    for i in range(len(points)):
        at, size = row(points, i), 1
        waiting[0], bounds[0] = 0, -math.inf
        for place in range(last + 1):
            best[place], offers[place] = 0, math.inf
        while size:
            size -= 1
            node, bound = waiting[size], bounds[size]
            if bound >= offers[last]:
                continue
            child = links[node, _CHILD]
            if child:
                one = _least_offer(boxes, child, at, sphere, squared)
                other = _least_offer(boxes, child + 1, at, sphere, squared)
                waiting[size], bounds[size] = child + (one <= other), max(one, other)
                waiting[size + 1], bounds[size + 1] = child + (one > other), min(one, other)
                size += 2
                continue
            for k in range(links[node, _FIRST], links[node, _END]):
                d = distance(at, row(sites, k), sphere)
                asked, place = (d * d if squared else d) + sites[k, 3], last
                if asked < offers[last]:
                    while place and offers[place - 1] > asked:
                        best[place], offers[place], place = best[place - 1], offers[place - 1], place - 1
                    best[place], offers[place] = k, asked
                    if bound >= offers[last]:  # as in a leaf of very many sites in one place
                        break
        site[i], offer[i] = numbers[best[last]], offers[last]
