"""A plan's flows as tables, one for each leg."""

import pandas as pd
import streamlit as st

from locopt.plans.plan import Plan, legs_of
from locopt.ui.grids import grid

_MOST_FLOWS = 20_000
_TITLES = {
    "inbound": "From suppliers to storages",
    "direct": "From suppliers straight to markets",
    "flows": "From storages to markets",
}


def flow_tables(plan: Plan) -> None:
    if plan.trunk is not None:
        st.caption("From each depot to each plant")
        grid(_depots_by_plants(plan.trunk, plan), literal=True)
    legs = legs_of(plan)
    for name, title in _TITLES.items():
        if name not in legs or (table := legs[name].listed).empty:
            continue
        if plan.problem.suppliers is not None:
            st.caption(title)
        grid(table.head(_MOST_FLOWS).dropna(axis=1, how="all"), plan.problem.unit)
        if len(table) > _MOST_FLOWS:
            st.caption(f"The first {_MOST_FLOWS:,} of {len(table):,}. Exports hold them all.")


def _depots_by_plants(trunk: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    table = trunk.pivot_table("volume", "storage_row", "plant_row", "sum", fill_value=0)
    names = trunk.drop_duplicates("plant_row").set_index("plant_row")["plant"]
    repeated = names.duplicated(keep=False) | (names == "Depot")
    table = table.rename(columns=names.mask(repeated, names + " (" + (names.index + 1).astype("str") + ")"))
    table.insert(0, "Depot", plan.storages["name"])
    return table
