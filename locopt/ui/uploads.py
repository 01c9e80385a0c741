"""Bringing files into the project, and taking its inputs out as one workbook."""

from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

import streamlit as st

from locopt.common.wording import counted, together
from locopt.distances.matrix import Matrix
from locopt.errors import InputError
from locopt.models import MODELS
from locopt.problem.layers import LAYERS, Layer
from locopt.problem.products import named_products
from locopt.problem.tables import is_placed
from locopt.projects.examples import EXAMPLES
from locopt.projects.inputs import Inputs
from locopt.projects.project import Project
from locopt.projects.uploads import Brought, cleared, left_behind, with_brought
from locopt.ui import server
from locopt.ui.dialogs import open_dialog
from locopt.ui.text import plain
from locopt.ui.workspace import Workspace, open_new

_KINDS = {"distances": "Distance matrix", "network": "Road or rail network"}
_HINTS = {
    "workbook": "every sheet at once",
    "suppliers": "send goods to storages",
    "plants": "receive goods from depots",
}
_FATES = {
    "new": "Start a new project, and leave this one as it is",
    "remove": "Remove all that",
    "keep": "Keep all that",
}


def upload_menu(work: Workspace) -> None:
    kinds = {"workbook": "Workbook"} | {name: layer.title for name, layer in LAYERS.items()} | _KINDS
    look: dict[str, Any] = {"icon": ":material/upload:", "width": "stretch"}
    labels = kinds | {name: f"{kinds[name]} :small[:gray[{hint}]]" for name, hint in _HINTS.items()}
    kind = st.menu_button("Upload", list(kinds), format_func=labels.__getitem__, key="upload", **look)
    if kind:
        width: Any = "medium" if kind == "network" else "large"
        open_dialog(f"Upload: {kinds[kind].lower()}", _form, work, kind, width=width)


def workbook_button(work: Workspace) -> None:
    from locopt.exports.inputs import check_size, inputs_workbook

    inputs = work.inputs
    matrix = inputs.distance_source if isinstance(inputs.distance_source, Matrix) else None
    hint, too_large = "Edit it in Excel, and bring it back with Upload → Workbook.", False
    try:
        check_size(inputs.tables, matrix)
    except InputError as error:
        hint, too_large = str(error), True
    content = partial(inputs_workbook, inputs.tables, matrix, geographic=inputs.geographic)
    look: dict[str, Any] = {"icon": ":material/download:", "help": hint, "disabled": too_large}
    st.download_button("All inputs as a workbook", content, "inputs.xlsx", on_click="ignore", **look)


def _form(work: Workspace, kind: str) -> None:
    from locopt.ui.upload.draft import Draft
    from locopt.ui.upload.form import upload_form
    from locopt.ui.upload.network import network_form

    if kind == "network":
        network_form(work)
        return
    inputs, role = work.inputs, "markets" if kind == "workbook" else kind
    layer = LAYERS.get(role)
    sets_coordinates = (layer and layer.role == "demand") or not any(map(is_placed, inputs.tables.values()))
    draft = Draft(role, None if sets_coordinates else inputs.geographic, not _goes_by_name(inputs, layer))
    draft.products = named_products(inputs.tables.get("suppliers")) if role == "markets" else []
    upload_form(
        draft, partial(_accept, work, draft.token), partial(_ask, work, draft.token), whole=kind == "workbook"
    )


def _goes_by_name(inputs: Inputs, layer: Layer | None) -> bool:
    """Whether a file of places needs no coordinates: the distances go by name, or the markets have none."""
    if layer is None:
        return True
    if inputs.distance_source is not None:
        return inputs.distance_source.by_name and not layer.is_area
    markets = inputs.tables.get("markets")
    return layer.may_go_by_name and layer.role != "demand" and markets is not None and not is_placed(markets)


def _ask(work: Workspace, token: str, brought: Brought) -> bool:
    """Ask what is to become of what the project has already. Returns whether all is answered."""
    inputs, name = work.inputs, next(iter(brought.readings), "")
    is_an_examples = brought.demand is not None and inputs.example
    if (
        name in inputs.tables
        and not brought.is_whole
        and not is_an_examples
        and _is_adding(inputs, name, token)
    ):
        return True
    if not (behind := left_behind(inputs, brought)):
        return True
    question = f"These markets are in another part of the world, and the project also has {together(behind)}."
    with st.container(border=True):
        look: dict[str, Any] = {"format_func": _FATES.get, "horizontal": True, "key": f"elsewhere-{token}"}
        return st.radio(f"**{plain(question)}**", list(_FATES), None, **look) is not None


def _is_adding(inputs: Inputs, layer: str, token: str) -> bool:
    count = len(inputs.tables[layer])
    there = counted(count, LAYERS[layer].noun.lower())
    labels = {False: f"Replace the {there} in the project", True: f"Add to {'it' if count == 1 else 'them'}"}
    return st.radio(
        "What is there already",
        list(labels),
        index=int(LAYERS[layer].accumulates),
        format_func=labels.__getitem__,
        key=f"adding-{token}",
        horizontal=True,
        label_visibility="collapsed",
    )


def _accept(work: Workspace, token: str, brought: Brought) -> None:
    adding = not brought.is_whole and st.session_state.get(f"adding-{token}", False)
    fate = (
        None
        if adding or not left_behind(work.inputs, brought)
        else st.session_state.get(f"elsewhere-{token}")
    )
    before = cleared(work.inputs) if fate in ("new", "remove") else work.inputs
    inputs, said = with_brought(
        replace(before, costs={}) if fate == "new" else before, brought, adding=adding
    )
    if fate == "new":
        work = open_new(Project(PurePath(brought.file).stem, inputs))
    else:
        is_new_demand = brought.demand is not None and not adding
        if inputs.model_name != work.inputs.model_name:
            work.toasts.append(
                f'The question is now "{MODELS[inputs.model_name].question}", which uses what came in.'
            )
        work.change(inputs, refit=is_new_demand or not work.inputs.tables)
        if is_new_demand and (work.project.name in EXAMPLES or fate == "remove"):
            server.store().rename(work.key, PurePath(brought.file).stem)
    if said:
        work.notice = " ".join(said)
