"""Coordinates whose minutes, seconds or hemisphere stand in a heading or in other columns."""

import numpy as np

from locopt.common.arrays import Floats
from locopt.readers.numbers import plain_numbers
from locopt.readers.report import Report, quoted
from locopt.readers.sheet import Sheet
from locopt.readers.words import mentions, words, words_of
from locopt.readers.words.headings import likeness

_SIDES = {"longitude": ("east", "west"), "latitude": ("north", "south")}


def further_parts(headings: list[str], column: str, axis: str) -> list[str]:
    """The columns of minutes and of seconds that follow one of degrees, as "Lat min" follows "Lat deg"."""
    parts = []
    after = headings[headings.index(column) + 1 :] if axis in _SIDES else []
    for heading, unit in zip(after, (words("minutes") | {"m"}, words("seconds")), strict=False):
        rank = likeness(heading, axis)
        if not (rank and unit.intersection(words_of(heading))):
            break
        parts.append(heading)
    return [] if mentions(column, "most", "least") else parts


def completed(angles: dict[str, Floats], columns: dict[str, str], sheet: Sheet, report: Report) -> Floats:
    """The longitudes and latitudes, each with its further parts and on the side that the file gives."""
    headings, whole = list(sheet.cells), {}
    letters = {axis: _column_of_letters(sheet, column, axis) for axis, column in columns.items()}
    for axis, column in columns.items():
        parts = enumerate(further_parts(headings, column, axis), 1)
        fraction = sum(np.nan_to_num(plain_numbers(sheet.cells[part])) / 60**place for place, part in parts)
        whole[axis] = angles[axis] + np.copysign(fraction, angles[axis])
        (other,) = (heading for each, heading in columns.items() if each != axis)
        if all(letters.values()):
            report.other_roles[letters[axis]] = f"hemisphere of the {axis}"
            is_negative = sheet.cells[letters[axis]].str.lower().str.startswith(_SIDES[axis][1][0]).to_numpy()
            whole[axis] = np.where(is_negative, -np.abs(whole[axis]), whole[axis])
        elif _counts_backwards(column, other, axis) and np.nansum(np.sign(whole[axis])) > 0:
            is_lettered = sheet.cells[column].str.contains("[A-Za-z]").to_numpy()
            whole[axis] = np.where(is_lettered, whole[axis], -whole[axis])
            report.note(f"{quoted(column)} counts degrees {_SIDES[axis][1]}, so they were made negative.")
    return np.column_stack(list(whole.values()))


def _column_of_letters(sheet: Sheet, column: str, axis: str) -> str:
    """The next column, if it says N or S, or E or W."""
    headings = list(sheet.cells)
    after = headings[headings.index(column) + 1 + len(further_parts(headings, column, axis)) :][:1]
    known = {form for side in _SIDES[axis] for form in (side, side[0])}
    return next((each for each in after if sheet.mostly(each, lambda cell: cell.lower() in known)), "")


def _counts_backwards(heading: str, other: str, axis: str) -> bool:
    """As "Longitude (W)" does. A letter that both headings have is something else, as in "W lat", "W lon"."""
    own = set(words_of(heading)) - set(words_of(other))
    forwards, backwards = (
        side[0] in own or (mentions(heading, side) and not mentions(other, side)) for side in _SIDES[axis]
    )
    return backwards and not forwards and not mentions(heading, "minutes")
