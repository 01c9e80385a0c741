"""A table of trips: its header, the roles of its columns, and the rows that are only remarks."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from locopt.errors import InputError
from locopt.readers.choices import TRIP_FIELDS, Choices
from locopt.readers.layout.columns import chosen_columns
from locopt.readers.layout.table import Header, table_under, top_of
from locopt.readers.layout.totals import without_totals
from locopt.readers.numbers import looks_numeric
from locopt.readers.report import Report, named, quoted
from locopt.readers.sheet import Sheet
from locopt.readers.trips.lengths import unit_in
from locopt.readers.words import is_total, words, words_of
from locopt.readers.words.headings import fields_named, only_qualifies
from locopt.world.gazetteer.spelling import fold

_GROUPS = {"cost": ("cost", "impedance"), "site": ("site", "supplier")}
"""The groups of words for a field, where they are not just the one of its name."""
_FIELDS = ("from", "to", "site", "market", "length", "time", "cost", "speed", "oneway")
_SHORT_FORMS = {"distance": "length", "site": "from", "market": "to"}


def table_of_trips(sheet: Sheet, choices: Choices, report: Report) -> tuple[Sheet, list[str]]:
    """The sheet's table, and its headings as typed, which may be numbers, blank or repeated."""
    if not sheet.is_grid:
        return table_under(sheet, None, report), list(sheet.cells)
    chosen = choices.header_row
    header = _header(top_of(sheet).cells.fillna("")) if chosen is None else Header.at(chosen)
    if not header.rows or header.rows[0] not in sheet.cells.index:
        table = table_under(sheet, header, report)
        return table, list(table.cells)
    row, cells = header.rows[0], sheet.cells
    if report.separator and len(filled := np.flatnonzero(cells.loc[row].fillna("") != "")):
        # Separators after the last heading must not hide that a row has a cell too many.
        cells = cells.copy()
        for place in cells.columns[filled[-1] + 1 :]:
            cells[place] = cells[place].mask(cells.index.isin(header.rows))
    table = table_under(Sheet(cells, sheet.numbers), header, report)
    typed = cells.loc[row].dropna()
    has_cells = (cells.loc[header.rows[-1] + 1 :].fillna("") != "").any()
    return table, [text for place, text in typed.items() if text or has_cells[place]]


def is_table_of_trips(sheet: Sheet) -> bool:
    """Whether its headings name two ends and a length, or stand over numbers beside a blank corner."""
    with suppress(InputError):
        table, headings = table_of_trips(sheet, Choices(), Report(""))
        if not headings:
            return False
        has_start = headed(headings, "from") or headed(headings, "site")
        has_ends = has_start and (headed(headings, "to") or headed(headings, "market"))
        measures = [each for field in ("length", "time", "cost") for each in headed(headings, field)]
        if len(headings) < 8 and has_ends and any(fold(each) not in words("amount") for each in measures):
            return not {"latitude", "x"} & fields_named(headings, plainly=True)
        first, *numeric = (table.mostly(column, looks_numeric) for column in table.cells.columns[:20])
        is_wide = len(headings) > 2 and not headings[0] and all(numeric) and not first
        return is_wide and fields_named(headings) <= {"name"}
    return False


def _header(top: pd.DataFrame) -> Header:
    """The first row that is about as full as those below it, unless it is a trip. A corner may be blank."""
    filled = (top != "").sum(axis=1)
    usual = max(2, filled.quantile(0.75, interpolation="lower"))
    is_full = (filled >= usual) | ((filled == usual - 1) & ((top.iloc[:, 0] == "") | (filled > 2)))
    is_headed = pd.Series([len(_fields_in(cells[:20])) >= 3 for cells in top.to_numpy()], top.index)
    row = int(is_headed.idxmax() if is_headed.any() else is_full.idxmax())
    cells, below = top.loc[row].tolist(), top.loc[row + 1 :]
    if not is_headed.any() and _is_trip(cells, below):
        return Header(())
    units = [cell for cell in top.loc[row + 1] if cell] if row + 1 in top.index else []
    has_units = units and not top.loc[row + 1].iloc[0] and all(map(_is_unit, units))
    return Header((row, row + 1), has_units=True) if has_units else Header((row,))


def _is_trip(cells: list[str], below: pd.DataFrame) -> bool:
    """Two ends that come again further down, and a length."""
    if len(cells) != 3 or not all(cells) or not looks_numeric(cells[2]) or _fields_in(cells):
        return False
    return bool(below.iloc[:, :2].isin(cells[:2]).any(axis=None))


def _is_unit(cell: str) -> bool:
    is_known = unit_in(cell) is not None or all(map(only_qualifies, words_of(cell)))
    return is_known and not any(map(str.isdigit, cell))


def without_remarks(sheet: Sheet, ends: Sequence[str], choices: Choices, report: Report) -> Sheet:
    """The rows of trips, without footnotes and totals. Any other row that lacks a name is marked as bad."""
    sheet = without_totals(sheet, choices, report)
    unnamed = sheet.cells[(sheet.cells[list(ends)] == "").any(axis=1)]
    if totals := [row for row, *cells in unnamed.itertuples() if any(map(is_total, cells))]:
        report.note(f"Left out {report.rows(totals)} as a total.")
        report.leave_out(totals, "a total")
        sheet = sheet.take(sheet.cells.index.difference(totals))
    for end in ends:
        report.reject(sheet.cells[end][sheet.cells[end] == ""], "")
    return sheet


def _known(field: str) -> frozenset[str]:
    return words(*_GROUPS.get(field, (field,)))


def _fields_in(headings: Iterable[str]) -> set[str]:
    return {field for text in headings for field in _FIELDS if fold(text) in _known(field)}


def headed(columns: Iterable[str], field: str) -> list[str]:
    """The columns whose headings name the field: by that word alone, then as a total, then among others."""
    exact = [column for column in columns if fold(column) in _known(field)]
    # Short words such as "de" and "v" turn up in all sorts of headings.
    known = {word for word in _known(field) if len(word.encode()) > 2 or word in ("to", "km")} - {
        "до",
        "от",
        "из",
    }
    loose = [column for column in columns if column not in exact and known.intersection(words_of(column))]
    return exact + sorted(loose, key=lambda column: not is_total(column))


def chosen_for_trips(sheet: Sheet, choices: Choices) -> dict[str, str]:
    return chosen_columns(sheet, choices, TRIP_FIELDS, _SHORT_FORMS)


def take(field: str, found: Sequence[str], chosen: Mapping[str, str], report: Report) -> str | None:
    """The chosen column, or else the first one found, with a note if another could have been meant."""
    taken = {*report.columns.values(), *chosen.values()}
    found = [chosen[field]] if field in chosen else [c for c in dict.fromkeys(found) if c not in taken]
    if not found or not found[0]:
        return None
    report.columns[field] = found[0]
    if len(found) > 1:
        report.note(
            f"The column {quoted(found[0])} was read as {quoted(field)}. If that is in {named(found[1:])}, "
            + report.choose("choose it", field),
            doubt=field,
        )
    return found[0]
