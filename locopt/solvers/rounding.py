"""How far rounding can move a figure. Every proof allows for it: see docs/methods/proofs.md."""

import sys

EPSILON = sys.float_info.epsilon
"""One operation is off by at most half this share of its result."""

ARC_ERROR = 8 * EPSILON
"""In radians: how far rounding can move a point on the unit sphere, or misjudge an arc between two."""


def sum_error(count: int) -> float:
    """The error of a sum of `count` terms, in any order, as a share of the sum of their magnitudes.

    It is at most count × ε/2 (Higham, Accuracy and Stability of Numerical Algorithms, 2002, section 4.2).
    This doubles that, and adds 32 roundings for the products and differences that made each term.
    """
    return (count + 16) * EPSILON


def load_tolerance(markets: int) -> float:
    """The share of a capacity or a minimum load by which a load may miss it, since 0.1 + 0.2 > 0.3.

    It is four times `sum_error` or more, so a quarter of it is enough to admit every load that fits.
    """
    return max(1e-12, 4 * sum_error(markets))
