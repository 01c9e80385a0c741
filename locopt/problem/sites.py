"""How the rows of `Problem.sites` make up sites: their sizes, and which of them stand today."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from locopt.common.arrays import Bools, Ints
from locopt.common.wording import some_of


def switched_on(table: pd.DataFrame, column: str) -> Bools:
    """Where an optional column of switches is on."""
    if column not in table:
        return np.zeros(len(table), np.bool_)
    cells = table[column]
    return np.array(cells if cells.dtype == np.bool_ else cells.isin([True]))


def stand_today(sites: pd.DataFrame) -> Bools:
    """The existing storages, without those that were only pinned."""
    return switched_on(sites, "existing") & ~switched_on(sites, "pinned")


def closable(sites: pd.DataFrame, *, all_may_close: bool) -> Bools | None:
    """Today's storages that may close, or None if none may."""
    marked = stand_today(sites) & (all_may_close | switched_on(sites, "may_close"))
    return marked if marked.any() else None


def site_numbers(sites: pd.DataFrame) -> Ints:
    """For each row, the position of the first row of its site. Only a site's sizes share a number.

    Sizes are rows that share a name and differ in `option`. Where an option comes twice under one name, as
    with two towns called alike, the position tells the sites apart. No two of today's storages are one site.
    """
    numbers = np.arange(len(sites))
    if "option" not in sites:
        return numbers
    rows = sites[["name", "x", "y"]].assign(option=sites["option"].fillna(""), today=stand_today(sites))
    rows = rows.assign(pinned=switched_on(sites, "pinned")).reset_index(drop=True)
    rows = rows[rows["name"].duplicated(keep=False) & rows["name"].isin(rows["name"][rows["option"] != ""])]
    repeated = rows["name"][rows.duplicated(["name", "option", "today", "pinned"])]
    rows.loc[~rows["name"].isin(repeated), ["x", "y"]] = np.nan
    place = ["name", "x", "y"]
    rows = rows[~((rows["today"] | rows["pinned"]) & rows.duplicated([*place, "today", "pinned"]))]
    numbers[rows.index] = rows.assign(row=rows.index).groupby(place, dropna=False)["row"].transform("min")
    return numbers


def rows_of(storages: pd.DataFrame, sites: pd.DataFrame) -> Ints:
    """For each storage, the position of its row among the sites, or -1 if it stands on none of them."""
    if "candidate" in storages:
        return np.array(sites.index.get_indexer(storages["candidate"]), np.int64)

    rows, named = np.full(len(storages), -1), sites["name"].isin(storages["name"]).to_numpy(copy=True)
    for columns in (
        ["name", "x", "y", "option", "existing"],
        ["name", "x", "y", "option"],
        ["name", "x", "y"],
    ):
        if len(known := np.flatnonzero(named)) and (unknown := rows < 0).any():
            stated = [column for column in columns if column != "option" or column in storages]
            found = _keys(sites.iloc[known], stated).get_indexer(_keys(storages[unknown], stated))
            rows[unknown] = np.append(known, -1)[found]
            named[known[found[found >= 0]]] = False
    return _with_reoccupied(rows, storages, sites)


def _with_reoccupied(rows: Ints, storages: pd.DataFrame, sites: pd.DataFrame) -> Ints:
    """A storage that is placed freely on the very spot of one of today's, and fits into it, is that one."""
    vacant = np.setdiff1d(np.flatnonzero(stand_today(sites)), rows)
    for row in np.flatnonzero(rows < 0) if len(vacant) else ():
        storage, others = storages.iloc[row], sites.iloc[vacant]
        fits = ~(others.reindex(columns=["capacity"])["capacity"] < storage.get("load", 0.0))
        if (same := (fits & (others["x"] == storage["x"]) & (others["y"] == storage["y"])).to_numpy()).any():
            rows[row], vacant = vacant[same][0], np.delete(vacant, same.argmax())
    return rows


def doubts(sites: pd.DataFrame) -> Iterator[str]:
    """What a planner may not have meant by the sizes of these sites, which have a column `option`."""
    rows, today = sites.reindex(columns=["name", "x", "y", "option", "closing_cost"]), stand_today(sites)
    spread = rows.groupby(site_numbers(sites))[["x", "y"]].transform("nunique").max(axis=1) > 1
    if names := rows["name"][spread].unique().tolist():
        said = f"Rows that differ in option are sizes of one site, though they lie apart: {some_of(names)}."
        yield f"{said} At most one of them opens. If they are separate sites, give each a name of its own."
    sized = rows[today & rows["name"].isin(rows["name"][rows["option"].notna()])]
    if names := sized["name"][sized.duplicated(["name", "x", "y"])].unique().tolist():
        said = f"Several sizes of {some_of(names)} are existing storages, so each is taken to stand today."
        yield f"{said} If only one does, put the others among the candidates."
    closes = switched_on(sites, "may_close") | (rows["closing_cost"].fillna(0) != 0)
    of_today = rows["name"].isin(rows["name"][today & ~closes]) & rows["option"].notna()
    if names := rows["name"][closes & of_today & ~switched_on(sites, "existing")].unique().tolist():
        yield f"Closing is read from today's row of a site, and not from its other sizes: {some_of(names)}."


def _keys(table: pd.DataFrame, columns: list[str]) -> pd.Index:
    """Each row's cells, and how many rows before it have the same."""
    cells = table.reindex(columns=columns).astype(object).fillna("")
    repeats = cells.groupby(columns, sort=False).cumcount()
    return pd.Index(
        list(zip(*(cells[column] for column in columns), repeats, strict=True)), tupleize_cols=False
    )


def closed_rows(storages: pd.DataFrame, sites: pd.DataFrame) -> Ints:
    """The positions among the sites of today's storages that are not among these, in any size."""
    if not (today := stand_today(sites)).any():
        return np.zeros(0, np.int64)
    numbers, rows = site_numbers(sites), rows_of(storages, sites)
    return np.flatnonzero(today & ~np.isin(numbers, numbers[rows[rows >= 0]]))
