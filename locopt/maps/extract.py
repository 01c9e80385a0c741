"""An uploaded network as a sheet: its lines, and its water, which take over from the atlas's."""

from weakref import WeakKeyDictionary

import numpy as np
import shapely

from locopt.common.arrays import Shapes
from locopt.distances.network import MappedNetwork
from locopt.geometry.areas import single_polygons
from locopt.geometry.sphere import in_one_piece
from locopt.maps.basemap import FULL_ZOOM, basemap, pixel_degrees
from locopt.maps.packing import packed_paths
from locopt.maps.sheets import Sheet

_ATLAS_ERROR = 0.03  # degrees: a river of the atlas this near to the network may be one of its own
_STEPS_ACROSS = 40_000
_LEAST_PIXELS = {"lakes": 4, "rivers": 80}
_LAST_ZOOM = 14  # by which all is drawn
_LEAST_SHARE_OF_LAKES = 1 / 3  # with less, the extract's edge has cut a great lake that the atlas has whole

_made: WeakKeyDictionary[MappedNetwork, Sheet] = WeakKeyDictionary()


def extract_sheet(network: MappedNetwork) -> Sheet:
    """Its `cover` is where the layers that it `replaces` are left out of the atlas."""
    if network not in _made:
        _made[network] = _sheet(network)
    return _made[network]


def _sheet(network: MappedNetwork) -> Sheet:
    outline, water = network.outline(), network.water
    line = np.repeat(np.arange(len(outline)), list(map(len, outline)))
    lines = shapely.linestrings(in_one_piece(np.vstack(outline)), indices=line)
    cover = shapely.convex_hull(shapely.multilinestrings(lines)).buffer(_ATLAS_ERROR, quad_segs=2)
    west, south, east, north = box = cover.bounds
    step = max(east - west, north - south) / _STEPS_ACROSS
    layers = {
        "network": lines,
        "cover": single_polygons(cover),
        "land": single_polygons(water.surveyed),
        "sea": single_polygons(water.sea),
        "lakes": single_polygons(water.lakes),
        "rivers": shapely.get_parts(water.rivers),
    }
    return {
        "box": box,
        "step": step,
        "layers": {name: _packed(shapes, name, step) for name, shapes in layers.items()},
        "replaces": _replaced(network, cover),
    }


def _packed(shapes: Shapes, layer: str, step: float) -> str:
    sizes = np.ptp(shapely.bounds(shapes).reshape(-1, 2, 2), axis=1).max(axis=1)
    shrinkage = _LEAST_PIXELS.get(layer, 0) * pixel_degrees(0) / np.maximum(sizes, step)
    return packed_paths(shapes, np.log2(np.clip(shrinkage, 1, 2**_LAST_ZOOM)), step)


def _replaced(network: MappedNetwork, cover: shapely.Polygon) -> list[str]:
    rough = shapely.make_valid(basemap(cover.bounds, FULL_ZOOM)["lakes"])
    wet = shapely.area(shapely.intersection(rough, cover)).sum()
    has_own = {
        "roads": network.travel == "road",
        "highways": network.travel == "road",
        "rivers": not network.water.rivers.is_empty,
        "lakes": network.water.lakes.area > _LEAST_SHARE_OF_LAKES * wet,
    }
    return [layer for layer, owned in has_own.items() if owned]
