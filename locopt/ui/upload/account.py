"""The account of a reading, where each column's role can be changed; and the preview beside it."""

import math
from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from locopt.common.messages import capitalised, on_page
from locopt.common.wording import counted
from locopt.distances.matrix import Matrix
from locopt.maps.pages import preview_html
from locopt.problem.layers import LAYERS
from locopt.readers.account import CARRIED, UNUSED, fates, role_label, roles
from locopt.readers.areas import AreaReading
from locopt.readers.choices import POSITION_FIELDS
from locopt.readers.orders import COUNT
from locopt.readers.places import Reading
from locopt.readers.report import Report, quoted
from locopt.ui.text import plain
from locopt.ui.upload.controls import select
from locopt.ui.upload.draft import Draft, Outcome

_HEIGHT = 250
_MOST_PLACES_PREVIEWED = 5_000
_LONGEST_CELL_SHOWN = 80
_ACROSS, _A_PAGE = 4, 24
_LONGEST_HINT = 24
_MOST_FATES = 200


def show_account(draft: Draft, outcome: Outcome) -> None:
    report, page = outcome.report, _map_page(outcome.reading)
    left, right = st.columns([2, 3]) if page else (None, st.container())
    if left and page:
        left.iframe(page, height=_HEIGHT + 56, alt="The file's content on a map")
    tabs: dict[str, Callable[[], None]] = {}
    if report.bad_rows:
        tabs[f"{counted(len(report.bad_rows), report.row_word)} that cannot be used"] = partial(_rows, report)
    if len(report.first_rows.columns):
        tabs["Columns"] = partial(_columns, draft, report)
    if not report.bad_rows and fates(report):
        tabs[f"{report.row_word.capitalize()}s"] = partial(_rows, report)
    if orders := report.demand_from:
        tabs[plain(f"Demand in {quoted(orders.sheet or '')}")] = partial(_orders, orders)
    if isinstance(outcome.reading, Reading):
        tabs["As read"] = partial(_table, _as_read(outcome.reading))
    if isinstance(outcome.reading, Matrix):
        tabs["As read"] = partial(_table, outcome.reading.frame.iloc[:50, :20].rename_axis("To"))
    if not report.first_rows.empty:
        tabs["In the file"] = partial(_table, report.first_rows.map(lambda cell: cell[:_LONGEST_CELL_SHOWN]))
    for tab, show in zip(right.tabs(list(tabs)) if tabs else (), tabs.values(), strict=True):
        with tab:
            show()


def _columns(draft: Draft, report: Report) -> None:
    """Each column under its heading and its first cells, with its role."""
    given = list(roles(report).items())
    with st.container(height=_HEIGHT, border=False):
        pages, page = math.ceil(len(given) / _A_PAGE), 1
        if pages > 1:
            page = st.pagination(pages, key=f"upload-{draft.token}-columns-{pages}")
        shown = given[(page - 1) * _A_PAGE : page * _A_PAGE]
        for start in range(0, len(shown), _ACROSS):
            for place, (column, role) in zip(
                st.columns(_ACROSS), shown[start : start + _ACROSS], strict=False
            ):
                with place:
                    _role(draft, report, column, role)


def _role(draft: Draft, report: Report, column: str, role: str) -> None:
    options = {field: capitalised(role_label(field, draft.role)) for field in _fields(draft)}
    options[""] = capitalised(CARRIED if draft.layer and not draft.layer.is_area else UNUSED)
    current = next(
        (field for field, label in options.items() if label == capitalised(role)), capitalised(role)
    )
    cells = ", ".join(filter(None, report.first_rows[column][:3]))
    hint = cells if len(cells) <= _LONGEST_HINT else f"{cells[: _LONGEST_HINT - 1]}…"
    label = f"**{plain(column)}**  \n:small[:gray[{plain(hint or 'blank')}]]"
    choose = partial(draft.choose_role, column)
    select(draft, label, dict(options), current, choose, width="stretch", name=f"role-{column}")


def _fields(draft: Draft) -> list[str]:
    if (layer := draft.layer) is None:
        return ["from", "to", "length"]
    own = [column.name for column in layer.file_columns] + (["product"] if draft.choices.sum_rows else [])
    return ["name", *own, *(["position"] if layer.is_area else POSITION_FIELDS)]


def _orders(report: Report) -> None:
    st.caption(plain("; ".join(f"{quoted(column)}: {role}" for column, role in roles(report).items()) + "."))
    _rows(report)


def _rows(report: Report) -> None:
    """Those that cannot be used come first."""
    listed = sorted(fates(report).items(), key=lambda each: not each[0].startswith("cannot"))
    rows = [
        (report.rows(own, most=4).partition(" ")[2], f"{len(own):,}", _fate(what))
        for what, own in listed[:_MOST_FATES]
        if own
    ]
    if rest := [row for _, own in listed[_MOST_FATES:] for row in own]:
        rows.append((report.rows(rest, most=4).partition(" ")[2], f"{len(rest):,}", "The rest"))
    headings = [f"{report.row_word.capitalize()}s", "Count", "What became of them"]
    # Unlike a grid, a table wraps a long reason, which ends in its remedy.
    st.table(pd.DataFrame(rows, columns=headings), border="horizontal", height=_HEIGHT, hide_index=True)


def _fate(what: str) -> str:
    return plain(capitalised(on_page(what).removeprefix("cannot be used: ")))


def _table(table: pd.DataFrame) -> None:
    st.dataframe(table, height=_HEIGHT, row_height=26, hide_index=not table.index.name, placeholder="")


def _as_read(reading: Reading) -> pd.DataFrame:
    """The file's other columns are left to the other tab."""
    table = reading.table.head(50)
    texts = [
        column.name
        for column in LAYERS[reading.report.subject].columns
        if column.is_text and column.name in reading.report.columns
    ]
    own = table[["name", *texts, *table.filter([COUNT]), *table.select_dtypes(["number", "bool"])]]
    if not reading.has_coordinates:
        return own.drop(columns=["x", "y"])
    return own.rename(columns={"x": "longitude", "y": "latitude"}) if reading.geographic else own


def _map_page(reading: Reading | AreaReading | Matrix | None) -> str | None:
    if isinstance(reading, AreaReading):
        return preview_html(None, reading.shapes, reading.geographic)
    if not isinstance(reading, Reading) or not reading.has_coordinates:
        return None
    places = reading.table.dropna(subset=["x", "y"])
    if len(places) > _MOST_PLACES_PREVIEWED:
        # The outermost are kept, since a misplaced row shows as one of them.
        ends = [end for axis in "xy" for end in (places[axis].idxmin(), places[axis].idxmax())]
        places = places.loc[places.index[:: len(places) // _MOST_PLACES_PREVIEWED + 1].union(list(set(ends)))]
    return preview_html(places, (), reading.geographic)
