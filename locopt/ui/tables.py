"""The Data page: every layer as a table to edit."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from locopt.input_layers import AREAS, TITLES, flagged
from locopt.projects.edits import with_row
from locopt.tables import SITE_AMOUNTS
from locopt.ui.question import data_section
from locopt.ui.text import message, plain
from locopt.ui.workspace import Workspace

_MOST_EDITED = 200_000


@dataclass
class _Sitting:
    """An editor reports all its changes since it opened, so it keeps the table that it opened on."""

    key: str
    opened_on: pd.DataFrame
    latest: pd.DataFrame | None


def show(work: Workspace) -> None:
    with st.sidebar:
        data_section(work)
    inputs = work.inputs
    layer = st.segmented_control(
        "Table",
        list(TITLES),
        format_func=TITLES.__getitem__,
        default="markets",
        required=True,
        label_visibility="collapsed",
    )
    table = inputs.table(layer)
    if layer in AREAS and table.empty:
        st.info("There are none yet. Draw them on the map, or upload a file.")
    elif len(table) > _MOST_EDITED:
        st.dataframe(table.head(1000), hide_index=True)
        st.caption(
            f"The first 1,000 of {len(table):,} rows. Edit so long a table in its file, and upload that."
        )
    else:
        _editor(work, layer)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            "Double-click a cell to change it, or paste from Excel. Click below the last row to add one, "
            "and tick rows to delete them."
        )
        emptied = inputs.with_table(layer, table[:0])
        st.button(f"Remove all {len(table):,}", disabled=table.empty, on_click=work.change, args=(emptied,))
    for note in inputs.notes.get(layer, ()):
        st.caption(message(note))
    if inputs.routes is not None:
        with st.sidebar:
            st.markdown(f"**Distances:** {plain(inputs.routes)}")
            st.button("Go back to straight lines", on_click=work.change, args=(replace(inputs, routes=None),))


def _editor(work: Workspace, layer: str) -> None:
    stored = work.inputs.tables.get(layer)
    sitting: _Sitting | None = st.session_state.get(f"sitting-{layer}")
    if sitting is None or sitting.latest is not stored or sitting.key not in st.session_state:
        sitting = _Sitting(
            secrets.token_hex(4), _with_optional_columns(work.inputs.table(layer), layer), stored
        )
        st.session_state[f"sitting-{layer}"] = sitting

    def store() -> None:
        work.change(
            work.inputs.with_table(layer, _changed(sitting.opened_on, layer, st.session_state[sitting.key]))
        )
        sitting.latest = work.inputs.tables.get(layer)

    st.data_editor(
        sitting.opened_on.drop(columns=["geometry"] * (layer in AREAS)).reset_index(drop=True),
        key=sitting.key,
        on_change=store,
        num_rows="delete" if layer in AREAS else "dynamic",
        hide_index=True,
        height=min(540, 110 + 28 * max(len(sitting.opened_on), 6)),
        row_height=28,
        placeholder="",
        column_config=_columns(layer, work.inputs.geographic),
    )


def _with_optional_columns(table: pd.DataFrame, layer: str) -> pd.DataFrame:
    if layer not in ("candidates", "existing"):
        return table
    switch = "existing" if layer == "candidates" else "pinned"
    return table.assign(
        **{name: np.nan for name in SITE_AMOUNTS if name not in table}, **{switch: flagged(table, switch)}
    )


def _changed(table: pd.DataFrame, layer: str, changes: Mapping[str, Any]) -> pd.DataFrame:
    """Rows are given by their place in the table that the editor opened on. Untouched blank columns go."""
    table = table.copy()
    for row, values in changes["edited_rows"].items():
        for column, value in values.items():
            blank = "" if column == "name" else False if table[column].dtype == bool else np.nan
            table.at[table.index[int(row)], column] = blank if value is None else value
    table = table.drop(index=table.index[changes["deleted_rows"]])
    for values in changes["added_rows"]:
        if given := {
            column: value for column, value in values.items() if value is not None and column in table
        }:
            table = with_row(table, layer, dict.fromkeys(table.filter(["demand"]), np.nan) | given)
    return table.drop(columns=[name for name in SITE_AMOUNTS if name in table and table[name].isna().all()])


def _columns(layer: str, geographic: bool) -> dict[str, Any]:
    number = st.column_config.NumberColumn
    columns = {
        "name": st.column_config.TextColumn("Name"),
        "x": number("Longitude" if geographic else "x", format="%.10g"),
        "y": number("Latitude", min_value=-90, max_value=90, format="%.10g")
        if geographic
        else number("y", format="%.10g"),
    }
    if layer in ("candidates", "existing"):
        labels = {"fixed_cost": "Fixed cost", "capacity": "Capacity", "min_load": "Minimum load"}
        columns["existing"] = st.column_config.CheckboxColumn("Exists today")
        columns["pinned"] = st.column_config.CheckboxColumn(
            "Only pinned", help="Kept in plans, but no part of today's network."
        )
    else:
        labels = {"demand": {"plants": "Intake", "districts": "Supply"}.get(layer, "Demand")}
    return columns | {name: number(label, min_value=0, format="localized") for name, label in labels.items()}
