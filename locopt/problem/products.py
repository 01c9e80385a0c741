"""Products: the columns of the markets that the suppliers name, and whose sum is the demand."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from locopt.common.wording import some_of, together
from locopt.errors import InputError, listing

_RESERVED = ("name", "x", "y", "demand")
_SERIAL = re.compile(r"(.*\D)\d{1,2}|(.+[\W_])\w")  # as in "Product 4" or "demand_b"


class WithProducts(NamedTuple):
    markets: pd.DataFrame
    suppliers: pd.DataFrame
    """Each `product` is spelt as its column is."""
    products: tuple[str, ...]
    notes: tuple[str, ...]


def named_products(suppliers: pd.DataFrame | None) -> list[str]:
    return (
        []
        if suppliers is None or "product" not in suppliers
        else list(suppliers["product"].dropna().unique())
    )


def column_of(product: str, columns: Iterable[object]) -> str | None:
    """The column of that name, or else the only one that differs from it in case and spacing alone."""
    alike = [column for column in columns if isinstance(column, str) and _plain(column) == _plain(product)]
    return product if product in alike else alike[0] if len(alike) == 1 else None


def product_columns(named: Sequence[str], columns: Iterable[object]) -> list[str]:
    """Those that are named, and the rest of their series: beside "Product 1", "Product 4" is one too."""
    texts = [column for column in columns if isinstance(column, str) and column not in _RESERVED]
    found = {column_of(product, texts) for product in named}
    stems = {_stem(column) for column in found if column} - {None}
    return [column for column in texts if column in found or _stem(column) in stems]


def with_products(markets: pd.DataFrame, suppliers: pd.DataFrame) -> WithProducts:
    """The markets, with a float for each product and their sum as the `demand`."""
    markets, named = pd.DataFrame(markets).reset_index(drop=True), named_products(suppliers)
    if not named or markets.empty:
        return WithProducts(markets, suppliers, (), ())
    if set(map(_plain, named)) == {"demand"}:
        product = suppliers["product"].mask(suppliers["product"].notna(), "demand")
        return WithProducts(markets, suppliers.assign(product=product), ("demand",), ())
    products = product_columns(named, markets)
    spelt = {product: column_of(product, products) for product in named}
    if unknown := [product for product, column in spelt.items() if column is None]:
        raise _no_column(unknown[0], markets, suppliers)
    products = [each for each in products if each in spelt.values() or _numbers(markets[each]) is not None]
    amounts = _checked_amounts(markets, products)
    stated = _numbers(markets["demand"]) if "demand" in markets else None
    if stated is not None:
        _refuse_blank(markets, products, stated)
        amounts = amounts.join(_rest_of_demand(markets.drop(columns=products), stated - amounts.sum(axis=1)))
    amounts = amounts[[column for column in markets if column in amounts]]
    total, notes = amounts.sum(axis=1), []
    if unnamed := [f'"{product}"' for product in amounts if product not in spelt.values()]:
        said = f"The demand includes {together(unnamed)}, which no supplier names as its product."
        notes.append(f"{said} If that is no product, take the column out.")
    if stated is not None and not np.allclose(stated, total, rtol=1e-9, atol=0):
        listed = together([f'"{product}"' for product in amounts])
        notes.append(f"Each market's demand is the sum of {listed}, in place of the demand that it had.")
    suppliers = suppliers.assign(product=suppliers["product"].map(spelt).astype("str"))
    return WithProducts(markets.assign(**amounts, demand=total), suppliers, tuple(amounts), tuple(notes))


def _plain(name: str) -> str:
    return " ".join(name.casefold().split())


def _stem(column: str) -> str | None:
    serial = _SERIAL.fullmatch(_plain(column))
    return serial and (serial[1] or serial[2])


def _numbers(cells: pd.Series) -> pd.Series | None:
    """With 0 for a blank. None unless every other cell is an amount."""
    numbers = pd.to_numeric(cells.mask(_is_blank(cells), None), errors="coerce").astype(np.float64)
    return numbers.fillna(0.0) if (numbers.between(0, 1e100) | _is_blank(cells)).all() else None


def _is_blank(cells: pd.Series) -> pd.Series:
    return cells.isna() | (cells == "")


def _row(markets: pd.DataFrame, row: int) -> str:
    return f"row {row + 1}" + (f" ({markets['name'][row]})" if "name" in markets else "")


def _checked_amounts(markets: pd.DataFrame, products: Sequence[str]) -> pd.DataFrame:
    amounts = {product: _numbers(markets[product]) for product in products}
    faults = [
        f"{_row(markets, row)}: {product} is {cell}. Make it a number, zero or more."
        for product in (product for product, numbers in amounts.items() if numbers is None)
        for row, cell in markets[product][~_is_blank(markets[product])].items()
        if not 0 <= pd.to_numeric(cell, errors="coerce") <= 1e100
    ]
    if faults:
        raise InputError(listing("The markets cannot be used", faults))
    return pd.DataFrame(amounts)


def _refuse_blank(markets: pd.DataFrame, products: Sequence[str], stated: pd.Series) -> None:
    blank = markets[list(products)].apply(_is_blank).all(axis=1) & (stated > 0)
    if faults := [
        f"{_row(markets, row)} has a demand, but none for any product. Fill in {together(products, 'or')}."
        for row in markets.index[blank]
    ]:
        raise InputError(listing("The markets cannot be used", faults))


def _rest_of_demand(others: pd.DataFrame, rest: pd.Series) -> pd.DataFrame:
    """Columns that no supplier names are products too, if they make up the rest of the stated demand."""
    spare = pd.DataFrame(index=others.index)
    if rest.max() > 1e-9 * rest.abs().sum():
        names = [name for name in others if isinstance(name, str) and name not in _RESERVED]
        spare = spare.assign(**{name: each for name in names if (each := _numbers(others[name])) is not None})
    amounts = [name for name in spare if others[name].dtype == np.float64]  # as summed order lines have
    for columns in (*([name] for name in spare), list(spare), amounts):
        if spare[columns].any(axis=None) and np.allclose(
            spare[columns].sum(axis=1), rest, 1e-6, 1e-9 * rest.max()
        ):
            return spare[columns]
    return spare[[]]


def _no_column(product: str, markets: pd.DataFrame, suppliers: pd.DataFrame) -> InputError:
    makers = some_of(suppliers["name"][suppliers["product"] == product].tolist(), 3)
    others = [f'"{column}"' for column in markets if column not in _RESERVED]
    has = f"Their other columns are {some_of(others)}. " if others else ""
    return InputError(
        f'The product of {makers} is "{product}", but the markets have no column of that name. {has}'
        "Give the markets a column with that product's demand, or leave the supplier's product blank."
    )
