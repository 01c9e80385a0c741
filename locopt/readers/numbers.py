"""A file's columns as numbers, in any of the forms of `locopt.common.numerals`."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from locopt.common.arrays import Bools, Floats
from locopt.common.messages import remedy, with_flag
from locopt.common.numerals import GAP, MONEY, OTHER_MARK, SAME_UNIT, WITH_UNIT, WRITTEN_WITH, in_digits
from locopt.errors import InputError
from locopt.readers.choices import Choices
from locopt.readers.report import Report, named, quoted
from locopt.readers.sheet import Sheet

DASHES = ("-", "–", "—", "−")
_MARK_NAMES = {".": "point", ",": "comma"}
_NUMBER = re.compile("|".join(WRITTEN_WITH.values()))


def looks_numeric(text: str) -> bool:
    return len(text) < 50 and bool(_NUMBER.fullmatch(re.sub(WITH_UNIT, "", in_digits(text))))


def is_dash(text: str) -> bool:
    """Whether it is the dash that stands for nothing. Excel's accounting format writes 0 as "$-"."""
    return len(text) < 12 and re.sub(WITH_UNIT, "", text) in DASHES


def plain_numbers(cells: pd.Series) -> Floats:
    """The cells that are digits around one decimal mark of either kind; NaN for the rest."""
    is_plain = cells.str.fullmatch(r"[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")
    return _floats(cells.where(is_plain).str.replace(",", "."))


@dataclass(frozen=True)
class NumberReader:
    """Reads a sheet's columns as numbers, and settles cells such as 1,234 that can be read in two ways."""

    sheet: Sheet
    choices: Choices
    report: Report

    def __post_init__(self) -> None:
        if (mark := self.choices.decimal) not in (None, *OTHER_MARK):
            raise InputError(with_flag("The decimal mark", "decimal") + f' is "." or ",", not "{mark}".')

    def read(self, column: str, *, is_coordinate: bool = False) -> Floats:
        """The column's values; NaN where a cell is blank or no finite number."""
        values = self.sheet.stored_numbers(column)
        is_text = np.isnan(values)
        cells = self.sheet.cells[column][is_text]
        fits = _fits(cells)
        if (unread := ~(fits["."] | fits[","]) & (cells != "").to_numpy()).any():
            cells = cells.mask(unread, self._without_unit(cells[unread]))
            fits = _fits(cells)
        mark = self.choices.decimal or self._mark_of(cells, fits, is_coordinate)
        parsed = _parse(cells.where(fits[mark]), mark)
        other = OTHER_MARK[mark]
        if not self.choices.decimal and (strays := fits[other] & ~fits[mark]).any():
            parsed[strays] = _parse(cells[strays], other)
            said = f"{quoted(column)} mixes decimal points and commas; both were read."
            self.report.note(said, doubt="decimal")
        values[is_text] = parsed
        return np.where(np.isfinite(values), values, np.nan)

    def _without_unit(self, cells: pd.Series) -> pd.Series:
        """Drop a currency or unit, if the column has only one: tonnes and kilograms cannot be added."""
        cells = cells.map(in_digits) if cells.str.contains("[０-９]|[.,][-–—]").any() else cells
        bare = cells.str.replace(WITH_UNIT, "", regex=True)
        fits = _fits(bare)
        numbers = cells[fits["."] | fits[","]]
        units = list(numbers.str.replace(f"[-+−–0-9.,]|{GAP}", "", regex=True).unique())
        if len({SAME_UNIT.get(unit, unit) for unit in units}) > 1:
            self.report.reject(numbers, f"but the column mixes the units {named(units)}")
        return bare

    def _mark_of(self, cells: pd.Series, fits: dict[str, Bools], is_coordinate: bool) -> str:
        """The column's own decimal mark; failing that, the one that the rest of the sheet uses."""
        proved = [mark for mark, other in OTHER_MARK.items() if (fits[mark] & ~fits[other]).any()]
        if len(proved) == 1:
            self.report.decimal = self.report.decimal or proved[0]
            return proved[0]
        doubtful = cells[fits["."] & fits[","] & cells.str.contains("[.,]").to_numpy()]
        if doubtful.empty:
            return "."
        mark = _commoner_mark(self.sheet) or ("," if self.report.separator == ";" else ".")
        if self.sheet.cells[cells.name][doubtful.index].str.contains(MONEY).all():
            # Money has two decimals, so three digits after a mark are thousands.
            usual, mark = mark, "," if doubtful.str.contains(".", regex=False).any() else "."
            if mark == usual:
                return mark
        self.report.decimal = mark
        if not (is_coordinate and mark == "." and not doubtful.str.contains(",").any()):
            self._note_assumption(doubtful, mark)
        return mark

    def _note_assumption(self, doubtful: pd.Series, mark: str) -> None:
        first, other = doubtful.iloc[:1], OTHER_MARK[mark]
        self.report.note(
            f"{quoted(first.iloc[0])} in {quoted(str(first.name))} ({self.report.rows(first.index)}) "
            f"was read as {_parse(first, mark)[0]:g}. If it means {_parse(first, other)[0]:g}, "
            + remedy(f"choose the {_MARK_NAMES[other]} as the decimal mark", "decimal", other),
            doubt="decimal",
        )


def _fits(cells: pd.Series) -> dict[str, Bools]:
    """For each decimal mark, the cells that are a number when written with it."""
    return {mark: cells.str.fullmatch(pattern).to_numpy(dtype=bool) for mark, pattern in WRITTEN_WITH.items()}


def _commoner_mark(sheet: Sheet) -> str | None:
    samples = [cell for column in sheet.cells if column not in sheet.numbers for cell in sheet.sample(column)]
    fits = _fits(pd.Series(samples, dtype="str"))
    lead = int(fits["."].sum()) - int(fits[","].sum())
    return None if lead == 0 else "." if lead > 0 else ","


def _parse(cells: pd.Series, mark: str) -> Floats:
    if cells.str.contains(f"[^0-9{mark}]").any():  # to look is far quicker than to replace
        cells = cells.str.replace(f"{GAP}|{re.escape(OTHER_MARK[mark])}", "", regex=True)
        cells = cells.str.replace("[−–]", "-", regex=True)
    return _floats(cells if mark == "." else cells.str.replace(mark, "."))


def _floats(cells: pd.Series) -> Floats:
    return np.array(pa.array(cells).cast(pa.float64()).to_numpy(zero_copy_only=False), dtype=np.float64)
