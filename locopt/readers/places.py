"""Read a layer of places, such as markets or candidates."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from locopt.common.messages import remedy
from locopt.common.wording import counted
from locopt.errors import InputError
from locopt.problem.layers import Column, Layer
from locopt.readers import orders
from locopt.readers.amounts import read_amounts, read_flags
from locopt.readers.choices import ADDRESS_FIELDS, DETECT, Choices, Source
from locopt.readers.contents import open_places
from locopt.readers.formats import name_of
from locopt.readers.layout.columns import Columns, apart_from
from locopt.readers.layout.position_roles import no_position
from locopt.readers.layout.roles import note_on_demand, note_scales, note_unused, take_roles
from locopt.readers.layout.totals import without_totals
from locopt.readers.positions.locate import locate
from locopt.readers.products import read_products
from locopt.readers.report import Report, named, quoted, reporting
from locopt.readers.sheet import Sheet

_OF_ORDERS = ("demand", "product")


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
    ordered = _read_orders(source, choices, products) if choices.demand_sheet and name == "markets" else None
    if ordered:  # those choices were for the other sheet
        kept = {name: each for name, each in choices.columns.items() if name not in _OF_ORDERS}
        choices = replace(choices, columns=kept)
    with reporting(name_of(source), name) as report:
        columns = Columns(open_places(source, choices, report), choices, report, products)
        if ordered:
            columns.chosen |= {"demand": "", "product": ""}
            report.demand_from = ordered.report
        if (way := take_roles(columns, choices, placed=placed)) is None:
            raise report.ask("position", no_position(columns))
        is_summed = orders.are_summed(columns, choices, products)
        sheet = without_totals(columns.sheet, choices, report)
        points, geographic = locate(way, sheet, choices, report, placed=placed)
        own = {"name": read_names(sheet, columns.layer.noun, report), "x": points[:, 0], "y": points[:, 1]}
        own |= _own_columns(sheet, columns, choices, is_summed)
        if columns.layer.amount and not ordered:
            note_on_demand(columns, summed=is_summed)
        note_unused(columns)
        note_scales(columns)
        others = _other_columns(sheet, columns.layer, report).drop(columns=list(own), errors="ignore")
        table = pd.concat([pd.DataFrame(own, sheet.cells.index), others], axis=1)
        table = table.loc[report.good_rows(table.index, skip=choices.skip_bad_rows)]
        if is_summed:
            table = orders.summed(table, sheet, products, report)
        if ordered:
            table = orders.with_demand_of(table, ordered.table, choices, report)
        _refuse_if_no_demand(table, report)
        _note_repeats(table, columns.layer, report)
        return Reading(table.reset_index(drop=True), geographic, tuple(report.notes), report)


def _read_orders(source: Source, choices: Choices, products: Sequence[str]) -> Reading:
    own = {name: column for name, column in choices.columns.items() if name in _OF_ORDERS}
    shared = {name: getattr(choices, name) for name in ("decimal", "encoding", "skip_bad_rows")}
    chosen = Choices(sheet=choices.demand_sheet, columns=own, sum_rows=True, **shared)
    return read_places(source, "markets", chosen, placed=False, products=products)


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


def _own_columns(sheet: Sheet, columns: Columns, choices: Choices, is_summed: bool) -> dict[str, Any]:
    values: dict[str, Any] = {}
    report = columns.report
    for own in columns.layer.columns:
        if (column := report.columns.get(own.name)) is None:
            continue
        if own.lenient and own.name not in columns.chosen and not _is_usable(sheet, own, choices, report):
            del report.columns[own.name]
        else:
            # An order line may be a return.
            declared = own._replace(signed=True) if is_summed and own.name == "demand" else own
            values[own.name] = _read_column(sheet, declared, column, choices, report)
    if products := read_products(sheet, report.products, choices, report):
        return {"demand": sum(products.values())} | values | products
    return {"demand": np.ones(len(sheet.cells))} | values if columns.layer.amount else values


def _refuse_if_no_demand(table: pd.DataFrame, report: Report) -> None:
    if "demand" in report.columns and not report.products and (table["demand"] == 0).all():
        raise InputError(
            f"The demand in {named([report.columns['demand']])} is zero in {report.rows(table.index)}. "
            + report.choose("Fill it in, or choose another column", "demand")
        )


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


def _other_columns(sheet: Sheet, layer: Layer, report: Report) -> pd.DataFrame:
    """The columns whose content is not in the table already."""
    used = {column for name, column in report.columns.items() if name not in ADDRESS_FIELDS}
    others = sheet.cells[[column for column in sheet.cells if column not in used | set(report.other_roles)]]
    own = ("name", "x", "y", *(column.name for column in layer.file_columns))
    return others.rename(columns=apart_from(own, others))


def _note_repeats(table: pd.DataFrame, layer: Layer, report: Report) -> None:
    """The sizes of a site, and the products of a supplier, are meant to share a name and a position."""
    word = report.row_word
    kinds = [name for name in ("option", "product") if name in table and name in report.columns]
    same_name = table.duplicated(["name", *kinds])
    same_place = pd.Series(table["x"] + 1j * table["y"]).duplicated() & table["x"].notna()
    same_place &= same_name | ~table["name"].duplicated() if kinds else True
    said = []
    if same_name.any():
        examples = named(list(table["name"][same_name].unique()[:3]))
        count = counted(int(same_name.sum()), word)
        said.append(f"An earlier name, such as {examples}, is repeated in {count}; all were kept.")
    if same_place.any():
        count, rows = counted(int(same_place.sum()), word), report.rows(table.index[same_place], most=5)
        said.append(f"An earlier position is repeated in {count} ({rows}); all were kept.")
    could_sum = said and layer.name == "markets"
    if could_sum and (markets := len(table.drop_duplicates(orders.keys(report)))) < len(table):
        advice = f" If they are order lines, sum the {len(table):,} rows into {counted(markets, 'market')}"
        report.note(said.pop() + remedy(advice, "sum_rows"), doubt="sum_rows")
    for sentence in said:
        report.note(sentence)
