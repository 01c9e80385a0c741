"""The Compare page: kept scenarios side by side."""

from functools import lru_cache

import streamlit as st

from locopt.analysis.today import today
from locopt.common.messages import joined
from locopt.common.wording import counted
from locopt.exports.destination import Export
from locopt.maps.pages import map_html
from locopt.plans.plan import Plan, is_priced
from locopt.projects.comparison import Comparison
from locopt.projects.project import Result
from locopt.ui import money, server
from locopt.ui.downloads import download_buttons
from locopt.ui.grids import grid
from locopt.ui.shell import script
from locopt.ui.solving import has_todays_figures
from locopt.ui.text import plain
from locopt.ui.workspace import Workspace

_ON_THE_MAP = "Plan on the map"
_OPEN, _DELETE = "Open on the map", "Delete"
_EXPORTS: list[Export[Comparison]] = [
    Export("Export to Excel", "comparison.xlsx", Comparison.workbook),
    Export("Export to HTML", "comparison.html", lambda comparison: comparison.html().encode()),
]


def show(work: Workspace) -> None:
    with st.sidebar:
        chosen = _choose(work)
    if len(chosen) < 2:
        st.subheader("Compare scenarios", anchor=False)
        st.info(
            "Tick two or more plans on the left. To make a scenario, solve on the Map page and press "
            "**Keep**; then change something and solve again."
        )
        return
    if not all(has_todays_figures(work, each.plan) for each in chosen.values() if is_priced(each.plan)):
        return
    comparison = _comparison(tuple(chosen.items()))
    with st.sidebar:
        st.caption("Differences are against the first.")
        download_buttons(_EXPORTS, comparison, type="secondary", width="stretch")
    _maps(comparison.plans)
    grid(comparison.figures_in_words, literal=True, whole=True)
    for name, plan in comparison.plans.items():
        if said := money.warnings(plan, today(plan)) if is_priced(plan) else None:
            st.caption(f"**{plain(name)}.** {plain(joined(' ', said))}")
    parts = {
        f"Settings that differ ({len(comparison.differing_settings)})": comparison.differing_settings,
        f"{counted(comparison.common_sites, 'site')} in common": comparison.sites,
        f"Markets that change storage ({len(comparison.changing_markets):,})": comparison.changing_markets,
    }
    for tab, table in zip(st.tabs(list(parts)), parts.values(), strict=True):
        with tab:
            if len(table):
                grid(table, literal=True)
            else:
                st.caption("None.")


def _choose(work: Workspace) -> dict[str, Result]:
    kept, chosen = work.project.scenarios, {}
    st.markdown(f"**Scenarios of {plain(work.project.name)}**")
    for number, (name, result) in enumerate(kept.items()):
        with st.container(horizontal=True, vertical_alignment="center", gap="xxsmall"):
            if st.checkbox(plain(name), number >= len(kept) - 3, key=f"compare-{name}", width="stretch"):
                chosen[name] = result
            action = st.menu_button("More", [_OPEN, _DELETE], key=f"scenario-{name}", type="tertiary")
        if action == _DELETE:
            _confirm_deletion(work, name)
        elif action:
            other_markets = result.inputs.tables.get("markets") is not work.inputs.tables.get("markets")
            work.show(result.inputs, result, refit=other_markets)
            st.switch_page(script("map"))
    latest = work.result
    if latest is not None and not any(_same(latest, result) for result in kept.values()):
        name = f"{_ON_THE_MAP} now" if _ON_THE_MAP in kept else _ON_THE_MAP
        if st.checkbox(name, True):
            chosen[name] = latest
    return chosen


@st.dialog("Delete this scenario?")
def _confirm_deletion(work: Workspace, name: str) -> None:
    st.markdown(f"**{plain(name)}** cannot be brought back.")
    if st.button("Delete for good", type="primary"):
        server.store().delete_scenario(work.key, name)
        st.rerun()


def _same(one: Result, other: Result) -> bool:
    is_same_plan = one.answers(other.inputs) and one.plan.objective == other.plan.objective
    return is_same_plan and one.inputs.values == other.inputs.values


@lru_cache(maxsize=2)
def _comparison(chosen: tuple[tuple[str, Result], ...]) -> Comparison:
    return Comparison(dict(chosen))


@lru_cache(maxsize=6)
def _map(plan: Plan) -> str:
    return map_html(plan, caption=False)


def _maps(plans: dict[str, Plan]) -> None:
    mapped = [(name, plan) for name, plan in plans.items() if plan.problem.mapped]
    across = 2 if len(mapped) in (2, 4) else 3
    for start in range(0, len(mapped), across):
        for column, (name, plan) in zip(st.columns(across), mapped[start:], strict=False):
            with column.container(gap="xxsmall"):
                st.markdown(f"**{plain(name)}**")
                st.iframe(_map(plan), height=300)
