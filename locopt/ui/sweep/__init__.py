"""The "How many?" page: a sweep over one setting, and a test of the plan under varied demand."""

import streamlit as st

from locopt.ui.question import question_choice
from locopt.ui.sweep import ranges, trials
from locopt.ui.workspace import Workspace


def show(work: Workspace) -> None:
    with st.sidebar:
        question_choice(work)
    parts = {"Sweep": ranges.show, "Robustness": trials.show}
    tabs = st.tabs(list(parts), key="tab", on_change="rerun", bind="query-params")
    for tab, part in zip(tabs, parts.values(), strict=True):
        if tab.open:
            with tab:
                part(work)
