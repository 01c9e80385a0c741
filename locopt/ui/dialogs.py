"""Dialogs. Drawing the whole page closes one, so news from a job waits while one is open."""

from collections.abc import Callable
from typing import Any

import streamlit as st

_OPEN = "dialog-open"


def open_dialog(title: str, draw: Callable[..., None], *arguments: Any, **look: Any) -> None:
    st.session_state[_OPEN] = True
    st.dialog(title, on_dismiss="rerun", **look)(draw)(*arguments)


def dialog_is_open() -> bool:
    return _OPEN in st.session_state


def forget_dialog() -> None:
    """For the start of each drawing of the whole page."""
    st.session_state.pop(_OPEN, None)
