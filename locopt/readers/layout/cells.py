"""What a cell holds, whatever its heading says."""

import re
from functools import lru_cache

from locopt.common.numerals import in_digits
from locopt.readers.numbers import is_dash, looks_numeric
from locopt.readers.positions.degrees import parse_angle, parse_pair
from locopt.readers.positions.shapes import looks_like_shape

_remembered = lru_cache(maxsize=4096)
_LONGEST_REMEMBERED = 100
_AMOUNT_IN_WORDS = re.compile(r"\W*(?:(?:[^\W\d]{1,3}|approx|about)[^\w-]+)?\d")
_DATE = re.compile(r"\d{4}-\d\d(?!\d)|\d\d?[./-]\d\d?[./-]\d{2,4}")
_POSTCODE = re.compile(r"(?i)(?=.*\d)[a-z\d][a-z\d .-]{1,14}")


def is_text(cell: str) -> bool:
    return not looks_numeric(cell)


def is_amount(cell: str) -> bool:
    return looks_numeric(cell) or is_dash(cell)


def is_meant_as_amount(cell: str) -> bool:
    """As "120 boxes" and "ca. 40" are, and the order "A12" and a date are not."""
    return bool(_AMOUNT_IN_WORDS.match(cell)) and not _DATE.match(cell)


def is_coordinate(cell: str) -> bool:
    return len(cell) <= _LONGEST_REMEMBERED and _is_coordinate(cell)


@_remembered
def _is_coordinate(cell: str) -> bool:
    return looks_numeric(cell) or parse_angle(cell) is not None


def is_position(cell: str) -> bool:
    return looks_like_shape(cell) or (is_text(cell) and parse_pair(cell) is not None)


def is_surely_position(cell: str) -> bool:
    """Under an unknown heading, "12/3" is more likely a house number than a position."""
    return looks_like_shape(cell) or ((cell.count(".") == 2 or "°" in cell) and is_position(cell))


def is_figure(cell: str) -> bool:
    """Whether it is any kind of number or position, and so cannot be a name."""
    return is_coordinate(cell) or is_position(cell)


def is_label(cell: str) -> bool:
    return not is_figure(cell) and not _DATE.match(cell)


def is_postcode(cell: str) -> bool:
    return bool(_POSTCODE.fullmatch(in_digits(cell)))


def is_running_number(cells: list[str]) -> bool:
    """Whether they count rows or years, in even steps since they may be a sample."""
    if len(cells) < 2 or not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    first, second = int(cells[0]), int(cells[1])
    is_even = all(int(cell) == first + (second - first) * place for place, cell in enumerate(cells))
    return is_even and second > first and (second == first + 1 or len(cells) > 20)
