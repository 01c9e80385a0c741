"""Read a layer of places, such as markets or candidates."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from locopt.common.wording import counted
from locopt.errors import InputError
from locopt.problem.layers import LAYERS, Column, Layer
from locopt.readers.amounts import read_amounts, read_flags
from locopt.readers.choices import DETECT, Choices, Source
from locopt.readers.columns import Columns, apart_from, choose_column
from locopt.readers.formats import name_of, open_sheet
from locopt.readers.position_columns import take_position_columns
from locopt.readers.positions import locate, locate_where_given
from locopt.readers.products import read_products
from locopt.readers.report import Report, named, quoted, reporting
from locopt.readers.sheet import Sheet
from locopt.readers.totals import without_totals
from locopt.readers.vocabulary import likeness

NO_DEMAND_NAMED = "No column is named as demand"
"""How the note begins that no longer holds once suppliers name the columns of products."""


@dataclass(frozen=True, eq=False)
class Reading:
    table: pd.DataFrame
    """`name`, `x`, `y`, the layer's own columns, and then the user's other columns as text."""
    geographic: bool
    """Whether `x` and `y` are longitude and latitude in WGS84."""
    notes: tuple[str, ...]
    """Everything that was assumed, skipped or looks suspicious."""
    report: Report = field(repr=False)

    @property
    def has_coordinates(self) -> bool:
        """False for a list of names alone, where `geographic` means nothing."""
        return bool(self.table["x"].notna().any())


def read_places(
    source: Source,
    name: str = "markets",
    choices: Choices = DETECT,
    *,
    placed: bool = True,
    products: Sequence[str] = (),
) -> Reading:
    """Read a table of places from a path, an upload or a data frame, or raise `ReadError`.

    Where a matrix gives the distances, places need not be `placed`: a row without coordinates then has
    NaN for them, and towns are looked up only if their column is chosen. `products` are those that the
    suppliers name: their columns are read as amounts.
    """
    layer = LAYERS[name]
    with reporting(name_of(source)) as report:
        sheet = open_sheet(source, choices, report, wanted=name)
        columns = Columns(sheet, choices, report, products)
        way = _take_columns(sheet, columns, layer, choices, report, placed)
        sheet = without_totals(sheet, choices, report)
        points, geographic = (locate if placed else locate_where_given)(way, sheet, choices, report)
        own = {"name": read_names(sheet, layer.noun, report), "x": points[:, 0], "y": points[:, 1]}
        own |= _own_columns(sheet, columns, layer, choices, report)
        table = pd.DataFrame(own, sheet.cells.index)
        others = _other_columns(sheet, layer, report).drop(columns=list(own), errors="ignore")
        table = pd.concat([table, others], axis=1)
        table = table.loc[report.good_rows(table.index, skip=choices.skip_bad_rows)]
        _note_repeats(table, report)
        return Reading(table.reset_index(drop=True), geographic, tuple(report.notes), report)


def read_names(sheet: Sheet, noun: str, report: Report) -> pd.Series:
    """The name column, with a name such as "Market 3" made up for each row that has none."""
    column = report.columns.get("name")
    names = sheet.cells[column] if column else pd.Series("", sheet.cells.index, dtype="str")
    is_blank = names == ""
    if not is_blank.any():
        return names
    if column and not is_blank.all():
        report.note(f"Names were made up where there were none ({report.rows(names.index[is_blank])}).")
    numbers = pd.Series(np.arange(1, len(names) + 1), names.index).astype("str")
    return names.mask(is_blank, f"{noun} " + numbers)


def _take_columns(
    sheet: Sheet, columns: Columns, layer: Layer, choices: Choices, report: Report, placed: bool
) -> str:
    """Take every column that can be told, even if the position cannot: the review shows them."""
    try:
        return take_position_columns(sheet, columns, choices, report, placed=placed)
    finally:
        # "Minimum capacity" and "Closing cost" must be claimed before "capacity" and "cost" can take them.
        for name in (
            *sorted(_own_fields(layer), key=lambda name: name not in ("min_load", "closing_cost")),
            "name",
        ):
            columns.take(name)
        if "name" not in report.columns | columns.chosen:
            columns.take_labels(any_kind=not placed)


def _own_fields(layer: Layer) -> list[str]:
    return [column.name for column in layer.file_columns]


def _own_columns(
    sheet: Sheet, columns: Columns, layer: Layer, choices: Choices, report: Report
) -> dict[str, Any]:
    values: dict[str, Any] = {}
    products = read_products(sheet, report.products, choices, report)
    for own in layer.file_columns:
        name, column = own.name, report.columns.get(own.name)
        if (
            column
            and own.lenient
            and name not in columns.chosen
            and not _is_usable(sheet, own, choices, report)
        ):
            del report.columns[name]
        elif column:
            values[name] = _read_column(sheet, own, column, choices, report)
            if name == "demand" and not products:
                _note_if_guessed(column, columns, report)
        elif name == "demand" and not products:
            values[name] = np.ones(len(sheet.cells))
            _note_no_demand(columns, layer, report)
    _note_unused(columns, layer, report)
    if products:
        _note_other_amounts(columns, report)
        return {"demand": sum(products.values())} | values | products
    if "demand" in values and (values["demand"] == 0).all():
        raise InputError(
            f"The demand in {named([report.columns['demand']])} is zero in {report.rows(sheet.cells.index)}. "
            + choose_column("Fill it in, or choose another column", "demand")
        )
    return values


def _read_column(sheet: Sheet, own: Column, column: str, choices: Choices, report: Report) -> Any:
    if own.is_text:
        return sheet.cells[column].mask(sheet.cells[column] == "")
    if own.is_switch:
        return read_flags(sheet, column, report)
    return read_amounts(sheet, column, choices, report, required=own.name == "demand", signed=own.signed)


def _is_usable(sheet: Sheet, own: Column, choices: Choices, report: Report) -> bool:
    """Whether every cell of a lenient column can be read. If not, it is only carried along, with a note."""
    column, trial = report.columns[own.name], Report(report.file, separator=report.separator)
    _read_column(sheet, own, column, choices, trial)
    if trial.bad_rows:
        kind = "yes or no" if own.is_switch else "a number" if own.signed else "a number, zero or more"
        rows = report.rows(trial.bad_rows)
        said = f"{quoted(column)} is only carried along, because it is not {kind} in {rows}."
        report.note(f"{said} Mend that if it is meant as {quoted(own.label.lower())}.", doubt=own.name)
    return not trial.bad_rows


def _note_unused(columns: Columns, layer: Layer, report: Report) -> None:
    """Amounts that may be meant as a supplier's limit or price, or as one of a site's lenient columns."""
    for own in (each for each in layer.file_columns if not each.is_text and each.name not in report.columns):
        if layer.has_lanes:
            unused = columns.spare_numbers()
        else:
            unused = columns.loosely_named(own.name) if own.lenient and own.name not in report.doubts else []
        if unused and own.name not in columns.chosen:
            said = f"There is no column for {quoted(own.label.lower())}. "
            report.note(
                said + choose_column(f"If it is in {named(unused)}, choose that column", own.name),
                doubt=own.name,
            )


def _note_other_amounts(columns: Columns, report: Report) -> None:
    if "demand" not in report.columns and (spare := columns.spare_numbers()):
        said = f"The demand is the sum of {named(report.products)}."
        report.note(f"{said} No supplier has {named(spare)} as its product, so that is no part of it.")


def _note_if_guessed(column: str, columns: Columns, report: Report) -> None:
    """Beds or population stand for demand only as a guess, where the file has other amounts too."""
    rank = likeness(column, "demand")
    if "demand" in columns.chosen or "demand" in report.doubts or not rank or rank.tier == 0:
        return
    if spare := [other for other in columns.spare_numbers() if other != column]:
        report.note(
            f"The demand was read from {quoted(column)}. "
            + choose_column(f"If it is in {named(spare, most=3)}, choose that column", "demand")
        )


def _note_no_demand(columns: Columns, layer: Layer, report: Report) -> None:
    each = f"each {layer.noun.lower()} counts as 1"
    if "demand" in columns.chosen:
        report.note(f"No demand column was chosen, so {each}.")
    elif spare := columns.spare_numbers():
        report.note(
            f"{NO_DEMAND_NAMED}, so {each}. "
            + choose_column(f"If the demand is in {named(spare)}, choose that column", "demand"),
            doubt="demand",
        )
    else:
        report.note(f"There is no demand column, so {each}.")


def _other_columns(sheet: Sheet, layer: Layer, report: Report) -> pd.DataFrame:
    """The columns whose content is not in the table already."""
    used = {column for name, column in report.columns.items() if name not in ("town", "country", "state")}
    others = sheet.cells[[column for column in sheet.cells if column not in used]]
    return others.rename(columns=apart_from(("name", "x", "y", *_own_fields(layer)), others))


def _note_repeats(table: pd.DataFrame, report: Report) -> None:
    """The sizes of a site, and the products of a supplier, are meant to share a name and a position."""
    word, kinds = report.row_word, [name for name in ("option", "product") if name in report.columns]
    if (same_name := table.duplicated(["name", *kinds])).any():
        examples = named(list(table["name"][same_name].unique()[:3]))
        count = counted(int(same_name.sum()), word)
        report.note(f"An earlier name, such as {examples}, is repeated in {count}; all were kept.")
    same_place = pd.Series(table["x"] + 1j * table["y"]).duplicated() & table["x"].notna()
    if (same_place := same_place & (same_name | ~table["name"].duplicated() if kinds else True)).any():
        count, rows = counted(int(same_place.sum()), word), report.rows(table.index[same_place], most=5)
        report.note(f"An earlier position is repeated in {count} ({rows}); all were kept.")
