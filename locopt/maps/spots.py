"""The rows that a map shows as one place: the sizes of a site, and the products of a supplier."""

import numpy as np
import pandas as pd

from locopt.problem.sites import site_numbers, stand_today, switched_on
from locopt.problem.tables import Tables

SITE_LAYERS = ("existing", "candidates")


def site_rows(tables: Tables) -> pd.DataFrame:
    """The existing storages and then the candidates, each with its `layer` and its `id` there.

    They also have `today`, `pinned`, and a `spot` that the sizes of a site share if they stand together.
    """
    parts = [tables[layer].assign(layer=layer, id=tables[layer].index) for layer in _held(tables)]
    rows = pd.concat(parts or [pd.DataFrame(columns=["name", "x", "y", "layer", "id"])], ignore_index=True)
    is_listed = rows["layer"] == "existing"
    rows["existing"] = is_listed | switched_on(rows, "existing")
    rows["pinned"] = switched_on(rows, "pinned")
    rows["today"] = stand_today(rows)
    if "option" not in rows:
        return rows.assign(spot=np.arange(len(rows)))
    rows["option"] = rows["option"].astype("str").str.strip().replace("", np.nan)
    return rows.assign(spot=_numbered(rows.assign(site=site_numbers(rows))[["site", "x", "y"]]))


def supplier_spots(suppliers: pd.DataFrame) -> pd.Series:
    """For each row, a number that the rows of one name and position share."""
    return _numbered(suppliers[["name", "x", "y"]])


def rows_with(tables: Tables, layer: str, key: int) -> dict[str, list[int]]:
    """By layer, the ids of the rows that move, are renamed and are deleted with this one, and its own.

    A pinned row takes no other along: it belongs to a plan, and the others may be today's.
    """
    if layer == "suppliers":
        spots = supplier_spots(tables[layer])
        return {layer: spots.index[spots == spots[key]].tolist()}
    if layer not in SITE_LAYERS:
        return {layer: [key]}
    rows = site_rows(tables)
    own = rows[(rows["layer"] == layer) & (rows["id"] == key)]
    together = own if own["pinned"].any() else rows[rows["spot"].isin(own["spot"])]
    return {str(name): ids.tolist() for name, ids in together.groupby("layer")["id"]}


def _held(tables: Tables) -> list[str]:
    return [layer for layer in SITE_LAYERS if len(tables.get(layer, ()))]


def _numbered(keys: pd.DataFrame) -> pd.Series:
    return keys.groupby(list(keys), sort=False, dropna=False).ngroup()
