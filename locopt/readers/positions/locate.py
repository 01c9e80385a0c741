"""Where each row is: from a shape, two columns, one cell with both coordinates, or a town or a postcode."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from locopt.common.arrays import Bools, Floats
from locopt.common.messages import remedy
from locopt.readers.choices import PLANAR, WAYS, Choices
from locopt.readers.numbers import NumberReader
from locopt.readers.positions import crs, degrees, parts, sense, shapes, towns
from locopt.readers.report import Report, quoted
from locopt.readers.sheet import Sheet
from locopt.readers.words import words_of

_NO_POSITION = "latitude 0, longitude 0 stands for a missing position, so give the real one"
_GROUPED = r"-?[0-9]{1,3}(?:[.,][0-9]{3}){2,}"


def locate(way: str, sheet: Sheet, choices: Choices, report: Report, *, placed: bool) -> tuple[Floats, bool]:
    """The rows' points, and whether they are in WGS84 and not planar.

    A row with a faulty position is rejected, as NaN. So is one with none, if all must be `placed`.
    """
    rows = sheet.cells.index
    is_given = np.ones(len(rows), np.bool_) if placed else _gives_position(way, sheet, report)
    points = np.full((len(rows), 2), np.nan)
    if not is_given.any():
        report.tell("No coordinates were read, so the places are known only by name, and there is no map.")
        return points, False
    points[is_given], system = _points(way, sheet.take(rows[is_given]), choices, report)
    if system == PLANAR:
        report.crs = PLANAR
    else:
        is_zero = sense.unplaced_zeros(points) if system == crs.WGS84 else np.zeros_like(is_given)
        points[is_zero], is_given = np.nan, is_given & ~is_zero
        report.reject_rows(rows[is_zero] if placed else [], _NO_POSITION)
        points = sense.on_the_globe(points, system, rows, report)
        sense.note_if_astray(points, rows, report, as_typed=system == crs.WGS84, are_towns=way == "town")
    if not (placed or is_given.all()):
        report.note(f"There are no coordinates in {report.rows(rows[~is_given])}, so there is no map.")
    return points, system != PLANAR


def _gives_position(way: str, sheet: Sheet, report: Report) -> Bools:
    if way == "shapes":
        return np.array(pd.notna(sheet.shapes), np.bool_)
    used = [report.columns[field] for field in WAYS.get(way, ()) if field in report.columns]
    return np.array((sheet.cells[used] != "").any(axis=1), np.bool_)


def _points(way: str, sheet: Sheet, choices: Choices, report: Report) -> tuple[Floats, str]:
    locator = _Locator(sheet, choices, report)
    return {
        "shapes": locator.from_shapes,
        "degrees": locator.from_degrees,
        "one cell": locator.from_one_cell,
        "grid": locator.from_grid,
        "town": locator.from_towns,
    }[way]()


@dataclass(frozen=True)
class _Locator:
    """Each `from_` method gives the points, easting first, and their coordinate system."""

    sheet: Sheet
    choices: Choices
    report: Report

    def from_shapes(self) -> tuple[Floats, str]:
        assert self.sheet.shapes is not None
        found, rows = shapes.usable(self.sheet.shapes.to_numpy()), self.sheet.cells.index
        self.report.reject_rows(rows[pd.isna(found)], "it has no shape that can be read")
        points = self._as_chosen(shapes.points_for(found, rows, self.report))
        self.report.tell("Positions are the file's own shapes.")
        return points, self._system(points, self.sheet.crs)

    def from_degrees(self) -> tuple[Floats, str]:
        system = crs.normal_form(self.choices.crs or crs.WGS84)
        if not crs.in_degrees(system, self.report):
            return self._numbers("longitude", "latitude"), system
        return self._angles("longitude", "latitude"), system

    def from_grid(self) -> tuple[Floats, str]:
        system = crs.normal_form(self.choices.crs or self.sheet.crs or PLANAR)
        has_degree_signs = any("°" in cell for cell in self.sheet.sample(self.report.columns["x"]))
        if has_degree_signs and not self.choices.crs:
            system = crs.WGS84
        if crs.in_degrees(system, self.report):
            return self._angles("x", "y"), system
        points = self._numbers("x", "y")
        if system == PLANAR and not self.choices.crs:
            crs.note_if_not_planar(points, self.report)
        return points, system

    def from_one_cell(self) -> tuple[Floats, str]:
        cells = self._cells("position")
        found, declared = shapes.shapes_in(cells)
        found = shapes.usable(found)
        points, is_text = shapes.points_for(found, cells.index, self.report), pd.isna(found)
        points[is_text] = self._pairs(cells[is_text])
        self.report.reject(cells[is_text & np.isnan(points[:, 0])], "which is not a position")
        points = self._as_chosen(points)
        larger_first = np.sort(np.abs(points))[:, ::-1]
        if 2 * is_text.sum() > len(cells) and not self.choices.crs and crs.could_be_degrees(larger_first):
            return points, crs.WGS84
        return points, self._system(points, declared)

    def from_towns(self) -> tuple[Floats, str]:
        return towns.place_towns(self.sheet, self.choices, self.report), crs.WGS84

    def _system(self, points: Floats, declared: str | None) -> str:
        declared = declared or (crs.WGS84 if not self.choices.crs and sense.is_sure(points) else None)
        return crs.system_of_shapes(points, declared, self.choices, self.report)

    def _cells(self, field: str) -> pd.Series:
        return self.sheet.cells[self.report.columns[field]]

    def _as_chosen(self, points: Floats) -> Floats:
        return points[:, ::-1] if self.choices.swap_coordinates else points

    def _numbers(self, east: str, north: str) -> Floats:
        reader = NumberReader(self.sheet, self.choices, self.report)
        values = [reader.read(self.report.columns[field], is_coordinate=True) for field in (east, north)]
        for field, column in zip((east, north), values, strict=True):
            self.report.reject(self._cells(field)[np.isnan(column)], "which is not a number")
        return self._as_chosen(np.column_stack(values))

    def _angles(self, east: str, north: str) -> Floats:
        fields = (north, east) if self.choices.swap_coordinates else (east, north)
        angles, columns = {}, {}
        for field, axis in zip(fields, ("longitude", "latitude"), strict=True):
            cells = self._cells(field)
            angles[axis], columns[axis] = degrees.parse_column(cells, axis), str(cells.name)
            faulty = cells[np.isnan(angles[axis])]
            is_grouped = faulty.str.fullmatch(_GROUPED)
            self.report.reject(faulty[~is_grouped], f"which is not a {axis}")
            self.report.reject(faulty[is_grouped], f"a {axis} that seems to have lost its decimal point")
        return parts.completed(angles, columns, self.sheet, self.report)

    def _pairs(self, cells: pd.Series) -> Floats:
        """Hemispheres give the order; failing them the heading; failing that, latitude is first by custom."""
        east_first = self._heading_puts_east_first(str(cells.name))
        points = degrees.plain_pairs(cells)[:, :: 1 if east_first else -1]
        others = np.flatnonzero(np.isnan(points[:, 0]))
        is_assumed = len(others) < len(cells)
        for position, pair in zip(others, map(degrees.parse_pair, cells.iloc[others].tolist()), strict=True):
            if pair:
                is_assumed |= not (pair[0].axis or pair[1].axis)
                points[position] = degrees.east_north(*pair, east_first=bool(east_first))
        if cells.str.contains("[0-9],[0-9].*[0-9],[0-9]").any():
            # Among decimal commas, "48,15" is one number, whose partner is missing.
            points[cells.str.fullmatch("-?[0-9]+,[0-9]+")] = np.nan
        if is_assumed and east_first is None and not (self.choices.swap_coordinates or sense.is_sure(points)):
            self.report.note(
                f"{quoted(str(cells.name))} was read as latitude, then longitude. "
                + remedy("If it is the other way round, swap them", "swap_coordinates"),
                doubt="swap_coordinates",
            )
        return points

    def _heading_puts_east_first(self, heading: str) -> bool | None:
        for word in words_of(heading):
            if word.startswith(("lon", "lng", "lat")) or word in ("x", "y", "xy"):
                return not word.startswith(("lat", "y"))
        is_flat = self.choices.crs and not crs.in_degrees(crs.normal_form(self.choices.crs), self.report)
        return True if is_flat else None
