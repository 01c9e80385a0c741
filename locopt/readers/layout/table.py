"""The table in a grid: under its header, without titles, empty rows and columns, or the header again."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from locopt.errors import InputError
from locopt.readers.report import Format, Report
from locopt.readers.sheet import Sheet, distinct
from locopt.readers.words import mentions
from locopt.readers.words.headings import fields_named

ROWS_SEARCHED = 60
RULE = "-–—=:"
_COLUMNS_SEARCHED = 100
_ROWS_SHOWN = 8
_OF_FEATURES = (Format.GEOJSON, Format.ESRI_JSON, Format.KML, Format.SHAPEFILE, Format.GEOPACKAGE)


@dataclass(frozen=True)
class Header:
    rows: tuple[int, ...]
    """None, one, or two: groups over their parts, or names over their units."""
    has_units: bool = False
    data_above: tuple[int, ...] = ()
    titles: tuple[int, ...] = ()
    """Where there is no header for them to be above."""

    @classmethod
    def at(cls, row: int) -> Self:
        return cls((row,) if row else ())


def top_of(grid: Sheet) -> Sheet:
    """The first rows that are not empty, in the first columns that are not."""
    filled = grid.cells.iloc[: 20 * ROWS_SEARCHED].fillna("") != ""
    if not filled.any(axis=None):
        filled = grid.cells.fillna("") != ""
    filled = filled[filled.any(axis=1)].iloc[:ROWS_SEARCHED]
    if filled.empty:
        raise InputError("It is empty.")
    top = grid.cells.loc[filled.index, filled.columns[filled.any()][:_COLUMNS_SEARCHED]]
    return Sheet(top[(top.fillna("") != "").any(axis=1)], is_grid=True)


def table_under(sheet: Sheet, header: Header | None, report: Report) -> Sheet:
    """The table of a grid with this header; or a sheet that needs none, as it is. It must have rows."""
    table = sheet if header is None else _table_in(sheet, header, report)
    report.first_rows, report.has_shapes = table.cells.head(_ROWS_SHOWN), table.shapes is not None
    if not len(table.cells):
        raise InputError(f"It has no {'features' if report.format in _OF_FEATURES else 'rows of data'}.")
    return table


def _table_in(grid: Sheet, header: Header, report: Report) -> Sheet:
    filled = grid.cells.fillna("") != ""
    is_filled, numbers = filled.any(axis=1).to_numpy(), grid.cells.index
    if not is_filled.any():
        raise InputError("It is empty.")
    first, report.header_row = min(header.rows, default=0), max(header.rows, default=0)
    if header.rows and first not in numbers[is_filled]:
        raise report.ask("header_row", f"Row {first} is empty, so it cannot hold the column names.")
    is_data = ((numbers > report.header_row) | numbers.isin(header.data_above)) & ~numbers.isin(header.titles)
    _account(header, numbers[is_filled & ~is_data & ~numbers.isin(header.rows)], report)
    report.leave_out(numbers[~is_filled & (numbers < numbers[is_filled][-1])], "empty")
    rows, headings = numbers[is_filled & is_data], _headings(grid.cells, header)
    if (is_beyond := headings.isna()).any():
        _reject_overlong(filled.loc[rows, is_beyond], int((~is_beyond).sum()), report)
    headings = headings.dropna()
    names = dict(zip(headings.index, distinct(headings), strict=True))
    used = [column for column in names if headings[column] or filled[column][is_data].any()]
    cells = grid.cells.loc[rows, used].fillna("").rename(columns=names)
    table = Sheet(cells, grid.numbers.reindex(rows).rename(columns=names))
    for row in header.rows:
        table = _without_repeats(table, list(grid.cells.loc[row, used].fillna("")), report)
    return table


def _account(header: Header, titles: pd.Index, report: Report) -> None:
    report.leave_out(header.rows, "the column names")
    report.leave_out(titles, "above the column names" if header.rows else "a title")
    if len(titles):
        why = f", above the column names in row {header.rows[0]}" if header.rows else " as a title"
        report.note(f"Left out {report.rows(titles)}{why}.")
    if header.data_above:
        said = f"The column names are in row {header.rows[0]}, and the places above them were read too"
        report.note(f"{said} ({report.rows(header.data_above)}).", doubt="header_row")


def _headings(cells: pd.DataFrame, header: Header) -> pd.Series:
    """NaN beyond the end of a header's line."""
    if len(header.rows) < 2:
        return cells.loc[header.rows[0]] if header.rows else pd.Series("", cells.columns)
    both = cells.loc[list(header.rows)]
    upper, lower = both.fillna("").to_numpy().tolist()
    joined, group = [], ""
    for high, low in zip(upper, lower, strict=True):
        # A merged cell has its text in its first column alone.
        group = (high or group) if low and not header.has_units else ""
        if header.has_units:
            joined.append(f"{high} ({low.strip('()[]')})" if high and low.strip(RULE) else high)
        elif not low or low == high:
            joined.append(high)
        else:
            is_whole = lower.count(low) == 1 and fields_named([low], plainly=True) - {"name", "fixed_cost"}
            joined.append(low if is_whole and not _is_an_end(group) else f"{group} {low}".strip())
    return pd.Series(joined, cells.columns).where(both.notna().any())


def _is_an_end(group: str) -> bool:
    return mentions(group, "origin", "destination", "market", "site")


def _reject_overlong(beyond_header: pd.DataFrame, width: int, report: Report) -> None:
    """A stray separator shifts the cells after it, so none of that row can be trusted."""
    report.reject_rows(
        beyond_header.index[beyond_header.any(axis=1)],
        f"it has more cells than the {width} column names, "
        f'so put quotation marks around any cell with "{report.separator}" in it',
    )


def _without_repeats(table: Sheet, header: list[str], report: Report) -> Sheet:
    repeats = table.cells
    for column, name in zip(table.cells.columns, header, strict=True):
        repeats = repeats[repeats[column] == name]
        if repeats.empty:
            return table
    report.note(f"Left out {report.rows(repeats.index)}, where the column names are repeated.")
    report.leave_out(repeats.index, "the column names")
    return table.take(table.cells.index.difference(repeats.index))
