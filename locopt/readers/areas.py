"""Read polygons: forbidden areas, an allowed region, or districts with their supply."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import shapely

from locopt.common.arrays import Floats, Shapes
from locopt.common.messages import remedy
from locopt.errors import InputError
from locopt.problem.layers import LAYERS
from locopt.readers.amounts import read_amounts
from locopt.readers.choices import DETECT, PLANAR, Choices, Source
from locopt.readers.contents import open_places
from locopt.readers.formats import may_hold_shapes, name_of
from locopt.readers.layout.columns import Columns
from locopt.readers.layout.totals import without_totals
from locopt.readers.places import read_names
from locopt.readers.positions import crs, shapes
from locopt.readers.report import Report, reporting
from locopt.readers.sheet import Sheet

_MOST_TURNS = 10


@dataclass(frozen=True, eq=False)
class AreaReading:
    shapes: tuple[shapely.Polygon | shapely.MultiPolygon, ...]
    """One a feature, as drawn: rings may cross themselves, and longitudes may lie beyond 180°."""
    names: tuple[str, ...]
    amounts: Floats | None
    """Each area's supply or demand, if a column gives it."""
    geographic: bool
    notes: tuple[str, ...]
    report: Report = field(repr=False)


def read_areas(
    source: Source, *, geographic: bool | None, choices: Choices = DETECT, layer: str = "districts"
) -> AreaReading:
    """Read polygons, in WGS84 if `geographic` and as they are if not, or raise `ReadError`.

    With `geographic=None` the source decides, as it does for places. Forbidden areas and regions have no
    supply, so that a faulty column of theirs need not be refused.
    """
    with reporting(name_of(source), layer) as report:
        sheet = open_places(source, choices, report)
        columns = Columns(sheet, choices, report)
        column = columns.take("demand") if LAYERS[layer].amount else None
        columns.take("name")
        sheet = without_totals(sheet, choices, report)
        found, declared = _shapes_of(sheet, columns)
        polygons = _polygons(found, sheet.cells.index, report)
        if choices.swap_coordinates:
            polygons = shapely.transform(polygons, lambda points: points[:, ::-1])
        system = _system(polygons, declared, geographic, choices, report)
        if system != PLANAR:
            polygons = _on_the_globe(polygons, system, sheet.cells.index, report)
        polygons, sheet = polygons[pd.notna(polygons)], sheet.take(sheet.cells.index[pd.notna(polygons)])
        amounts = read_amounts(sheet, column, choices, report, required=True) if column else None
        rows = report.good_rows(sheet.cells.index, skip=choices.skip_bad_rows)
        kept = sheet.cells.index.get_indexer(rows)
        return AreaReading(
            tuple(polygons[kept]),
            tuple(read_names(sheet.take(rows), "Area", report)),
            None if amounts is None else amounts[kept],
            system != PLANAR,
            tuple(report.notes),
            report,
        )


def holds_polygons(source: Source, choices: Choices = DETECT) -> bool:
    """Whether most of the source's shapes are polygons. A plain table is told without being parsed."""
    with reporting(name_of(source)) as report:
        if not may_hold_shapes(source):
            return False
        sheet = open_places(source, choices, report)
        dimensions = shapely.get_dimensions(_shapes_of(sheet, Columns(sheet, choices, report))[0])
        return bool(2 * (dimensions == 2).sum() > (dimensions >= 0).sum())


def _shapes_of(sheet: Sheet, columns: Columns) -> tuple[Shapes, str | None]:
    if sheet.shapes is not None:
        return shapes.usable(sheet.shapes.to_numpy()), sheet.crs
    for column in columns.find("position"):
        found, declared = shapes.shapes_in(shapes.whole_texts(sheet.cells, column))
        if (shapely.get_dimensions(found) == 2).any():
            columns.report.columns["position"] = column
            columns.report.other_roles |= dict.fromkeys(
                shapes.continuations(sheet.cells, column), "more of the shape"
            )
            return shapes.usable(found), declared
    return np.full(len(sheet.cells), None), None


def _polygons(found: Shapes, rows: pd.Index, report: Report) -> Shapes:
    polygons = np.array([shapes.polygons_of(shape) for shape in found], dtype=object)
    if pd.isna(polygons).all():
        raise InputError(
            "It holds no polygons. Areas are read from GeoJSON, KML, a GeoPackage, a shapefile, "
            "or a table with a column of WKT."
        )
    report.reject_rows(rows[pd.isna(found)], "it has no shape that can be read")
    if len(others := rows[pd.notna(found) & pd.isna(polygons)]):
        report.note(f"Left out {report.rows(others)}: points and lines enclose no area.")
        report.leave_out(others, "a point or a line")
    return polygons


def _system(
    polygons: Shapes, declared: str | None, geographic: bool | None, choices: Choices, report: Report
) -> str:
    points = shapely.get_coordinates(polygons)
    if geographic is None:
        system = crs.system_of_shapes(points, declared, choices, report)
    elif geographic:
        system = crs.normal_form(choices.crs or declared or crs.WGS84)
        if system == PLANAR:
            raise crs.ask_for_system("It is planar, but the markets are on a map of the Earth.", report)
    else:
        system = PLANAR
        if declared and crs.normal_form(declared) != PLANAR:
            report.note("The markets are planar, so the areas' coordinates were taken as they are.")
    report.crs = PLANAR if system == PLANAR else None
    return system


def _on_the_globe(polygons: Shapes, system: str, rows: pd.Index, report: Report) -> Shapes:
    if not crs.in_degrees(system, report):
        # An edge that is straight in a projection is a curve in degrees.
        polygons = _with_short_edges(polygons)
    moved: Shapes = shapely.transform(polygons, lambda points: crs.to_wgs84(points, system, report))
    points, owners = shapely.get_coordinates(moved, return_index=True)
    # Web maps count longitude on past 180° when they are panned round the world.
    astray = np.unique(owners[~((np.abs(points[:, 0]) <= 360 * _MOST_TURNS) & (np.abs(points[:, 1]) <= 90))])
    if len(astray) == pd.notna(polygons).sum():
        advice = crs.HOW_TO_NAME + remedy(", or swap them if latitude comes first", "swap_coordinates")
        raise report.ask("crs", "Its coordinates are not longitude and latitude. " + advice)
    report.reject_rows(rows[astray], "its coordinates are not longitude and latitude")
    return moved


def _with_short_edges(polygons: Shapes) -> Shapes:
    """Edges cut to 2 km or a 500th of the outline, except in invalid rings, which GEOS would alter."""
    dense = polygons.copy()
    valid = shapely.is_valid(polygons)
    longest = np.maximum(2_000, shapely.length(polygons[valid]) / 500)
    dense[valid] = shapely.segmentize(polygons[valid], longest)
    return dense
