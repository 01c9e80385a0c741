"""The one form that every format is opened into: cells of text under their row numbers."""

import datetime
import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import chain, repeat
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from locopt.common.arrays import Floats
from locopt.common.numerals import INVISIBLE
from locopt.readers import limits
from locopt.readers.report import Report

_UNHEADED = "Column {}"
UNHEADED_FIRST = _UNHEADED.format("A")
_SAMPLE_SIZE = 200
_NUMBER_TYPES = (float, int, np.floating, np.integer, Decimal)


@dataclass(frozen=True)
class Sheet:
    cells: pd.DataFrame
    """Trimmed text, "" where blank. The index is the row number that the user's own program shows."""
    numbers: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The cells that the format stores as numbers, where no decimal mark can be in doubt; NaN for others."""
    shapes: pd.Series | None = None
    crs: str | None = None
    is_grid: bool = False
    """Whether its header, if it has one, is still among its rows. A grid has NaN where a line had ended."""
    _samples: dict[str, list[str]] = field(default_factory=dict, init=False, repr=False, compare=False)

    def take(self, rows: pd.Index) -> Self:
        if len(rows) == len(self.cells):
            return self
        shapes = None if self.shapes is None else self.shapes.loc[rows]
        return type(self)(self.cells.loc[rows], self.numbers.reindex(rows), shapes, self.crs, self.is_grid)

    def stored_numbers(self, column: str) -> Floats:
        if column not in self.numbers:
            return np.full(len(self.cells), np.nan)
        return np.array(self.numbers[column], dtype=np.float64)

    def sample(self, column: str) -> list[str]:
        """Some filled cells from all along the column."""
        if column not in self._samples:
            cells = self.cells[column]
            filled = np.flatnonzero((cells != "").to_numpy())
            self._samples[column] = cells.iloc[filled[:: len(filled) // _SAMPLE_SIZE + 1]].tolist()
        return self._samples[column]

    def mostly(self, column: str, holds: Callable[[str], object]) -> bool:
        sample = self.sample(column)
        return bool(sample) and 2 * sum(bool(holds(cell)) for cell in sample) >= len(sample)


@dataclass(frozen=True)
class Book:
    """A file's sheets, layers or folders by name. None is read until it is opened."""

    sheets: Mapping[str, Callable[[Report, int | None], "Sheet | Book"]]
    """Each opens with a report to write in, and may stop after the given number of rows."""
    together: Callable[[Sequence[str]], Sheet] | None = None
    """Opens several as one, where they need be no more than a way to sort the places, as KML folders are."""


def sheet_of(columns: Mapping[Any, Sequence[Any]], rows: int) -> Sheet:
    """A sheet of values of any type, with rows counted from 1."""
    check_size(rows, len(columns))
    index = pd.RangeIndex(1, rows + 1)
    cells, numbers = {}, {}
    for name, values in columns.items():
        texts, stored = _column(values)
        cells[name] = pd.Series(pd.array(texts, dtype="str"), index).str.strip(INVISIBLE)
        if not np.isnan(stored).all():
            numbers[name] = stored
    return Sheet(pd.DataFrame(cells, index), pd.DataFrame(numbers, index))


def _column(values: Sequence[Any]) -> tuple[pa.Array, Floats]:
    """The values as text, and as numbers where they are stored so."""
    kinds = set(map(type, values))
    if kinds == {str}:
        return _texts(list(values)), np.full(len(values), np.nan)
    objects = np.fromiter(values, object, len(values))
    are_floats = repeat(True) if kinds == {float} else map(isinstance, values, repeat(float))
    is_float = np.fromiter(are_floats, bool, len(values))
    numbers = np.full(len(values), np.nan)
    numbers[is_float] = objects[is_float]
    if any(issubclass(kind, _NUMBER_TYPES) for kind in kinds - {float}):
        numbers[~is_float] = [_number(value) for value in objects[~is_float]]
    # At everyday sizes Arrow writes a float as Python does, and many times faster.
    is_other = ~(is_float & (np.abs(numbers) >= 1e-4) & (np.abs(numbers) < 1e9))
    others = _texts(objects[is_other].tolist())
    return pc.replace_with_mask(pa.array(numbers).cast(pa.large_string()), is_other, others), numbers


def _texts(values: list[Any]) -> pa.Array:
    if set(map(type, values)) == {str}:
        with suppress(UnicodeError):
            return pa.array(values, pa.large_string())
    return pa.array(list(map(_text, values)), pa.large_string())


def layer_of(records: Sequence[Mapping[str, Any]], shapes: Sequence[Any], crs: str | None) -> Sheet:
    """A sheet of features, each with its own properties and a shape or None."""
    keys = list(dict.fromkeys(chain.from_iterable(records)))
    check_size(len(records), len(keys))
    columns = {name: [r.get(key) for r in records] for name, key in zip(distinct(keys), keys, strict=True)}
    return with_shapes(sheet_of(columns, len(records)), shapes, crs)


def with_shapes(sheet: Sheet, shapes: Iterable[Any], crs: str | None) -> Sheet:
    objects = shapes if isinstance(shapes, np.ndarray) else np.fromiter(shapes, object)
    return Sheet(sheet.cells, sheet.numbers, pd.Series(objects, sheet.cells.index, dtype=object), crs)


def check_size(rows: int, columns: int) -> None:
    limits.ROWS.check(rows)
    limits.COLUMNS.check(columns)
    limits.CELLS.check(rows * columns)


def is_unheaded(column: str) -> bool:
    return bool(re.fullmatch(_UNHEADED.format("[A-Z]{1,3}"), column))


def distinct(names: Iterable[str]) -> list[str]:
    """Column names made unique. A column without one is called by its spreadsheet letter."""
    taken: dict[str, int] = {}
    for position, given in enumerate(names):
        name = stem = " ".join(given.split()) or _UNHEADED.format(_letters(position))
        while name in taken:
            taken[stem] += 1
            name = f"{stem} ({taken[stem]})"
        taken[name] = 1
    return list(taken)


def _letters(position: int) -> str:
    return (_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, float):
        # Spreadsheets keep whole numbers as floats, and an id must not gain a ".0".
        return "" if value != value else float.__repr__(value).removesuffix(".0")
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, datetime.date):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, dict | list):
        return _text(json.dumps(value, ensure_ascii=False, default=str))
    return str(value)


def _number(value: Any) -> float:
    is_number = isinstance(value, _NUMBER_TYPES) and not isinstance(value, bool)
    return float(str(value)) if is_number else np.nan
