"""The columns that say how much: demand, costs, capacities, and yes or no."""

from dataclasses import replace

import numpy as np

from locopt.common.arrays import Bools, Floats
from locopt.readers.choices import Choices
from locopt.readers.numbers import DASHES, NumberReader, is_dash
from locopt.readers.report import Report, quoted
from locopt.readers.sheet import Sheet
from locopt.readers.words import words
from locopt.world.gazetteer.spelling import fold

_BLANKS = ("", *DASHES)
_NEGATIVES = (r"^\((\D*)(\d.*)\)$", r"^(\D*)(\d.*?)\s*[-−]$", r"^[-−]([^\d.,]+)(\d.*)$")
"""As accountants write them: (€2,500), 2,500- and -€2,500."""


def read_amounts(
    sheet: Sheet, column: str, choices: Choices, report: Report, *, required: bool, signed: bool = False
) -> Floats:
    """Amounts of zero or more unless `signed`, with "20%" as 0.2; NaN for a blank, unless `required`.

    A dash with a currency is 0. Alone it is 0 in a `required` column, and in any other a blank.
    """
    cells = sheet.cells[column]
    for negative in _NEGATIVES if signed else ():
        plain = sheet.cells[column].str.replace(negative, r"\1-\2", regex=True)
        sheet = replace(sheet, cells=sheet.cells.assign(**{column: plain}))
    amounts = NumberReader(sheet, choices, report).read(column)
    unread = cells[np.isnan(amounts)]
    zeros = [cell for cell in unread.unique() if is_dash(cell) and (required or cell not in DASHES)]
    if zeros:
        amounts[cells.isin(zeros)] = 0
    if required and len(dashes := unread.index[unread.isin(DASHES)]):
        report.note(f"A dash in {quoted(column)} was read as 0 ({report.rows(dashes)}).")
    is_limit = column == report.columns.get("capacity")
    blanks = [
        cell for cell in unread.unique() if is_limit and (cell == "∞" or fold(cell) in words("unlimited"))
    ]
    is_faulty = np.isnan(amounts) & (required or ~cells.isin([*_BLANKS, *blanks]).to_numpy())
    report.reject(cells[is_faulty], "which is not a number")
    report.reject(cells[(amounts < 0) & (not signed)], "which is negative")
    is_share = cells.str.contains("%", regex=False).to_numpy() & ~np.isnan(amounts)
    if not is_share.any():
        return amounts
    if (~is_share & (amounts > 0)).any():
        report.reject(cells[is_share], "but other rows hold amounts, and shares cannot be mixed with them")
    else:
        report.note(f"{quoted(column)} holds shares, which add up to {np.nansum(amounts):g}%.")
    return amounts / 100


def read_flags(sheet: Sheet, column: str, report: Report) -> Bools:
    """Yes or no in any of the languages, or a status such as "existing" or "potential"; a blank is no."""
    cells = sheet.cells[column]
    said = {cell: "yes" if cell in ("✓", "✔", "+") else fold(cell) for cell in cells.unique()}
    is_yes = cells.isin([cell for cell, word in said.items() if word in words("yes", "stands")])
    is_no = cells.isin(
        [cell for cell, word in said.items() if word in words("no", "proposed") or cell in _BLANKS]
    )
    report.reject(cells[~is_yes & ~is_no], "which is neither yes nor no")
    return np.array(is_yes, dtype=bool)
