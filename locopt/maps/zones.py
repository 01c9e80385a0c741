"""Service zones as they are drawn: on the land of the countries that hold markets."""

import math
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Floats, Shapes, coordinates
from locopt.distances.base import Distances
from locopt.distances.network import MappedNetwork
from locopt.geometry.areas import single_polygons
from locopt.geometry.sphere import KM_PER_DEGREE, Box, unwrap_points
from locopt.maps.basemap import features_in
from locopt.plans.plan import Plan
from locopt.world.atlas import theme
from locopt.world.countries import countries_at, countries_holding, polygon_codes

_CITY_KM = 60.0  # across less than this, the atlas's coast is visibly wrong
_MOST_ADRIFT = 0.5  # with a greater share of markets on the high seas, their coordinates are made up
_MOST_SPARSE = 20.0
"""A country's share of the land over its share of the markets and the demand. Beyond it they are strays."""
_MARKETS_PROBED = 3_000  # for the side of a border that they are on, besides one in each country
_DISC_CORNERS = 24
# As shares of the zones' extent:
_TOLERANCE = 1 / 5000
_LEAST_LAKE = 1 / 50
_ISLET_RADIUS = 1 / 250

_drawn: WeakKeyDictionary[Plan, Shapes] = WeakKeyDictionary()


def drawn_zones(plan: Plan) -> Shapes:
    """`Plan.zones` without the sea, the large lakes and the countries that hold no market.

    They stay whole on a plane, and where most markets are far out at sea. At the scale of a city they
    lose only the water of an extract.
    """
    if plan not in _drawn:
        _drawn[plan] = _clipped(plan)
    return _drawn[plan]


def _clipped(plan: Plan) -> Shapes:
    zones = plan.zones
    if not plan.problem.geographic or shapely.is_empty(zones).all():
        return zones
    west, south, east, north = shapely.total_bounds(zones)
    extent = max((east - west) * math.cos(math.radians((south + north) / 2)), north - south)
    table = plan.problem.original().markets
    markets = unwrap_points(coordinates(table), (west + east) / 2)
    margin = extent * _LEAST_LAKE
    box = west - margin, south - margin, east + margin, north + margin
    if extent * KM_PER_DEGREE < _CITY_KM:
        ground = _city_ground(plan.problem.distances, box, extent)
    else:
        ground = _home_ground(markets, table["demand"].to_numpy(), box, extent)
    if ground is None:
        return zones
    if plan.problem.districts is None:
        ground = ground.union(_islets(markets, ground, extent))
    clipped = shapely.intersection(shapely.make_valid(zones), ground)
    return np.array([shapely.MultiPolygon(list(single_polygons(zone))) for zone in clipped], dtype=object)


def _city_ground(distances: Distances, box: Box, extent: float) -> BaseGeometry | None:
    if not isinstance(distances, MappedNetwork):
        return None
    water = single_polygons(np.array([distances.water.sea, distances.water.lakes]))
    water = _large(water[shapely.intersects(shapely.envelope(water), shapely.box(*box))], extent)
    return shapely.box(*box).difference(_simplified(_joined(water), extent)) if len(water) else None


def _home_ground(markets: Floats, demand: Floats, box: Box, extent: float) -> BaseGeometry | None:
    found = np.array(countries_at(markets))
    if np.mean(found == "") > _MOST_ADRIFT:
        return None
    codes, firsts = np.array(polygon_codes()), np.unique(found, return_index=True)[1]
    probed = np.union1d(np.arange(0, len(markets), 1 + len(markets) // _MARKETS_PROBED), firsts)
    parts, rows = features_in("countries", box, np.isin(codes, list(countries_holding(markets[probed]))))
    areas, kept = shapely.area(parts), np.ones(len(parts), np.bool_)
    for code in np.unique(codes[rows]):
        is_own, is_held = codes[rows] == code, found == code
        share = max(is_held.mean(), 1 / len(markets), demand[is_held].sum() / (demand.sum() or 1.0))
        kept[is_own] = areas[is_own].sum() <= _MOST_SPARSE * share * areas.sum()
    return _dry_ground(parts[kept], box, extent)


def _dry_ground(countries: Shapes, box: Box, extent: float) -> BaseGeometry:
    bounds = theme("lakes").bounds
    lakes, _ = features_in("lakes", box, (bounds[:, 2:] - bounds[:, :2]).max(axis=1) > extent * _LEAST_LAKE)
    # Countries are joined before they are simplified, or gaps would open along their borders.
    land = _joined(countries)
    return _simplified(land, extent).difference(_simplified(_joined(_large(lakes, extent)), extent))


def _large(lakes: Shapes, extent: float) -> Shapes:
    return np.asarray(lakes[shapely.area(lakes) > (extent * _LEAST_LAKE / 2) ** 2])


def _joined(polygons: Shapes) -> BaseGeometry:
    return shapely.disjoint_subset_union_all(_repaired(polygons))


def _repaired(polygons: Shapes) -> Shapes:
    invalid = ~shapely.is_valid(polygons)
    return np.concatenate([polygons[~invalid], single_polygons(shapely.make_valid(polygons[invalid]))])


def _simplified(ground: BaseGeometry, extent: float) -> BaseGeometry:
    return shapely.simplify(ground, extent * _TOLERANCE, preserve_topology=False)


def _islets(markets: Floats, ground: BaseGeometry, extent: float) -> BaseGeometry:
    """A disc round each market that is off the ground. It is small if the shore is near."""
    shapely.prepare(ground)
    adrift = np.unique(markets[~shapely.contains_xy(ground, *markets.T)], axis=0)
    radii = np.full(len(adrift), extent * _ISLET_RADIUS)
    for gap in extent * _ISLET_RADIUS / np.array([2, 4, 8]):
        radii[shapely.dwithin(ground, shapely.points(adrift), gap)] = 1.5 * gap
    return shapely.union_all(_discs(adrift, radii))


def _discs(centres: Floats, radii: Floats) -> Shapes:
    """The radii are in degrees of arc."""
    angles = np.linspace(0, 2 * math.pi, _DISC_CORNERS, endpoint=False)
    stretch = 1 / np.maximum(np.cos(np.radians(centres[:, 1:])), 0.1)
    x = centres[:, :1] + radii[:, None] * stretch * np.cos(angles)
    y = centres[:, 1:] + radii[:, None] * np.sin(angles)
    return np.asarray(shapely.polygons(np.stack([x, y], axis=-1)))
