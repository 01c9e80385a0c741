"""The map that is edited: a constant base, the scene sent apart from it, and numbered edits coming back."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import folium
import streamlit as st
from streamlit_folium import st_folium

from locopt.common.messages import said_by
from locopt.common.numerals import remark
from locopt.errors import InputError
from locopt.maps.base import Call, base_map
from locopt.maps.frame import Data
from locopt.maps.scene import Scene
from locopt.projects import edits
from locopt.ui import solving, variants
from locopt.ui.cells import number_cells
from locopt.ui.fields import NumberField
from locopt.ui.routes import ATLAS_PATH, offer
from locopt.ui.workspace import Workspace


def board(work: Workspace) -> None:
    acknowledged: dict[str, int] = st.session_state.setdefault("acknowledged", {})
    chart = base_map(geographic=work.inputs.geographic, editable=True)
    Call("edit", work.inputs.geographic).add_to(chart)
    Call("fetchAtlas", f"../../{ATLAS_PATH}/").add_to(chart)  # from the frame, component/NAME/index.html
    layer = folium.FeatureGroup()
    Call("receive", _scene(work) | {"view": work.history.view, "acknowledged": acknowledged}).add_to(layer)
    st_folium(
        chart,
        key="map",
        height=600,
        use_container_width=True,
        returned_objects=[],
        feature_group_to_add=layer,
        on_change=lambda: _receive(work, acknowledged),
    )


def _scene(work: Workspace) -> Data:
    """Made again only when something in it has changed."""
    inputs, result, blocked = work.inputs, work.result, solving.obstacles(work)
    if result is not None and (
        result.inputs.geographic != inputs.geographic or not result.plan.problem.mapped
    ):
        result = None
    outdated = result is not None and not result.answers(inputs)
    plan, routes = (None, None) if result is None else variants.shown(work, result)
    key = (inputs.question, plan, routes is None, blocked, id(inputs.distance_source))
    if st.session_state.get("scene", (None,))[0] != key:
        flagged = dict.fromkeys(blocked, "In the way of a plan")
        if inputs.distances is inputs.distance_source and "markets" in inputs.tables:
            with suppress(InputError):
                flagged = inputs.problem.remarks | flagged
        tables = {layer: inputs.table(layer) for layer in inputs.layers}
        scene = Scene(tables, inputs.geographic, plan, outdated, flagged, routes, inputs.distance_source)
        st.session_state["scene"] = key, scene.data() | {"extract": scene.extract and offer(scene.extract)}
    data: Data = st.session_state["scene"][1]
    return data


def _receive(work: Workspace, acknowledged: dict[str, int]) -> None:
    sent = st.session_state["map"]
    for edit in sent.get("edits", ()):
        if edit["number"] > acknowledged.get(sent["sender"], 0):
            acknowledged[sent["sender"]] = edit["number"]
            try:
                _apply(work, edit)
            except InputError as error:
                work.toasts.append(said_by(error))


def _apply(work: Workspace, edit: Mapping[str, Any]) -> None:
    if edit["layer"] != "storages":
        work.change(edits.edited(work.inputs, {**edit, **_amount(work, edit), **_circle(work, edit)}))
    elif edit["op"] == "move":
        solving.move_storage(work, int(edit["id"]), float(edit["x"]), float(edit["y"]))
    elif work.result is not None:
        work.change(edits.with_pin(work.inputs, work.result.plan, int(edit["id"])))
        work.unsolved = True


def _amount(work: Workspace, edit: Mapping[str, Any]) -> dict[str, float | None]:
    """What was typed on a card, unless it is refused: the card's other changes then still hold."""
    if "typed" not in edit:
        return {}
    if not edit["typed"].strip():
        return {"amount": None}
    entries = number_cells("demand", edit["layer"], work.inputs.geographic).read([edit["typed"]])
    work.toasts += entries.said
    return {"amount": entries.values[edit["typed"]]} if entries.values else {}


def _circle(work: Workspace, edit: Mapping[str, Any]) -> dict[str, list[float]]:
    """The same for a radius."""
    if "radius" not in edit:
        return {}
    try:
        radius = NumberField("The radius").read(edit["radius"])
    except InputError as error:
        work.toasts.append(said_by(error))
        return {}
    work.remark(remark(edit["radius"]))
    return {"circle": [*edit["centre"], radius]}
