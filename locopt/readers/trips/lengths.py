"""Cells that hold a trip's length: a number, a number with its unit, a time such as 1:30, or no route."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from locopt.common.arrays import Floats
from locopt.common.messages import with_flag
from locopt.errors import InputError
from locopt.readers.choices import DETECT, Choices
from locopt.readers.numbers import DASHES, NumberReader, looks_numeric
from locopt.readers.report import Report, named, quoted
from locopt.readers.sheet import Sheet
from locopt.readers.words import words, words_of

_BLANKS = ("", *DASHES, "na", "n/a", "#n/a", "nan", "null", "none", "x")
"""No route between two places. For a place's trip to itself they only say that there is none to make."""
MINUTES_IN = {"hours": 60.0, "minutes": 1.0, "seconds": 1 / 60}

_UNITS = ("km", "m", "miles", "minutes", "seconds", "hours")
_NO_ROUTE = (*_BLANKS, "inf", "+inf", "infinity", "∞", "zero_results", "no route", "unreachable")
_CLOCK = (
    r"^(?:(?P<days>\d+) days?,? )?(?P<hours>\d+):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?$"
)
_SPOKEN = r"^(?:(?P<hours>\d+) ?(?:h|hrs?|hours?) ?)?(?:(?P<minutes>\d+) ?(?:m|mins?|minutes?)?)?$"


def unit_in(text: str) -> str | None:
    """The unit that a heading mentions, such as "m" in "length_m"."""
    units = [unit for unit in _UNITS if words(unit).intersection(words_of(text))]
    return units[0] if len(units) == 1 else None


@dataclass
class _StackedReport(Report):
    """Tells the rows of cells that were stacked into one column."""

    row_of: Sequence[int] = ()

    def rows(self, numbers: Iterable[int], *, most: int = 12) -> str:
        return super().rows((self.row_of[number % len(self.row_of)] for number in numbers), most=most)


def read_lengths(
    sheet: Sheet, columns: Sequence[str], choices: Choices, report: Report, wanted_unit: str | None = None
) -> tuple[Floats, str | None]:
    """The columns' lengths, infinite where a cell says that there is no route, and the unit in the cells.

    Times such as 1:30 come in the `wanted_unit`, or else in minutes. The columns are read as one, so that
    they share a decimal mark and a wide matrix takes no longer.
    """
    name, rows = columns[0] if len(columns) == 1 else "the matrix", sheet.cells.index
    typed = pd.concat([sheet.cells[column] for column in columns], ignore_index=True)
    no_route = typed.str.lower().isin(_NO_ROUTE).to_numpy()
    cells = typed.mask(no_route, "")
    lengths, unit, fault = _minutes(cells, name), unit_in(wanted_unit or ""), "is no time such as 1:30"
    if lengths is None:
        (cells, unit), fault = _without_unit(cells), "is not a number"
        stored = np.concatenate([sheet.stored_numbers(column) for column in columns])
        lengths = _numbers(
            Sheet(pd.DataFrame({name: cells}), pd.DataFrame({name: stored})), rows, choices, report
        )
    else:
        unit = unit if unit in MINUTES_IN else "minutes"
        lengths /= MINUTES_IN[unit or ""]
        report.tell(f"Times such as {quoted(cells[cells != ''].iloc[-1])} were read in {unit}.")
    lengths[no_route | (lengths == choices.no_route)] = np.inf
    table = lengths.reshape(len(columns), len(rows)).T
    is_faulty = ~(table >= 0)
    for row in np.flatnonzero(is_faulty.any(axis=1)):
        place = int(is_faulty[row].argmax())
        text = typed[place * len(rows) + row]
        negative = with_flag('is negative; if that means "no route", say so', "no_route", text)
        said = f"{quoted(columns[place])} holds {quoted(text)}, which "
        report.reject_rows([rows[row]], said + (negative if table[row, place] < 0 else fault))
    return table, unit


def read_given(
    sheet: Sheet, columns: Sequence[str], choices: Choices, report: Report, wanted_unit: str | None
) -> tuple[Floats, str | None]:
    """As `read_lengths`, with NaN where a cell is blank, which need not mean that there is no route."""
    lengths, unit = read_lengths(sheet, columns, choices, report, wanted_unit)
    for place in np.flatnonzero(np.isinf(lengths).any(axis=0)).tolist():
        is_blank = sheet.cells[columns[place]].str.lower().isin((*_BLANKS, "0")).to_numpy()
        lengths[is_blank & np.isinf(lengths[:, place]), place] = np.nan
    return lengths, unit


def holds_names(sheet: Sheet, column: str) -> bool:
    """Whether most cells are names, and not lengths or ways of saying that there is no route."""
    sample, trial = sheet.sample(column), Report("")
    if not sample or sheet.mostly(column, looks_numeric):
        return False
    read_lengths(Sheet(pd.DataFrame({column: sample}, dtype="str")), [column], DETECT, trial)
    return 2 * len(trial.bad_rows) > len(sample)


def _numbers(stacked: Sheet, rows: pd.Index, choices: Choices, report: Report) -> Floats:
    trial = _StackedReport(report.file, row_word=report.row_word, separator=report.separator, row_of=rows)
    lengths = NumberReader(stacked, choices, trial).read(stacked.cells.columns[0])
    lengths[list(trial.bad_rows)] = np.nan
    for note in trial.notes:
        report.note(note, doubt="decimal")
    report.decimal = report.decimal or trial.decimal
    return lengths


def _minutes(cells: pd.Series, heading: str) -> Floats | None:
    """If the cells are times such as 1:30 or "1 h 30 min". A bare number among them could be anything."""
    if not cells.str.contains(r"\d:\d\d|\d ?(?:h|hrs?|hours?) ?\d").any():
        return None
    codes, texts = pd.factorize(cells.str.lower())
    spoken = texts.where(~texts.str.fullmatch(r"0*[1-9]\d*"), "")
    parts = texts.str.extract(_CLOCK).combine_first(spoken.str.extract(_SPOKEN)).astype(float)
    minutes = (parts * pd.Series({"days": 24 * 60.0, **MINUTES_IN})).sum(axis=1, min_count=1).to_numpy()
    is_short = re.search(r"(?i)(?<![h:])\bmm?:ss", heading) and parts["seconds"].isna().all()
    return np.array(minutes[codes] / (60 if is_short else 1))


def _without_unit(cells: pd.Series) -> tuple[pd.Series, str | None]:
    has_unit = cells.str.contains(r"[0-9]\s*[^-+0-9\s.,]+\.?$")
    endings = cells[has_unit].str.replace(r"^.*[0-9]", "", regex=True)
    known = {ending: unit for ending in endings.unique() if (unit := unit_in(ending))}
    if len(units := set(known.values())) > 1:
        raise InputError(f"Its cells mix the units {named(sorted(units))}. Use one throughout.")
    if not units:
        return cells, None
    has_unit[has_unit] = endings.isin(list(known))
    return cells.mask(has_unit, cells.str.replace(r"[^0-9]+$", "", regex=True)), units.pop()
