"""The ground that each storage reaches along the network, within the plan's radius or service distance."""

import math
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import shapely
from shapely.affinity import translate

from locopt.common.arrays import Floats, Ints, Shapes, coordinates
from locopt.common.run import Run
from locopt.common.wording import figure
from locopt.distances.network import MappedNetwork, Network
from locopt.distances.straight import Straight
from locopt.geometry.mesh import NOWHERE, Mesh, lattice
from locopt.geometry.sphere import KM_PER_DEGREE, WORLD, central_longitude, unwrap, unwrap_points
from locopt.geometry.zones import aspect_ratio, polygonal, study_area
from locopt.plans.plan import Plan
from locopt.plans.zoning import as_places
from locopt.problem import Problem

_INSIDE = 0
_POINTS_IN_ALL = 3_000  # of the first lattices, among the storages
_FEWEST_ACROSS, _MOST_ACROSS = 8, 28
_NEAR = (0.4, 0.1, 0.0, 0.0)  # for each refinement, the margin that calls for it, as a share of the limit
_MANY_STORAGES = 50  # with more, the last two refinements are left out


class Reach(NamedTuple):
    limit: float
    """In the problem's unit of distance."""
    words: str
    """Such as "within 15 minutes"."""
    shapes: Shapes
    """A polygon for each storage, perhaps empty. They may overlap. Longitudes run on as in `Plan.zones`."""


_KNOWN: WeakKeyDictionary[Plan, Reach] = WeakKeyDictionary()


def reach_of(plan: Plan) -> Reach | None:
    """None unless the plan is on a network and a map, and has a radius, service distance or longest trip.

    A shape holds the places to which the trip from its storage is within the limit. That is exact for every
    market; elsewhere its edge is traced between points that were tried. Each plan's is worked out once.
    """
    if plan not in _KNOWN:
        solved = plan.as_solved()
        problem, rules = solved.problem, solved.rules
        limits = rules.radius, rules.service_target and rules.service_target[1], rules.max_distance
        limit = next((limit for limit in limits if limit is not None), None)
        if (
            not limit
            or not isinstance(problem.distances, Network)
            or not problem.mapped
            or plan.storages.empty
        ):
            return None
        shapes = _Tracer(problem, plan.storages, problem.widened(limit)).shapes()
        _KNOWN[plan] = Reach(limit, f"within {figure(limit)} {problem.unit}", shapes)
    return _KNOWN[plan]


