"""Numbers as a planner reads them."""

import math
from collections.abc import Sequence


def figure(value: float, digits: int = 6) -> str:
    """About `digits` significant digits, with thousands separators, and no exponent at everyday sizes."""
    if value == 0 or not 1e-6 <= abs(value) < 1e18:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent_up(share: float) -> str:
    """A share as a percentage of two significant digits, rounded up so that it never flatters."""
    step = 10.0 ** (math.floor(math.log10(share * 100)) - 1)
    return figure(math.ceil(share * 100 / step - 1e-9) * step, 2) + "%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some_of(names: Sequence[str], most: int = 10) -> str:
    """The first few names, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
