"""A whole workbook under review: what each sheet is taken for, and a draft of each that is used."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from locopt.common.messages import capitalised
from locopt.common.wording import counted
from locopt.distances.matrix import Matrix
from locopt.problem.layers import LAYERS
from locopt.problem.products import named_products
from locopt.projects.uploads import Brought
from locopt.readers.areas import AreaReading
from locopt.readers.places import Reading
from locopt.readers.report import Report
from locopt.readers.workbook import DEMAND, Contents, kind_in_words
from locopt.ui.text import plain
from locopt.ui.upload.controls import select
from locopt.ui.upload.draft import Draft
from locopt.ui.upload.review import details, size, summary

_ACROSS = 4


@dataclass
class BookDraft:
    main: Draft
    """The form's own draft, which holds the upload and what the project has settled."""
    contents: Contents
    kinds: dict[str, str] = field(init=False)
    """By sheet. Empty for one that is not used."""
    _drafts: dict[tuple[str, str], Draft] = field(default_factory=dict)

    def __post_init__(self) -> None:
        glances = self.contents.glances
        self.kinds = {
            name: kind or "" for name, kind in self.contents.kinds.items() if kind or glances[name].has_rows
        }

    def choose(self, sheet: str, kind: str) -> None:
        """A sheet that was of this kind gives way."""
        self.kinds = {
            name: kind if name == sheet else "" if own == kind else own for name, own in self.kinds.items()
        }
        self.main.revision += 1

    def filled(self) -> dict[str, str]:
        """The sheet for each kind that has rows."""
        return {
            kind: name for name, kind in self.kinds.items() if kind and self.contents.glances[name].has_rows
        }

    def drafts(self) -> dict[str, Draft]:
        """By sheet. Suppliers tell the markets their products, and markets tell the rest their ground."""
        sheets = self.filled()
        drafts = {kind: self._draft(kind, name) for kind, name in sheets.items() if kind != DEMAND}
        has_no_matrix = "distances" in self.kinds.values() and "distances" not in sheets
        placed = "distances" not in sheets and (self.main.placed_at_first or has_no_matrix)
        for draft in drafts.values():
            if draft.placed_at_first != placed:
                draft.suit(placed_at_first=placed, placed=placed)
        if markets := drafts.get("markets"):
            suppliers = drafts["suppliers"].outcome().reading if "suppliers" in drafts else None
            own = named_products(suppliers.table) if isinstance(suppliers, Reading) else []
            markets.suit(products=own if "suppliers" in self.kinds.values() else self.main.products)
            if markets.choices.demand_sheet != sheets.get(DEMAND):
                markets.choose("demand_sheet", sheets.get(DEMAND))
        geographic = None
        for kind in sorted((kind for kind in LAYERS if kind in drafts), key=_areas_last):
            drafts[kind].suit(geographic=geographic)
            reading = drafts[kind].outcome().reading
            if isinstance(reading, AreaReading) or (isinstance(reading, Reading) and reading.has_coordinates):
                geographic = reading.geographic if geographic is None else geographic
        return {sheets[kind]: draft for kind, draft in drafts.items()}

    def brought(self) -> Brought | None:
        """None while a sheet cannot be read."""
        assert self.main.upload is not None
        read = {draft.role: draft.outcome().reading for draft in self.drafts().values()}
        if not read or any(reading is None for reading in read.values()):
            return None
        layers = {kind: each for kind, each in read.items() if isinstance(each, Reading | AreaReading)}
        matrix = next((each for each in read.values() if isinstance(each, Matrix)), None)
        emptied = tuple(kind for kind in self.kinds.values() if kind and kind not in self.filled())
        return Brought(self.main.upload.name, layers, matrix, emptied, is_whole=True)

    def _draft(self, kind: str, sheet: str) -> Draft:
        if (kind, sheet) not in self._drafts:
            draft = self._drafts[kind, sheet] = Draft(kind, None, placed_at_first=True)
            draft.bring(self.main.upload)
            draft.choose("sheet", sheet)
        return self._drafts[kind, sheet]


def _areas_last(kind: str) -> tuple[bool, bool]:
    return LAYERS[kind].is_area, LAYERS[kind].role != "demand"


def show_sheets(book: BookDraft) -> None:
    """Each sheet with its kind and how it reads; and below them the details of one."""
    drafts, kinds = book.drafts(), [*LAYERS, DEMAND, "distances"]
    options = {kind: capitalised(kind_in_words(kind)) for kind in kinds} | {"": "Not used"}
    filled = [name for name in book.kinds if book.contents.glances[name].has_rows]
    for start in range(0, len(filled), _ACROSS):
        for place, name in zip(st.columns(_ACROSS), filled[start : start + _ACROSS], strict=False):
            with place:
                status = _orders_status(book) if book.kinds[name] == DEMAND else _status(drafts.get(name))
                label = f"**{plain(name)}** &nbsp; {status}"
                choose = partial(book.choose, name)
                select(
                    book.main, label, dict(options), book.kinds[name], choose, f"kind-{name}", width="stretch"
                )
    if empty := [plain(name) for name in book.kinds if name not in filled]:
        st.caption(f"Empty, so the project will have none: {', '.join(empty)}.")
    if not drafts:
        return
    troubled = max(drafts, key=lambda name: _trouble(drafts[name]))
    key = f"upload-{book.main.token}-shown-{'-'.join(drafts)}"
    st.session_state.setdefault(key, troubled)
    with st.container(horizontal=True, vertical_alignment="center"):
        look: dict[str, Any] = {"format_func": plain, "key": key, "label_visibility": "collapsed"}
        draft = drafts[
            st.segmented_control("Sheet to check", list(drafts), required=True, **look) or troubled
        ]
        if draft.outcome().reading is not None:
            st.markdown(plain(summary(draft)), width="stretch")
    details(draft, without=("sheet",))


def _trouble(draft: Draft) -> tuple[bool, bool, bool]:
    outcome = draft.outcome()
    return outcome.reading is None, bool(outcome.report.bad_rows), any(outcome.report.doubts.values())


def _status(draft: Draft | None) -> str:
    if draft is None:
        return ""
    is_refused, _, has_doubts = _trouble(draft)
    if is_refused:
        return ":red-badge[cannot be read]"
    badge = _bad_rows(draft.outcome().report) or (":orange-badge[check]" if has_doubts else "")
    return f":gray[{size(draft)}] {badge}"


def _orders_status(book: BookDraft) -> str:
    markets = book.drafts().get(book.filled().get("markets", ""))
    report = markets.outcome().report.demand_from if markets else None
    if report is None or report.used is None:
        return ""
    return f":gray[{counted(len(report.used), report.row_word)}] {_bad_rows(report)}"


def _bad_rows(report: Report) -> str:
    return f":red-badge[{counted(len(report.bad_rows), f'bad {report.row_word}')}]" if report.bad_rows else ""
