"""Bringing files into the project."""

from functools import partial
from pathlib import PurePath
from typing import Any

import streamlit as st

from locopt.common.wording import counted
from locopt.models import MODELS
from locopt.problem.layers import LAYERS, Layer
from locopt.problem.products import named_products
from locopt.problem.tables import is_placed
from locopt.projects.edits import with_upload
from locopt.projects.examples import EXAMPLES
from locopt.projects.inputs import Inputs
from locopt.projects.suggestions import suiting_upload
from locopt.readers.areas import AreaReading
from locopt.readers.places import Reading
from locopt.ui import server
from locopt.ui.workspace import Workspace

_DISTANCE_SOURCES = {"matrix": "Distance matrix", "network": "Road or rail network"}
_EASILY_CONFUSED = {"suppliers": "send goods to storages", "plants": "receive goods from depots"}


def upload_menu(work: Workspace) -> None:
    kinds = {name: layer.title for name, layer in LAYERS.items()} | _DISTANCE_SOURCES
    look: dict[str, Any] = {"icon": ":material/upload:", "width": "stretch"}
    labels = kinds | {name: f"{kinds[name]} :small[:gray[{hint}]]" for name, hint in _EASILY_CONFUSED.items()}
    kind = st.menu_button("Upload", list(kinds), format_func=labels.__getitem__, key="upload", **look)
    if kind:
        width: Any = "medium" if kind in _DISTANCE_SOURCES else "large"
        st.dialog(f"Upload: {kinds[kind].lower()}", width=width)(_form)(work, kind)


def _form(work: Workspace, kind: str) -> None:
    from locopt.ui.upload.distances import distances_form
    from locopt.ui.upload.form import upload_form

    if kind in _DISTANCE_SOURCES:
        distances_form(work, kind)
        return
    inputs, layer = work.inputs, LAYERS[kind]
    sets_coordinates = layer.role == "demand" or not any(map(is_placed, inputs.tables.values()))
    if kind in inputs.tables and not (sets_coordinates and inputs.example):
        _replace_or_add(kind, len(inputs.tables[kind]))
    geographic = None if sets_coordinates else inputs.geographic
    products = named_products(inputs.tables.get("suppliers")) if kind == "markets" else []
    accept = partial(_accept, work, kind)
    upload_form(
        kind, geographic=geographic, accept=accept, placed=not _goes_by_name(inputs, layer), products=products
    )


def _goes_by_name(inputs: Inputs, layer: Layer) -> bool:
    """Whether a file of places needs no coordinates: the distances go by name, or the markets have none."""
    if inputs.distance_source is not None:
        return inputs.distance_source.by_name and not layer.is_area
    markets = inputs.tables.get("markets")
    return layer.may_go_by_name and layer.role != "demand" and markets is not None and not is_placed(markets)


@st.fragment
def _replace_or_add(layer: str, count: int) -> None:
    there = counted(count, LAYERS[layer].noun.lower())
    labels = {False: f"Replace the {there} in the project", True: f"Add to {'it' if count == 1 else 'them'}"}
    st.radio(
        "What is there already",
        list(labels),
        index=int(LAYERS[layer].accumulates),
        format_func=labels.__getitem__,
        key=f"adding-{layer}",
        horizontal=True,
        label_visibility="collapsed",
    )


def _accept(work: Workspace, layer: str, reading: Reading | AreaReading, file: str) -> None:
    adding = layer in work.inputs.tables and st.session_state.get(f"adding-{layer}", False)
    inputs, said = with_upload(work.inputs, layer, reading, file, adding=adding)
    inputs = suiting_upload(inputs, layer)
    if inputs.model_name != work.inputs.model_name:
        question, title = MODELS[inputs.model_name].question, LAYERS[layer].title.lower()
        work.toasts.append(f'The question is now "{question}", which uses {title}.')
    is_new_demand = LAYERS[layer].role == "demand" and not adding
    work.change(inputs, refit=is_new_demand or not work.inputs.tables)
    if is_new_demand and work.project.name in EXAMPLES:
        server.store().rename(work.key, PurePath(file).stem)
    if said:
        work.notice = " ".join(said)
