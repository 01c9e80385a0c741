"""The sidebar's controls for where on the Earth storages may stand."""

from dataclasses import replace
from typing import Any

import streamlit as st

from locopt.common.arrays import coordinates
from locopt.common.messages import said_by
from locopt.common.settings import Setting
from locopt.common.wording import counted, figure
from locopt.errors import InputError
from locopt.problem.siting.near_road import NEAR_ROAD, road_unit
from locopt.problem.siting.on_land import ON_LAND
from locopt.problem.siting.within import WITHIN
from locopt.problem.towns import TOWNS
from locopt.projects.edits import with_town_candidates
from locopt.ui.controls import bound
from locopt.ui.fields import NumberField
from locopt.ui.text import plain
from locopt.ui.workspace import Workspace
from locopt.world.countries import countries_holding
from locopt.world.territories import territories_in, territories_named

_MARKETS_SAMPLED = 500  # for the countries whose regions are offered


def siting_controls(work: Workspace) -> None:
    """Folded away, above a line that says what is in force."""
    inputs = work.inputs
    if not inputs.siting_applies:
        return
    unit = road_unit(inputs.spare_network or inputs.distances, inputs.geographic)
    with st.expander("Where storages may stand", key="where", on_change="rerun") as fold:
        if fold.open:
            _controls(work, unit)
    if not fold.open and (rules := inputs.siting):
        words = ["on land"] if ON_LAND.name in rules else []
        words += ["in " + " or ".join(map(_label, inputs.within))] if WITHIN.name in rules else []
        words += [f"within {figure(inputs.near_road)} {unit} of a road"] if inputs.near_road else []
        st.caption(plain(f"New storages stand {', '.join(words)}."))


def _controls(work: Workspace, unit: str) -> None:
    inputs = work.inputs
    if inputs.geographic:
        st.toggle(ON_LAND.label, help=ON_LAND.help, **_bound(work, ON_LAND))
        _within(work)
    field = NumberField.of(NEAR_ROAD, label=f"{NEAR_ROAD.label}, {unit}")
    field.show(inputs.near_road, "near-road", lambda value: _store(work, NEAR_ROAD, value))
    if inputs.geographic and "candidates" in inputs.layers:
        _towns(work)


def _label(key: str) -> str:
    return " or ".join(each.name for each in territories_named(key)) or key


def _store(work: Workspace, setting: Setting, value: Any) -> None:
    work.change(replace(work.inputs, **{setting.name: setting.checked(value)}))


def _bound(work: Workspace, setting: Setting) -> dict[str, Any]:
    value = getattr(work.inputs, setting.name)
    shown = list(value) if isinstance(value, tuple) else value
    return bound(work, setting.name.replace("_", "-"), shown, lambda new: _store(work, setting, new))


def _within(work: Workspace) -> None:
    markets = coordinates(work.inputs.table("markets"))
    offered = territories_in(countries_holding(markets[:: 1 + len(markets) // _MARKETS_SAMPLED]))
    labels = {key: _label(key) for key in work.inputs.within}
    labels |= {each.key: str(each) for each in offered}
    about = "New storages stay in these countries or regions. Regions are offered where the markets are."
    options = {"placeholder": "Any country or region", "help": about, **_bound(work, WITHIN)}
    st.multiselect(WITHIN.label, list(labels), format_func=labels.__getitem__, **options)


def _towns(work: Workspace) -> None:
    def add() -> None:
        try:
            inputs = with_town_candidates(work.inputs, st.session_state.get("town-size", TOWNS.suggested))
        except InputError as error:
            work.toasts.append(said_by(error))
            return
        added = len(inputs.table("candidates")) - len(work.inputs.table("candidates"))
        work.toasts.append(f"Added {counted(added, 'town')} to the candidates.")
        work.change(inputs)

    def keep(people: float | None) -> None:
        st.session_state["town-size"] = TOWNS.checked(people) or TOWNS.suggested

    about = "Towns on allowed ground, in the countries that hold a market."
    field = NumberField.of(TOWNS, label="Towns of at least this many people", help=about, step=10_000)
    field.show(st.session_state.get("town-size", TOWNS.suggested), "towns", keep)
    st.button("Add these towns as candidates", width="stretch", key="add-towns", on_click=add)
