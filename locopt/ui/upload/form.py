"""The form: the source, the verdict with its button, the doubts, and the preview."""

from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st

from locopt.common.messages import joined
from locopt.common.wording import counted, figure, together
from locopt.errors import InputError
from locopt.maps.pages import preview_html
from locopt.problem.layers import Layer
from locopt.problem.products import product_columns
from locopt.readers import limits
from locopt.readers.areas import AreaReading
from locopt.readers.choices import POSITION_FIELDS, Upload
from locopt.readers.crs import WGS84
from locopt.readers.places import Reading
from locopt.readers.report import Report, named
from locopt.readers.vocabulary import words_of
from locopt.ui.text import plain
from locopt.ui.upload.controls import Control, controls_for
from locopt.ui.upload.draft import Draft, Outcome
from locopt.ui.upload.templates import template
from locopt.ui.upload.towns import settle_towns

Accept = Callable[[Reading | AreaReading, str], None]

_PREVIEW_HEIGHT = 250
_MOST_PLACES_PREVIEWED = 5_000
_LONGEST_CELL_SHOWN = 80
_ON_PRODUCTS = "If those columns are products, go on: once suppliers name them, their sum is the demand."


def upload_form(
    role: str, *, geographic: bool | None, accept: Accept, placed: bool = True, products: Sequence[str] = ()
) -> None:
    """Draw the form, which starts clean at each call. Nothing changes until it calls `accept`.

    `geographic` is the kind of project that the file must match, or None to let the file decide.
    """
    # Only the fragment reruns while the form is in use, so the draft lives as long as the dialog is open.
    st.fragment(review)(Draft(role, geographic, placed, products=products), accept)


def review(draft: Draft, accept: Accept) -> None:
    draft.bring(_source(draft))
    if draft.upload is None:
        st.caption(_guidance(draft))
        return
    with st.spinner("Reading…"):
        outcome = draft.outcome()
    report = outcome.report
    controls = controls_for(draft, report)
    with st.container(gap="xsmall"):
        _verdict(draft, outcome, accept)
        _doubts(draft, outcome, controls)
        if draft.role == "markets" and report.doubts.get("demand") and "demand" not in report.columns:
            st.caption(_ON_PRODUCTS)
        if report.towns:
            settle_towns(draft, report)
        _preview(draft, outcome)
        _notes(report)
    if controls:
        folded = st.expander("Change how the file is read", expanded="every_row" in draft.raised)
        with folded.container(horizontal=True, vertical_alignment="bottom"):
            for control in controls.values():
                control(draft, report)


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
        name, content = template(draft.role, geographic=draft.geographic is not False)
        st.download_button("Template", content, name, on_click="ignore", icon=":material/download:")
    return upload


def _guidance(draft: Draft) -> str:
    layer, noun = draft.layer, _row_noun(draft.layer)
    if layer.is_area:
        amount = f" A column may give each {noun}'s {layer.amount.lower()}." if layer.amount else ""
        return f"Polygons in GeoJSON, KML, a GeoPackage, a zipped shapefile, or a table of WKT.{amount}"
    parts = ["its name", "its x and y" if draft.geographic is False else "its coordinates or town"]
    if layer.amount:
        parts.append(f"its {layer.amount.lower()}")
    optional = [f'"{column.label}"' for column in layer.file_columns if column.name != "demand"]
    others = f"It may also have the columns {together(optional)}. " if optional else ""
    return (
        f"{layer.title}: {layer.about}. A row for each {noun}: {together(parts)}. {others}"
        "CSV, Excel, ODS, GeoJSON, KML, GeoPackage or a zipped shapefile. "
        "You will see how it was read before anything changes."
    )


def _row_noun(layer: Layer) -> str:
    return (layer.part or layer.noun).lower()


def _verdict(draft: Draft, outcome: Outcome, accept: Accept) -> None:
    reading, report = outcome.reading, outcome.report
    if reading is None:
        # The bad rows have a table of their own.
        none_left = f"No {report.row_word} can be used. Check below which column is which."
        st.error(none_left if "every_row" in report.doubts else plain(outcome.refusal))
        return
    rows = reading.table if isinstance(reading, Reading) else reading.shapes
    count = counted(len(rows), _row_noun(draft.layer))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{count}.** {plain(_summary(draft, reading))}", width="stretch")
        bad = counted(len(report.bad_rows), f"bad {report.row_word}")
        agreed = not report.bad_rows or st.checkbox(f"Go on without the {bad}", key=draft.key("skip"))
        confirmed = st.button(f"Use {count}", type="primary", disabled=not agreed, key=draft.key("use"))
    if confirmed and agreed:
        try:
            accept(reading, report.file)
        except InputError as error:
            st.error(plain(error))
        else:
            st.rerun()


