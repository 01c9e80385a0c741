"""Service zones: a tiling of the study area in which every unsplit market lies in its own storage's zone."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np
import shapely
from shapely.affinity import scale
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Floats, Ints, Shapes
from locopt.geometry.areas import inside
from locopt.geometry.mesh import NOWHERE, Mesh, lattice
from locopt.geometry.sphere import central_longitude, central_meridian, unwrap_points, wrap
from locopt.geometry.tiling import RESOLUTION, Diagram, dissolve, snapped, tile

T = TypeVar("T")

SPLIT = -1
"""The owner of a market that several storages serve, or none."""
Judge = Callable[[Floats], tuple[Ints, Floats]]
"""The site that each point goes to, and by what margin, as a `Mesh` takes them."""

_LEAST_EXPONENT = -960  # below this power of two, a float has too few digits left to draw with
_TIE = 1e-7  # of the longest weighted distance
_MARGIN = 0.08  # round the places, as a share of their extent
_ENCLAVE_RADIUS = 0.003  # as a share of the root of the study area
_LATTICE_ACROSS, _MOST_SEEDS, _REFINEMENTS = 50, 2_000, 3  # of a mesh
_POLYGONAL = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


def service_zones(
    diagram: Diagram, markets: Floats, owner: Ints, region: BaseGeometry | None, judge: Judge | None = None
) -> Shapes:
    """A zone for each site, by the `judge` if there is one, or else by the diagram.

    On the sphere, longitudes run on past 180° where the markets do.
    """
    if diagram.sphere:
        centre = central_longitude(markets[:, 0])
        markets, diagram = unwrap_points(markets, centre), diagram.unwrapped(centre)
        region = None if region is None else wrap(region, centre)
    elif (unit := _safe_unit(np.vstack([markets, diagram.sites]))) != 1:
        zones = service_zones(diagram.divided_by(unit), markets / unit, owner, _scaled(region, 1 / unit))
        return _scaled(zones, unit)
    area = study_area(np.vstack([markets, diagram.sites]), region, diagram.sphere)
    unsplit = owner != SPLIT
    if judge is not None:
        mesh = _mesh(area, diagram, markets[unsplit], owner[unsplit], judge)
        traced = mesh.areas(len(diagram.sites), markets[unsplit], owner[unsplit])
        return polygonal(_with_enclaves(polygonal(shapely.intersection(traced, area)), markets, owner, area))
    if _fits_assignment(diagram, markets[unsplit], owner[unsplit]):
        return polygonal(_with_enclaves(tile(area, diagram, markets), markets, owner, area))
    return polygonal(_nearest_market_zones(markets[unsplit], owner[unsplit], area, diagram))


def region_zones(diagram: Diagram, region: BaseGeometry) -> Shapes:
    """Each site's part of a region over which supply is spread."""
    if diagram.sphere:
        centre = central_meridian(region)
        diagram, region = diagram.unwrapped(centre), wrap(region, centre)
    elif (unit := _safe_unit(shapely.get_coordinates(region))) != 1:
        return _scaled(region_zones(diagram.divided_by(unit), _scaled(region, 1 / unit)), unit)
    return tile(region, diagram, shapely.get_coordinates(region))


def _safe_unit(places: Floats) -> float:
    """A power of two, so that no digit is lost, which brings a plane to a size where GEOS can square it."""
    exponent = math.frexp(np.abs(places).max())[1]
    return 1.0 if abs(exponent) < 40 or exponent < _LEAST_EXPONENT else 2.0**exponent


def _scaled(shapes: T, factor: float) -> T:
    scaled: T = shapely.transform(shapes, lambda xy: xy * factor)
    return scaled


def polygonal(zones: Shapes) -> Shapes:
    """Without the lines and points that are left where a sliver collapses."""
    for k in np.flatnonzero(~np.isin(shapely.get_type_id(zones), _POLYGONAL)):
        parts = shapely.get_parts(zones[k])
        parts = parts[shapely.get_dimensions(parts) == 2]
        zones[k] = shapely.union_all(parts) if len(parts) else shapely.Polygon()
    return zones


