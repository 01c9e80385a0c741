"""Open a source as a `Sheet`, or a `Book` of them. The format is told from the content, since names lie."""

import gc
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from os import PathLike
from pathlib import Path

import pandas as pd

from locopt.errors import InputError
from locopt.readers import limits
from locopt.readers.choices import Choices, Source, Upload
from locopt.readers.formats import archive, delimited, frame, geojson, gis, kml, parquet, workbook
from locopt.readers.formats.encoding import decode
from locopt.readers.report import Report
from locopt.readers.sheet import Book, Sheet

_FORMATS = "CSV, xlsx, xls, ods, Parquet, GeoJSON, GeoPackage, KML or a zipped shapefile"
_CHARACTERS_EXAMINED = 10_000


def name_of(source: Source) -> str:
    if isinstance(source, pd.DataFrame):
        return "The table"
    return source.name if isinstance(source, Upload) else Path(source).name or str(source)


@contextmanager
def opened(source: Source, choices: Choices, report: Report) -> Iterator[Sheet | Book]:
    """The source's content. A book's sheets can be opened only inside the block."""
    with _collector_paused(), ExitStack() as cleanup:
        if isinstance(source, pd.DataFrame):
            yield frame.read(source, report)
        elif paths := _shapefile_parts(source):
            parts = {suffix: _content(path) for suffix, path in paths.items()}
            yield gis.read_shapefile(parts, choices, report)
        else:
            data = _content(source)
            limits.FILE_SIZE.check(len(data) / limits.MEGABYTE)
            yield _open_content(data, choices, report, cleanup)


def may_hold_shapes(source: Source) -> bool:
    """False for text that mentions no polygon."""
    if isinstance(source, pd.DataFrame) or _shapefile_parts(source):
        return True
    data = _content(source)
    return b"\0" in data[:100] or data.startswith(parquet.SIGNATURE) or b"polygon" in data.lower()


def _shapefile_parts(source: Upload | str | PathLike[str]) -> dict[str, Path]:
    return {} if isinstance(source, Upload) else gis.shapefile_beside(Path(source))


def _content(source: Upload | str | PathLike[str]) -> bytes:
    if isinstance(source, Upload):
        return source.data
    path = Path(source)
    try:
        limits.FILE_SIZE.check(path.stat().st_size / limits.MEGABYTE)
        with path.open("rb") as file:
            # A pipe has no size to ask for.
            return file.read(limits.FILE_SIZE.most * limits.MEGABYTE + 1)
    except FileNotFoundError as error:
        raise InputError(f"There is no such file: {path}") from error
    except OSError as error:
        raise InputError(f"It cannot be opened: {error.strerror}.") from error


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Parsing makes millions of lists and no cycles, and searching them for cycles would double its time."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def _open_content(data: bytes, choices: Choices, report: Report, cleanup: ExitStack) -> Sheet | Book:
    if not archive.is_zip(data) or workbook.is_workbook(data):
        return _open_file(data, choices, report, cleanup)

    def open_member(name: str, report: Report, _: int | None = None) -> Sheet | Book:
        files = archive.unpack(data, name)
        if ".shp" in files:
            return gis.read_shapefile(files, choices, report)
        (content,) = files.values()
        return _open_file(content, choices, report, cleanup)

    names = archive.data_files(data)
    if len(names) == 1:
        return open_member(names[0], report)
    return Book({name: partial(open_member, name) for name in names})


def _open_file(data: bytes, choices: Choices, report: Report, cleanup: ExitStack) -> Sheet | Book:
    if workbook.is_workbook(data):
        return workbook.read(data, report)
    if data.startswith(gis.GEOPACKAGE):
        return gis.read_geopackage(data, report, cleanup)
    if data.startswith(gis.SHAPEFILE):
        advice = "Zip the .shp with its .shx, .dbf and .prj, and use the zip."
        raise InputError(f"A shapefile is several files. {advice}")
    if parquet.is_parquet(data):
        return parquet.read(data, report)
    text = _without_padding(decode(data, choices, report), report)
    if text.startswith("```"):
        # Text copied from a chat. The lines stay, empty, so that rows keep their numbers.
        text = re.sub(r"(?m)^```\w*(?=\r?$)", "", text)
    if re.match(r'\s*(?:\x1e?\{\s*["}]|\[\s*[{\]])', text):
        return geojson.read(text, report)
    if re.match(r"(?i)\s*<(?:[?!]|(?:\w+:)?kml|html|table|\w+[^<>]*>\s*<)", text):
        return kml.read(text, report)
    return delimited.read(text, choices, report)


def _without_padding(text: str, report: Report) -> str:
    """Old databases fill their fields up with NULs. Other control characters show that it is no text."""
    top = text[:_CHARACTERS_EXAMINED]
    is_padded = "\n" in top and not top.startswith("\0") and not re.search(r"\0\w\0\w\0", top)
    if re.search("[\x01-\x08]", top) or top.startswith("%PDF") or ("\0" in top and not is_padded):
        raise InputError(f"It is not in a format that can be read. Save it as {_FORMATS}.")
    if (first := text.find("\0")) < 0:
        return text
    line = text.count("\n", 0, first) + 1
    report.note(f"It has NUL characters, the first in line {line}. They were taken for padding, and dropped.")
    return text.replace("\0", "")
