"""A wide matrix, with names down its side and across its top."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from locopt.distances.names import refuse_repeats
from locopt.errors import InputError
from locopt.readers.choices import Choices
from locopt.readers.layout.columns import describe
from locopt.readers.numbers import looks_numeric
from locopt.readers.report import Report, named, quoted
from locopt.readers.sheet import Sheet
from locopt.readers.trips.gaps import completed
from locopt.readers.trips.lengths import holds_names, read_given, unit_in
from locopt.readers.trips.table import headed, without_remarks
from locopt.readers.words import is_total, words, words_of
from locopt.readers.words.headings import fields_named
from locopt.world.gazetteer.spelling import fold


def read_wide(
    sheet: Sheet, headings: list[str], unit: str | None, choices: Choices, report: Report
) -> tuple[pd.DataFrame, str | None]:
    typed = dict(zip(sheet.cells, headings, strict=True))
    label, columns = _names_and_distances(sheet, typed)
    report.columns["name"] = label
    report.other_roles |= dict.fromkeys(columns, "lengths of trips")
    if others := [column for column in sheet.cells if column != label and column not in columns]:
        report.note(f"The names were read from {quoted(label)}, and {named(others)} left out.")
    if unnamed := [column for column in columns if not typed[column]]:
        raise InputError(f"There are distances with no name above them, in {named(unnamed)}. Add the names.")
    sheet = without_remarks(sheet, [label], choices, report)
    lengths, found_unit = read_given(sheet, columns, choices, report, unit)
    names = sheet.cells[label]
    kept = names.index.isin(report.good_rows(names.index, skip=choices.skip_bad_rows))
    frame = pd.DataFrame(lengths[kept], pd.Index(names[kept]), [typed[column] for column in columns])
    if _ends_in_total(frame.T, report):
        frame, report.other_roles[columns[-1]] = frame.iloc[:, :-1], "a total"
    if _ends_in_total(frame, report):
        frame, report.used = frame.iloc[:-1], names.index[kept][:-1]
        report.leave_out(names.index[kept][-1:], "a total")
    refuse_repeats(frame.index, "of its rows", "matrix")
    refuse_repeats(frame.columns, "of its columns", "matrix")
    return _sites_across(completed(frame, report), typed[label], report), found_unit or unit_in(typed[label])


def _names_and_distances(sheet: Sheet, typed: Mapping[str, str]) -> tuple[str, list[str]]:
    """Row numbers or codes may stand before the names, and descriptions or the places' own data anywhere."""
    columns = list(sheet.cells)
    texts = [column for column in columns if holds_names(sheet, column)]
    leading = [column for column in texts if column in columns[:-1][:3]]
    is_last = texts == columns[-1:] and typed[columns[0]] and not fields_named(columns[:1])
    label = leading[0] if leading else texts[0] if is_last and sheet.cells[texts[0]].is_unique else columns[0]
    lengths = [
        column
        for column in columns[columns.index(leading[-1]) if leading else 0 :]
        if column != label
        and not (column in texts and not any(map(looks_numeric, sheet.sample(column))))
        and fold(column) not in words("demand", "longitude", "latitude") | {"population"}
        and not _sums_up(column, sheet.cells[label])
    ]
    if not lengths:
        raise InputError(f"It has no column of distances. {describe(columns)}")
    return label, lengths


def _sums_up(column: str, names: pd.Series) -> bool:
    """As "Min" and "Average" do, unless a row is called so too."""
    return fold(column) in words("least", "most", "summary") and not (names == column).any()


def _ends_in_total(frame: pd.DataFrame, report: Report) -> bool:
    """Whether the last row is called a total and is one. Total may also be a filling station."""
    if len(frame) < 2 or not is_total(frame.index[-1]):
        return False
    *rows, last = np.nan_to_num(frame.to_numpy(), posinf=0.0)
    if not (np.isclose(np.sum(rows, axis=0), last, rtol=1e-3) | (last == 0)).all():
        return False
    report.note(f"Left out {quoted(frame.index[-1])}, which is the sum of the others.")
    return True


def _sites_across(frame: pd.DataFrame, corner: str, report: Report) -> pd.DataFrame:
    """Where both sides have the same names, only the corner can tell which way the trips run."""
    first = list(words_of(corner)[:1])
    if headed(first, "from") or headed(first, "site"):
        return frame.T
    both = frame.index.intersection(frame.columns)
    square = frame.loc[both, both].to_numpy()
    if not (headed(first, "to") or headed(first, "market") or np.array_equal(square, square.T)):
        report.note(
            "Trips differ by direction, and were read as running from the place above a cell to the place "
            'on its left. If they run from left to top, write "from" in the top left cell.'
        )
    return frame
