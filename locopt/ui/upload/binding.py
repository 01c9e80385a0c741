"""Tying a widget to the draft."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from locopt.ui.upload.draft import Draft


def bound(draft: Draft, name: str, shown: object, choose: Callable[[Any], None]) -> dict[str, Any]:
    """The `key` and `on_change` of a widget that shows one value and hands any other to `choose`."""
    key, upload = draft.key(name), draft.upload

    def changed() -> None:
        # When reruns overtake each other, Streamlit also calls back widgets that have left the page.
        value = st.session_state.get(key, shown)
        if value != shown and draft.upload is upload:
            choose(value)

    return {"key": key, "on_change": changed}
