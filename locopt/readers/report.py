"""The account of one reading: what was detected, what was assumed, and which rows cannot be used."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
import pandas as pd

from locopt.common.messages import joined, remedy, said_by
from locopt.common.wording import counted, some_of
from locopt.errors import InputError, listing
from locopt.world.gazetteer.store import Town

_LONGEST_QUOTE = 60
_MOST_FAULTS_SPELLED_OUT = 20


class Format(StrEnum):
    TEXT = "Text"
    WORKBOOK = "Workbook"
    FRAME = "Data frame"
    GEOJSON = "GeoJSON"
    KML = "KML"
    SHAPEFILE = "Shapefile"
    GEOPACKAGE = "GeoPackage"
    OPENSTREETMAP = "OpenStreetMap"


@dataclass(frozen=True)
class TownQuestion:
    """A name that is unknown, or that several towns bear."""

    label: str
    """The key that settles it in `Choices.towns`: the town's cell, with its state and country."""
    name: str
    country: str | None
    """The country that it is, or probably is, in."""
    rows: tuple[int, ...]
    options: tuple[Town, ...]
    taken: Town | None
    """The option that clearly outweighs the others, if one does."""


@dataclass
class Report:
    """Filled in as a reading proceeds, so it tells how far a failed one got."""

    file: str
    format: Format | None = None
    row_word: str = "row"
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header_row: int | None = None
    decimal: str | None = None
    crs: str | None = None
    has_shapes: bool = False
    first_rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    columns: dict[str, str] = field(default_factory=dict)
    products: list[str] = field(default_factory=list)
    """The columns that hold the demand for products, which no field may take."""
    notes: list[str] = field(default_factory=list)
    doubts: dict[str, list[str]] = field(default_factory=dict)
    """The attributes of `Choices`, and the fields, that a person should look at, each with its notes."""
    bad_rows: dict[int, str] = field(default_factory=dict)
    skipped: str = ""
    """The note that says that the bad rows were left out."""
    towns: list[TownQuestion] = field(default_factory=list)

    def note(self, sentence: str, *, doubt: str | None = None) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)
            if doubt:
                self.doubts.setdefault(doubt, []).append(sentence)

    def ask(self, doubt: str, question: str) -> InputError:
        """The error to raise when reading cannot go on without a choice."""
        self.doubts.setdefault(doubt, [])
        return InputError(question)

    def reject(self, cells: pd.Series, fault: str) -> None:
        """Mark these cells' rows as bad. The fault follows each cell's column and text."""
        column = quoted(str(cells.name))
        for row, text in zip(cells.index.tolist(), cells.tolist(), strict=True):
            said = f"holds {quoted(text)}, {fault}" if text else "is empty"
            self.reject_rows([row], f"{column} {said}")

    def reject_rows(self, rows: Iterable[int], fault: str) -> None:
        for row in rows:
            earlier = self.bad_rows.get(row)
            self.bad_rows[row] = f"{earlier}; {fault}" if earlier else fault

    def rows(self, numbers: Iterable[int], *, most: int = 12) -> str:
        """For example "row 4" or "rows 4, 7–9"."""
        ordered = np.unique(np.fromiter(numbers, dtype=np.int64))
        starts = ordered[np.diff(ordered, prepend=-2) > 1]
        ends = ordered[np.diff(ordered, append=ordered[-1] + 2) > 1]
        spans = [str(a) if a == b else f"{a}–{b}" for a, b in zip(starts[:most], ends[:most], strict=True)]
        rest = f" and {(ordered >= starts[most]).sum():,} more" if len(starts) > most else ""
        return f"{self.row_word}{'s' if len(ordered) > 1 else ''} {', '.join(spans)}{rest}"

    def good_rows(self, rows: pd.Index, *, skip: bool) -> pd.Index:
        """The rows to keep. Bad rows are refused all together, unless they may be skipped."""
        if not self.bad_rows:
            return rows
        good, bad = rows.difference(list(self.bad_rows)), sorted(self.bad_rows)
        if good.empty:
            self.doubts.setdefault("every_row", [])
        if good.empty or not skip:
            raise InputError(self._refusal(bad, can_skip=not good.empty))
        why = self.bad_rows[bad[0]] if len(bad) == 1 else f"in the first, {self.bad_rows[bad[0]]}"
        self.skipped = f"Left out {counted(len(bad), f'bad {self.row_word}')} ({self.rows(bad)}): {why}."
        self.note(self.skipped)
        return good

    def _refusal(self, bad: Sequence[int], *, can_skip: bool) -> str:
        faults = [f"{self.row_word} {row}: {self.bad_rows[row]}." for row in bad[:_MOST_FAULTS_SPELLED_OUT]]
        lines = [listing(f"{counted(len(bad), self.row_word)} cannot be used", faults)]
        if rest := bad[_MOST_FAULTS_SPELLED_OUT:]:
            lines.append(f"- and {self.rows(rest, most=200)}.")
        them = "it" if len(bad) == 1 else "them"
        other_way = remedy(f"go on without {them}", "skip_bad_rows")
        if not can_skip:
            other_way = remedy("check which column is which", "column", "FIELD=NAME")
        return joined("\n", [*lines, f"Correct {them} in the file, or " + other_way])


class ReadError(InputError):
    """A source cannot be read as it is. The report says how far reading got."""

    def __init__(self, message: str, report: Report) -> None:
        super().__init__(message)
        self.report = report

    def __reduce__(self) -> tuple[type["ReadError"], tuple[str, Report]]:
        return ReadError, (said_by(self), self.report)


@contextmanager
def reporting(file: str) -> Iterator[Report]:
    """A new report. Any refusal inside the block leaves with it, and with the file's name."""
    report = Report(file)
    try:
        yield report
    except InputError as error:
        sheet = f", {quoted(report.sheet)}" if report.sheet and len(report.sheets) > 1 else ""
        raise ReadError(f"{file}{sheet}: " + said_by(error), report) from error


def quoted(text: str) -> str:
    text = " ".join(text[: 2 * _LONGEST_QUOTE].split())
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[:_LONGEST_QUOTE]}…"'


def named(texts: Sequence[str], *, most: int = 6) -> str:
    """The first few texts in quotes, and how many more there are."""
    return some_of(list(map(quoted, texts)), most)