def _summary(draft: Draft, reading: Reading | AreaReading) -> str:
    columns, parts = reading.report.columns, []
    if isinstance(reading, AreaReading) or reading.has_coordinates:
        used = [column for name, column in columns.items() if name in POSITION_FIELDS]
        kind = f"in {reading.report.crs}" if reading.geographic else "on a flat grid"
        if reading.geographic and reading.report.crs == WGS84:
            kind = "by town" if "town" in columns else "in degrees"
        parts.append(f"Placed {kind}" + (f", from {named(used)}." if used else "."))
    amounts = reading.table.get("demand") if isinstance(reading, Reading) else reading.amounts
    products = product_columns(draft.products, reading.report.first_rows)
    sources = [columns["demand"]] if "demand" in columns else products
    if amounts is not None and sources and (word := draft.layer.amount):
        parts.append(f"{word} from {named(sources)}: {figure(float(amounts.sum()))} in all.")
    others = {
        name: column for name, column in columns.items() if name not in ("name", "demand", *POSITION_FIELDS)
    }
    renamed = {name: column for name, column in others.items() if words_of(name) != words_of(column)}
    parts += [f"{_in_words(name).capitalize()} from {named([column])}." for name, column in renamed.items()]
    if as_named := [_in_words(name) for name in others if name not in renamed]:
        parts.append(f"With {together(as_named)}.")
    return " ".join(parts)


def _in_words(field: str) -> str:
    return field.replace("_", " ")


def _doubts(draft: Draft, outcome: Outcome, controls: dict[str, Control]) -> None:
    """Each doubt beside the control that settles it, which is taken out of `controls`."""
    report = outcome.report
    for doubt in draft.raised:
        names = ["position" if doubt in POSITION_FIELDS else doubt]
        if doubt == "towns" or (doubt == "position" and (outcome.reading is None or not draft.placed)):
            names.append("placed")
        own = [controls.pop(name) for name in names if name in controls]
        sentences = report.doubts.get(doubt, []) if doubt != "towns" else []
        if not own and not sentences:
            continue
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if sentences:
                st.warning(plain(joined(" ", sentences)), width="stretch")
            for control in own:
                control(draft, report)


def _preview(draft: Draft, outcome: Outcome) -> None:
    report, page = outcome.report, _map_page(outcome.reading)
    left, right = st.columns([2, 3]) if page else (None, st.container())
    if left and page:
        left.iframe(page, height=_PREVIEW_HEIGHT + 56, alt="The file's content on a map")
    tables = {}
    if report.bad_rows:
        faults = pd.DataFrame(sorted(report.bad_rows.items()), columns=[report.row_word.title(), "Fault"])
        faults = faults.set_index(faults.columns[0])
        tables[f"{counted(len(faults), report.row_word)} that cannot be used"] = faults
    if isinstance(outcome.reading, Reading):
        tables["First rows, as read"] = _as_read(outcome.reading, draft.layer)
    if not report.first_rows.empty:
        tables["First rows in the file"] = report.first_rows.map(lambda cell: cell[:_LONGEST_CELL_SHOWN])
    tabs = right.tabs(list(tables), key=draft.key("tabs")) if tables else ()
    for tab, table in zip(tabs, tables.values(), strict=True):
        tab.dataframe(
            table, height=_PREVIEW_HEIGHT, row_height=26, hide_index=not table.index.name, placeholder=""
        )


def _as_read(reading: Reading, layer: Layer) -> pd.DataFrame:
    """The file's other columns are left to the other tab."""
    table = reading.table.head(50)
    texts = [
        column.name for column in layer.columns if column.is_text and column.name in reading.report.columns
    ]
    own = table[["name", *texts, *table.select_dtypes(["number", "bool"])]]
    if not reading.has_coordinates:
        return own.drop(columns=["x", "y"])
    return own.rename(columns={"x": "longitude", "y": "latitude"}) if reading.geographic else own


def _map_page(reading: Reading | AreaReading | None) -> str | None:
    if isinstance(reading, AreaReading):
        return preview_html(None, reading.shapes, reading.geographic)
    if reading is None or not reading.has_coordinates:
        return None
    places = reading.table.dropna(subset=["x", "y"])
    if len(places) > _MOST_PLACES_PREVIEWED:
        # The outermost are kept, since a misplaced row shows as one of them.
        ends = [end for axis in "xy" for end in (places[axis].idxmin(), places[axis].idxmax())]
        places = places.loc[places.index[:: len(places) // _MOST_PLACES_PREVIEWED + 1].union(list(set(ends)))]
    return preview_html(places, (), reading.geographic)


def _notes(report: Report) -> None:
    doubted = {note for doubt, notes in report.doubts.items() if doubt != "towns" for note in notes}
    notes = [note for note in report.notes if note not in doubted and note != report.skipped]
    if notes:
        st.caption("  \n".join(plain(note) for note in notes))
