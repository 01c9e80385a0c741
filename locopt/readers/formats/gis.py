"""Shapefiles and GeoPackages, through GDAL.

GDAL picks a driver by content, and some of its drivers open other files and addresses. So it is only ever
given a private copy, under a fixed name, of bytes that begin with one of these two formats' signatures.
"""

import re
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import shapely

from locopt.common.messages import remedy
from locopt.errors import InputError
from locopt.readers import limits
from locopt.readers.choices import Choices
from locopt.readers.formats.encoding import detect
from locopt.readers.report import Format, Report, quoted
from locopt.readers.sheet import Book, Sheet, check_size, distinct, sheet_of, with_shapes

GEOPACKAGE = b"SQLite format 3\0"
SHAPEFILE = b"\0\0\x27\x0a"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")

_HARMLESS = re.compile(r"(?i)CREATE\s+(?:TABLE|(?:UNIQUE\s+)?INDEX|TRIGGER|VIEW)\b")
_SPATIAL_INDEX = re.compile(r'(?i)CREATE VIRTUAL TABLE (?:"[^"]+"|\w+) USING rtree\s*\([\w, ]*\)')
_DBF_LANGUAGE_BYTE = 29
_DBF_DEFAULT_LANGUAGES = (b"\x00", b"\x57")


def shapefile_beside(path: Path) -> dict[str, Path]:
    """The parts of the shapefile that a path names, or of the only one in a folder, by suffix."""
    try:
        if path.is_dir():
            (path,) = (file for file in path.iterdir() if file.suffix.lower() == ".shp")
        if path.suffix.lower() not in (".shp", ".shx", ".dbf") or not path.exists():
            return {}
        beside = {file.suffix.lower(): file for file in path.parent.iterdir() if file.stem == path.stem}
    except (OSError, ValueError):  # a ValueError if the folder holds none, or several
        return {}
    return {suffix: beside[suffix] for suffix in SHAPEFILE_PARTS if suffix in beside and ".shp" in beside}


def read_shapefile(parts: Mapping[str, bytes], choices: Choices, report: Report) -> Sheet:
    report.format, report.row_word = Format.SHAPEFILE, "feature"
    if not parts[".shp"].startswith(SHAPEFILE):
        raise InputError("Its .shp file is not a shapefile. Export it again.")
    if ".shx" not in parts:
        raise InputError("Its .shx file is missing. Keep the .shp together with its .shx, .dbf and .prj.")
    if ".dbf" not in parts:
        report.note("The shapefile has no .dbf file, so it gives shapes but no names or amounts.")
    report.encoding = choices.encoding or _undeclared_encoding(parts, report)
    with tempfile.TemporaryDirectory(prefix="locopt-") as folder:
        for suffix in parts.keys() - {".prj"}:
            Path(folder, f"layer{suffix}").write_bytes(parts[suffix])
        sheet = _read_layer(Path(folder, "layer.shp"), None, report.encoding)
    return replace(sheet, crs=parts.get(".prj", b"").decode("utf-8-sig", "replace").strip() or None)


def read_geopackage(data: bytes, report: Report, cleanup: ExitStack) -> Book:
    import pyogrio

    report.format, report.row_word = Format.GEOPACKAGE, "feature"
    path = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="locopt-")), "layers.gpkg")
    path.write_bytes(data)
    with _refusing_damage():
        _keep_only_tables(path, report)
        kinds = {name: kind for name, kind in pyogrio.list_layers(path) if name != "layer_styles"}

    def open_layer(name: str, _: Report, most: int | None) -> Sheet:
        return _read_layer(path, name, most=most)

    return Book({name: partial(open_layer, name) for name in sorted(kinds, key=lambda name: not kinds[name])})


def _undeclared_encoding(parts: Mapping[str, bytes], report: Report) -> str | None:
    """None where the shapefile declares its encoding, which GDAL then uses."""
    table = parts.get(".dbf", b"")
    if ".cpg" in parts or table[_DBF_LANGUAGE_BYTE : _DBF_LANGUAGE_BYTE + 1] not in _DBF_DEFAULT_LANGUAGES:
        return None
    header_length = int.from_bytes(table[8:10], "little")
    return detect(table[header_length:].replace(b"\0", b" "), report)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    from pyogrio.errors import DataLayerError, DataSourceError

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="pyogrio")
        try:
            yield
        except (DataSourceError, DataLayerError, sqlite3.Error) as error:
            raise InputError("It is damaged. Export it again.") from error
        except (UnicodeError, LookupError) as error:
            advice = remedy("Choose its encoding", "encoding", "NAME")
            raise InputError("Its text cannot be read. " + advice) from error


def _keep_only_tables(path: Path, report: Report) -> None:
    """Views and virtual tables are programs, which could run for ever or reach outside the file."""
    with closing(sqlite3.connect(path)) as database:
        entries = list(database.execute("SELECT lower(type), name, coalesce(sql, '') FROM sqlite_master"))
        if ("table", "gpkg_contents") not in {entry[:2] for entry in entries}:
            raise InputError("It is a database, but not a GeoPackage. Export it as one.")
        for kind, name, sql in entries:
            if not (_HARMLESS.match(sql) or _SPATIAL_INDEX.fullmatch(sql) or not sql):
                advice = "Export the layer by itself."
                raise InputError(f"Its table {quoted(name)} draws on data elsewhere. {advice}")
            if kind == "view" or re.match(r"(?i)CREATE\s+VIEW", sql):
                database.execute('DROP VIEW "{}"'.format(name.replace('"', '""')))
                report.note(f"{quoted(name)} is a view, and only tables are read.")
        database.commit()


@_refusing_damage()
def _read_layer(path: Path, layer: str | None, encoding: str | None = None, most: int | None = None) -> Sheet:
    import pyogrio.raw

    which = {"layer": layer, "encoding": encoding}
    about = pyogrio.read_info(path, force_feature_count=True, **which)
    check_size(about["features"], len(about["fields"]))
    meta, _, wkb, fields = pyogrio.raw.read(
        path, force_2d=True, datetime_as_string=True, max_features=most or limits.ROWS.most + 1, **which
    )
    columns = {name: values.tolist() for name, values in zip(distinct(meta["fields"]), fields, strict=True)}
    if wkb is None:
        return sheet_of(columns, min(about["features"], most or about["features"]))
    is_undefined = "Undefined" in (meta["crs"] or "Undefined")
    shapes = shapely.from_wkb(wkb, on_invalid="fix")
    return with_shapes(sheet_of(columns, len(wkb)), shapes, None if is_undefined else meta["crs"])
