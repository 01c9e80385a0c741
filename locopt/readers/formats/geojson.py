"""GeoJSON, and JSON lists of records. Parsed here because GDAL's driver would follow a link to a CRS."""

import json
import re
from functools import partial
from typing import Any

import numpy as np
import shapely

from locopt.common.arrays import Shapes
from locopt.errors import InputError
from locopt.readers import limits
from locopt.readers.formats import esri
from locopt.readers.positions.shapes import from_geojson
from locopt.readers.report import Format, Report
from locopt.readers.sheet import Book, Sheet, layer_of

_GAP = re.compile(r"[\s\x1e]*")


def read(text: str, report: Report) -> Sheet | Book:
    report.format, report.row_word = Format.GEOJSON, "feature"
    documents = _documents(text)
    if esri.is_esri(documents[0]):
        report.format, documents = Format.ESRI_JSON, [esri.as_geojson(each, report) for each in documents]
    features = [feature for document in documents for feature in _features(document)]
    limits.ROWS.check(len(features))
    crs = _crs(documents[0])
    if layers := _layers(features):
        return Book({name: partial(_open_layer, layer, crs) for name, layer in layers.items()})
    return _open_layer(features, crs, report, None)


def _open_layer(features: list[dict[str, Any]], crs: str | None, _: Report, most: int | None) -> Sheet:
    records = [_properties(feature) for feature in features[:most]]
    geometries = [feature.get("geometry") for feature in features[:most]]
    sheet = layer_of(records, list(_shapes(geometries)), crs)
    return sheet if any(geometries) else Sheet(sheet.cells, sheet.numbers)


def _documents(text: str) -> list[Any]:
    """One document, or one a line."""
    decoder, documents, position = json.JSONDecoder(), [], 0
    try:
        while (gap := _GAP.match(text, position)) and gap.end() < len(text):
            document, position = decoder.raw_decode(text, gap.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"Its JSON is broken at {where}. Export it again as GeoJSON.") from error
    except (RecursionError, ValueError) as error:
        raise InputError("Its JSON is not GeoJSON. Export it again as GeoJSON.") from error
    return documents


def _features(document: Any) -> list[dict[str, Any]]:
    if isinstance(document, dict) and document.get("type") == "Topology":
        raise InputError("It is TopoJSON. Export it as GeoJSON.")
    items = document.get("features", [document]) if isinstance(document, dict) else document
    if not isinstance(items, list):
        raise InputError('Its "features" are not a list. Export it again as GeoJSON.')
    return [_as_feature(item) for item in items]


def _as_feature(item: Any) -> dict[str, Any]:
    if not isinstance(item, dict):
        return {}
    if item.get("type") == "Feature" or "geometry" in item:
        return item
    is_geometry = "type" in item and ("coordinates" in item or "geometries" in item)
    return {"geometry": item} if is_geometry else {"properties": item}


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    properties = properties if isinstance(properties, dict) else {}
    return {**properties, "id": feature["id"]} if "id" in feature and "id" not in properties else properties


def _layers(features: list[dict[str, Any]]) -> dict[str, list[dict[str, Any]]]:
    """GeoJSON has no layers, so a plan's storages, flows and zones share a file and differ in a property."""
    layers: dict[str, list[dict[str, Any]]] = {}
    for feature in features:
        name = _properties(feature).get("layer")
        if not isinstance(name, str):
            return {}
        layers.setdefault(name, []).append(feature)
    return layers if len({_kind(layer[0]) for layer in layers.values()}) > 1 else {}


def _kind(feature: dict[str, Any]) -> str:
    geometry = feature.get("geometry")
    return str(geometry.get("type")).removeprefix("Multi") if isinstance(geometry, dict) else ""


def _shapes(geometries: list[Any]) -> Shapes:
    """Points are made all at once, which is many times quicker."""
    shapes = np.full(len(geometries), None)
    positions, points = [], []
    for position, geometry in enumerate(geometries):
        if not isinstance(geometry, dict):
            continue
        point = geometry.get("coordinates") if geometry.get("type") == "Point" else None
        if type(point) is list and len(point) > 1 and type(point[0]) is type(point[1]) is float:
            positions.append(position)
            points += point[:2]
        else:
            shapes[position] = from_geojson(geometry)
    shapes[positions] = shapely.points(np.reshape(points, (-1, 2)))
    return shapes


def _crs(document: Any) -> str | None:
    """The system that the 2008 form of GeoJSON may name."""
    match document:
        case {"crs": {"properties": {"name": str(name)}}} | {"crs": str(name)}:
            return name
        case {"crs": {"properties": {"code": code}}}:
            return f"EPSG:{code}"
        case {"crs": {"properties": {"href": str(address)}}}:
            return address
    return None
