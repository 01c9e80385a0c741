"""The sidebar's controls for how trips are measured."""

from dataclasses import replace

import streamlit as st

from locopt.ui.controls import bound
from locopt.ui.fields import NumberField
from locopt.ui.workspace import Workspace


def network_controls(work: Workspace) -> None:
    """The choices that are always in view."""


def straight_controls(work: Workspace) -> None:
    inputs = work.inputs
    if inputs.distances is not inputs.straight:
        return

    def store(**changes: object) -> None:
        work.change(replace(work.inputs, straight=replace(work.inputs.straight, **changes)))  # type: ignore[arg-type]

    about = "Straight lines are multiplied by this, to stand in for winding roads."
    field = NumberField("Detour factor", 1, step=0.05, help=about)
    field.show(inputs.straight.detour, "detour", lambda detour: store(detour=detour))
    if inputs.geographic:
        unit = bound(work, "unit", inputs.straight.unit, lambda unit: store(unit=unit))
        st.radio("Unit of distance", ["km", "miles"], horizontal=True, **unit)
