"""Read the user's own matrix: wide, with a column for each place, or long, with a row for each trip."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from locopt.common.messages import aside, flag, prefixed
from locopt.distances.matrix import Matrix
from locopt.distances.names import in_quotes, refuse_repeats
from locopt.errors import InputError
from locopt.readers import limits, trips
from locopt.readers.choices import DETECT, Choices, Source
from locopt.readers.columns import choose_column, describe
from locopt.readers.formats import name_of
from locopt.readers.numbers import looks_numeric
from locopt.readers.report import Report, named, quoted, reporting
from locopt.readers.sheet import Sheet
from locopt.readers.trips import headed, unit_in
from locopt.readers.vocabulary import HEADINGS, fields_named, is_total, words_of
from locopt.world.gazetteer.spelling import fold

TO_ITSELF = "to itself, so a storage there cannot serve its own market. If it can, give that trip as 0."
_MOST_COLUMNS_IF_LONG = 30
_OWN_DATA = HEADINGS["demand"][0] | HEADINGS["longitude"][0] | HEADINGS["latitude"][0] | {"population"}


def read_matrix(source: Source, *, unit: str | None = None, choices: Choices = DETECT) -> Matrix:
    """Read a matrix from a path, an upload or a data frame, or raise `ReadError`.

    Which side holds the markets is settled when `read_problem` matches it to them. The `unit` only names
    what the numbers are. `choices.columns` may name a long matrix's `from`, `to` and `length`.
    """
    with reporting(name_of(source)) as report:
        sheet, headings = trips.open_table(_with_names_first(source), choices, report, "distances")
        if sheet.cells.shape[1] < 2:
            raise InputError("It has only one column. A matrix needs names and distances.")
        chosen = trips.chosen_for_trips(sheet, choices)
        if ends := _ends_if_long(sheet, chosen):
            frame, found = _read_long(sheet, ends, chosen, choices, report)
        else:
            frame, found = _read_wide(sheet, headings, choices, report)
        _note_own_trips(frame, report)
        return Matrix(frame, unit=unit or found or "units", notes=prefixed(report.file, report.notes))


def _with_names_first(source: Source) -> Source:
    if not isinstance(source, pd.DataFrame) or (source.index.name is None and source.index.dtype.kind == "i"):
        return source
    return source.reset_index(allow_duplicates=True)


def _ends_if_long(sheet: Sheet, chosen: Mapping[str, str]) -> tuple[str, str] | None:
    """The columns of each trip's site and market, or None for a wide matrix."""
    cells = sheet.cells
    if not chosen and not 3 <= cells.shape[1] <= _MOST_COLUMNS_IF_LONG:
        return None
    lengths = [chosen["length"]] if "length" in chosen else _length_columns(cells)
    is_text = {column: _is_text(sheet, column) for column in cells}
    free = [column for column in cells if column not in chosen.values()]
    free = sorted((c for c in free if is_text[c] or c not in lengths), key=lambda c: not is_text[c])
    starts = [chosen["from"]] if chosen.get("from") else headed(free, "from") + headed(free, "site")
    stops = [chosen["to"]] if chosen.get("to") else headed(free, "to") + headed(free, "market")
    for start, stop in ((a, b) for a in starts for b in stops if a != b):
        if chosen or lengths or (is_text[start] and is_text[stop]):
            return start, stop
    counts = cells.nunique()
    repeating = [c for c in cells if counts[c] < len(cells) and (c in free or c in starts + stops)]
    for a, b in combinations(sorted(repeating, key=lambda column: not is_text[column]), 2):
        pairs = len(cells[[a, b]].drop_duplicates())
        is_grid = counts[a] * counts[b] <= 2 * pairs and 2 * max(counts[a], counts[b]) <= len(cells)
        has_names = any(is_text[column] and counts[column] == len(cells) for column in cells)
        if pairs >= 0.9 * len(cells) and (
            (is_text[a] and is_text[b] and not has_names) or (is_grid and (lengths or a == cells.columns[0]))
        ):
            return (b, a) if a in stops or b in starts else (a, b)
    if chosen:
        flags = aside(f"{flag('column', 'from=NAME')}, {flag('column', 'to=NAME')}")
        raise InputError("Choose both columns of names" + flags + f". {describe(list(cells))}")
    return None


def _length_columns(columns: pd.DataFrame) -> list[str]:
    return [column for field in ("length", "time", "cost") for column in headed(list(columns), field)]


def _is_text(sheet: Sheet, column: str) -> bool:
    """Whether most cells are names, and not numbers or ways of saying that there is no route."""
    sample = sheet.sample(column)
    trial = Report("")
    if not sample or 2 * sum(map(looks_numeric, sample)) >= len(sample):
        return False
    trips.read_lengths(Sheet(pd.DataFrame({column: sample}, dtype="str")), [column], DETECT, trial)
    return 2 * len(trial.bad_rows) > len(sample)


