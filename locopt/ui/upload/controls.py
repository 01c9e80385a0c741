"""A control for each choice in reading a file, showing what is in force."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import streamlit as st

from locopt.common.messages import capitalised
from locopt.common.numerals import read_number
from locopt.readers.account import role_label
from locopt.readers.choices import PLANAR, WAYS
from locopt.readers.positions.crs import WGS84, normal_form
from locopt.readers.report import Format, Report
from locopt.ui.fields import NumberField
from locopt.ui.upload.draft import Draft
from locopt.world.atlas import records

Control = Callable[[Draft, Report], None]
Choose = Callable[[Any], None]

_WIDTH = 210
_WAY_LABELS = {
    "degrees": "Longitude and latitude",
    "grid": "x and y",
    "one cell": "Both in one column",
    "town": "Towns or postcodes",
}
_SEPARATORS = {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar", " ": "Space"}
_ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "windows-1250": "Central European (1250)",
    "windows-1251": "Cyrillic (1251)",
    "windows-1252": "Western (1252)",
    "windows-1254": "Turkish (1254)",
    "windows-1257": "Baltic (1257)",
    "cp850": "Western (DOS)",
    "koi8-u": "Cyrillic (KOI8)",
    "cp866": "Cyrillic (DOS)",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp932": "Japanese",
    "cp949": "Korean",
}


def controls_for(draft: Draft, report: Report) -> dict[str, Control]:
    """The controls that mean something for this file, under the names that doubts go by."""
    layer, has_columns, has_rows = draft.layer, len(report.first_rows.columns) > 0, len(report.first_rows) > 0
    is_by_town, are_places = (
        _way(draft, report) == "town",
        has_columns and layer is not None and not layer.is_area,
    )
    has_points = has_rows and layer is not None and not is_by_town
    are_flat_areas = layer is not None and layer.is_area and draft.geographic is False
    has_encoding = report.format in (Format.TEXT, Format.SHAPEFILE) or "encoding" in draft.raised
    own = ["name", *(column.name for column in layer.file_columns)] if layer else ["length"]
    offered: dict[str, tuple[object, Control]] = {
        "sheet": (len(report.sheets) > 1 or "sheet" in report.doubts, _sheet),
        "position": (are_places, _position),
        "country": (is_by_town, _country),
        "crs": (has_points and not are_flat_areas, _crs),
        "swap_coordinates": (has_points, _swap),
        # The account has a control for every column. These stand beside a doubt.
        **{
            name: (name in draft.raised or (name == "demand" and report.demand_from), partial(_column, name))
            for name in own
        },
        "sum_rows": (are_places and draft.role == "markets", _sum_rows),
        "unit": (layer is None, _unit),
        "no_route": (layer is None and has_columns, _no_route),
        "decimal": (has_columns, _decimal),
        "header_row": (report.header_row is not None, _header_row),
        "separator": (report.separator, _separator),
        "encoding": (has_encoding, _encoding),
        "placed": (are_places and layer and layer.may_go_by_name, _placed),
    }
    return {name: control for name, (applies, control) in offered.items() if applies}


def bound(draft: Draft, name: str, shown: object, choose: Choose) -> dict[str, Any]:
    """The `key` and `on_change` of a widget that shows one value and hands any other to `choose`."""
    key, upload = draft.key(name), draft.upload

    def changed() -> None:
        # When reruns overtake each other, Streamlit also calls back widgets that have left the page.
        value = st.session_state.get(key, shown)
        if value != shown and draft.upload is upload:
            choose(value)

    return {"key": key, "on_change": changed}


def select(
    draft: Draft,
    label: str,
    options: Mapping[str, str],
    current: str | None,
    choose: Choose,
    name: str = "",
    **look: Any,
) -> None:
    """Options map values to their captions. A value in force that is not among them is added."""
    shown = {**options, current: current} if current is not None and current not in options else options
    index = None if current is None else list(shown).index(current)
    look = {"width": _WIDTH, **look, **bound(draft, name or label, current, choose)}
    st.selectbox(label, list(shown), index, format_func=lambda value: shown.get(value, value), **look)


def _tick(draft: Draft, label: str, current: bool, choose: Choose, hint: str) -> None:
    st.checkbox(label, current, help=hint, **bound(draft, label, current, choose))


def _sheet(draft: Draft, report: Report) -> None:
    names = {name: name for name in report.sheets}
    select(draft, "Sheet or layer", names, report.sheet, partial(draft.choose, "sheet"))


def _way(draft: Draft, report: Report) -> str | None:
    taken = next((way for way, fields in WAYS.items() if report.columns.keys() & fields), None)
    return draft.way or taken or ("shapes" if report.has_shapes else None)


def _position(draft: Draft, report: Report) -> None:
    way = _way(draft, report)
    ways = ({"shapes": "The file's shapes"} if report.has_shapes else {}) | _WAY_LABELS
    select(draft, "Positions from", ways, way, draft.choose_way, placeholder="Choose")
    for name in WAYS.get(way or "", ()):
        _column(name, draft, report, width=150)


def _column(name: str, draft: Draft, report: Report, width: int = _WIDTH) -> None:
    label = capitalised(role_label(name, draft.role))
    report = report.demand_from if report.demand_from and name == "demand" else report
    options = {"": "(none)"} | {column: column for column in report.first_rows}
    current = report.columns.get(name) or draft.choices.columns.get(name, "")
    select(draft, label, options, current, partial(draft.choose_column, name), width=width)


def _country(draft: Draft, report: Report) -> None:
    names = dict(
        sorted(((each["code"], each["name"]) for each in records("countries")), key=lambda each: each[1])
    )
    current = draft.choices.country or (report.country if "country" in report.doubts else None)
    look = {"placeholder": "Choose", "help": "Of the towns and postcodes in rows that name none."}
    select(draft, "Country", names, current, partial(draft.choose, "country"), **look)


def _sum_rows(draft: Draft, report: Report) -> None:
    hint = (
        "A customer's rows at one place become one market. If a column names products, each gets its own sum."
    )
    _tick(draft, "Sum the order lines", draft.choices.sum_rows, partial(draft.choose, "sum_rows"), hint)


def _unit(draft: Draft, report: Report) -> None:
    look = bound(draft, "Unit", draft.unit or "", lambda text: draft.suit(unit=text.strip() or None))
    st.text_input("Unit", draft.unit or "", placeholder="as in the file", width=_WIDTH, **look)


def _no_route(draft: Draft, report: Report) -> None:
    current = None if draft.choices.no_route is None else f"{draft.choices.no_route:.15g}"
    options = {"": "A blank, a dash or inf"} | {text: text for text in ("9999", "99999", "999999", "0", "-1")}

    def choose(text: str) -> None:
        draft.choose("no_route", read_number(text or ""))

    select(draft, "No route is written as", options, current or "", choose, accept_new_options=True)


def _crs(draft: Draft, report: Report) -> None:
    select(
        draft,
        "Coordinate system",
        _systems(),
        normal_form(draft.choices.crs) if draft.choices.crs else report.crs,
        lambda text: draft.choose("crs", _code_for(text) if text else None),
        width=380,
        placeholder="Type a code or a name",
        accept_new_options=True,
        filter_mode="contains",
        help="Type to search, for example 25830, UTM zone 34N or Krovak.",
    )


def _code_for(text: str) -> str:
    """Enter sends what was typed, and not the system that it found."""
    name = f"{text.strip().casefold()} (epsg:"
    return next((code for code, label in _systems().items() if label.casefold().startswith(name)), text)


@cache
def _systems() -> dict[str, str]:
    from pyproj.database import query_crs_info
    from pyproj.enums import PJType

    known = query_crs_info("EPSG", [PJType.PROJECTED_CRS])
    return {
        WGS84: "Longitude and latitude (EPSG:4326)",
        PLANAR: "Planar: a flat grid, with no map",
        **{f"EPSG:{system.code}": f"{system.name} (EPSG:{system.code})" for system in known},
    }


def _swap(draft: Draft, report: Report) -> None:
    choose = partial(draft.choose, "swap_coordinates")
    hint = "For a file that has latitude and longitude, or x and y, the wrong way round."
    _tick(draft, "Swap the coordinates", draft.choices.swap_coordinates, choose, hint)


def _placed(draft: Draft, report: Report) -> None:
    label = "No coordinates: a matrix will give the distances"
    hint = "Places are matched to your distance matrix by name. Without coordinates there is no map."
    _tick(draft, label, not draft.placed, lambda ticked: draft.choose_placed(not ticked), hint)


def _decimal(draft: Draft, report: Report) -> None:
    marks = {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}
    current = draft.choices.decimal or report.decimal
    select(draft, "Decimal mark", marks, current, partial(draft.choose, "decimal"), placeholder="Either")


def _header_row(draft: Draft, report: Report) -> None:
    upload = draft.upload

    def choose(row: int) -> None:
        if draft.upload is upload:
            draft.choose("header_row", row)

    field = NumberField("Row of column names", whole=True, step=1, help="0 if no row names the columns.")
    field.show(report.header_row, f"upload-{draft.token}-header_row", choose, width=_WIDTH)


def _separator(draft: Draft, report: Report) -> None:
    select(draft, "Separator", _SEPARATORS, report.separator, partial(draft.choose, "separator"))


def _encoding(draft: Draft, report: Report) -> None:
    look: dict[str, Any] = {"placeholder": "As declared", "accept_new_options": True}
    select(draft, "Encoding", _ENCODINGS, report.encoding, partial(draft.choose, "encoding"), **look)
