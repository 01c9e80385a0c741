"""Excel and OpenDocument workbooks. Formulas give the value that was saved with them."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from itertools import zip_longest

import pyarrow as pa
import pyarrow.compute as pc
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from locopt.errors import InputError
from locopt.readers import limits
from locopt.readers.formats import archive
from locopt.readers.report import Format, Report
from locopt.readers.sheet import Book, Sheet, check_size, sheet_of

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_WORKSHEET = re.compile(r"xl/worksheets/.*\.xml")
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c\b[^<>]{0,100}) t="e"')
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,})[0-9]+"[^<>/]*>')
_FAR_ROW = re.compile(rb' r="[A-Z]*([2-9][0-9]{6}|[0-9]{8,})"')
_ROW_REPEATS = re.compile(rb'rows-repeated="([0-9]{1,12})')
_CELL_REPEATS = re.compile(rb'columns-repeated="([0-9]{1,12})')
_ROW = re.compile(rb' r="[A-Z]+([0-9]+)"[^<>/]*>')


def is_workbook(data: bytes) -> bool:
    if not archive.is_zip(data):
        return data.startswith(_OLD_EXCEL)
    with archive.opened(data) as package:
        return bool({"xl/workbook.xml", "xl/workbook.bin", "content.xml"}.intersection(package.namelist()))


def read(data: bytes, report: Report) -> Book:
    """Each sheet is a grid."""
    report.format = Format.WORKBOOK
    if archive.is_zip(data) and _examine(data):
        data = _with_errors_as_text(data)
    with _refusing_damage():
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    parsed = cache(book.get_sheet_by_name)

    def open_sheet(name: str, _: Report, most: int | None) -> Sheet:
        with _refusing_damage():
            sheet = parsed(name)
            if most is None:
                parsed.cache_clear()
            if sheet.end is not None:
                check_size(sheet.end[0] + 1, sheet.end[1] + 1)
            rows = [] if sheet.end is None else sheet.to_python(skip_empty_area=False, nrows=most)
            del sheet  # its memory is needed for the columns
        return replace(sheet_of(dict(enumerate(zip_longest(*rows))), len(rows)), is_grid=True)

    return Book({name: partial(open_sheet, name) for name in _sheet_names(book)})


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic in the Rust parser arrives as an exception that cannot be imported.
        if not isinstance(error, CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            "It cannot be opened as a workbook: it may be damaged or protected by a password. "
            "Save it again as xlsx or CSV."
        ) from error


def _sheet_names(book: CalamineWorkbook) -> list[str]:
    """The worksheets, with hidden ones last."""
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
    return [sheet.name for sheet in sheets]


def _examine(data: bytes) -> bool:
    """Whether any cell holds an error, such as #REF!.

    The parser allocates a sheet's whole rectangle, so a sheet with one stray far-off cell is refused here.
    """
    has_errors = False
    with archive.opened(data) as package:
        for name in package.namelist():
            if name == "content.xml":
                for sheet in archive.content(package, name).split(b"</table:table>"):
                    _check_ods_extent(sheet)
            elif _WORKSHEET.fullmatch(name) and _is_unusual(xml := archive.content(package, name)):
                _check_xlsx_extent(xml)
                has_errors |= b' t="e"' in xml
    return has_errors


def _is_unusual(xml: bytes) -> bool:
    """One pass of Arrow's search, which is five times as fast as Python's, clears most sheets."""
    pattern = b"|".join([_FAR_ROW.pattern, _FAR_COLUMN.pattern, b' t="e"']).decode()
    return bool(pc.match_substring_regex(pa.scalar(xml, pa.large_binary()), pattern).as_py())


def _with_errors_as_text(data: bytes) -> bytes:
    """The parser gives an error as a blank, which would mean no limit, no cost or no route."""
    copy = io.BytesIO()
    with archive.opened(data) as package, zipfile.ZipFile(copy, "w") as mended:
        for name in dict.fromkeys(package.namelist()):
            part = archive.content(package, name)
            mended.writestr(
                name, _ERROR_CELL.sub(rb'\1 t="str"', part) if _WORKSHEET.fullmatch(name) else part
            )
    return copy.getvalue()


def _check_xlsx_extent(xml: bytes) -> None:
    for far in _FAR_ROW.finditer(xml):
        limits.ROWS.check(int(far[1][:12]))
    if letters := {match[1] for match in _FAR_COLUMN.finditer(xml)}:
        width = max(map(_column_number, letters))
        limits.CELLS.check(width * max(int(match[1][:12]) for match in _ROW.finditer(xml)))


def _check_ods_extent(xml: bytes) -> None:
    """A row or a cell may say that it is repeated. Blank ones after the last value take no room."""
    rows = height = width = 0
    for row in xml.split(b"</table:table-row>"):
        rows += 1 + sum(int(count) - 1 for count in _ROW_REPEATS.findall(row))
        if (last := row.rfind(b"value-type")) >= 0:
            filled = row[row.rfind(b"<table:table-row") + 1 : row.find(b">", last)]
            repeats = sum(int(count) - 1 for count in _CELL_REPEATS.findall(filled))
            height, width = rows, max(width, filled.count(b"<table:table-cell") + repeats)
    check_size(height, width)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters[:8])))
