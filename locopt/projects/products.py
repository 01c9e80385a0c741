"""The markets' products and demand, kept in step through uploads and edits."""

from contextlib import suppress

import numpy as np
import pandas as pd

from locopt.errors import InputError
from locopt.problem.products import named_products, with_products
from locopt.problem.tables import Tables
from locopt.readers.products import with_product_amounts


def products_in(tables: Tables) -> list[str]:
    """The columns of the markets whose sum is the demand. None while the tables do not fit each other."""
    if "markets" in tables and "suppliers" in tables:
        with suppress(InputError):
            products = with_products(tables["markets"], tables["suppliers"]).products
            return [name for name in products if name != "demand"]
    return []


def in_step(before: Tables, after: Tables) -> tuple[Tables, list[str]]:
    """`after` with numbers for the products and their sum as the demand; and notes on reading them.

    Tables that do not fit each other stay as they are, for the solve to say what is wrong.
    """
    if "markets" not in after or not named_products(after.get("suppliers")):
        return after, []
    markets, suppliers = after["markets"], after["suppliers"]
    if "markets" in before and before["markets"] is not markets:
        markets = _shared_out(before["markets"], markets, products_in(before))
    try:
        markets, notes = with_product_amounts(markets, suppliers)
        markets = with_products(markets, suppliers).markets.set_axis(markets.index)
    except InputError:
        return after, []
    return {**after, "markets": markets}, notes


def _shared_out(old: pd.DataFrame, new: pd.DataFrame, products: list[str]) -> pd.DataFrame:
    """A demand that was entered without its products keeps the market's mix, or takes the usual one."""
    if not products or not set(products) <= set(new.select_dtypes("number")):
        return new
    amounts, earlier = new[products], old.reindex(new.index)
    is_retyped = (amounts == earlier[products]).all(axis=1) & (new["demand"] != earlier["demand"])
    rows = (is_retyped | amounts.isna().all(axis=1)) & new["demand"].notna()
    mix = amounts.to_numpy(np.float64, na_value=0.0, copy=True)
    mix[mix.sum(axis=1) == 0] = old[products].sum().to_numpy(np.float64)
    shares = mix / mix.sum(axis=1, keepdims=True).clip(min=np.finfo(float).tiny)
    amounts = amounts.mask(rows, pd.DataFrame(shares, new.index, products).mul(new["demand"], axis=0))
    return new.assign(**amounts, demand=amounts.sum(axis=1))
