"""The panel beside the map: what the plan costs, how good it is known to be, and its tables."""

from string import ascii_uppercase
from typing import Any

import pandas as pd
import streamlit as st

from locopt.analysis import service
from locopt.common.messages import said_by
from locopt.common.wording import counted, figure
from locopt.errors import InputError
from locopt.exports.catalogue import EXPORTS
from locopt.plans.plan import Plan, Proof, legs_of, proof_of
from locopt.projects.project import Result
from locopt.report.sentences import baseline_sentence
from locopt.report.summary import key_figures
from locopt.ui import charts, server, variants
from locopt.ui.downloads import download_buttons, export_menu, model_file_dialog
from locopt.ui.grids import grid
from locopt.ui.solving import failure
from locopt.ui.text import plain
from locopt.ui.workspace import Workspace

_MOST_FLOWS = 20_000
_BADGES: dict[Proof, tuple[Any, str]] = {
    Proof.OPTIMAL: ("green", "verified"),
    Proof.BOUNDED: ("blue", "check"),
    Proof.NONE: ("orange", "search"),
    Proof.EVALUATED: ("gray", "pan_tool"),
}
_MEANINGS = {
    Proof.OPTIMAL: "No better plan exists: a bound proves it, and the plan was rechecked.",
    Proof.BOUNDED: "A bound proves that no plan is better by more than this.",
    Proof.NONE: "The best of a wide search, rechecked. A better plan may exist.",
    Proof.EVALUATED: "The storages were given, not sought. Solve to find the best places.",
}


def result_panel(work: Workspace, result: Result) -> None:
    plan, fresh = result.plan, result.answers(work.inputs)
    if not fresh:
        advice = "" if failure(work) else " Solve again."
        st.warning(f"**Out of date.** The inputs have changed since this plan.{advice}")
    with st.container(key="fresh" if fresh else "outdated", gap="xsmall"):
        _headline(plan)
        for name, other in result.baselines.items():
            st.markdown(plain(baseline_sentence(plan, name, other)))
        if fresh:
            variants.switches(work, result)
        _warnings(plan)
        with st.container(horizontal=True, gap="xsmall"):
            _export_menu(plan)
            _keep_menu(work, result)
        _tables(plan)


def _headline(plan: Plan) -> None:
    first, *others = key_figures(plan)
    with st.container(key="headline", gap=None):
        st.metric(plain(first.label), f"{figure(first.value)} :small[:gray[{plain(first.unit)}]]")
    proof = proof_of(plan)
    colour, icon = _BADGES[proof]
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.badge(plan.verdict.capitalize(), icon=f":material/{icon}:", color=colour, help=_MEANINGS[proof])
        st.caption(f"in {figure(max(plan.seconds, 0.01), 2)} s", width="content")
    with st.container(horizontal=True, gap="xsmall"):
        for other in others:
            if not other.in_tables:
                st.metric(plain(other.label), plain(other.text), width=150)


def _warnings(plan: Plan) -> None:
    notes = plan.problem.notes
    if warnings := [plain(warning) for warning in plan.warnings if warning not in notes]:
        st.info("\n\n".join(warnings))
    if notes:
        with st.expander(f"{counted(len(notes), 'note')} on how your files were read"):
            for note in notes:
                st.caption(plain(note))


def _export_menu(plan: Plan) -> None:
    with export_menu(width="stretch"):
        download_buttons([export for export in EXPORTS if export.applies(plan)], plan)
        if st.button("Model for an outside solver…", type="tertiary"):
            model_file_dialog(plan)


def _keep_menu(work: Workspace, result: Result) -> None:
    def keep() -> None:
        name = st.session_state["scenario-name"].strip() or suggested
        try:
            server.store().keep_scenario(work.key, name, result)
            work.toasts.append(f'Kept as "{name}". See Compare.')
        except InputError as error:
            work.toasts.append(said_by(error))

    taken = {name.partition(":")[0] for name in work.project.scenarios}
    letter = next((letter for letter in ascii_uppercase if letter not in taken), str(len(taken) + 1))
    suggested = f"{letter}: {counted(len(result.plan.storages), 'storage')}"
    with (
        st.popover("Keep", icon=":material/bookmark:", width="stretch"),
        st.form("keep", clear_on_submit=True, border=False),
    ):
        label = "Keep this plan and its inputs under the name"
        st.text_input(label, placeholder=suggested, key="scenario-name")
        st.form_submit_button("Keep as a scenario", type="primary", on_click=keep)


def _tables(plan: Plan) -> None:
    storages, flows, service_levels = st.tabs([f"Storages ({len(plan.storages):,})", "Flows", "Service"])
    with storages:
        where = "place" if "place" in plan.storages else "near"  # which is all that older plans have
        table = plan.storages.filter(["name", "load", "utilisation", where]).dropna(axis=1, how="all")
        if plan.storages["existing"].any():
            table.insert(1, "kept", plan.storages["existing"])
        if not plan.storages["name"].str.len().le(4).all():
            table.insert(0, "#", table.index + 1)
        grid(table)
        st.caption(f"Total load {figure(plan.storages['load'].sum())}.")
    with flows:
        if plan.trunk is not None:
            st.caption("From each depot to each plant")
            grid(_depots_by_plants(plan.trunk, plan), literal=True)
        grid(legs_of(plan)["flows"].listed.head(_MOST_FLOWS), plan.problem.unit)
        if len(plan.flows) > _MOST_FLOWS:
            st.caption(f"The first {_MOST_FLOWS:,} of {len(plan.flows):,}. Exports hold them all.")
    with service_levels:
        charts.service_curve(plan)
        grid(service.bands(plan).drop(columns="demand"))
        st.caption("Worst served" + (", by mean distance over each zone" if plan.problem.districts else ""))
        grid(service.worst_served(plan), plan.problem.unit)


def _depots_by_plants(trunk: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    table = trunk.pivot_table("volume", "storage_row", "plant_row", "sum", fill_value=0)
    names = trunk.drop_duplicates("plant_row").set_index("plant_row")["plant"]
    repeated = names.duplicated(keep=False) | (names == "Depot")
    table = table.rename(columns=names.mask(repeated, names + " (" + (names.index + 1).astype("str") + ")"))
    table.insert(0, "Depot", plan.storages["name"])
    return table
