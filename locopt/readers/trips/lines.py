"""Read a layer of lines as straight segments, joined wherever lines share a point."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely

from locopt.common.arrays import Floats, Ints, Shapes
from locopt.common.messages import remedy
from locopt.common.wording import counted
from locopt.distances.network.contract import Segments
from locopt.distances.straight import KM_PER_MILE
from locopt.errors import InputError
from locopt.geometry.sphere import cartesian, ground_distance, in_one_piece
from locopt.readers.choices import PLANAR, Choices
from locopt.readers.positions import crs, shapes
from locopt.readers.report import Report, quoted
from locopt.readers.sheet import Sheet
from locopt.readers.trips.edges import read_directions
from locopt.readers.trips.lengths import MINUTES_IN, read_lengths, unit_in
from locopt.readers.trips.table import headed, take
from locopt.readers.words import words_of

_TOLERANCE_DEGREES = 1e-5
"""About a metre: a loose end that comes so close to a line was meant to meet it."""
_PLANAR_TOLERANCE = 1e-6
"""The same, as a share of the layer's width."""
_SAME_POINT = 0.01
"""Of the tolerance."""


def lines_in(sheet: Sheet) -> tuple[Shapes, str | None] | None:
    """The sheet's shapes and the coordinate system that it names, if any shape is a line."""
    if sheet.shapes is not None:
        found, declared = sheet.shapes.to_numpy(), sheet.crs
    else:
        columns = [c for c in sheet.cells if any(map(shapes.looks_like_shape, sheet.sample(c)[:20]))]
        if not columns:
            return None
        found, declared = shapes.shapes_in(sheet.cells[columns[0]])
    return (shapes.usable(found), declared) if (shapely.get_dimensions(found) == 1).any() else None


def read_lines(
    sheet: Sheet,
    layer: tuple[Shapes, str | None],
    chosen: Mapping[str, str],
    measure: str,
    choices: Choices,
    report: Report,
) -> tuple[Floats, Segments, bool]:
    """Points, the segments between them, and whether the points are longitudes and latitudes."""
    (found, declared), rows = layer, sheet.cells.index
    is_line = shapely.get_dimensions(found) == 1
    if not is_line.all():
        report.note(f"Left out {report.rows(rows[~is_line])}: only lines can be travelled along.")
        report.leave_out(rows[~is_line], "no line")
        sheet, found, rows = sheet.take(rows[is_line]), found[is_line], rows[is_line]
    if chosen.get("length"):
        raise InputError("Lines are as long as they are drawn. For your own lengths, use a table of edges.")
    allowed = read_directions(sheet, chosen, report)
    times = _timing(sheet, chosen, choices, report) if measure == "time" else np.full((len(rows), 2), np.nan)
    good = np.flatnonzero(rows.isin(report.good_rows(rows, skip=choices.skip_bad_rows)))
    parts, row = shapely.get_parts(found[good], return_index=True)
    vertices, part = shapely.get_coordinates(parts, return_index=True)
    vertices = vertices[:, ::-1] if choices.swap_coordinates else vertices
    vertices, geographic = _placed(vertices, declared, choices, report)
    if measure == "time" and not geographic:
        advice = remedy("Name their coordinate system", "crs", "CODE")
        raise InputError("Travel times need lines on a map of the Earth. " + advice)
    points, ends, part = _noded(vertices, part, geographic, report)
    row = good[row[part]]
    spots = cartesian(points, geographic)
    length = ground_distance(spots[ends[:, 0]], spots[ends[:, 1]], geographic)
    shares = length / np.maximum(np.bincount(row, length)[row], np.finfo(np.float64).tiny)
    minutes, minutes_per_km = times[row].T
    time = minutes * shares + minutes_per_km * length
    sealed = np.zeros(len(ends), np.bool_)
    return points, Segments(ends, allowed[row], length, np.column_stack([time, time]), sealed), geographic


