"""A long matrix, with a row for each trip."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations, takewhile

import numpy as np
import pandas as pd

from locopt.common.messages import aside, flag
from locopt.distances.names import in_quotes, plainly
from locopt.errors import InputError
from locopt.readers import limits
from locopt.readers.choices import Choices
from locopt.readers.layout.columns import describe
from locopt.readers.report import Report, named, quoted
from locopt.readers.sheet import Sheet
from locopt.readers.trips.gaps import completed
from locopt.readers.trips.lengths import holds_names, read_given, unit_in
from locopt.readers.trips.table import headed, take, without_remarks
from locopt.readers.words import is_total

_MOST_COLUMNS = 30
_BETWEEN_ENDS = re.compile(" - | – | ?-> ?| ?→ ?")


def ends_if_long(sheet: Sheet, chosen: Mapping[str, str]) -> tuple[str, str] | None:
    """The columns of each trip's site and market, or None for a wide matrix."""
    cells = sheet.cells
    if not chosen and not 3 <= cells.shape[1] <= _MOST_COLUMNS:
        return None
    is_text = {column: holds_names(sheet, column) for column in cells}
    lengths = (
        [chosen["length"]] if "length" in chosen else _length_columns([c for c in cells if not is_text[c]])
    )
    free = [column for column in cells if column not in chosen.values()]
    free = sorted((c for c in free if is_text[c] or c not in lengths), key=lambda c: not is_text[c])
    starts = [chosen["from"]] if chosen.get("from") else headed(free, "from") + headed(free, "site")
    stops = [chosen["to"]] if chosen.get("to") else headed(free, "to") + headed(free, "market")
    for start, stop in ((a, b) for a in starts for b in stops if a != b):
        if chosen or lengths or (is_text[start] and is_text[stop]):
            return start, stop
    counts = cells.nunique()
    repeating = [c for c in cells if counts[c] < len(cells) and (c in free or c in starts + stops)]
    for a, b in combinations(sorted(repeating, key=lambda column: not is_text[column]), 2):
        pairs = len(cells[[a, b]].drop_duplicates())
        is_grid = counts[a] * counts[b] <= 2 * pairs and 2 * max(counts[a], counts[b]) <= len(cells)
        has_names = any(is_text[column] and counts[column] == len(cells) for column in cells)
        if pairs >= 0.9 * len(cells) and (
            (is_text[a] and is_text[b] and not has_names) or (is_grid and (lengths or a == cells.columns[0]))
        ):
            return (b, a) if a in stops or b in starts else (a, b)
    if chosen:
        flags = aside(f"{flag('column', 'from=NAME')}, {flag('column', 'to=NAME')}")
        raise InputError("Choose both columns of names" + flags + f". {describe(list(cells))}")
    return None


def with_ends_apart(
    sheet: Sheet, chosen: Mapping[str, str], report: Report
) -> tuple[Sheet, tuple[str, str]] | None:
    """If both names stand in one column, as ArcGIS writes "North - Ash", and the ends only have numbers."""
    headings = list(sheet.cells)
    if {"from", "to"} & chosen.keys() or len(headings) > _MOST_COLUMNS or not _length_columns(headings):
        return None
    ends = [next(iter(headed(headings, end)), None) for end in ("from", "to")]
    joint = [
        each for each in headings if sheet.sample(each) and all(map(_BETWEEN_ENDS.search, sheet.sample(each)))
    ]
    if not joint or any(end and holds_names(sheet, end) for end in ends):
        return None
    texts = sheet.cells[joint[0]]
    # A name may have a dash of its own. The origin's is then as much as all its trips begin with.
    starts = pd.Series("", texts.index)
    if ends[0]:
        by_origin = texts.groupby(sheet.cells[ends[0]])
        starts = by_origin.transform(lambda own: _shared_start(own.min(), own.max()))
    parts = list(map(_parted, texts, starts))
    names = (f"{joint[0]} (from)", f"{joint[0]} (to)")
    apart = pd.DataFrame(parts, texts.index, list(names), dtype="str")
    is_grid = apart.nunique().min() < len(apart) or len(apart) == 1
    if not (is_grid or all(ends)) or apart[names[0]].str.fullmatch(r"Location \d+").all():
        return None
    report.other_roles[joint[0]] = "from and to"
    report.tell(f"Each trip's two ends were read from {quoted(joint[0])}.")
    return replace(sheet, cells=sheet.cells.join(apart)), names


