"""Zip files. Members are read into memory, never written out under the names that the zip gives them."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from locopt.errors import InputError
from locopt.readers import limits
from locopt.readers.formats.gis import SHAPEFILE_PARTS

_GIS = (".shp", ".gpkg", ".geojson", ".kml")
_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet", ".geoparquet")
_PERHAPS = (".json", ".txt")
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


@contextmanager
def opened(data: bytes) -> Iterator[zipfile.ZipFile]:
    """The zip, once its unpacked size is known to be within the limit."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            limits.UNPACKED_SIZE.check(size / limits.MEGABYTE)
            yield archive
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError("It is damaged, or protected by a password. Save it again without one.") from error


def content(archive: zipfile.ZipFile, name: str) -> bytes:
    """A member, of which no more is unpacked than the size that it declares."""
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("It is packed by an unusual method. Zip it again with the standard one (Deflate).")
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def data_files(data: bytes) -> list[str]:
    """The names of the files that may hold places, GIS files first. A shapefile goes by its .shp."""
    with opened(data) as archive:
        suffixes = {name: path.suffix for name, path in _paths(archive).items()}
    names = [name for kinds in (_GIS, _TABLES) for name, suffix in suffixes.items() if suffix in kinds]
    if not (names := names or [name for name, suffix in suffixes.items() if suffix in _PERHAPS]):
        raise InputError("The zip holds no shapefile, table, GeoJSON, GeoPackage or KML.")
    return names


def unpack(data: bytes, main: str) -> dict[str, bytes]:
    """One of the zip's files, or all the parts of its shapefile, by suffix."""
    with opened(data) as archive:
        paths = _paths(archive)
        if paths[main].suffix != ".shp":
            return {paths[main].suffix: content(archive, main)}
        parts = {paths[main].with_suffix(suffix) for suffix in SHAPEFILE_PARTS}
        return {path.suffix: content(archive, name) for name, path in paths.items() if path in parts}


def _paths(archive: zipfile.ZipFile) -> dict[str, PurePosixPath]:
    paths = {name: PurePosixPath(name.lower()) for name in archive.namelist()}
    return {name: path for name, path in paths.items() if not path.name.startswith(".")}
