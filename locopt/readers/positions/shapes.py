"""Shapes written in cells, and the points and polygons that shapes stand for."""

import json
import re
from itertools import count, takewhile
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from locopt.common.arrays import Floats, Shapes
from locopt.common.wording import counted
from locopt.errors import InputError
from locopt.readers import limits
from locopt.readers.report import Report

CONTINUED = "{}, part {}"

_SRID = r"(?i)^SRID=([0-9]+); ?"
_WKT = r"(?i)(?:SRID=[0-9]+; ?)?(?:(?:MULTI)?(?:POINT|POLYGON|LINESTRING)|GEOMETRYCOLLECTION) ?[ZM]{0,2} ?\("
_MOST_COLLECTIONS = 100
_POLYGONS = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


def looks_like_shape(text: str) -> bool:
    return bool(re.match(_WKT, text)) or (text.startswith("{") and '"coordinates"' in text)


def continuations(table: pd.DataFrame, column: str) -> list[str]:
    """A spreadsheet's cell is too short for a long outline, which runs on in "geometry, part 2" and so on."""
    return list(takewhile(table.__contains__, (CONTINUED.format(column, part) for part in count(2))))


def whole_texts(table: pd.DataFrame, column: str) -> pd.Series:
    return sum((table[part] for part in continuations(table, column)), table[column])


def shapes_in(cells: pd.Series) -> tuple[Shapes, str | None]:
    """The cells' WKT or GeoJSON, None where it is neither, and the CRS that extended WKT names."""
    if not cells.str.match("[A-Za-z{]").any():
        return np.full(len(cells), None, object), None
    codes = {match[1] for text in cells[cells.str.contains("(?i)^SRID=")] if (match := re.match(_SRID, text))}
    if len(codes) > 1:
        listed = ", ".join(sorted(codes))
        raise InputError(f"Its shapes are in several coordinate systems ({listed}). Use one.")
    # GEOS parses collections by recursion, so very deep ones would overflow its stack.
    is_wkt = cells.str.match(_WKT) & (cells.str.count("(?i)COLLECTION") <= _MOST_COLLECTIONS)
    texts = cells.str.replace(_SRID, "", regex=True).where(is_wkt).to_numpy(dtype=object, na_value=None)
    with np.errstate(invalid="ignore", over="ignore"):
        shapes: Shapes = shapely.from_wkt(texts, on_invalid="fix")
    for position in np.flatnonzero(cells.str.startswith("{")):
        shapes[position] = _from_json_text(cells.iloc[position])
    return shapes, f"EPSG:{codes.pop()}" if codes else None


def from_geojson(geometry: Any) -> shapely.Geometry | None:
    """The shape of a GeoJSON geometry object, or None if it is malformed."""
    try:
        with np.errstate(invalid="ignore"):
            return shape(geometry)
    except (ShapelyError, ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        return None


def _from_json_text(text: str) -> shapely.Geometry | None:
    try:
        return from_geojson(json.loads(text))
    except (ValueError, RecursionError):
        return None


def usable(shapes: Shapes) -> Shapes:
    """The shapes in two dimensions, with None for any that is empty or not finite."""
    limits.VERTICES.check(int(shapely.get_num_coordinates(shapes).sum()))
    flat, is_raised = shapes.copy(), shapely.get_coordinate_dimension(shapes) > 2
    flat[is_raised] = shapely.force_2d(shapes[is_raised])
    coordinates, owners = shapely.get_coordinates(flat, return_index=True)
    flat[owners[~np.isfinite(coordinates).all(axis=1)]] = None
    flat[shapely.is_empty(flat)] = None
    return flat


def points_for(shapes: Shapes, rows: pd.Index, report: Report) -> Floats:
    """A point for each shape, inside it if it is a polygon; NaN where no one point can stand for it."""
    dimensions = shapely.get_dimensions(shapes)
    is_point = (dimensions == 0) & (shapely.get_num_coordinates(shapes) == 1)
    is_area = dimensions == 2
    points = np.full((len(shapes), 2), np.nan)
    points[is_point] = shapely.get_coordinates(shapes[is_point])
    if is_area.any():
        points[is_area] = shapely.get_coordinates(_points_inside(shapes[is_area]))
        report.note(f"A point inside each polygon stands for it ({counted(int(is_area.sum()), 'polygon')}).")
    report.reject_rows(rows[dimensions == 1], "it is a line, not a point or a polygon")
    is_multipoint = (dimensions == 0) & ~is_point
    report.reject_rows(rows[is_multipoint], "it is several points, and each needs a row of its own")
    return points


def _points_inside(polygons: Shapes) -> Shapes:
    """The centroid, which best stands for demand spread evenly, unless it falls outside."""
    valid = shapely.make_valid(polygons)
    points: Shapes = shapely.centroid(valid)
    outside = ~shapely.intersects(valid, points)
    points[outside] = shapely.point_on_surface(valid[outside])
    return points


def polygons_of(geometry: shapely.Geometry | None) -> shapely.Geometry | None:
    """The polygon or multipolygon in a shape, if it has one."""
    if shapely.get_type_id(geometry) in _POLYGONS:
        return geometry
    if shapely.get_dimensions(geometry) < 2:
        return None
    found = [polygon for part in shapely.get_parts(geometry) if (polygon := polygons_of(part))]
    parts = shapely.get_parts(found)
    return parts[0] if len(parts) == 1 else shapely.multipolygons(parts)
