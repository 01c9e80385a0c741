"""CSV, TSV and pasted text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, zip_longest

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from locopt.common.numerals import INVISIBLE
from locopt.errors import InputError
from locopt.readers import limits
from locopt.readers.choices import Choices
from locopt.readers.numbers import looks_numeric
from locopt.readers.report import Format, Report
from locopt.readers.sheet import Sheet, check_size
from locopt.readers.words.headings import fields_named

SEPARATORS = ("\t", ";", "|", ",", " ")
"""Of two that cut a file equally well, the later is the likelier to stand inside its cells."""

_CHARACTERS_EXAMINED = 200_000
_ROWS_EXAMINED = 60
_ROWS_AT_A_TIME = 2_000
_COORDINATE = re.compile(r"\d\.\d{3}|\d°")


def read(text: str, choices: Choices, report: Report) -> Sheet:
    """The text as a grid, with NaN beyond the end of a short line."""
    # One cell of WKT can hold a whole country.
    csv.field_size_limit(max(csv.field_size_limit(), limits.UNPACKED_SIZE.most * limits.MEGABYTE))
    hint = re.match(r'"?sep=(.)"?[^\S\r\n]*(?:\r\n?|\n)', text)
    text = text[hint.end() :] if hint else text
    separator = choices.separator or (hint[1] if hint else _detect_separator(text))
    if len(separator) != 1 or separator in '"\r\n':
        rule = "The separator must be one character, such as a comma or a semicolon"
        raise InputError(f"{rule}, not {separator!r}.")
    report.format, report.separator = Format.TEXT, separator
    if separator == "\t" and _is_lined_up(text):
        text = re.sub(r"\t[\t ]*", "\t", text)
    if '"' not in text and separator != " ":
        return Sheet(_unquoted_grid(text, separator).apply(_as_typed), is_grid=True)
    try:
        cells = _grid(_rows(text, separator, strict=True))
    except csv.Error:
        cells = _grid(_rows(text, separator, strict=False))
        _refuse_open_quote(cells, separator)
    if cells.shape[1] == 1 and not choices.separator and (inner := _inside_quotes(text, cells[0])):
        return read(inner, choices, report)
    _note_swallowed_rows(cells, separator, report)
    return Sheet(cells.apply(_as_typed), is_grid=True)


def _inside_quotes(text: str, lines: pd.Series) -> str | None:
    """A spreadsheet that took each line for one cell saves it in quotation marks."""
    if not text.startswith('"'):
        return None
    inner = "\n".join(lines.fillna(""))
    top = inner[:_CHARACTERS_EXAMINED]
    is_table = any(_score(top, each)[0] for each in SEPARATORS[:-1])
    return inner if is_table and len(inner) < len(text) - 1 else None


def _is_lined_up(text: str) -> bool:
    """Whether tabs were typed until the columns looked straight: every row is full, and yet they differ."""
    if len(text) > _CHARACTERS_EXAMINED:
        return False
    rows = [[cell.strip() for cell in line.rstrip().split("\t")] for line in text.splitlines()]
    rows = [row for row in rows if any(row)]
    is_full = len({sum(map(bool, row)) for row in rows}) == 1 and all(row[0] for row in rows)
    return is_full and len(set(map(len, rows))) > 1


def _unquoted_grid(text: str, separator: str) -> pd.DataFrame:
    """As `_grid`, and several times quicker."""
    text = (text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text).removesuffix("\n")
    limits.ROWS.check(text.count("\n") + 1)
    limits.CELLS.check(text.count(separator))
    lines = pc.split_pattern(pa.array([text.encode(errors="replace")], pa.large_string()), "\n").values
    rows = pc.split_pattern(lines, separator)
    starts, widths = rows.offsets.to_numpy()[:-1], np.diff(rows.offsets)
    check_size(len(rows), widths.max())
    columns = (rows.values.take(pa.array(starts + k, mask=widths <= k)) for k in range(widths.max()))
    arrays = {place: pd.array(column, dtype="str") for place, column in enumerate(columns)}
    return pd.DataFrame(arrays, pd.RangeIndex(1, len(rows) + 1))


def _rows(text: str, separator: str, *, strict: bool) -> Iterator[list[str]]:
    # StringIO would hold four bytes a character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), encoding="utf-8")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _detect_separator(text: str) -> str:
    """The separator under which a row names several fields; then the one that cuts rows most evenly."""
    top = text[:_CHARACTERS_EXAMINED].lstrip("\r\n")
    scores = {separator: _score(top, separator) for separator in SEPARATORS if separator in top}
    # Names have spaces in them, so a space separates only where nothing else does and the rows show it.
    headed = [separator for separator, (names_fields, _) in scores.items() if names_fields]
    is_spaced = headed == [" "] or (list(scores) == [" "] and _ends_in_numbers(top))
    if not is_spaced or scores[" "][1] < 0.8:
        scores.pop(" ", None)
    best = max(scores, key=scores.__getitem__, default="\t")
    return best if best in scores and scores[best] > (False, 0.5) else "\t"


def _ends_in_numbers(top: str) -> bool:
    rows = [row for line in top.splitlines()[1:_ROWS_EXAMINED] if (row := line.split())]
    return bool(rows) and all(len(row) > 1 and all(map(looks_numeric, row[-2:])) for row in rows)


def _score(top: str, separator: str) -> tuple[bool, float]:
    """Whether a row then names several fields, and the share of the rows that have the usual width."""
    filled = (row for row in _rows(top, separator, strict=False) if any(row))
    rows = list(islice(filled, _ROWS_EXAMINED))
    cut = [row for row in rows if len(row) > 1]
    if not cut:
        return False, 0.0
    headings = [row[:30] for row in cut[:15] if not any(map(_COORDINATE.search, row))]
    named = max((sum(bool(fields_named([cell.strip()])) for cell in row) for row in headings), default=0)
    # A lone column of positions or towns has commas inside its cells: "48.1, 17.1" or "Paris, France".
    lone = fields_named(rows[0]) if len(rows[0]) == 1 and len(rows[0][0]) < 20 else set()
    if lone == {"position"} or ("town" in lone and not named):
        return False, 0.0
    return named > 1, max(Counter(map(len, cut)).values()) / len(rows)


def _grid(rows: Iterator[list[str]]) -> pd.DataFrame:
    """Rows are turned into columns a batch at a time, so the cells never all exist as Python strings."""
    columns: list[list[pa.Array]] = []
    count = 0
    while batch := list(islice(rows, _ROWS_AT_A_TIME)):
        width = max(len(columns), *map(len, batch))
        check_size(count + len(batch), width)
        columns += [[pa.nulls(count, pa.large_string())] for _ in range(width - len(columns))]
        for chunks, cells in zip_longest(columns, zip_longest(*batch)):
            chunks.append(pa.array(cells or [None] * len(batch), pa.large_string()))
        count += len(batch)
    arrays = {place: pd.array(pa.concat_arrays(chunks), dtype="str") for place, chunks in enumerate(columns)}
    return pd.DataFrame(arrays, pd.RangeIndex(1, count + 1))


def _refuse_open_quote(cells: pd.DataFrame, separator: str) -> None:
    """A quotation mark that is never closed swallows the rows after it."""
    another_row = f"\n.*{re.escape(separator)}" if cells.shape[1] > 1 else "\n."
    for _, column in cells.items():
        if len(rows := column.index[column.str.contains(another_row)]):
            raise InputError(f"A quotation mark in row {rows[0]} is never closed. Close it or remove it.")


def _note_swallowed_rows(cells: pd.DataFrame, separator: str, report: Report) -> None:
    """Two stray quotation marks make one cell of all the rows between them, and that is valid CSV."""
    whole_row = f"(?:{re.escape(separator)}[^\n]*){{{min(max(cells.shape[1] - 1, 2), 20)}}}[0-9][^\n]*\n"
    for _, column in cells.items():
        broken = column[column.str.contains("\n", regex=False)]
        if len(rows := broken.index[broken.str.contains(whole_row) & ~broken.str.contains(r"[({]")]):
            said = f"A cell in {report.rows(rows)} seems to hold other rows. Look for a stray quotation mark."
            report.note(said, doubt="quotes")


def _as_typed(cells: pd.Series) -> pd.Series:
    """Trim cells, and undo the two ways of keeping text from becoming a formula or a number in Excel."""
    cells = cells.str.strip(INVISIBLE)
    if cells.str.startswith(("'", '="')).any():
        cells = cells.str.replace('^="([^"]*)"$', r"\1", regex=True)
        cells = cells.str.replace(r"^'\s*('*[-=+@])", r"\1", regex=True)
    return cells
