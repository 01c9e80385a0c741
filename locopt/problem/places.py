"""Checking a table of places, with every fault gathered into one error."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from locopt.errors import InputError, listing
from locopt.geometry.sphere import unwrap
from locopt.problem.layers import Column, Layer, all_columns


def checked_places(
    given: pd.DataFrame, layer: Layer, geographic: bool, *, placed: bool = True
) -> pd.DataFrame:
    """A copy with text names and float numbers. Unless it must be `placed`, coordinates may be blank."""
    table = pd.DataFrame(given).reset_index(drop=True)
    kind, plural, with_demand = layer.noun, layer.title.lower(), layer.amount is not None
    if table.empty:
        raise InputError(f"There are no {plural}. Add at least one.")
    if not placed and "x" not in table and "y" not in table:
        table = table.assign(x=np.nan, y=np.nan)
    required = ("x", "y", "demand") if with_demand else ("x", "y")
    if missing := [column for column in required if column not in table]:
        raise InputError(f"The {plural} have no column {' or '.join(missing)}. Add it, or use read_problem.")
    table.insert(0, "name", _names(table, kind))
    own = [column for column in layer.file_columns if column.name in table and column.name not in required]
    faults: list[str] = []
    for column in (*(Column(name, name) for name in required), *own):
        may_be_blank = column in own or (column.name != "demand" and not placed)
        cells, found = _checked_column(table, column, geographic, may_be_blank)
        if not (found and column.lenient):
            table[column.name] = cells
            faults += found
    if faults:
        raise InputError(listing(f"The {plural} cannot be used", faults))
    if with_demand and not table["demand"].any():
        raise InputError(
            f"Every {kind.lower()}'s demand is zero (rows 1 to {len(table)}). Give at least one a demand."
        )
    if geographic:
        table["x"] = unwrap(table["x"].to_numpy(), 0.0)
    return table


def unusable_columns(table: pd.DataFrame, layer: Layer) -> dict[str, str]:
    """The lenient columns of a checked table that are only carried along, each with its first fault."""
    lenient = (column for column in layer.columns if column.lenient and column.name in table)
    found = {column.name: _checked_column(table, column, False, True)[1] for column in lenient}
    return {name: faults[0] for name, faults in found.items() if faults}


def _checked_column(
    table: pd.DataFrame, column: Column, geographic: bool, may_be_blank: bool
) -> tuple[pd.Series, list[str]]:
    cells = table[column.name]
    if column.is_text:
        texts = cells.astype("str").str.strip()
        return texts.mask(texts == ""), []
    if not column.is_switch:
        numbers = pd.to_numeric(cells, errors="coerce").astype(np.float64)
        return numbers, list(_faults(table, column, numbers, geographic, may_be_blank))
    flags = cells.astype(object).where(cells.notna(), False)
    return flags.astype(bool), [
        f"row {row + 1} ({table['name'][row]}): {column.name} is {flags[row]}. Make it true or false."
        for row in np.flatnonzero(~flags.isin([True, False]))
    ]


def same_places(one: pd.DataFrame, other: pd.DataFrame, products: Sequence[str] = ()) -> bool:
    """Whether two tables agree in all that a solver reads."""
    return one.index.equals(other.index) and all(
        column in one and column in other and one[column].equals(other[column])
        for column in ("name", "x", "y", *all_columns(), *products)
        if column in one or column in other
    )


def _names(table: pd.DataFrame, kind: str) -> pd.Series:
    names = table.pop("name").astype("str") if "name" in table else pd.Series(index=table.index, dtype="str")
    if names.isna().any():
        names = names.fillna(f"{kind} " + pd.Series(table.index + 1).astype("str"))
    return names


def _faults(
    table: pd.DataFrame, declared: Column, numbers: pd.Series, geographic: bool, optional: bool
) -> Iterator[str]:
    column, low, high, rule = declared.name, 0.0, 1e100, "a number, zero or more"
    if column in ("x", "y") or declared.signed:
        low, rule = -high, "a number"
    if geographic and column in ("x", "y"):
        word, high = ("longitude", 720.0) if column == "x" else ("latitude", 90.0)
        low, rule = -high, f"a {word} in degrees"
    blank = table[column].isna()
    for row in np.flatnonzero(~numbers.between(low, high) & ~(blank & optional)):
        value = "blank" if blank[row] else table[column][row]
        yield f"row {row + 1} ({table['name'][row]}): {column} is {value}. Make it {rule}."
