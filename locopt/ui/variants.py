"""Other ways to look at a plan, each behind one switch: without the plants' pull, and by road."""

import streamlit as st

from locopt.arrays import Floats
from locopt.plan import Plan
from locopt.projects.project import Result


def shown(result: Result) -> tuple[Plan, list[Floats | None] | None]:
    return result.plan, None


def switches(result: Result) -> None:
    st.empty()
