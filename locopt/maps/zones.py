"""Service zones as they are drawn: on the land of the countries that hold markets."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Floats, Shapes, coordinates
from locopt.geometry.sphere import KM_PER_DEGREE, unwrap_points
from locopt.maps.basemap import polygons_of, shapes_in
from locopt.plans.plan import Plan
from locopt.world.atlas import Box, records, theme
from locopt.world.countries import countries_at

_CITY_KM = 60.0  # across less than this, the atlas's coast is visibly wrong
_MOST_ADRIFT = 0.5  # with a greater share of markets on the high seas, their coordinates are made up
# As shares of the zones' extent:
_TOLERANCE = 1 / 5000
_LEAST_LAKE = 1 / 50
_ISLET_RADIUS = 1 / 80


def drawn_zones(plan: Plan) -> Shapes:
    """`Plan.zones` without the sea, the large lakes and the countries that hold no market.

    They stay whole on a plane, at the scale of a city, and where most markets are far out at sea.
    """
    zones = plan.zones
    if not plan.problem.geographic or shapely.is_empty(zones).all():
        return zones
    west, south, east, north = shapely.total_bounds(zones)
    extent = max((east - west) * math.cos(math.radians((south + north) / 2)), north - south)
    if extent * KM_PER_DEGREE < _CITY_KM:
        return zones
    markets = unwrap_points(coordinates(plan.problem.original().markets), (west + east) / 2)
    codes = countries_at(markets)
    if codes.count("") > _MOST_ADRIFT * len(codes):
        return zones
    margin = extent * _LEAST_LAKE
    ground = _dry_ground(set(codes), (west - margin, south - margin, east + margin, north + margin), extent)
    if plan.problem.districts is None:
        ground = ground.union(_islets(markets, ground, extent))
    clipped = shapely.intersection(shapely.make_valid(zones), ground)
    return np.array([shapely.MultiPolygon(list(polygons_of(zone))) for zone in clipped], dtype=object)


def _dry_ground(codes: set[str], box: Box, extent: float) -> BaseGeometry:
    wanted = [row for row, country in enumerate(records("countries")) if country["code"] in codes]
    countries, _ = shapes_in("countries", box, np.isin(theme("countries").columns["country"], wanted))
    bounds = theme("lakes").bounds
    lakes, _ = shapes_in("lakes", box, (bounds[:, 2:] - bounds[:, :2]).max(axis=1) > extent * _LEAST_LAKE)
    # Countries are joined before they are simplified, or gaps would open along their borders.
    land = _joined(countries)
    return _simplified(land, extent).difference(_simplified(_joined(lakes), extent))


def _joined(polygons: Shapes) -> BaseGeometry:
    return shapely.disjoint_subset_union_all(_repaired(polygons))


def _repaired(polygons: Shapes) -> Shapes:
    invalid = ~shapely.is_valid(polygons)
    return np.concatenate([polygons[~invalid], polygons_of(shapely.make_valid(polygons[invalid]))])


def _simplified(ground: BaseGeometry, extent: float) -> BaseGeometry:
    return shapely.simplify(ground, extent * _TOLERANCE, preserve_topology=False)


def _islets(markets: Floats, ground: BaseGeometry, extent: float) -> BaseGeometry:
    """A disc round each market that is off the ground. It is small if the shore is near."""
    shapely.prepare(ground)
    adrift = np.unique(markets[~shapely.contains_xy(ground, *markets.T)], axis=0)
    ashore = shapely.dwithin(ground, shapely.points(adrift), 5 * extent * _TOLERANCE)
    radii = extent * np.where(ashore, 8 * _TOLERANCE, _ISLET_RADIUS)
    angles = np.linspace(0, 2 * math.pi, 24, endpoint=False)
    stretch = 1 / np.maximum(np.cos(np.radians(adrift[:, 1:])), 0.1)
    x = adrift[:, :1] + radii[:, None] * stretch * np.cos(angles)
    y = adrift[:, 1:] + radii[:, None] * np.sin(angles)
    return shapely.union_all(shapely.polygons(np.stack([x, y], axis=-1)))