def _read_long(
    sheet: Sheet, ends: tuple[str, str], chosen: Mapping[str, str], choices: Choices, report: Report
) -> tuple[pd.DataFrame, str | None]:
    report.columns |= {"from": ends[0], "to": ends[1]}
    numeric = [column for column in sheet.cells if column not in ends and not _is_text(sheet, column)]
    found = _length_columns(sheet.cells[numeric]) or (numeric if len(numeric) == 1 else [])
    column = chosen.get("time") or trips.take("length", found, chosen, report)
    if column is None:
        question = "It is not clear which column holds the distances. Head it distance, or choose it"
        raise report.ask("length", choose_column(question, "length") + f" {describe(list(sheet.cells))}")
    sheet = trips.without_remarks(sheet, ends, choices, report)
    lengths, unit = trips.read_lengths(sheet, [column], choices, report)
    cells = sheet.cells
    rows = pd.DataFrame({"site": cells[ends[0]], "market": cells[ends[1]], "length": lengths[:, 0]})
    rows = rows.loc[report.good_rows(rows.index, skip=choices.skip_bad_rows)].drop_duplicates()
    if len(twice := rows[rows.duplicated(["site", "market"], keep=False)]):
        where, pairs = report.rows(twice.index), in_quotes(twice["site"] + " → " + twice["market"])
        raise InputError(f"Some trips have several lengths ({where}): {pairs}. Keep one row for each.")
    (row, markets), (place, sites) = pd.factorize(rows["market"]), pd.factorize(rows["site"])
    limits.CELLS.check(len(markets) * len(sites))
    table = np.full((len(markets), len(sites)), np.inf)
    table[row, place] = rows["length"]
    if absent := table.size - len(rows):
        report.note(f"No row gives {absent:,} of the {table.size:,} trips, so those have no route.")
    return pd.DataFrame(table, markets, sites), unit or unit_in(column)


def _read_wide(
    sheet: Sheet, headings: list[str], choices: Choices, report: Report
) -> tuple[pd.DataFrame, str | None]:
    typed = dict(zip(sheet.cells, headings, strict=True))
    label, columns = _names_and_distances(sheet, typed)
    if others := [column for column in sheet.cells if column != label and column not in columns]:
        report.note(f"The names were read from {quoted(label)}, and {named(others)} left out.")
    if unnamed := [column for column in columns if not typed[column]]:
        raise InputError(f"There are distances with no name above them, in {named(unnamed)}. Add the names.")
    sheet = trips.without_remarks(sheet, [label], choices, report)
    lengths, unit = trips.read_lengths(sheet, columns, choices, report)
    names = sheet.cells[label]
    kept = names.index.isin(report.good_rows(names.index, skip=choices.skip_bad_rows))
    frame = pd.DataFrame(lengths[kept], pd.Index(names[kept]), [typed[column] for column in columns])
    frame = _without_total(_without_total(frame.T, report).T, report)
    refuse_repeats(frame.index, "of its rows", "matrix")
    refuse_repeats(frame.columns, "of its columns", "matrix")
    return _sites_across(frame, typed[label], report), unit or unit_in(typed[label])


def _names_and_distances(sheet: Sheet, typed: Mapping[str, str]) -> tuple[str, list[str]]:
    """Row numbers or codes may stand before the names, and descriptions or the places' own data anywhere."""
    columns = list(sheet.cells)
    texts = [column for column in columns if _is_text(sheet, column)]
    leading = [column for column in texts if column in columns[:-1][:3]]
    is_last = texts == columns[-1:] and typed[columns[0]] and not fields_named(columns[:1])
    label = leading[0] if leading else texts[0] if is_last and sheet.cells[texts[0]].is_unique else columns[0]
    lengths = [
        column
        for column in columns[columns.index(leading[-1]) if leading else 0 :]
        if column != label
        and not (column in texts and not any(map(looks_numeric, sheet.sample(column))))
        and fold(column) not in _OWN_DATA
    ]
    if not lengths:
        raise InputError(f"It has no column of distances. {describe(columns)}")
    return label, lengths


def _without_total(frame: pd.DataFrame, report: Report) -> pd.DataFrame:
    """Without the last row, if it is called a total and is one. Total may also be a filling station."""
    if len(frame) < 2 or not is_total(frame.index[-1]):
        return frame
    *rows, last = np.nan_to_num(frame.to_numpy(), posinf=0.0)
    if not (np.isclose(np.sum(rows, axis=0), last, rtol=1e-3) | (last == 0)).all():
        return frame
    report.note(f"Left out {quoted(frame.index[-1])}, which is the sum of the others.")
    return frame.iloc[:-1]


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


def _note_own_trips(frame: pd.DataFrame, report: Report) -> None:
    both = frame.index.intersection(frame.columns)
    blank = np.isinf(frame.to_numpy()[frame.index.get_indexer(both), frame.columns.get_indexer(both)])
    if blank.any():
        report.note(no_own_trip(list(both[blank])))


def no_own_trip(names: list[str]) -> str:
    return f"There is no trip from {named(names, most=3)} {TO_ITSELF}"
