"""The roads as a graph, while links are being added to it."""

from dataclasses import dataclass, replace
from functools import cached_property
from heapq import heappop, heappush

import geopandas as gpd
import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay

from locopt.common.arrays import Bools, Floats, Ints
from locopt.geometry.sphere import EARTH_RADIUS_KM, cartesian, ground_distance


@dataclass(frozen=True, eq=False)
class Graph:
    places: Floats
    edges: Ints
    """Pairs of rows of `places`."""
    on_road: Bools
    """For each place, whether a road passes it, and not only a ferry or a link."""

    def with_edges(self, edges: Ints) -> "Graph":
        return replace(self, edges=np.vstack([self.edges, edges]))

    @cached_property
    def spots(self) -> Floats:
        return cartesian(self.places, True)

    def km(self, pairs: Ints) -> Floats:
        return ground_distance(self.spots[pairs[:, 0]], self.spots[pairs[:, 1]], True)

    @cached_property
    def arcs(self) -> csr_array:
        edges = self.edges[self.edges[:, 0] != self.edges[:, 1]]
        pairs = np.unique(np.vstack([edges, edges[:, ::-1]]), axis=0)
        return coo_array((self.km(pairs), tuple(pairs.T)), shape=(len(self.places),) * 2).tocsr()

    @cached_property
    def is_loose(self) -> Bools:
        loose: Bools = np.diff(self.arcs.indptr) == 1
        return loose

    @cached_property
    def part(self) -> Ints:
        """Each place's connected component."""
        return np.asarray(connected_components(self.arcs, directed=False)[1], np.int64)

    def neighbours(self, nodes: Ints) -> Ints:
        """The edges of their Delaunay triangulation on the sphere.

        The stereographic projection keeps circles, and so keeps the triangulation.
        """
        spots = self.spots[nodes]
        triangles = nodes[Delaunay(spots[:, :2] / (EARTH_RADIUS_KM + spots[:, 2:])).simplices]
        return np.unique(np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1), axis=0)

    def within(self, source: int, limit: float) -> dict[int, float]:
        """Dijkstra's algorithm, whose work does not grow with the graph beyond the limit, as SciPy's does."""
        arcs, heap = self.arcs, [(0.0, source)]
        settled: dict[int, float] = {}
        while heap and heap[0][0] <= limit:
            length, node = heappop(heap)
            if node not in settled:
                settled[node] = length
                for arc in range(arcs.indptr[node], arcs.indptr[node + 1]):
                    heappush(heap, (length + arcs.data[arc], arcs.indices[arc]))
        return settled


def holders(places: Floats, polygons: gpd.GeoDataFrame, column: str, give: float | None) -> Ints:
    """The column's value for the polygon that holds each place, or the nearest within `give`; or else -1."""
    shapes, spots, found = polygons.geometry.array, shapely.points(places), np.full(len(places), -1)
    polygon, place = shapely.STRtree(spots).query(shapes, "intersects")
    found[place] = polygon
    outside = np.flatnonzero(found < 0)
    place, polygon = shapely.STRtree(shapes).query_nearest(spots[outside], max_distance=give)
    found[outside[place]] = polygon
    return np.where(found < 0, -1, polygons[column].to_numpy()[found])
