"""KML placemarks. Parsed here so that no network link, schema address or entity is ever followed."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import takewhile
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import shapely
from shapely.errors import ShapelyError

from locopt.errors import InputError
from locopt.readers.report import Format, Report
from locopt.readers.sheet import Book, Sheet, layer_of

_NO_FOLDER = "(no folder)"
_DEEPEST_FOLDER = 8


def read(text: str, report: Report) -> Sheet | Book:
    root = _parse(text)
    report.format, report.row_word = Format.KML, "placemark"
    if root.find(".//{*}NetworkLink") is not None:
        advice = "Export it with the data itself, not as a network link."
        if root.find(".//{*}Placemark") is None:
            raise InputError(f"It only links to data elsewhere, and links are never followed. {advice}")
        report.note(f"The file's links to data elsewhere were not followed. {advice}")
    placemarks = list(_in_folders(root))

    def together(folders: Sequence[str]) -> Sheet:
        marks = [mark for folder, mark in placemarks if folder in folders]
        return layer_of([_properties(mark) for mark in marks], [_shape(mark) for mark in marks], None)

    def open_folder(name: str, *_: object) -> Sheet:
        return together([name])

    folders = list(dict.fromkeys(folder for folder, _ in placemarks))
    if len(folders) < 2:
        return together(folders)
    return Book({name: partial(open_folder, name) for name in folders}, together)


def _in_folders(root: Element) -> Iterator[tuple[str, Element]]:
    """Each placemark with its folder, such as "Customers / North". One that holds them all does not count."""
    waiting: list[tuple[tuple[str, ...], Element]] = [((), root)]
    found = []
    while waiting:
        path, element = waiting.pop()
        tag = element.tag.rpartition("}")[2]
        if tag == "Placemark":
            found.append((path, element))
            continue
        if tag in ("Folder", "Document") and (name := element.findtext("{*}name", "").strip()):
            path = (*path[:_DEEPEST_FOLDER], name)
        waiting += [(path, child) for child in reversed(element)]
    levels = zip(*{path for path, _ in found}, strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    for path, placemark in found:
        yield " / ".join(path[shared:]) or _NO_FOLDER, placemark


def _parse(text: str) -> Element:
    if not re.search(r"<(?:\w+:)?kml[\s>]", text[:10_000]):
        advice = "Open it in your program and save it as xlsx or CSV."
        raise InputError(f"It is a web page or XML, but not KML. {advice}")
    if "<!ENTITY" in text:
        raise InputError("It defines XML entities, which KML has no use for. Export it again.")
    try:
        return ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"Its KML is broken at line {error.position[0]}. Export it again.") from error


def _properties(placemark: Element) -> dict[str, Any]:
    found = {tag: placemark.findtext(f"{{*}}{tag}") for tag in ("name", "description")}
    properties = {tag: text for tag, text in found.items() if text}
    for data in placemark.iterfind(".//{*}Data"):
        properties[data.get("name", "")] = data.findtext("{*}value", "")
    for data in placemark.iterfind(".//{*}SimpleData"):
        properties[data.get("name", "")] = data.text or ""
    return properties


def _shape(placemark: Element) -> shapely.Geometry | None:
    """The polygons if there are any: a point beside them only carries the label."""
    try:
        if polygons := [_polygon(polygon) for polygon in placemark.iterfind(".//{*}Polygon")]:
            return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)
        if points := [xy for point in placemark.iterfind(".//{*}Point") for xy in _coordinates(point)]:
            return shapely.points(points[0]) if len(points) == 1 else shapely.multipoints(points)
        if lines := [_coordinates(line) for line in placemark.iterfind(".//{*}LineString")]:
            return shapely.LineString(lines[0]) if len(lines) == 1 else shapely.MultiLineString(lines)
        return None
    except (ValueError, ShapelyError):
        return None


def _polygon(polygon: Element) -> shapely.Polygon:
    (shell,) = map(_coordinates, polygon.iterfind("{*}outerBoundaryIs/{*}LinearRing"))
    holes = map(_coordinates, polygon.iterfind("{*}innerBoundaryIs/{*}LinearRing"))
    return shapely.Polygon(shell, list(holes))


def _coordinates(element: Element) -> list[tuple[float, float]]:
    text = " ".join(element.findtext("{*}coordinates", "").split()).replace(", ", ",").replace(" ,", ",")
    return [(float(x), float(y)) for x, y, *_ in (position.split(",") for position in text.split())]
