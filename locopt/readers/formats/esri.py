"""Esri JSON, as ArcGIS and its feature services write it, turned into GeoJSON."""

from collections import Counter
from itertools import chain
from typing import Any

import shapely
from shapely.errors import ShapelyError

from locopt.errors import InputError
from locopt.readers.report import Report
from locopt.readers.words.headings import fields_named

_FIRST_OF_ESRIS_CODES = 32_768


def is_esri(document: Any) -> bool:
    match document:
        case {"features": [{"attributes": dict()}, *_]} | {"geometryType": str(), "features": list()}:
            return True
    return False


def as_geojson(document: Any, report: Report) -> dict[str, Any]:
    if not is_esri(document):
        raise InputError("It mixes Esri JSON with other JSON. Export it again as GeoJSON.")
    if document.get("transform"):
        raise InputError("Its coordinates are quantised for a screen. Export it again without quantisation.")
    if document.get("exceededTransferLimit"):
        said = f"The server that wrote it stopped after {len(document['features']):,} features."
        report.note(f"{said} Others are missing, so export the whole layer.", doubt="rows")
    features = [feature if isinstance(feature, dict) else {} for feature in document["features"]]
    aliases = _aliases(document.get("fields"))
    converted = [
        {
            "type": "Feature",
            "properties": _properties(each, aliases),
            "geometry": _geometry(each.get("geometry")),
        }
        for each in features
    ]
    holders = [document, *(each.get("geometry") for each in features[:1])]
    return {"features": converted, "crs": next(filter(None, map(_system, holders)), None)}


def _aliases(fields: Any) -> dict[str, str]:
    """The headings that ArcGIS shows, where they tell a role and the field's own name does not."""
    listed = [each for each in fields if isinstance(each, dict)] if isinstance(fields, list) else []
    pairs = [(str(each.get("name")), str(each.get("alias") or "")) for each in listed]
    taken = Counter(chain.from_iterable(pairs))
    unique = ((name, alias) for name, alias in pairs if taken[alias] == 1)
    return {name: alias for name, alias in unique if fields_named([alias]) and not fields_named([name])}


def _properties(feature: dict[str, Any], aliases: dict[str, str]) -> Any:
    own = feature.get("attributes")
    return {aliases.get(name, name): own[name] for name in own} if aliases and isinstance(own, dict) else own


def _system(holder: Any) -> str | None:
    match holder:
        case {"spatialReference": {"latestWkid": int(code)} | {"wkid": int(code)}}:
            return f"{'EPSG' if code < _FIRST_OF_ESRIS_CODES else 'ESRI'}:{code}"
        case {"spatialReference": {"wkt": str(definition)}}:
            return definition
    return None


def _geometry(geometry: Any) -> Any:
    match geometry:
        case {"x": x, "y": y}:
            return {"type": "Point", "coordinates": [x, y]}
        case {"points": list(points)}:
            return {"type": "MultiPoint", "coordinates": points}
        case {"paths": list(paths)}:
            return {"type": "MultiLineString", "coordinates": paths}
        case {"rings": list(rings)}:
            return _polygons(rings)
    return None


def _polygons(rings: list[Any]) -> Any:
    """Rings come in one list, and not all writers turn them the right way. One inside a shell is its hole."""
    try:
        areas = sorted((shapely.Polygon([xy[:2] for xy in ring]) for ring in rings), key=lambda a: -a.area)
        polygons: list[list[shapely.Polygon]] = []
        for area in areas:
            around = (each for each in reversed(polygons) if shapely.covers(each[0], area))
            if (holder := next(around, None)) and not shapely.covers(holder[1:], area).any():
                holder.append(area)
            else:
                polygons.append([area])
    except (ShapelyError, ValueError, TypeError, LookupError):
        return None
    outlines = [[list(area.exterior.coords) for area in polygon] for polygon in polygons]
    return {"type": "MultiPolygon", "coordinates": outlines}
