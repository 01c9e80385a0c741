"""Coordinate reference systems: the one place where coordinates are turned into longitude and latitude."""

import re
from typing import TYPE_CHECKING

import numpy as np

from locopt.common.arrays import Floats
from locopt.common.messages import remedy, with_flag
from locopt.errors import InputError
from locopt.readers.choices import PLANAR, Choices
from locopt.readers.report import Format, Report, quoted

if TYPE_CHECKING:
    import pyproj

WGS84 = "EPSG:4326"
HOW_TO_NAME = with_flag("Give its coordinate system as a code such as EPSG:32634", "crs", "CODE")
NAME_OR_PLANAR = HOW_TO_NAME + remedy(", or read them as planar", "crs", PLANAR)
_TO_MAP_THEM = remedy("To put them on a map, give their coordinate system", "crs", "CODE")

_CODE = re.compile(
    r"(?i)(?:urn:(?:x-)?ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?"
    r"([a-z]+)(?:[:/][0-9.]*[:/]|:? ?)([0-9]+|CRS84)"
)
_NAMES_A_FILE = re.compile(
    r"(?i)^\s*\{|parameterfile|geoidmodel|grids(?!=@null\s)|(?:init|file|model|grid)\s*=| file\""
)
_MARGIN_DEGREES = 5


def normal_form(crs: str) -> str:
    """`PLANAR`, `WGS84`, "AUTHORITY:CODE", or else the definition as it was given."""
    crs = crs.strip()
    if crs.lower() in (PLANAR, "none") or crs.startswith(("LOCAL_CS", "ENGCRS")):
        return PLANAR
    if crs.replace(" ", "").upper() in ("WGS84", "CRS84"):
        return WGS84
    if match := _CODE.fullmatch(f"EPSG:{crs}" if crs.isdigit() else crs):
        return WGS84 if match[2].upper() == "CRS84" else f"{match[1].upper()}:{match[2]}"
    return crs


def ask_for_system(fault: str, report: Report) -> InputError:
    return report.ask("crs", f"{fault} " + HOW_TO_NAME + ".")


def in_degrees(crs: str, report: Report) -> bool:
    return crs == WGS84 or (crs != PLANAR and _parse(crs, report).is_geographic)


def could_be_degrees(points: Floats) -> bool:
    """Whether most points are in range. The rest are then faulty rows, not a sign of another system."""
    known = points[np.isfinite(points).all(axis=1)]
    return bool(2 * ((np.abs(known[:, 0]) <= 360) & (np.abs(known[:, 1]) <= 90)).sum() >= len(known))


def system_of_shapes(points: Floats, declared: str | None, choices: Choices, report: Report) -> str:
    """The system that is chosen or declared; failing that, degrees if they can be."""
    if system := choices.crs or declared:
        return normal_form(system)
    if could_be_degrees(points):
        if report.format not in (Format.GEOJSON, Format.KML):
            report.note(
                "No coordinate system is named, so the shapes were read as longitude and latitude. "
                + remedy("If they lie on a flat grid, choose planar coordinates", "crs", PLANAR),
                doubt="crs",
            )
        return WGS84
    if report.format == Format.SHAPEFILE:
        raise report.ask("crs", "It has no .prj file, and its coordinates are not degrees. " + NAME_OR_PLANAR)
    report.note("The coordinates are not degrees, so they were read as planar. " + _TO_MAP_THEM, doubt="crs")
    return PLANAR


def note_if_not_planar(points: Floats, report: Report) -> None:
    """Columns x and y are read as planar, though their values may suggest degrees or a national grid."""
    known = np.abs(points[np.isfinite(points).all(axis=1)])
    if not len(known):
        return
    both = " and ".join(quoted(report.columns[field]) for field in ("x", "y"))
    in_range = known.max() <= 180 and known.max(axis=0).min() <= 90
    if in_range and known.max() > 1 and (known != known.round(1)).any():
        report.note(
            f"{both} were read as planar, but they look like degrees. "
            + remedy("If they are longitude and latitude, choose that coordinate system", "crs", WGS84),
            doubt="crs",
        )
    elif np.median(known, axis=0).min() > 100_000:
        report.note(f"{both} were read as planar. " + _TO_MAP_THEM, doubt="crs")


def to_wgs84(points: Floats, crs: str, report: Report) -> Floats:
    """Longitudes and latitudes for points given easting first; not finite where there are none."""
    if crs == WGS84:
        report.crs = WGS84
        return points
    import pyproj

    system = _parse(crs, report)
    report.crs = ":".join(system.to_authority(min_confidence=90) or ()) or system.name
    try:
        transformer = pyproj.Transformer.from_crs(system, WGS84, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise ask_for_system(f"{system.name} cannot be put on a map of the Earth.", report) from error
    moved = np.column_stack(transformer.transform(points[:, 0], points[:, 1]))
    if system.is_projected and len(points) and (np.abs(np.nan_to_num(points)) <= 180).all():
        said = f"The coordinates look like degrees, but were read as {system.name}. Check that."
        report.note(said, doubt="crs")
    _note_if_astray(moved, system, report)
    return moved


def _parse(crs: str, report: Report) -> "pyproj.CRS":
    import pyproj

    if _NAMES_A_FILE.search(crs):
        raise ask_for_system("Its coordinate system refers to another file, which is not opened.", report)
    unknown = f"The coordinate system {quoted(crs)} is not known."
    # PROJ would match any other text against the names in its database, loosely.
    if not (_CODE.fullmatch(crs) or "[" in crs or "+proj=" in crs):
        raise ask_for_system(unknown, report)
    try:
        system = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError as error:
        raise ask_for_system(unknown, report) from error
    if not (system.is_geographic or system.is_projected):
        raise ask_for_system(f"{system.name} does not give positions on a map.", report)
    return system


def _note_if_astray(points: Floats, system: "pyproj.CRS", report: Report) -> None:
    known = points[np.isfinite(points).all(axis=1)]
    if system.area_of_use is None or not len(known):
        return
    west, south, east, north = system.area_of_use.bounds
    width = (east - west) % 360 or 360
    inside = (known[:, 0] - west + _MARGIN_DEGREES) % 360 <= width + 2 * _MARGIN_DEGREES
    inside &= (known[:, 1] >= south - _MARGIN_DEGREES) & (known[:, 1] <= north + _MARGIN_DEGREES)
    if inside.mean() < 0.5:
        report.note(
            f"The positions lie far outside the area that {system.name} is meant for. "
            + with_flag("Check the coordinate system", "crs", "CODE")
            + remedy(", and whether the two coordinates are swapped", "swap_coordinates"),
            doubt="crs",
        )
