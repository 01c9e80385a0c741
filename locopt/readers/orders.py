"""Order lines: many rows for one customer, summed into one market."""

from collections.abc import Sequence

import pandas as pd

from locopt.common.messages import prefixed, said_by
from locopt.common.wording import counted
from locopt.distances.names import plainly
from locopt.errors import InputError
from locopt.problem.products import column_of
from locopt.readers.choices import Choices
from locopt.readers.join import best_join
from locopt.readers.layout.columns import Columns, apart_from
from locopt.readers.report import Report, named, quoted
from locopt.readers.sheet import Sheet
from locopt.readers.words import mentions

COUNT = "order lines"
"""The column that says how many rows each market was summed from."""

_NO_PRODUCT = "No product"
_MOST_PRODUCTS = 50


def are_summed(columns: Columns, choices: Choices, products: Sequence[str]) -> bool:
    """If that was asked for, or if the suppliers' products are in a column's cells. That column is taken."""
    if columns.layer.name != "markets" or not (choices.sum_rows or products):
        return False
    found = [] if columns.report.products else columns.find("product")
    cells = columns.sheet.cells
    naming = [each for each in found if any(column_of(product, cells[each].unique()) for product in products)]
    if naming or choices.sum_rows:
        columns.take("product", naming or found)
    return bool(naming) or choices.sum_rows


def keys(report: Report) -> list[str]:
    """What makes a market: a name at a position, or the position alone if rows go by their orders."""
    heading = report.columns.get("name")
    is_of_rows = heading is None or (
        mentions(heading, "order", "code") and not mentions(heading, "market", "subject", "name")
    )
    is_placed = report.crs is not None
    return ["x", "y"] if is_of_rows and is_placed else ["name", "x", "y"]


def summed(lines: pd.DataFrame, sheet: Sheet, products: Sequence[str], report: Report) -> pd.DataFrame:
    """A row for each market, under the number of its first line, with a column for each product."""
    address = report.columns.get("town") or report.columns.get("postcode")
    if "name" not in keys(report) and address:  # and not after its first order
        lines = lines.assign(name=sheet.cells[address])
    by = [lines[key] if key != "name" else _spelt_alike(lines[key]) for key in keys(report)]
    market = pd.Series(lines.index, lines.index).groupby(by, dropna=False, sort=False).transform("first")
    amounts = lines[["demand", *report.products]]
    if column := report.columns.get("product"):
        amounts = amounts.join(_by_product(lines, sheet.cells[column][lines.index], products, report))
    totals = amounts.groupby(market, sort=False).sum()
    totals = totals.mask(totals.abs() <= 1e-9 * amounts.abs().groupby(market, sort=False).sum(), 0.0)
    _refuse_negative(totals, lines, market, report)
    others = lines.drop(columns=["name", "x", "y", "demand", *report.products])
    differing = [
        name for name, cells in others.items() if (cells.to_numpy() != cells[market].to_numpy()).any()
    ]
    report.other_roles |= dict.fromkeys(differing, "left out: it differs among a market's rows")
    others = others.drop(columns=differing).loc[totals.index]
    counts = market.value_counts(sort=False).astype("str").rename(COUNT)
    others = others.rename(columns=apart_from([*totals, COUNT], others))
    report.summed_into = lines["name"][market].set_axis(lines.index)
    _note_sums(len(lines), totals, report)
    return pd.concat([lines.loc[totals.index, ["name", "x", "y"]], totals, counts, others], axis=1)


def _spelt_alike(names: pd.Series) -> pd.Series:
    return names.map({name: plainly(name) for name in names.unique()})


def _by_product(
    lines: pd.DataFrame, cells: pd.Series, products: Sequence[str], report: Report
) -> pd.DataFrame:
    cells = cells.mask(cells == "", _NO_PRODUCT)
    cells = cells.groupby(_spelt_alike(cells)).transform("first")
    found = list(cells.unique())
    if len(found) > _MOST_PRODUCTS and len(products) <= _MOST_PRODUCTS:
        said = f"{quoted(str(cells.name))} has {len(found):,} products, which were summed together."
        report.note(f"{said} To keep them apart, put them into {_MOST_PRODUCTS} groups or fewer.")
        report.other_roles[report.columns.pop("product")] = "left out: it has too many products"
        return pd.DataFrame(index=lines.index)
    names = apart_from(("name", "x", "y", "demand", COUNT), found)
    return pd.DataFrame({names[each]: lines["demand"].where(cells == each, 0.0) for each in found})


def _refuse_negative(totals: pd.DataFrame, lines: pd.DataFrame, market: pd.Series, report: Report) -> None:
    if len(negative := totals.index[(totals < 0).any(axis=1)]):
        rows = lines.index[market.isin(negative) & (lines["demand"] < 0)]
        raise InputError(
            f"The returns of {named(list(lines['name'][negative]))} are more than the orders "
            f"({report.rows(rows)}), and demand cannot be negative. Correct or remove those rows."
        )


def _note_sums(count: int, totals: pd.DataFrame, report: Report) -> None:
    said = f"{counted(count, report.row_word)} summed into {counted(len(totals), 'market')}"
    said += f", with {counted(totals.shape[1] - 1, 'product')}" if totals.shape[1] > 1 else ""
    report.note(said.replace(" summed", " was summed" if count == 1 else " were summed", 1) + ".")


def with_demand_of(
    markets: pd.DataFrame, ordered: pd.DataFrame, choices: Choices, report: Report
) -> pd.DataFrame:
    """The markets with the demand that another sheet gives by name. One that it leaves out has none."""
    theirs = report.demand_from
    assert theirs is not None
    sheet, names = quoted(theirs.sheet or ""), pd.Index(ordered["name"])
    join = best_join(names.unique(), markets)
    is_found = join.positions >= 0
    if len(
        shared := [*names[names.duplicated()], *join.texts[is_found & pd.Index(join.positions).duplicated()]]
    ):
        said = f"The demand in {sheet} goes by name, and some places share one: {named(shared)}."
        raise InputError(f"{said} Give each a name of its own.")
    for row, name in theirs.summed_into[~theirs.summed_into.isin(names[join.positions[is_found]])].items():
        theirs.reject_rows([row], f"{quoted(name)} is not among the markets that were read")
    try:
        theirs.good_rows(theirs.summed_into.index, skip=choices.skip_bad_rows)
    except InputError as error:
        raise InputError(f"In {sheet}, which gives the demand, " + said_by(error)) from error
    if not is_found.all():
        report.note(f"{sheet} has no demand for {named(list(markets['name'][~is_found]))}, so theirs is 0.")
    for note, said in zip(theirs.notes, prefixed(sheet, theirs.notes), strict=True):
        report.note(said, doubt="demand" if note in theirs.doubts.get("demand", ()) else None)
    amounts = ordered.drop(columns=["x", "y"]).select_dtypes("float").reindex(join.positions, fill_value=0.0)
    others = markets.drop(columns=["name", "x", "y", "demand"])
    others = others.rename(columns=apart_from(amounts, others))
    return pd.concat([markets[["name", "x", "y"]], amounts.set_axis(markets.index), others], axis=1)
