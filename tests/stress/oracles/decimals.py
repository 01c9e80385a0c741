"""Figures as the decimals that a planner typed, and the contract's band around each limit."""

import math
from fractions import Fraction

LOAD_TOLERANCE = 1.01e-12
"""The share of a limit by which a load may miss it, with a little for the sums of the judges."""


def exact(figure):
    return Fraction(repr(float(figure)))


def whole(fractions):
    """The fractions as multiples of one over their common denominator, and that denominator."""
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    return [part.numerator * (denominator // part.denominator) for part in fractions], denominator


def whole_table(table):
    """A table of floats as integers with no rounding, None for infinity, and the common denominator."""
    ratios = [
        [cell.as_integer_ratio() if cell < math.inf else None for cell in row] for row in table.tolist()
    ]
    denominator = max((cell[1] for row in ratios for cell in row if cell), default=1)
    return [[cell and cell[0] * (denominator // cell[1]) for cell in row] for row in ratios], denominator
