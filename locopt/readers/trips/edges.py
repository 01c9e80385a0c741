"""Read a table of edges between named nodes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.wording import counted
from locopt.distances.network import NamedNetwork
from locopt.readers.choices import Choices
from locopt.readers.layout.columns import describe
from locopt.readers.report import Report, named
from locopt.readers.sheet import Sheet
from locopt.readers.trips.lengths import read_lengths, unit_in
from locopt.readers.trips.table import headed, take, without_remarks
from locopt.readers.words import words
from locopt.world.gazetteer.spelling import fold

_FORWARD, _BACKWARD, _BOTH, _NEITHER = (True, False), (False, True), (True, True), (False, False)


def read_edges(
    sheet: Sheet, chosen: Mapping[str, str], measure: str, unit: str | None, choices: Choices, report: Report
) -> NamedNetwork:
    ends, column = _take_columns(list(sheet.cells), chosen, measure, report)
    sheet = without_remarks(sheet, ends, choices, report)
    lengths, unit_in_cells = read_lengths(sheet, [column], choices, report, unit)
    lengths = lengths[:, 0]
    report.reject(sheet.cells[column][sheet.cells[column] == ""], "")
    allowed = read_directions(sheet, chosen, report)
    is_good = sheet.cells.index.isin(report.good_rows(sheet.cells.index, skip=choices.skip_bad_rows))
    if (is_closed := is_good & np.isinf(lengths)).any():
        closed = report.rows(sheet.cells.index[is_closed])
        report.note(f"The edges with no length were taken as closed ({closed}).")
    nodes, labels = pd.factorize(pd.concat([sheet.cells[end][is_good] for end in ends]))
    pairs, lengths = nodes.astype(np.int64).reshape(2, -1).T, lengths[is_good]
    forward, backward = allowed[is_good].T & np.isfinite(lengths)
    if "oneway" not in report.columns:
        _note_unequal_returns(pairs, lengths, report)
    names = pd.Index(labels, dtype="str")
    _note_near_namesakes(names, report)
    arcs = np.vstack([pairs[forward], pairs[backward, ::-1]])
    unit = unit or unit_in_cells or unit_in(column) or "units"
    return NamedNetwork(names, arcs, np.append(lengths[forward], lengths[backward]), unit)


def read_directions(sheet: Sheet, chosen: Mapping[str, str], report: Report) -> Bools:
    """Whether each row may be travelled (forward, backward). Both, unless a column says otherwise."""
    column = take("oneway", headed(list(sheet.cells), "oneway"), chosen, report)
    if column is None:
        return np.ones((len(sheet.cells), 2), np.bool_)
    codes, texts = pd.factorize(sheet.cells[column])
    # Geofabrik's shapefiles write B for both, F for forward and T for backward. Elsewhere T is true.
    letters = {"B": _BOTH, "F": _FORWARD, "T": _BACKWARD} if "B" in texts else {}
    meanings: Bools = np.array([letters.get(text) or _direction(text) for text in texts])[codes]
    report.reject(sheet.cells[column][~meanings.any(axis=1)], "which is not yes, no or -1")
    return meanings


def _direction(text: str) -> tuple[bool, bool]:
    word = fold(text)
    if text in ("-1", "-1.0", "−1") or word in ("reverse", "backward", "tf"):
        return _BACKWARD
    if word in words("yes") or word in ("forward", "ft"):
        return _FORWARD
    return _BOTH if word in words("no") or word in ("", "both", "alternating", "reversible") else _NEITHER


def _take_columns(
    columns: list[str], chosen: Mapping[str, str], measure: str, report: Report
) -> tuple[list[str], str]:
    field = "time" if measure == "time" else "length"
    found = headed(columns, field) or headed(columns, "cost")
    found = [column for column in found if column not in headed(columns, "speed")]
    taken = {field: take(field, found, chosen, report)}
    taken |= {end: take(end, headed(columns, end), chosen, report) for end in ("from", "to")}
    if not taken[field] and field == "length" and (times := headed(columns, "time")):
        taken[field] = take(field, times, chosen, report)
        report.note(f"There is no column of lengths, so trips are measured by {named(times[:1])}.")
    if missing := [name for name, column in taken.items() if column is None]:
        raise report.ask(
            missing[0],
            f"A network is an OpenStreetMap extract, a layer of lines, or a table with the columns from, "
            f"to and {field}. This has no column {' or '.join(missing)}. "
            + report.choose("Add it, or choose it", missing[0])
            + f" {describe(columns)}",
        )
    return [report.columns["from"], report.columns["to"]], report.columns[field]


def _note_unequal_returns(pairs: Ints, lengths: Floats, report: Report) -> None:
    edges = pd.DataFrame({"a": pairs[:, 0], "b": pairs[:, 1], "length": lengths})
    edges = edges[edges["a"] != edges["b"]].groupby(["a", "b"], as_index=False).min()
    both = edges.merge(edges, left_on=["a", "b"], right_on=["b", "a"])
    if count := int((both["length_x"] < both["length_y"]).sum()):
        report.note(
            f"There is another length for the way back on {counted(count, 'edge')}. Each row was read "
            "as two-way, so the shorter counts. If rows are one-way, add a column oneway that says yes."
        )


def _note_near_namesakes(names: pd.Index, report: Report) -> None:
    if (is_alike := names.str.lower().str.replace(" ", "").duplicated(keep=False)).any():
        alike = named(sorted(names[is_alike], key=lambda name: (name.lower(), name)))
        report.note(f"Names that differ only in capitals or spaces were read as different nodes: {alike}.")
