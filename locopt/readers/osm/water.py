"""An extract's lakes, rivers and sea, simplified until they are light enough to keep and to draw."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import numpy as np
import osmium
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Floats
from locopt.distances.network.water import Water
from locopt.readers.osm.objects import objects
from locopt.readers.osm.sea import sea_within

_SURFACES = [("natural", "water"), ("waterway", "riverbank"), ("waterway", "dock"), ("landuse", "reservoir")]
_COURSES = [("waterway", "river"), ("waterway", "canal")]
_COAST = ("natural", "coastline")
_FINEST = 2e-5  # degrees, about 2 m
_COARSEST_START = 1 / 20_000  # of the extract's width
_MOST_POINTS = 60_000
"""For each of lakes, rivers and sea."""
_SMALLEST = 12
"""A shape is dropped if it is fewer tolerances long, or round."""


@dataclass
class _Found:
    shores: list[BaseGeometry] = field(default_factory=list)
    courses: list[BaseGeometry] = field(default_factory=list)
    coasts: list[BaseGeometry] = field(default_factory=list)
    multipolygons: list[list[tuple[int, bool]]] = field(default_factory=list)
    """Each one's ways: the id, and whether it is round an island."""


def read_water(file: Any, locations: Any, roads: Floats) -> Water:
    """`locations` has seen the nodes. The box of the `roads`' points serves if the file states none."""
    if not len(roads):
        return Water()
    found, box = (
        _tagged(file, locations),
        _stated_box(file) or shapely.box(*roads.min(axis=0), *roads.max(axis=0)),
    )
    west, south, east, north = box.bounds
    tolerance = max(_FINEST, _COARSEST_START * max(east - west, north - south))
    lakes = [*map(_enclosed, found.shores), *_assembled(found.multipolygons, file, locations)]
    rivers = shapely.line_merge(shapely.MultiLineString(found.courses))
    sea = shapely.MultiPolygon(_lightened(sea_within(box, found.coasts, tolerance), tolerance, 2))
    return Water(
        shapely.MultiPolygon(_lightened(lakes, tolerance, 2)),
        shapely.MultiLineString(_lightened([rivers], tolerance, 1)),
        sea,
        shapely.Polygon() if sea.is_empty else box,
    )


def _stated_box(file: Any) -> shapely.Polygon | None:
    with osmium.io.Reader(file, osmium.osm.NOTHING) as reader:
        box = reader.header().box()
    if not box.valid() or not box.size():
        return None
    return shapely.box(box.bottom_left.lon, box.bottom_left.lat, box.top_right.lon, box.top_right.lat)


def _tagged(file: Any, locations: Any) -> _Found:
    found, wanted = _Found(), osmium.filter.TagFilter(*_SURFACES, *_COURSES, _COAST)
    for item in objects(file, osmium.osm.WAY | osmium.osm.RELATION, wanted, locations):
        is_surface = any(item.tags.get(key) == value for key, value in _SURFACES)
        if not item.visible or item.tags.get("tunnel", "no") != "no":
            continue
        if item.is_relation():
            if is_surface:
                found.multipolygons.append(
                    [(m.ref, m.role == "inner") for m in item.members if m.type == "w"]
                )
        elif item.tags.get(_COAST[0]) == _COAST[1]:
            found.coasts += _stretches(item)
        elif not is_surface:
            found.courses += _stretches(item)
        elif len(item.nodes) > 3 and item.is_closed() and (shore := _joined(_stretches(item))):
            found.shores.append(shore)
    return found


def _stretches(way: Any) -> list[BaseGeometry]:
    """The way as a line; or as several, if it leaves the extract and comes back."""
    try:
        return [shapely.from_wkb(osmium.geom.WKBFactory().create_linestring(way))]
    except (osmium.InvalidLocationError, RuntimeError):
        spots = [(node.lon, node.lat) if node.location.valid() else None for node in way.nodes]
        runs = (list(run) for is_placed, run in groupby(spots, bool) if is_placed)
        return [shapely.LineString(run) for run in runs if len(run) > 1]


def _joined(stretches: list[BaseGeometry]) -> BaseGeometry | None:
    """One line, which goes straight where the extract lacks the nodes."""
    if len(stretches) > 1:
        return shapely.LineString(shapely.get_coordinates(stretches))
    return stretches[0] if stretches else None


def _enclosed(shore: BaseGeometry) -> BaseGeometry:
    points = shapely.get_coordinates(shore)
    return shapely.polygons(points) if len(points) > 3 else shapely.Polygon()


def _assembled(
    multipolygons: list[list[tuple[int, bool]]], file: Any, locations: Any
) -> Iterator[BaseGeometry]:
    """The surfaces whose outer ways join up, less their islands."""
    if not (ids := {ref for members in multipolygons for ref, _ in members if ref > 0}):
        return
    ways = objects(file, osmium.osm.WAY, osmium.filter.IdFilter(ids), locations)
    lines = {way.id: _joined(_stretches(way)) for way in ways}
    for members in multipolygons:
        outer, inner = (
            _ringed([line for ref, is_inner in members if is_inner == side and (line := lines.get(ref))])
            for side in (False, True)
        )
        yield outer.difference(inner)


def _ringed(lines: list[BaseGeometry]) -> BaseGeometry:
    rings = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines)))
    return shapely.union_all(_valid([_enclosed(ring) for ring in rings if ring.is_closed]))


def _valid(shapes: Any) -> Any:
    return shapely.make_valid(np.array(shapes, object), method="structure", keep_collapsed=False)


def _lightened(shapes: list[BaseGeometry], tolerance: float, dimension: int) -> list[BaseGeometry]:
    """The shapes' parts, with ever less detail until there are few enough points."""
    parts = shapely.get_parts(np.array(shapes, object))
    while True:
        parts = parts[shapely.length(parts) > _SMALLEST * tolerance]
        parts = shapely.simplify(parts, tolerance, preserve_topology=False)
        if shapely.get_num_coordinates(parts).sum() <= _MOST_POINTS:
            parts = shapely.get_parts(_valid(parts))
            return list(parts[(shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)])
        tolerance *= 1.5
