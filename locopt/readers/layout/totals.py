"""Rows that are about the table and not part of it: totals, subtotals and footnotes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from locopt.readers.choices import Choices
from locopt.readers.numbers import NumberReader, looks_numeric
from locopt.readers.report import Report, quoted
from locopt.readers.sheet import Sheet
from locopt.readers.words import is_total, words
from locopt.world.gazetteer.spelling import fold

_COORDINATES = ("longitude", "latitude", "x", "y", "position")
_MOST_UNPLACED_EXAMINED = 5_000
_MOST_TOTALS_CHECKED = 100
_ROUNDING = 1e-3


def without_totals(sheet: Sheet, choices: Choices, report: Report) -> Sheet:
    """The sheet without its totals and footnotes, each of which is reported."""
    if report.header_row is None or len(sheet.cells) < 2:
        return sheet
    sheet = _without(sheet, _footnotes(sheet), "a footnote", report)
    totals = _borne_out(_labelled_totals(sheet, report), sheet, choices, report)
    rest = sheet.take(sheet.cells.index.difference(totals))
    for end in (-1, 0):
        if not totals and _adds_up(rest, end, choices, report):
            totals.append(rest.cells.index[end])
    rest = _without(sheet, totals, "a total", report)
    if len(totals) == 1:
        _compare(sheet, totals[0], choices, report)
    return rest


def _without(sheet: Sheet, rows: list[int], kind: str, report: Report) -> Sheet:
    if not rows:
        return sheet
    label = next(filter(None, sheet.cells.loc[rows[0]]), "")
    report.note(f"Left out {report.rows(rows)} as {kind} ({quoted(label)}).")
    report.leave_out(rows, kind)
    return sheet.take(sheet.cells.index.difference(rows))


def _footnotes(sheet: Sheet) -> list[int]:
    """Remarks at the end, alone in their rows, that are set off by an empty row or begin like a remark."""
    if sheet.cells.shape[1] < 2:
        return []
    tail = sheet.cells.iloc[-20:]
    remarks: list[int] = []
    footnotes: list[int] = []
    for above, row in zip(tail.index[-2::-1], tail.index[:0:-1], strict=True):
        filled = [cell for cell in tail.loc[row] if cell]
        if len(filled) != 1 or looks_numeric(filled[0]) or is_total(filled[0]):
            break
        remarks.insert(0, row)
        is_set_off = row - above > 1 and filled[0].count(" ") > 1
        if is_set_off or filled[0].startswith(("#", "*", "---", "===")) or ": " in filled[0]:
            footnotes = list(remarks)
    return footnotes


def _labelled_totals(sheet: Sheet, report: Report) -> list[int]:
    """Rows that say "Total" and are nowhere. With a position, Total may well be a filling station."""
    coordinates = _columns_for(_COORDINATES, report)
    town = report.columns.get("town") or report.columns.get("postcode")
    town = town or (None if coordinates else report.columns.get("name"))
    if town:
        says_total = [cell for cell in sheet.cells[town].unique() if not cell or fold(cell) in words("total")]
        unplaced = sheet.cells[sheet.cells[town].isin(says_total)]
    else:
        placed = [sheet.cells[column].str.contains("[0-9]") for column in coordinates]
        unplaced = sheet.cells[~np.logical_or.reduce(placed)] if placed else sheet.cells.iloc[:0]
    rows = unplaced.iloc[-_MOST_UNPLACED_EXAMINED:].itertuples()
    return [row for row, *cells in rows if any(map(is_total, cells))]


def _borne_out(rows: list[int], sheet: Sheet, choices: Choices, report: Report) -> list[int]:
    """A "Total west" sums the rows beside it. "Total Fuel" does not: it is a place without its position."""
    if not rows or (amounts := _amounts(sheet, choices, report)) is None:
        return rows
    parts = amounts.mask(amounts.index.isin(rows)).fillna(0).to_numpy()
    running = np.append(0, parts.cumsum())

    def is_sum(row: int) -> bool:
        stated, place = amounts[row], amounts.index.get_loc(row)
        if any(fold(cell) in words("total") for cell in sheet.cells.loc[row]) or not stated > 0:
            return True
        runs = np.abs(running - running[place])
        return bool(stated >= parts.sum() / 2 or np.isclose(runs, stated, rtol=_ROUNDING).any())

    return rows if len(rows) > _MOST_TOTALS_CHECKED else list(filter(is_sum, rows))


def _adds_up(sheet: Sheet, end: int, choices: Choices, report: Report) -> bool:
    """Whether the first or last row, unnamed and nowhere or else called a total, is the sum of the others."""
    cells = sheet.cells.iloc[end]
    identity = cells[_columns_for(("name", "town", "postcode", *_COORDINATES), report)]
    if len(sheet.cells) < 3 or (any(identity) and not any(map(is_total, cells))):
        return False
    if (amounts := _amounts(sheet, choices, report)) is None:
        return False
    stated = amounts.iloc[end]
    return bool(stated > 0) and _agree(stated, amounts.sum() - stated)


def _compare(sheet: Sheet, total_row: int, choices: Choices, report: Report) -> None:
    """A total that differs from the sum shows that rows are missing, or that numbers were misread."""
    amounts = _amounts(sheet, choices, report)
    if amounts is None or np.isnan(stated := amounts[total_row]):
        return
    if not _agree(stated, found := amounts.sum() - stated):
        report.note(f"The total in row {total_row} is {stated:,.10g}, but the rows add up to {found:,.10g}.")


def _amounts(sheet: Sheet, choices: Choices, report: Report) -> pd.Series | None:
    if not (columns := _columns_for(("demand", "capacity", "fixed_cost"), report) or report.products):
        return None
    scratch = replace(report, notes=[], doubts={}, bad_rows={})
    return pd.Series(NumberReader(sheet, choices, scratch).read(columns[0]), sheet.cells.index)


def _columns_for(fields: tuple[str, ...], report: Report) -> list[str]:
    return [report.columns[field] for field in fields if field in report.columns]


def _agree(stated: float, found: float) -> bool:
    return bool(abs(stated - found) <= _ROUNDING * abs(stated))