def _mesh(area: BaseGeometry, diagram: Diagram, markets: Floats, owner: Ints, judge: Judge) -> Mesh:
    """Points all over the area, and closer along the borders."""
    low, high = np.reshape(area.bounds, (2, 2))
    aspect, seeds = aspect_ratio(markets[:, 1], diagram.sphere), np.s_[:: 1 + len(markets) // _MOST_SEEDS]
    mesh = Mesh(markets[seeds], owner[seeds], np.full(len(markets[seeds]), np.nan), aspect)
    points = np.vstack([lattice(low, high, _LATTICE_ACROSS, aspect), diagram.sites])
    mesh = _with_judged(mesh, points, area, judge)
    for _ in range(_REFINEMENTS):
        mesh = _with_judged(mesh, mesh.midpoints(), area, judge)
    return mesh


def _with_judged(mesh: Mesh, points: Floats, area: BaseGeometry, judge: Judge) -> Mesh:
    """A point that is outside the area, or that no site has a route to, goes with the nearest other."""
    from scipy.spatial import KDTree

    label, margin = np.full(len(points), NOWHERE), np.full(len(points), np.nan)
    asked = inside(area, points)
    label[asked], margin[asked] = judge(points[asked])
    is_lost, stretch = label == NOWHERE, np.array([mesh.aspect, 1.0])
    mesh = mesh.with_points(points[~is_lost], label[~is_lost], margin[~is_lost])
    nearest = KDTree(mesh.points * stretch).query(points[is_lost] * stretch)[1]
    return mesh.with_points(points[is_lost], mesh.label[nearest], margin[is_lost])


def _fits_assignment(diagram: Diagram, markets: Floats, owner: Ints) -> bool:
    """Whether every market goes where the diagram sends it, ties aside."""
    if len(owner) == 0:
        return True
    own = diagram.weighted_distances(markets, owner)
    least = diagram.weighted_distances(markets, diagram.owners(markets))
    return bool((own - least).max() <= _TIE * np.abs(own).max())


def _nearest_market_zones(markets: Floats, owner: Ints, area: BaseGeometry, diagram: Diagram) -> Shapes:
    """Each place goes with its nearest market: for matrices and for side constraints."""
    markets, first = np.unique(snapped(markets, area), axis=0, return_index=True)
    stretch = np.array([aspect_ratio(markets[:, 1], diagram.sphere), 1.0])
    frame = shapely.transform(area, lambda xy: xy * stretch)
    cells = shapely.voronoi_polygons(shapely.multipoints(markets * stretch), extend_to=frame, ordered=True)
    cells = shapely.make_valid(shapely.transform(shapely.get_parts(cells), lambda xy: xy / stretch))
    return np.asarray(shapely.intersection(dissolve(cells, owner[first], len(diagram.sites)), area))


def aspect_ratio(y: Floats, sphere: bool) -> float:
    """A degree of longitude against one of latitude, midway between these latitudes."""
    return max(math.cos(math.radians((y.min() + y.max()) / 2)), 0.1) if sphere else 1.0


def study_area(places: Floats, region: BaseGeometry | None, sphere: bool) -> BaseGeometry:
    """The region if it holds all the places, or else their convex hull with a margin."""
    if region is not None and inside(region, places).all():
        return region
    low, high = places.min(axis=0), places.max(axis=0)
    aspect = aspect_ratio(places[:, 1], sphere)
    extent = max((high[0] - low[0]) * aspect, high[1] - low[1])
    magnitude = 180.0 if sphere else float(np.abs(places).max())
    is_one_place = extent <= max(RESOLUTION * magnitude, 2.0**_LEAST_EXPONENT)
    margin = (0.01 if sphere else max(1.0, 0.01 * magnitude)) if is_one_place else _MARGIN * extent
    corners = snapped(places, shapely.box(*(low - margin), *(high + margin)))
    hull = shapely.convex_hull(shapely.linestrings(np.vstack([corners, corners[:1]]) * [aspect, 1.0]))
    area = scale(hull.buffer(margin), 1 / aspect, 1.0, origin=(0, 0))
    if not sphere:
        return area
    middle = (low[0] + high[0]) / 2
    return area.intersection(shapely.box(middle - 180, -90, middle + 180, 90))


def _with_enclaves(zones: Shapes, markets: Floats, owner: Ints, area: BaseGeometry) -> Shapes:
    """Give a dot of ground to each market that a tie, or the grid's coarseness, left outside its zone."""
    shapely.prepare(zones)
    strays = np.flatnonzero((owner != SPLIT) & ~shapely.contains_xy(zones[owner], *markets.T))
    if len(strays) == 0:
        return zones
    markets = snapped(markets, area)
    strays = strays[np.unique(markets[strays], axis=0, return_index=True)[1]]
    centres = shapely.points(markets[strays])
    radius = np.full(len(strays), _ENCLAVE_RADIUS * math.sqrt(area.area))
    tree = shapely.STRtree(shapely.points(markets))
    (found, _), gaps = tree.query_nearest(centres, exclusive=True, all_matches=False, return_distance=True)
    radius[found] = np.minimum(radius[found], 0.45 * gaps)
    dots = shapely.intersection(shapely.buffer(centres, radius, quad_segs=3), area)
    zones = shapely.difference(zones, shapely.union_all(dots))
    for k in np.unique(owner[strays]):
        zones[k] = shapely.union_all([zones[k], *dots[owner[strays] == k]])
    return zones
