"""The form: the source, the verdict with its button, and the review of one table or of a whole workbook."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import streamlit as st

from locopt.common.wording import counted, together
from locopt.distances.matrix import Matrix
from locopt.errors import InputError
from locopt.exports.inputs import template
from locopt.projects.uploads import Brought
from locopt.readers import limits
from locopt.readers.choices import Upload
from locopt.readers.workbook import contents_of
from locopt.ui.text import plain
from locopt.ui.upload.book import BookDraft, show_sheets
from locopt.ui.upload.draft import Draft
from locopt.ui.upload.review import details, size, summary

Accept = Callable[[Brought], None]
Ask = Callable[[Brought], bool]
"""Draws any questions that must be answered first, and says whether they are."""

_FORMATS = "CSV, Excel, ODS, Parquet, GeoJSON, KML, GeoPackage or a zipped shapefile."
_SAFE = "You will see how it was read before anything changes."
_ON_WORKBOOKS = (
    "One file with a sheet, a layer or a folder for each input: markets, candidates, existing storages, "
    "suppliers, areas and distances. Each is recognised by its name and its columns. "
    "Only the markets are needed."
)
_ON_MATRICES = (
    "Distances, times or costs, with markets down the side and sites across the top, or one trip a row, "
    "which may also list the lanes from suppliers. Places are matched by name, and a blank cell means no "
    "route."
)


@dataclass
class Form:
    draft: Draft
    accept: Accept
    ask: Ask = lambda _: True
    whole: bool = False
    """Whether a whole workbook was asked for. A file of markets is taken whole only if it holds more."""
    book: BookDraft | None = None


def upload_form(draft: Draft, accept: Accept, ask: Ask, *, whole: bool) -> None:
    """Draw the form, which starts clean at each call. Nothing changes until it calls `accept`."""
    # Only the fragment reruns while the form is in use, so the draft lives as long as the dialog is open.
    st.fragment(review)(Form(draft, accept, ask, whole))


def review(form: Form) -> None:
    draft, before = form.draft, form.draft.upload
    draft.bring(_source(draft))
    if draft.upload is None:
        st.caption(f"{_ON_WORKBOOKS} {_SAFE}" if form.whole else _guidance(draft))
        return
    with st.spinner("Reading…"):
        if draft.upload is not before:
            form.book = _as_book(form, draft.upload)
        drafts = list(form.book.drafts().values()) if form.book else [draft]
        brought = form.book.brought() if form.book else _brought(draft)
    with st.container(gap="xsmall"):
        if brought is not None:
            _verdict(form, drafts, brought)
        elif form.book:
            st.markdown("Mend the sheets that cannot be read, or say that they are not used.")
        show_sheets(form.book) if form.book else details(draft)


def _as_book(form: Form, upload: Upload) -> BookDraft | None:
    if form.draft.role != "markets":
        return None
    try:
        book = BookDraft(form.draft, contents_of(upload))
    except InputError:  # the reading as one table says why
        return None
    kinds = list(book.filled().values())
    has_more = len(book.kinds) > 1 if form.whole else len(kinds) > 1 and "markets" in kinds
    return book if has_more else None


def _brought(draft: Draft) -> Brought | None:
    reading, file = draft.outcome().reading, draft.outcome().report.file
    if reading is None:
        return None
    return (
        Brought(file, matrix=reading) if isinstance(reading, Matrix) else Brought(file, {draft.role: reading})
    )


def _verdict(form: Form, drafts: list[Draft], brought: Brought) -> None:
    sizes, line = size(*drafts), st.container(horizontal=True, vertical_alignment="center")
    is_answered = form.ask(brought)
    key = "-".join(draft.key("") for draft in drafts)
    with line:
        st.markdown(f"**{sizes}.** " + ("" if form.book else plain(summary(form.draft))), width="stretch")
        bad = _bad_rows(drafts)
        agreed = is_answered & (not bad or st.checkbox(f"Go on without the {bad}", key=f"{key}skip"))
        label = f"Use {counted(len(form.book.filled()), 'sheet') if form.book else sizes}"
        confirmed = st.button(label, type="primary", disabled=not agreed, key=f"{key}use")
    if confirmed and agreed:
        try:
            form.accept(brought)
        except InputError as error:
            st.error(plain(error))
        else:
            st.rerun()


def _bad_rows(drafts: Iterable[Draft]) -> str:
    reports = [draft.outcome().report for draft in drafts]
    reports += [report.demand_from for report in reports if report.demand_from]
    count = sum(len(report.bad_rows) for report in reports)
    return counted(count, f"bad {reports[0].row_word}") if count else ""


def _source(draft: Draft) -> Upload | None:
    key = f"upload-{draft.token}"
    with st.container(horizontal=True, vertical_alignment="center"):
        how = st.segmented_control(
            "Source", ["File", "Paste"], default="File", required=True, key=key, label_visibility="collapsed"
        )
        if how == "File":
            file = st.file_uploader(
                "File", key=f"{key}-file", max_upload_size=limits.FILE_SIZE.most, label_visibility="collapsed"
            )
            upload = Upload(file.name, file.getvalue()) if file else None
        else:
            text = st.text_area(
                "Pasted text",
                key=f"{key}-text",
                placeholder="Copy the cells, with their column names, and paste them here.",
                label_visibility="collapsed",
            )
            # Leaving the box is what sends its text, so the button has only to be there.
            st.button("Read", key=f"{key}-read")
            upload = Upload("Pasted text", text.encode(errors="replace")) if text.strip() else None
        content = partial(template, draft.role, geographic=draft.geographic is not False)
        st.download_button(
            "Template", content, "locopt template.xlsx", on_click="ignore", icon=":material/download:"
        )
    return upload


def _guidance(draft: Draft) -> str:
    if (layer := draft.layer) is None:
        return _ON_MATRICES
    noun = (layer.part or layer.noun).lower()
    if layer.is_area:
        amount = f" A column may give each {noun}'s {layer.amount.lower()}." if layer.amount else ""
        return f"Polygons in GeoJSON, KML, a GeoPackage, a zipped shapefile, or a table of WKT.{amount}"
    parts = ["its name", "its x and y" if draft.geographic is False else "its coordinates, town or postcode"]
    if layer.amount:
        parts.append(f"its {layer.amount.lower()}")
    optional = [f'"{column.label}"' for column in layer.file_columns if column.name != "demand"]
    others = f"It may also have the columns {together(optional)}. " if optional else ""
    return (
        f"{layer.title}: {layer.about}. A row for each {noun}: {together(parts)}. {others}{_FORMATS} {_SAFE}"
    )
