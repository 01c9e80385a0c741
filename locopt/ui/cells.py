"""Numbers in an editable table. Its cells hold text, since its own number cells drop the comma of 12,5."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from locopt.common.numerals import proved_mark, read_number, remark, unit_of
from locopt.common.wording import figure, some_of
from locopt.problem.layers import LAYERS, all_columns


@dataclass(frozen=True)
class Entries:
    """What was typed or pasted into one column in one go."""

    values: dict[str, float]
    """By their text. Those that were refused are missing."""
    said: list[str]


@dataclass(frozen=True)
class NumberCells:
    label: str
    least: float = 0
    most: float = math.inf
    is_coordinate: bool = False

    def texts(self, values: pd.Series) -> pd.Series:
        written = "{:.10g}".format if self.is_coordinate else lambda value: figure(value, 12)
        return values.map(written, na_action="ignore").astype("str")

    def read(self, texts: Collection[str]) -> Entries:
        """As a column of a file is read: together, so that one entry may settle another's decimal mark."""
        mark = proved_mark(texts)
        numbers = {text: value for text in texts if (value := read_number(text, mark or ".")) is not None}
        mixed = len({unit_of(text) for text in numbers} - {""}) > 1
        faults = {
            "Write a number, such as 1500 or 12.5": [text for text in texts if text not in numbers],
            "Write them all in one unit": [text for text in numbers if mixed and unit_of(text)],
            f"It must be {self._range()}": [
                text for text, value in numbers.items() if not self.least <= value <= self.most
            ],
        }
        refused = {text for listed in faults.values() for text in listed}
        values = {text: value for text, value in numbers.items() if text not in refused}
        said = [
            f"{self.label}: {some_of([_quoted(text) for text in listed], 5)} cannot be used. {advice}."
            for advice, listed in faults.items()
            if listed
        ]
        doubtful = (text for text in values if mark is None and ("," in text or not self.is_coordinate))
        if doubt := next(filter(None, map(remark, doubtful)), None):
            said.append(f"{self.label}: {doubt}")
        return Entries(values, said)

    def _range(self) -> str:
        return f"{self.least:g} or more" if self.most == math.inf else f"from {self.least:g} to {self.most:g}"


def number_cells(column: str, layer: str, geographic: bool) -> NumberCells:
    if column == "y" and geographic:
        return NumberCells("Latitude", -90, 90, is_coordinate=True)
    if column in ("x", "y"):
        return NumberCells("Longitude" if geographic else column, -math.inf, is_coordinate=True)
    known = {each.name: each for each in (*all_columns().values(), *LAYERS[layer].columns)}
    if column not in known:
        return NumberCells(column, -math.inf)
    return NumberCells(known[column].label, -math.inf if known[column].signed else 0)


def _quoted(text: str) -> str:
    return f'"{text.strip()[:30]}"'
