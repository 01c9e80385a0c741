"""Shortest paths by Dijkstra's algorithm (1959) with a d-ary heap (Johnson 1975), on every core.

SciPy's holds the GIL and cannot stop once its targets are reached, so it serves only for the recheck.
"""

import os
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from locopt.common.arrays import Floats, Ints
from locopt.solvers.jit import kernel

T = TypeVar("T")
Nodes = NDArray[np.int32]

_MOST_THREADS = 8
_HEAP_ARITY = 4


@dataclass(frozen=True, eq=False)
class Graph:
    """A forward star: the arcs, sorted by tail. Those of node v are `first[v]` up to `first[v + 1]`."""

    first: Nodes
    tail: Nodes
    head: Nodes
    cost: Floats
    label: Nodes
    """Each arc's place in the arrays that the graph was made of."""
    length: Floats | None = None
    """Each arc's length, if that is not the `cost` by which paths are chosen."""

    @classmethod
    def of(
        cls, tail: Ints | Nodes, head: Ints | Nodes, cost: Floats, count: int, length: Floats | None = None
    ) -> Self:
        order = np.argsort(tail, kind="stable").astype(np.int32)
        first = np.append(0, np.cumsum(np.bincount(tail, minlength=count))).astype(np.int32)
        ends = tail[order].astype(np.int32), head[order].astype(np.int32)
        return cls(first, *ends, cost[order], order, None if length is None else length[order])

    def reversed(self) -> "Graph":
        return Graph.of(self.head, self.tail, self.cost, len(self.first) - 1, self.length)

    def lengths(self, source: int, targets: Ints) -> Floats:
        """The length of the cheapest path to each target, infinite where there is none."""
        costs, last_arc = _dijkstra(self.first, self.head, self.cost, int(source), targets)
        found: Floats = costs[targets]
        if self.length is not None:
            is_reached = found < np.inf
            found[is_reached] = _path_sums(last_arc, self.tail, self.length, int(source), targets[is_reached])
        return found

    def paths(self, source: int, targets: Ints) -> list[Nodes | None]:
        """The labels of the arcs on the cheapest path to each target, or None where there is no path."""
        length, last_arc = _dijkstra(self.first, self.head, self.cost, int(source), targets)
        trace = partial(_trace_path, last_arc, self.tail, int(source))
        return [self.label[trace(target)] if length[target] < np.inf else None for target in targets]


def in_parallel(work: Callable[[int], T], items: Iterable[int]) -> Generator[T, None, None]:
    """The results in order. Work that has not begun is dropped when the iterator is closed."""
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)


@kernel
def _dijkstra(first: Nodes, head: Nodes, cost: Floats, source: int, targets: Ints) -> tuple[Floats, Nodes]:
    """Each node's distance from the source and the arc that reaches it, final at least for the targets.

    Deletion is lazy: a node enters the heap again whenever its distance falls, and its stale entries are
    passed over. Each arc is relaxed at most once, which bounds the heap. The search ends at the last target.
    """
    count = len(first) - 1
    length, last_arc = np.full(count, np.inf), np.empty(count, np.int32)
    is_wanted, wanted = np.zeros(count, np.bool_), 0
    for target in targets:
        wanted += not is_wanted[target]
        is_wanted[target] = True
    keys, nodes = np.empty(len(head) + 1), np.empty(len(head) + 1, np.int32)
    length[source], keys[0], nodes[0], size = 0.0, 0.0, source, 1
    while size and wanted:
        reached, node = keys[0], nodes[0]
        size -= 1
        _sift_down(keys, nodes, size)
        if reached > length[node]:
            continue
        wanted -= is_wanted[node]
        for arc in range(first[node], first[node + 1]):
            onward, further = head[arc], reached + cost[arc]
            if further < length[onward]:
                length[onward], last_arc[onward] = further, arc
                _sift_up(keys, nodes, size, further, onward)
                size += 1
    return length, last_arc


@kernel
def _sift_down(keys: Floats, nodes: Nodes, size: int) -> None:
    """Remove the least entry: the last one, at `size`, takes its place and sinks below any smaller child."""
    key, node, place = keys[size], nodes[size], 0
    while _HEAP_ARITY * place + 1 < size:
        child = _HEAP_ARITY * place + 1
        least, smallest = child, keys[child]
        for other in range(child + 1, min(child + _HEAP_ARITY, size)):
            if keys[other] < smallest:
                least, smallest = other, keys[other]
        if smallest >= key:
            break
        keys[place], nodes[place], place = smallest, nodes[least], least
    keys[place], nodes[place] = key, node


@kernel
def _sift_up(keys: Floats, nodes: Nodes, place: int, key: float, node: int) -> None:
    """Insert an entry at `place`, the heap's end, and lift it above any larger parent."""
    while place and keys[(place - 1) // _HEAP_ARITY] > key:
        parent = (place - 1) // _HEAP_ARITY
        keys[place], nodes[place], place = keys[parent], nodes[parent], parent
    keys[place], nodes[place] = key, node


@kernel
def _trace_path(last_arc: Nodes, tail: Nodes, source: int, target: int) -> Nodes:
    """The arcs from the source to a target that the search reached."""
    count, node = 0, target
    while node != source:
        count, node = count + 1, tail[last_arc[node]]
    arcs, node = np.empty(count, np.int32), target
    for place in range(count - 1, -1, -1):
        arcs[place], node = last_arc[node], tail[last_arc[node]]
    return arcs


@kernel
def _path_sums(last_arc: Nodes, tail: Nodes, values: Floats, source: int, targets: Ints) -> Floats:
    """The sum of the arcs' values on the way to each target that the search reached. Each is added once."""
    sums, pending = np.full(len(last_arc), np.nan), np.empty(len(last_arc), np.int64)
    sums[source] = 0.0
    for target in targets:
        count, node = 0, target
        while np.isnan(sums[node]):
            pending[count] = node
            count, node = count + 1, tail[last_arc[node]]
        for node in pending[:count][::-1]:
            sums[node] = sums[tail[last_arc[node]]] + values[last_arc[node]]
    return sums[targets]