@dataclass(frozen=True, eq=False)
class _Tracer:
    problem: Problem
    storages: pd.DataFrame
    limit: float

    def shapes(self) -> Shapes:
        problem, network = self.problem, self.problem.distances
        sites, markets = coordinates(self.storages), coordinates(problem.markets)
        if problem.geographic:
            sites = unwrap_points(sites, central_longitude(markets[:, 0]))
        meshes = self._meshes(network, sites) if isinstance(network, MappedNetwork) else None
        shapes = np.empty(len(sites), dtype=object)
        for row, (site, trips) in enumerate(zip(sites, self._trips_to_markets().T, strict=True)):
            places = unwrap_points(markets, site[0]) if problem.geographic else markets
            label, margin = self._judged(trips)
            mesh = meshes[row] if meshes else self._among(site, places, label, margin)
            shapes[row] = mesh.areas(1, places, label)[_INSIDE]
        if problem.geographic:
            shapes = shapely.intersection(shapes, [translate(WORLD, x) for x in sites[:, 0]])
        return polygonal(shapes)

    def _trips_to_markets(self) -> Floats:
        """A row for each market. Infinite where even the straight line is much too long."""
        problem, network = self.problem, self.problem.distances
        markets, sites = problem.markets[["name", "x", "y"]], self.storages[["name", "x", "y"]]
        farthest = network.farthest(self.limit) if isinstance(network, MappedNetwork) else math.inf
        market, site = np.nonzero(
            Straight().table(markets, sites, problem.geographic, Run()) <= 1.1 * farthest
        )
        trips = np.full((len(markets), len(sites)), np.inf)
        trips[market, site] = problem.trip_lengths(markets.iloc[market], sites.iloc[site])
        return trips

    def _judged(self, trips: Floats) -> tuple[Ints, Floats]:
        """Each trip's label and margin."""
        margin = np.where(np.isfinite(trips), np.abs(trips - self.limit), np.nan)
        return np.where(trips <= self.limit, _INSIDE, NOWHERE), margin

    def _among(self, site: Floats, markets: Floats, label: Ints, margin: Floats) -> Mesh:
        """For a table of edges, which says nothing of the ground between its places."""
        places, sphere = np.vstack([site, markets]), self.problem.geographic
        rim = shapely.get_coordinates(study_area(places, None, sphere))
        outside = Mesh(
            rim, np.full(len(rim), NOWHERE), np.full(len(rim), np.nan), aspect_ratio(site[1:], sphere)
        )
        return outside.with_points(places, np.append(_INSIDE, label), np.append(self.limit, margin))

    def _meshes(self, network: MappedNetwork, sites: Floats) -> list[Mesh]:
        """All are refined in step, since the network is prepared anew for each batch of trips."""
        sphere = self.problem.geographic
        across = int(np.clip(math.sqrt(_POINTS_IN_ALL / len(sites)), _FEWEST_ACROSS, _MOST_ACROSS))
        farthest = network.farthest(self.limit) / (KM_PER_DEGREE if sphere else 1.0)
        meshes = [
            Mesh(site[None], np.array([_INSIDE]), np.array([self.limit]), aspect_ratio(site[1:], sphere))
            for site in sites
        ]
        lattices = [_around(site, farthest, across, sphere) for site in sites]
        meshes = self._tried(meshes, [np.vstack([each, _on_lines(network, each)]) for each in lattices])
        for near in _NEAR if len(sites) <= _MANY_STORAGES else _NEAR[:2]:
            meshes = self._tried(meshes, [mesh.midpoints(near * self.limit) for mesh in meshes])
        return meshes

    def _tried(self, meshes: list[Mesh], points: list[Floats]) -> list[Mesh]:
        sizes, problem = [len(each) for each in points], self.problem
        places, storage = np.vstack(points), np.repeat(np.arange(len(points)), sizes)
        if problem.geographic:
            places = np.column_stack([unwrap(places[:, 0], 0.0), np.clip(places[:, 1], -90, 90)])
        asked, trips = problem.distances.covers(places), np.full(len(places), np.inf)
        trips[asked] = problem.trip_lengths(as_places(places[asked]), self.storages.iloc[storage[asked]])
        each = zip(meshes, points, np.split(trips, np.cumsum(sizes)[:-1]), strict=True)
        return [mesh.with_points(tried, *self._judged(lengths)) for mesh, tried, lengths in each]


def _on_lines(network: MappedNetwork, among: Floats) -> Floats:
    """Points of the lines in the box of these, and no more than they: for roads that slip between them."""
    low, high, points = among.min(axis=0), among.max(axis=0), network.lines.points
    points = points[(points[:, 1] >= low[1]) & (points[:, 1] <= high[1])]
    points = unwrap_points(points, (low[0] + high[0]) / 2) if network.geographic else points
    points = points[(points[:, 0] >= low[0]) & (points[:, 0] <= high[0])]
    return np.array(points[:: 1 + len(points) // len(among)])


def _around(site: Floats, radius: float, across: int, sphere: bool) -> Floats:
    """A lattice over all that lies within the radius, in degrees of arc on the sphere."""
    half = np.array([radius, radius])
    if sphere:  # by the sine rule, unless the circle holds a pole
        holds_pole = radius + abs(site[1]) >= 90
        sine = 1.0 if holds_pole else math.sin(math.radians(radius)) / math.cos(math.radians(site[1]))
        half = np.array([180.0 if holds_pole else math.degrees(math.asin(sine)), min(radius, 180.0)])
    return lattice(site - half, site + half, across, aspect_ratio(site[1:], sphere))
