"""Features from Natural Earth's files, through simplification, to members of the atlas."""

import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from locopt.common.arrays import Ints
from locopt.world.atlas import STEPS_PER_DEGREE
from locopt.world.packing import packed, packed_steps

FINE = 0.002  # degrees by which a simplified line may stray: about 200 m
COARSE = 0.04
GRID = 1 / STEPS_PER_DEGREE

Themes = dict[str, gpd.GeoDataFrame]


def read(folder: Path, name: str) -> gpd.GeoDataFrame:
    if (file := next(folder.rglob(f"ne_10m_{name}.shp"), None)) is None:
        raise SystemExit(f"There is no ne_10m_{name}.shp in {folder}.")
    features = gpd.read_file(file).rename(columns=str.lower).set_crs(None, allow_override=True)
    return features[~features.geometry.is_empty & ~features.geometry.isna()].reset_index(drop=True)


def zooms(features: gpd.GeoDataFrame) -> Ints:
    return np.asarray(features["min_zoom"].fillna(7).round(), np.int64)


def reduced(features: gpd.GeoDataFrame, tolerance: float, **columns: object) -> gpd.GeoDataFrame:
    """Valid single parts on the grid, with only these columns."""
    valid = features.geometry.make_valid(method="structure", keep_collapsed=False)
    shapes = valid.simplify(tolerance).make_valid(method="structure", keep_collapsed=False)
    parts = gpd.GeoDataFrame(columns, geometry=shapes.set_precision(GRID), index=features.index).explode()
    dimension = shapely.get_dimensions(parts.geometry.array)
    return parts[~parts.geometry.is_empty & (dimension == dimension.max())].reset_index(drop=True)


def merged(lines: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Lines that agree in every column, joined end to end."""
    joined = lines.dissolve([column for column in lines if column != "geometry"], as_index=False)
    return joined.set_geometry(joined.line_merge()).explode(ignore_index=True)


def members(name: str, features: gpd.GeoDataFrame) -> dict[str, bytes]:
    kind, points, offsets = shapely.to_ragged_array(features.geometry.array)
    polygons = kind == shapely.GeometryType.POLYGON
    if not polygons and kind != shapely.GeometryType.LINESTRING:
        raise SystemExit(f"The theme {name} is neither single polygons nor single lines.")
    x, y = np.round(points * STEPS_PER_DEGREE).T
    names = [column for column in features if column != "geometry"]
    columns = {"x": packed_steps(x), "y": packed_steps(y), "path_sizes": packed(np.diff(offsets[0]))}
    if polygons:
        columns["ring_counts"] = packed(np.diff(offsets[1]))
    columns |= {column: packed(features[column]) for column in names}
    layout = json.dumps({"polygons": bool(polygons), "columns": names}).encode()
    return {f"{name}/layout.json": layout} | {f"{name}/{key}.npy": data for key, data in columns.items()}
