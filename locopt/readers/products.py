"""The markets' columns of products, as numbers."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from locopt.common.arrays import Floats
from locopt.problem.products import named_products, product_columns
from locopt.readers.amounts import read_amounts
from locopt.readers.choices import DETECT, Choices
from locopt.readers.report import Report, reporting
from locopt.readers.sheet import Sheet


def read_products(
    sheet: Sheet, columns: Sequence[str], choices: Choices, report: Report
) -> dict[str, Floats]:
    """A blank is no demand."""
    return {
        name: np.nan_to_num(read_amounts(sheet, name, choices, report, required=False)) for name in columns
    }


def with_product_amounts(
    markets: pd.DataFrame, suppliers: pd.DataFrame | None
) -> tuple[pd.DataFrame, list[str]]:
    """Markets that were read before their suppliers carry their products as text. Returns notes too."""
    columns = product_columns(named_products(suppliers), markets)
    if not (texts := [name for name in columns if pd.api.types.is_string_dtype(markets[name])]):
        return markets, []
    sheet = Sheet(markets[texts].fillna("").set_axis(pd.RangeIndex(1, len(markets) + 1)))
    with reporting("The markets") as report:
        amounts = read_products(sheet, texts, DETECT, report)
        report.good_rows(sheet.cells.index, skip=False)
    return markets.assign(**amounts), report.notes
