"""Land, lakes, rivers and urban areas."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from locopt.common.arrays import Ints
from scripts.atlas.features import COARSE, FINE, GRID, Themes, read, reduced, zooms

URBAN = 0.006  # they were traced from a raster, whose steps are not worth keeping


def themes(folder: Path) -> Themes:
    land, lakes = read(folder, "land"), read(folder, "lakes")
    land = land[land["featurecla"] != "Null island"]  # a square at (0, 0), for finding bad coordinates
    land = reduced(land, FINE, zoom=zooms(land))
    land["landmass"] = landmasses(land)
    large = land[land.area > (2 * COARSE) ** 2]
    rivers, urban = read(folder, "rivers_lake_centerlines"), read(folder, "urban_areas")
    return {
        "land": land,
        "coarse_land": reduced(large, COARSE, zoom=large["zoom"], landmass=large["landmass"]),
        "lakes": reduced(lakes, FINE, zoom=zooms(lakes)),
        "rivers": reduced(rivers, FINE, zoom=zooms(rivers)),
        "urban": reduced(urban, URBAN, zoom=zooms(urban)),
    }


def landmasses(land: gpd.GeoDataFrame) -> Ints:
    """A number for each part, shared by those that meet, on the date line too."""
    shapes = land.geometry.to_numpy()
    tree, turned = shapely.STRtree(shapes), shapely.transform(shapes, lambda xy: xy + np.array([360, 0]))
    pairs = np.hstack([tree.query(shapes, "intersects"), tree.query(turned, "dwithin", GRID / 2)])
    meeting = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(len(shapes), len(shapes)))
    return np.asarray(connected_components(meeting, directed=False)[1], np.int64)
