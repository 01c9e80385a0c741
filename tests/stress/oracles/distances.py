"""Distances by the haversine formula, by Pythagoras and by Dijkstra's algorithm in integers."""

import heapq
import math
import sys

import numpy as np

from tests.stress.oracles.decimals import exact, whole

EARTH_RADIUS = {"km": 6371.0088, "miles": 6371.0088 / 1.609344}


def coordinates(places):
    return np.array([[place.get("x", np.nan), place.get("y", np.nan)] for place in places], float).reshape(
        -1, 2
    )


def straight(case, a, b):
    """Between arrays of (x, y) that broadcast together."""
    east, north = a[..., 0] - b[..., 0], a[..., 1] - b[..., 1]
    if not case.geographic:
        return np.hypot(east, north) * case.detour
    # The haversines of the arc and of its supplement are each a sum of squares, so neither cancels.
    half = np.radians(east) / 2
    both = np.sqrt(np.cos(np.radians(a[..., 1])) * np.cos(np.radians(b[..., 1])))
    near = np.hypot(np.sin(np.radians(north) / 2), both * np.sin(half))
    far = np.hypot(np.sin(np.radians(a[..., 1] + b[..., 1]) / 2), both * np.cos(half))
    return 2 * np.arctan2(near, far) * EARTH_RADIUS[case.unit] * case.detour


def trips(case, sites):
    """To each market (a row) from each site (a column)."""
    if case.matrix is not None:
        columns = [case.matrix[site["name"]] for site in sites]
    elif case.edges is not None:
        columns = [_shortest_paths(case, site["name"]) for site in sites]
    else:
        return straight(case, coordinates(case.markets)[:, None], coordinates(sites))
    return np.array(columns, float).reshape(len(sites), len(case.markets)).T


def _shortest_paths(case, source):
    lengths, denominator = whole([exact(edge[2]) for edge in case.edges])
    arcs = {}
    for (tail, head, _, oneway), length in zip(case.edges, lengths, strict=True):
        arcs.setdefault(tail, []).append((head, length))
        if oneway == "no":
            arcs.setdefault(head, []).append((tail, length))
    reached, heap = {}, [(0, source)]
    while heap:
        far, node = heapq.heappop(heap)
        if node not in reached:
            reached[node] = far / denominator
            for head, length in arcs.get(node, ()):
                heapq.heappush(heap, (far + length, head))
    return [reached.get(market["name"], math.inf) for market in case.markets]


def resolution(case):
    """What the last digits of the coordinates are worth, in units of distance."""
    if case.by_name:
        return 0.0
    if case.geographic:
        return 64 * sys.float_info.epsilon * EARTH_RADIUS[case.unit] * case.detour
    places = [*case.markets, *(case.candidates or ()), *case.existing, *(case.plants or case.suppliers or ())]
    return 4 * sys.float_info.epsilon * np.abs(coordinates(places)).max() * case.detour


def perhaps_within(case, lengths, limit):
    """The trips that locopt may count as within the limit."""
    if limit is None:
        return lengths < np.inf
    blur = resolution(case) / 4 if case.geographic else 0.0
    return lengths <= limit * (1 + 1.01e-12) + min(resolution(case), 1e-7 * limit) + blur


def surely_within(case, sites, lengths, limit):
    """The trips that locopt must count as within the limit: in decimals they are no longer."""
    if limit is None:
        return lengths < np.inf
    within = lengths <= limit
    if case.by_name:
        return within
    if case.geographic:
        return (lengths == 0) | (within & (lengths + resolution(case) / 4 <= limit * (1 + 1e-7)))
    for row, column in np.argwhere(~within & (lengths <= limit * (1 + 5e-8))):
        east, north = (exact(case.markets[row][axis]) - exact(sites[column][axis]) for axis in "xy")
        within[row, column] = (east**2 + north**2) * exact(case.detour) ** 2 <= exact(limit) ** 2
    return within