def _timing(sheet: Sheet, chosen: Mapping[str, str], choices: Choices, report: Report) -> Floats:
    """Each line's minutes in all, and its minutes for each km. One of the two is zero."""
    columns = list(sheet.cells)
    times = None if chosen.get("speed") else take("time", headed(columns, "time"), chosen, report)
    column = times or take("speed", headed(columns, "speed"), chosen, report)
    if column is None:
        advice = remedy("Add one, or measure distance", "measure")
        raise report.ask("speed", "Travel times need a column of minutes or of speeds. " + advice)
    values, unit = read_lengths(sheet, [column], choices, report)
    values, zeros = values[:, 0], np.zeros(len(values))
    gives_no_time = np.isinf(values) | ((values == 0) & (not times))
    report.reject(sheet.cells[column][gives_no_time], "which gives no time")
    if times:
        unit = unit or unit_in(column)
        if unit is None:
            report.note(f"The times in {quoted(column)} were read as minutes.")
        return np.column_stack([values * MINUTES_IN.get(unit or "", 1.0), zeros])
    in_miles = "mph" in words_of(column)
    report.note(f"The speeds in {quoted(column)} were read as {'mph' if in_miles else 'km/h'}.")
    minutes_per_km = 60 / np.where(values > 0, values, np.nan) / (KM_PER_MILE if in_miles else 1.0)
    return np.column_stack([zeros, minutes_per_km])


def _placed(vertices: Floats, declared: str | None, choices: Choices, report: Report) -> tuple[Floats, bool]:
    system = crs.system_of_shapes(vertices, declared, choices, report)
    if system == PLANAR:
        report.crs = PLANAR
        return vertices, False
    moved = crs.to_wgs84(vertices, system, report)
    if not (np.abs(moved) <= [720, 90]).all():
        raise crs.ask_for_system("Its coordinates are not longitude and latitude.", report)
    return in_one_piece(moved), True


def _noded(vertices: Floats, part: Ints, geographic: bool, report: Report) -> tuple[Floats, Ints, Ints]:
    """The distinct points, the segments' ends among them, and the line that each segment is of."""
    width = np.ptp(vertices, axis=0).max() or 1.0
    tolerance = _TOLERANCE_DEGREES if geographic else _PLANAR_TOLERANCE * width
    cells = np.round((vertices - vertices[0]) / (_SAME_POINT * tolerance))
    node = pd.factorize(cells[:, 0] + 1j * cells[:, 1])[0].astype(np.int64)
    points = vertices[np.unique(node, return_index=True)[1]]
    tails = np.flatnonzero((part[:-1] == part[1:]) & (node[:-1] != node[1:]))
    ends, part = np.column_stack([node[tails], node[tails + 1]]), part[tails]
    loose, segment, share = _dangles(points, ends, part, tolerance)
    if len(loose):
        report.note(f"Joined {counted(len(loose), 'loose end')} to the line that each touches.")
    # A segment is led through the loose ends that touch it, in their order along it.
    order = np.lexsort((share, segment))
    loose, segment = loose[order], segment[order]
    ends = np.insert(ends.ravel(), np.repeat(2 * segment + 1, 2), np.repeat(loose, 2)).reshape(-1, 2)
    return points, ends, np.insert(part, segment, part[segment])


def _dangles(points: Floats, ends: Ints, part: Ints, tolerance: float) -> tuple[Ints, Ints, Floats]:
    """The loose ends of lines, each with the nearest segment within the tolerance and how far along it."""
    is_loose = np.bincount(ends.ravel(), minlength=len(points)) == 1
    loose, own_part = ends[is_loose[ends]], part[np.nonzero(is_loose[ends])[0]]
    dots, segments = shapely.points(points[loose]), shapely.linestrings(points[ends])
    segment, dot = shapely.STRtree(dots).query(segments, predicate="dwithin", distance=tolerance)
    is_other = part[segment] != own_part[dot]
    segment, dot = segment[is_other], dot[is_other]
    order = np.argsort(shapely.distance(dots[dot], segments[segment]), kind="stable")
    nearest = order[np.unique(dot[order], return_index=True)[1]]
    segment, dot = segment[nearest], dot[nearest]
    return loose[dot], segment, shapely.line_locate_point(segments[segment], dots[dot], normalized=True)
