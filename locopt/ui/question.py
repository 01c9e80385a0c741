"""The sidebar: the data, the question, and its settings."""

from dataclasses import replace

import streamlit as st

from locopt.common.run import GAP, SEED, TIME_LIMIT
from locopt.common.settings import Setting
from locopt.common.wording import counted
from locopt.models import MODELS
from locopt.problem.layers import LAYERS
from locopt.projects.suggestions import asking
from locopt.ui.controls import bound, count_in_use, folded_settings, main_settings, setting_control
from locopt.ui.costs import costs_section
from locopt.ui.distances import change_measure, network_controls, straight_controls
from locopt.ui.fields import NumberField
from locopt.ui.siting import siting_controls
from locopt.ui.text import plain
from locopt.ui.uploads import upload_menu
from locopt.ui.workspace import Workspace

_UNBREAKABLE_HYPHEN = "\u2011"


def data_section(work: Workspace) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        upload_menu(work)
        st.button("", "undo", "Undo", work.undo, icon=":material/undo:", disabled=not work.history.undo)
        st.button("", "redo", "Redo", work.redo, icon=":material/redo:", disabled=not work.history.redo)
    st.caption(_inventory(work))


def question_choice(work: Workspace) -> None:
    labels = {
        name: f"{model.question} :small[:gray[{name.replace('-', _UNBREAKABLE_HYPHEN)}]]"
        for name, model in MODELS.items()
    }
    current = work.inputs.model_name
    options = bound(work, "model", current, lambda name: change_measure(work, asking(work.inputs, name)))
    st.radio("**What do you want to know?**", list(labels), format_func=labels.get, **options)


def question_section(work: Workspace) -> None:
    question_choice(work)
    inputs = work.inputs
    main_settings(work, key="settings")
    costs_section(work)
    network_controls(work)
    siting_controls(work)
    in_use = count_in_use(work, folded_settings(work))
    in_use += inputs.distances is inputs.straight and inputs.straight.detour != 1
    in_use += inputs.gap > 0
    with st.expander("More settings", key="more"):
        for declared in folded_settings(work):
            setting_control(work, declared)
        straight_controls(work)
        _run_control(work, TIME_LIMIT)
        _run_control(work, GAP)
        _run_control(work, SEED)
    if in_use:
        st.caption(f"{counted(in_use, 'more setting')} in use.")


def _inventory(work: Workspace) -> str:
    inputs = work.inputs
    used = [layer for layer in inputs.layers if layer in inputs.tables]
    listed = ", ".join(counted(len(inputs.tables[layer]), LAYERS[layer].noun.lower()) for layer in used)
    lines = [f"**{plain(work.project.name)}**: {listed or 'no data yet'}."]
    unused = [LAYERS[layer].title.lower() for layer in LAYERS if layer in inputs.tables and layer not in used]
    if inputs.distances is inputs.distance_source:
        lines.append(f"{plain(inputs.distance_source)}.")
    elif inputs.distance_source is not None:
        lines.append("This question goes by straight lines.")
    if unused:
        lines.append(f"Not used for this question: {', '.join(unused)}.")
    return " ".join(lines)


def _run_control(work: Workspace, setting: Setting) -> None:
    def store(value: float) -> None:
        work.change(replace(work.inputs, **{setting.name: setting.checked(value)}))

    NumberField.of(setting).show(getattr(work.inputs, setting.name), setting.name.replace("_", "-"), store)