def _shared_start(first: str, last: str) -> str:
    """Empty if they are the same, since that shows nothing."""
    same = takewhile(lambda pair: pair[0] == pair[1], zip(first, last, strict=False))
    return "" if first == last else "".join(letter for letter, _ in same)


def _parted(text: str, start: str) -> tuple[str, str]:
    marks = list(_BETWEEN_ENDS.finditer(text))
    mark = next((each for each in marks[::-1] if each.end() <= len(start)), next(iter(marks), None))
    return (text[: mark.start()], text[mark.end() :]) if mark else (text, "")


def _length_columns(columns: list[str]) -> list[str]:
    return [column for field in ("length", "time", "cost") for column in headed(columns, field)]


def read_long(
    sheet: Sheet,
    ends: tuple[str, str],
    chosen: Mapping[str, str],
    unit: str | None,
    choices: Choices,
    report: Report,
) -> tuple[pd.DataFrame, str | None]:
    report.columns |= {
        field: end for field, end in zip(("from", "to"), ends, strict=True) if end in report.first_rows
    }
    numeric = [column for column in sheet.cells if column not in ends and not holds_names(sheet, column)]
    found = _length_columns(numeric) or (numeric if len(numeric) == 1 else list(filter(is_total, numeric)))
    column = chosen.get("time") or take("length", found, chosen, report)
    if column is None:
        question = "It is not clear which column holds the distances. Head it distance, or choose it"
        raise report.ask(
            "length", report.choose(question, "length") + f" {describe(list(report.first_rows))}"
        )
    sheet = without_remarks(sheet, ends, choices, report)
    lengths, found_unit = read_given(sheet, [column], choices, report, unit)
    cells = sheet.cells
    rows = pd.DataFrame({"site": cells[ends[0]], "market": cells[ends[1]], "length": lengths[:, 0]})
    rows = rows.loc[report.good_rows(rows.index, skip=choices.skip_bad_rows)]
    rows = _spelt_one_way(rows, report).drop_duplicates()
    if len(twice := rows[rows.duplicated(["site", "market"], keep=False)]):
        where, pairs = report.rows(twice.index), in_quotes(twice["site"] + " → " + twice["market"])
        raise InputError(f"Some trips have several lengths ({where}): {pairs}. Keep one row for each.")
    (row, markets), (place, sites) = pd.factorize(rows["market"]), pd.factorize(rows["site"])
    limits.CELLS.check(len(markets) * len(sites))
    table, is_listed = np.full((len(markets), len(sites)), np.nan), np.zeros((len(markets), len(sites)), bool)
    table[row, place], is_listed[row, place] = rows["length"], True
    has_one_way_in = len(sites.difference(markets)) > 0 and len(sites.intersection(markets)) > 0
    are_lanes = has_one_way_in and bool(headed([column], "cost") or len(sites.difference(markets)) > 1)
    frame = completed(pd.DataFrame(table, markets, sites), report, are_lanes=are_lanes)
    if absent := int((np.isinf(frame.loc[markets, sites].to_numpy()) & ~is_listed).sum()):
        said = f"No row gives {absent:,} of the {table.size:,} trips, so those have no route."
        report.tell(said) if are_lanes else report.note(said)
    return frame, found_unit or unit_in(column)


def _spelt_one_way(rows: pd.DataFrame, report: Report) -> pd.DataFrame:
    """Names that differ only in capitals or spacing are one place, unless they have the same trip."""
    ends = ["site", "market"]
    names = pd.Series(pd.concat([rows[end] for end in ends]).value_counts().index)
    usual = names.groupby(names.map(plainly)).transform("first")
    if not (odd := dict(zip(names[names != usual], usual[names != usual], strict=True))):
        return rows
    merged = rows.assign(**{end: rows[end].map(odd).fillna(rows[end]) for end in ends})
    if merged.duplicated(ends).sum() > rows.duplicated(ends).sum():
        return rows
    report.note(f"Some names are spelt in several ways, and were taken for one: {named([*odd.values()])}.")
    return merged
