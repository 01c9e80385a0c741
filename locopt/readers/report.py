"""The record of one reading: what was detected, what was assumed, and which rows cannot be used."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
import pandas as pd

from locopt.common.messages import Message, joined, remedy, said_by
from locopt.common.wording import counted, some_of
from locopt.errors import InputError, listing
from locopt.problem.layers import layers_beside_demand
from locopt.world.gazetteer.store import Town

_LONGEST_QUOTE = 60
_MOST_FAULTS_SPELLED_OUT = 20


class Format(StrEnum):
    TEXT = "Text"
    WORKBOOK = "Workbook"
    FRAME = "Data frame"
    GEOJSON = "GeoJSON"
    ESRI_JSON = "Esri JSON"
    PARQUET = "Parquet"
    KML = "KML"
    SHAPEFILE = "Shapefile"
    GEOPACKAGE = "GeoPackage"
    OPENSTREETMAP = "OpenStreetMap"


@dataclass(frozen=True)
class TownQuestion:
    """A town or a postcode that is unknown, has namesakes, or disagrees with the rest of its address."""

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
    subject: str = "markets"
    """The input that it is read as: a layer's name, "distances" or "network"."""
    format: Format | None = None
    row_word: str = "row"
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header_row: int | None = None
    decimal: str | None = None
    crs: str | None = None
    country: str | None = None
    has_shapes: bool = False
    first_rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    columns: dict[str, str] = field(default_factory=dict)
    products: list[str] = field(default_factory=list)
    """The columns that hold the demand for products, which no field may take."""
    other_roles: dict[str, str] = field(default_factory=dict)
    """In words, what became of the columns that no field took and that are not simply carried along."""
    summed_into: pd.Series = field(default_factory=pd.Series)
    """For each order line, the name of its market."""
    demand_from: "Report | None" = None
    """The reading of another sheet, which gave these markets their demand."""
    used: pd.Index | None = None
    """The rows that were used, or could have been but for the bad ones."""
    left_out: dict[int, str] = field(default_factory=dict)
    """What each row is that holds no data, such as "a title"."""
    facts: list[str] = field(default_factory=list)
    """What was found beyond doubt. Only the account tells it."""
    notes: list[str] = field(default_factory=list)
    """What was assumed, skipped or looks suspicious. Every plan repeats it."""
    doubts: dict[str, list[str]] = field(default_factory=dict)
    """The attributes of `Choices`, and the fields, that a person should look at, each with its notes."""
    bad_rows: dict[int, str] = field(default_factory=dict)
    skipped: str = ""
    """The note that says that the bad rows were left out."""
    towns: list[TownQuestion] = field(default_factory=list)
    settled: set[str] = field(default_factory=set)
    """The keys of `Choices.towns` that placed a row."""

    @property
    def title(self) -> str:
        """The file's name, with the sheet's if it has several."""
        return f"{self.file}, {quoted(self.sheet)}" if self.sheet and len(self.sheets) > 1 else self.file

    def note(self, sentence: str, *, doubt: str | None = None) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)
            if doubt:
                self.doubts.setdefault(doubt, []).append(sentence)

    def tell(self, sentence: str) -> None:
        if sentence not in self.facts:
            self.facts.append(sentence)

    def leave_out(self, rows: Iterable[int], what: str) -> None:
        for row in rows:
            self.left_out[row] = what
            self.bad_rows.pop(row, None)

    def choose(self, words: str, field: str) -> Message:
        """The end of a sentence that asks for the field's column to be chosen."""
        if self.subject == "markets" and field == "demand":
            return remedy(words, "demand_column", "NAME")
        return remedy(words, "column", self.column_option(field))

    def column_option(self, field: str) -> str:
        is_beside = any(layer.name == self.subject for layer in layers_beside_demand())
        return f"{self.subject}.{field}=NAME" if is_beside else f"{field}=NAME"

    def choose_sheet(self, words: str) -> Message:
        is_main = self.subject in ("markets", "districts")
        return remedy(words, "sheet", "NAME" if is_main else f"{self.subject}=NAME")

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
            self.bad_rows[row] = joined("; ", [earlier, fault]) if earlier else fault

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
            self.used = rows
            return rows
        good, bad = rows.difference(list(self.bad_rows)), sorted(self.bad_rows)
        self.used = good
        if good.empty:
            self.doubts.setdefault("every_row", [])
        if good.empty or not skip:
            raise InputError(self._refusal(can_skip=not good.empty))
        why = self.bad_rows[bad[0]] if len(bad) == 1 else "in the first, " + self.bad_rows[bad[0]]
        self.skipped = (
            f"Left out {counted(len(bad), f'bad {self.row_word}')} ({self.rows(bad)}): " + why + "."
        )
        self.note(self.skipped)
        return good

    def faults(self) -> dict[str, list[int]]:
        """The bad rows under each fault, so that one which many rows share is told once."""
        rows: dict[str, list[int]] = {}
        for row, fault in sorted(self.bad_rows.items()):
            rows.setdefault(fault, []).append(row)
        return rows

    def _refusal(self, *, can_skip: bool) -> str:
        faults = list(self.faults().items())
        spelled = [f"{self.rows(rows)}: " + fault + "." for fault, rows in faults[:_MOST_FAULTS_SPELLED_OUT]]
        lines = [listing(f"{counted(len(self.bad_rows), self.row_word)} cannot be used", spelled)]
        if rest := [row for _, rows in faults[_MOST_FAULTS_SPELLED_OUT:] for row in rows]:
            lines.append(f"- and {self.rows(rest, most=200)}.")
        them = "it" if len(self.bad_rows) == 1 else "them"
        other_way = remedy(f"go on without {them}", "skip_bad_rows")
        if not can_skip:
            other_way = self.choose("check which column is which", "FIELD")
        return joined("\n", [*lines, f"Correct {them} in the file, or " + other_way])


class ReadError(InputError):
    """A source cannot be read as it is. The report says how far reading got."""

    def __init__(self, message: str, report: Report) -> None:
        super().__init__(message)
        self.report = report

    def __reduce__(self) -> tuple[type["ReadError"], tuple[str, Report]]:
        return ReadError, (said_by(self), self.report)


_COLLECTED: ContextVar[list[Report] | None] = ContextVar("reports", default=None)


@contextmanager
def collecting() -> Iterator[list[Report]]:
    """The report of each reading that begins inside the block, whether or not it is refused."""
    reports: list[Report] = []
    token = _COLLECTED.set(reports)
    try:
        yield reports
    finally:
        _COLLECTED.reset(token)


@contextmanager
def reporting(file: str, subject: str = "markets") -> Iterator[Report]:
    """A new report. Any refusal inside the block leaves with it, and with the file's name."""
    report = Report(file, subject)
    if (collected := _COLLECTED.get()) is not None:
        collected.append(report)
    try:
        yield report
    except InputError as error:
        raise ReadError(f"{report.title}: " + said_by(error), report) from error


def quoted(text: str) -> str:
    text = " ".join(text[: 2 * _LONGEST_QUOTE].split())
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[:_LONGEST_QUOTE]}…"'


def named(texts: Sequence[str], *, most: int = 6) -> str:
    """The first few texts in quotes, and how many more there are."""
    return some_of(list(map(quoted, texts)), most)
