"""The sidebar's controls for how trips are measured."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from locopt.distances.main_roads import MainRoads
from locopt.distances.network import MappedNetwork
from locopt.projects.inputs import Inputs
from locopt.ui.controls import bound
from locopt.ui.fields import NumberField
from locopt.ui.remeasuring import remeasured
from locopt.ui.workspace import Workspace

_LENGTHS = ("km", "miles")
_UNITS = (*_LENGTHS, "minutes")


def network_controls(work: Workspace) -> None:
    """The switch for the main roads, and the unit of any network on the Earth."""
    inputs, source = work.inputs, work.inputs.distance_source
    is_on = isinstance(source, MainRoads)
    if is_on or (inputs.geographic and inputs.siting_applies):
        about = "The world's main roads and ferries are built in. They suit trips between towns."
        st.toggle("Go by main roads", help=about, **bound(work, "main-roads", is_on, partial(_switch, work)))
    if isinstance(source, MappedNetwork) and source.geographic:
        units = dict.fromkeys([*(_UNITS if source.has_speeds else _LENGTHS), source.unit])
        options = bound(work, "network-unit", source.unit, partial(_choose_unit, work))
        st.radio("Measure trips in", list(units), horizontal=True, label_visibility="collapsed", **options)
    if isinstance(source, MainRoads) and source.instead_of is not None:
        st.caption("Your own distances are kept. Switch this off to go back to them.")


def straight_controls(work: Workspace) -> None:
    inputs = work.inputs
    if inputs.distances is not inputs.straight:
        return
    about = "Straight lines are multiplied by this, to stand in for winding roads."
    field = NumberField("Detour factor", 1, step=0.05, help=about)
    field.show(
        inputs.straight.detour, "detour", lambda detour: work.change(_straight(work.inputs, detour=detour))
    )
    if inputs.geographic:
        options = bound(
            work,
            "unit",
            inputs.straight.unit,
            lambda unit: change_measure(work, _straight(work.inputs, unit=unit)),
        )
        st.radio("Unit of distance", _LENGTHS, horizontal=True, **options)


def _switch(work: Workspace, on: bool) -> None:
    """The main roads take over the unit in use, and hold an uploaded matrix or network until they go."""
    inputs, source = work.inputs, work.inputs.distance_source
    if isinstance(source, MainRoads):
        change_measure(work, inputs if on else replace(inputs, distance_source=source.instead_of))
    elif on:
        unit = source.unit if source is not None and source.unit in _UNITS else inputs.straight.unit
        change_measure(work, replace(inputs, distance_source=MainRoads(unit, "truck", instead_of=source)))
        if work.inputs.spare_network is not None:
            work.toasts.append(
                "Storages that may go anywhere are placed by straight lines, and then costed by road. "
                "To plan by road, choose a question about sites."
            )


def _choose_unit(work: Workspace, unit: str) -> None:
    inputs, source = work.inputs, work.inputs.distance_source
    if isinstance(source, MappedNetwork):
        inputs = _straight(inputs, unit=unit) if unit in _LENGTHS and inputs.geographic else inputs
        change_measure(work, replace(inputs, distance_source=source.in_unit(unit)))


def _straight(inputs: Inputs, **changes: Any) -> Inputs:
    return replace(inputs, straight=replace(inputs.straight, **changes))


def change_measure(work: Workspace, inputs: Inputs) -> None:
    """Make a change after which trips may be in another unit."""
    inputs, said = remeasured(work.inputs, inputs)
    work.change(inputs)
    if said:
        work.toasts.append(said)
