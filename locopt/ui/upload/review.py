"""One table under review: what it was read as, each doubt beside its control, and its account."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import streamlit as st

from locopt.common.messages import joined
from locopt.common.wording import counted, figure, together
from locopt.distances.matrix import Matrix
from locopt.readers.account import role_label
from locopt.readers.areas import AreaReading
from locopt.readers.choices import POSITION_FIELDS
from locopt.readers.places import Reading
from locopt.readers.positions.crs import WGS84
from locopt.readers.report import Report, named
from locopt.readers.words import words_of
from locopt.ui.text import plain
from locopt.ui.upload.account import show_account
from locopt.ui.upload.controls import Control, controls_for
from locopt.ui.upload.draft import Draft, Outcome
from locopt.ui.upload.towns import settle_towns

_ON_PRODUCTS = "If those columns are products, go on: once suppliers name them, their sum is the demand."


def details(draft: Draft, *, without: tuple[str, ...] = ()) -> None:
    """`without` names the controls that are not to be offered."""
    outcome = draft.outcome()
    report = outcome.report
    controls = {name: control for name, control in controls_for(draft, report).items() if name not in without}
    with st.container(gap="xsmall"):
        if outcome.reading is None:
            # The bad rows have a table of their own.
            none_left = f"No {report.row_word} can be used. Check below which column is which."
            st.error(none_left if "every_row" in report.doubts else plain(outcome.refusal))
        _doubts(draft, outcome, controls)
        if draft.role == "markets" and report.doubts.get("demand") and "demand" not in report.columns:
            st.caption(_ON_PRODUCTS)
        if report.towns:
            settle_towns(draft, report)
        show_account(draft, outcome)
        _notes(report)
    if controls:
        folded = st.expander("Change how the file is read", expanded="every_row" in draft.raised)
        with folded.container(horizontal=True, vertical_alignment="bottom"):
            for control in controls.values():
                control(draft, report)


def size(*drafts: Draft) -> str:
    """As in "12 markets and 3 candidates", for drafts that could be read."""
    counts: Counter[str] = Counter()
    for draft in drafts:
        reading, layer = draft.outcome().reading, draft.layer
        if isinstance(reading, Matrix):
            counts["trip"] += int(np.isfinite(reading.frame.to_numpy()).sum())
        elif reading and layer:
            rows = reading.table if isinstance(reading, Reading) else reading.shapes
            counts[(layer.part or layer.noun).lower()] += len(rows)
    return together([counted(count, noun) for noun, count in counts.items()])


def summary(draft: Draft) -> str:
    reading = draft.outcome().reading
    if not isinstance(reading, Reading | AreaReading) or draft.layer is None:
        return f"{reading}."
    report, parts = reading.report, []
    columns = report.columns
    if isinstance(reading, AreaReading) or reading.has_coordinates:
        used = [column for name, column in columns.items() if name in POSITION_FIELDS]
        kind = f"in {report.crs}" if reading.geographic else "on a flat grid"
        if reading.geographic and report.crs == WGS84:
            kind = (
                "by town" if "town" in columns else "by postcode" if "postcode" in columns else "in degrees"
            )
        parts.append(f"Placed {kind}" + (f", from {named(used)}." if used else "."))
    amounts = reading.table.get("demand") if isinstance(reading, Reading) else reading.amounts
    giver = report.demand_from or report
    sources = [giver.columns["demand"]] if "demand" in giver.columns else giver.products
    if amounts is not None and sources and (word := draft.layer.amount):
        count = 0 if giver.used is None else len(giver.used)
        lines = f", in {counted(count, giver.row_word)}" if count > len(amounts) else ""
        parts.append(f"{word} from {named(sources)}{lines}: {figure(float(amounts.sum()))} in all.")
    return " ".join([*parts, *_other_roles(reading)])


def _other_roles(reading: Reading | AreaReading) -> Iterator[str]:
    """The costs and limits that hold anything, each with its heading if that says something else."""
    report, as_named = reading.report, []
    for name, column in report.columns.items():
        label = role_label(name, report.subject)
        if name in ("name", "demand", *POSITION_FIELDS) or _is_blank(reading, name):
            continue
        if words_of(column) in (words_of(name), words_of(label)):
            as_named.append(label)
        else:
            yield f"{label.capitalize()} from {named([column])}."
    if as_named:
        yield f"With {together(as_named)}."


def _is_blank(reading: Reading | AreaReading, name: str) -> bool:
    values = reading.table.get(name) if isinstance(reading, Reading) else None
    return values is not None and bool(values.isna().all() or (values.dtype == bool and not values.any()))


def _doubts(draft: Draft, outcome: Outcome, controls: dict[str, Control]) -> None:
    """Each doubt beside the control that settles it, which is taken out of `controls`."""
    report = outcome.report
    for doubt in draft.raised:
        names = ["position" if doubt in POSITION_FIELDS and doubt != "country" else doubt]
        is_unplaced = report.used is None or len(report.bad_rows) > len(report.used) or not draft.placed
        if doubt in ("towns", "position") and is_unplaced:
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


def _notes(report: Report) -> None:
    doubted = {note for doubt, notes in report.doubts.items() if doubt != "towns" for note in notes}
    notes = [note for note in report.notes if note not in doubted and note != report.skipped] + report.facts
    if notes:
        st.caption("  \n".join(plain(note) for note in notes))
