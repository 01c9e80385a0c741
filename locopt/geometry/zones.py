"""Service zones: a tiling of the study area in which every unsplit market lies in its own storage's zone."""

import math
from dataclasses import replace

import numpy as np
import shapely
from shapely.affinity import scale
from shapely.geometry.base import BaseGeometry

from locopt.arrays import Floats, Ints
from locopt.geometry.sphere import central_longitude, unwrap, wrap
from locopt.geometry.tiling import Diagram, Shapes, tile

SPLIT = -1
"""The owner of a market that several storages serve, or none."""


def service_zones(diagram: Diagram, markets: Floats, owner: Ints, region: BaseGeometry | None) -> Shapes:
    """A zone for each site. On the sphere, longitudes run on past 180° where the markets do."""
    if diagram.sphere:
        centre = central_longitude(markets[:, 0])
        markets, sites = (
            np.column_stack([unwrap(xy[:, 0], centre), xy[:, 1]]) for xy in (markets, diagram.sites)
        )
        diagram = replace(diagram, sites=sites)
        region = None if region is None else wrap(region, centre)
    area = study_area(np.vstack([markets, diagram.sites]), region, diagram.sphere)
    return _claim_strays(tile(area, diagram, markets), markets, owner, area)


def study_area(places: Floats, region: BaseGeometry | None, sphere: bool) -> BaseGeometry:
    """The region if it holds all the places, or else their convex hull with a margin."""
    if region is not None and shapely.intersects_xy(region, places[:, 0], places[:, 1]).all():
        return region
    low, high = places.min(axis=0), places.max(axis=0)
    squeeze = max(math.cos(math.radians((low[1] + high[1]) / 2)), 0.1) if sphere else 1.0
    hull = shapely.convex_hull(shapely.linestrings(np.vstack([places, places[:1]]) * [squeeze, 1.0]))
    margin = 0.08 * max((high[0] - low[0]) * squeeze, high[1] - low[1]) or (0.01 if sphere else 1.0)
    area = scale(hull.buffer(margin), 1 / squeeze, 1.0, origin=(0, 0))
    if not sphere:
        return area
    middle = (low[0] + high[0]) / 2
    return area.intersection(shapely.box(middle - 180, -90, middle + 180, 90))


def _claim_strays(zones: Shapes, markets: Floats, owner: Ints, area: BaseGeometry) -> Shapes:
    """Give a dot of ground to each market that a tie, or the grid's coarseness, left outside its zone."""
    shapely.prepare(zones)
    strays = np.flatnonzero(
        (owner != SPLIT) & ~shapely.contains_xy(zones[owner], markets[:, 0], markets[:, 1])
    )
    if len(strays) == 0:
        return zones
    strays = strays[np.unique(markets[strays], axis=0, return_index=True)[1]]
    centres = shapely.points(markets[strays])
    radius = np.full(len(strays), 0.003 * math.sqrt(area.area))
    tree = shapely.STRtree(shapely.points(markets))
    (found, _), gaps = tree.query_nearest(centres, exclusive=True, all_matches=False, return_distance=True)
    radius[found] = np.minimum(radius[found], 0.45 * gaps)
    dots = shapely.intersection(shapely.buffer(centres, radius, quad_segs=3), area)
    zones = shapely.difference(zones, shapely.union_all(dots))
    for k in np.unique(owner[strays]):
        zones[k] = shapely.union_all([zones[k], *dots[owner[strays] == k]])
    return zones
