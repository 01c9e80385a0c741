"""Buttons and menus that download files, each made only when it is clicked."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from locopt.errors import LocoptError
from locopt.exports.destination import Export
from locopt.exports.model_file import SUFFIXES, model_bytes
from locopt.plans.plan import Plan
from locopt.ui.text import plain

T = TypeVar("T")


@contextmanager
def export_menu(**options: Any) -> Iterator[None]:
    with st.popover("Export", icon=":material/download:", **options), st.container(gap=None):
        yield


def download_buttons(
    exports: Iterable[Export[T]],
    thing: T,
    stem: str | None = None,
    *,
    now: Callable[[], T] | None = None,
    **look: Any,
) -> None:
    """With a `stem`, each file is called by it. `now` gives the thing as it is at the click."""

    def render(export: Export[T]) -> bytes:
        return export.render(thing if now is None else now())

    for export in exports:
        name = export.file_name if stem is None else stem + export.suffix
        options: dict[str, Any] = {"on_click": "ignore", "type": "tertiary", **look}
        st.download_button(export.label, partial(render, export), name, export.mime, **options)


def model_file_form(plan: Plan) -> None:
    st.markdown("The same question as a mathematical program, for CPLEX, Gurobi, Ipopt and others.")
    linear = "candidates" in plan.model.inputs
    suffix = st.radio("Format", SUFFIXES, SUFFIXES.index(".lp" if linear else ".nl"), horizontal=True)
    try:
        with st.spinner("Writing the model"):
            name, content = plan.model.name + suffix, model_bytes(plan.problem, plan.model, suffix)
            st.download_button(f"Download {name}", content, name, type="primary", on_click="ignore")
    except LocoptError as error:
        st.error(plain(error))
