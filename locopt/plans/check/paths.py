"""Shortest paths found again: by SciPy, and on the network's edges as they are, with none cut for a place."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from locopt.common.arrays import Floats, Ints
from locopt.distances.network import MappedNetwork, NamedNetwork

_BEYOND = 1.001
"""A search ends just beyond the longest trip that is claimed. A longer one comes out infinite."""


def between_nodes(
    network: NamedNetwork, sites: pd.DataFrame, markets: pd.DataFrame, claimed: Floats
) -> Floats:
    number = {name: node for node, name in enumerate(network.names)}
    sources, targets = (np.array([number[name] for name in table["name"]]) for table in (sites, markets))
    lengths = np.empty(len(sources))
    for rows, reached in _searches(network.arcs, network.lengths, len(number), sources, claimed):
        lengths[rows] = reached[targets[rows]]
    return lengths


def along_lines(network: MappedNetwork, starts: Floats, ends: Floats, claimed: Floats) -> Floats:
    """A trip leaves its first edge by one end and enters its last by one, or else stays on a single edge.

    Where routes are chosen by weights, each cost is the complex number weight + length × i. These add up
    part by part, and NumPy orders them by the real part first.
    """
    lines, weights = network.lines, network.weights
    ahead, back = network.costs if weights is None else (weights + 1j * way for way in network.costs)
    last, points = lines.starts[1:] - 1, np.arange(len(ahead))
    first_edge, last_edge = (np.searchsorted(lines.starts, at, side="right") - 1 for at in (starts, ends))
    start_ahead, start_back, end_ahead, end_back = (
        np.interp(at, points, costs) for at in (starts, ends) for costs in (ahead, back)
    )
    # Nothing may go against a one-way edge, except over no distance at all.
    two_way = lines.two_way[first_edge]
    to_tail = np.where(two_way | (starts == lines.starts[first_edge]), start_back, np.inf)
    from_head_allowed = lines.two_way[last_edge] | (ends == last[last_edge])
    from_head = np.where(from_head_allowed, back[last[last_edge]] - end_back, np.inf)
    leaving = np.column_stack([to_tail, ahead[last[first_edge]] - start_ahead])
    entering = np.column_stack([end_ahead, from_head])
    backwards = np.where(two_way, start_back - end_back, np.inf)
    direct = np.where(ends >= starts, end_ahead - start_ahead, backwards)
    lengths = np.where(first_edge == last_edge, direct, np.inf)

    # Each start is a node of its own, which arcs only leave.
    count = lines.junctions.max() + 1
    _, one, source = np.unique(starts, return_index=True, return_inverse=True)
    start_nodes = count + np.arange(len(one))
    exits = np.column_stack([start_nodes.repeat(2), lines.junctions[first_edge[one]].ravel()])
    arcs = np.vstack([lines.junctions, lines.junctions[lines.two_way, ::-1], exits])
    costs = np.concatenate([ahead[last], back[last[lines.two_way]], leaving[one].ravel()])
    for rows, reached in _searches(
        arcs, costs, count + len(one), count + source, claimed * network.most_weight
    ):
        round_about = reached[lines.junctions[last_edge[rows]]] + entering[rows]
        lengths[rows] = np.minimum(lengths[rows], round_about.min(axis=1))
    return lengths if weights is None else np.where(np.isinf(lengths), np.inf, lengths.imag)


def _searches(
    arcs: Ints, costs: Floats, count: int, sources: Ints, claimed: Floats
) -> Iterator[tuple[Ints, Floats]]:
    """For each source, the trips that begin there and its distance to every node."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    # Built by hand, since SciPy would add up the costs of parallel arcs.
    order = np.argsort(arcs[:, 0], kind="stable")
    first = np.searchsorted(arcs[order, 0], np.arange(count + 1)).astype(np.int32)
    tails, heads, costs = arcs[order, 0], arcs[order, 1].astype(np.int32), costs[order]
    weights = np.maximum(costs.real, 0.0)
    graph = csr_array((weights, heads, first), (count, count))
    for source, rows in pd.Series(sources).groupby(sources).indices.items():
        limit = claimed[rows].max() * _BEYOND
        reached = dijkstra(graph, indices=source, limit=limit)
        if np.iscomplexobj(costs):  # the lengths, by a second search along the arcs of the best routes
            is_tight = (reached[tails] + weights == reached[heads]) & (reached[heads] < np.inf)
            lengths = np.where(is_tight, np.maximum(costs.imag, 0.0), np.inf)
            reached = reached.astype(np.complex128)
            reached.imag = dijkstra(
                csr_array((lengths, heads, first), (count, count)), indices=source, limit=limit
            )
        yield rows, reached
