"""Lines on the ground, contracted: each edge runs from one junction to the next and keeps its shape."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.distances.stored import Arrays, require, stored

FORWARD, BACKWARD = 0, 1
"""The columns of whatever is given for each direction of travel."""


@dataclass(frozen=True, eq=False)
class Lines:
    """One-way edges run forward.

    A position on the lines is a row of `points` plus the share of the way to the next row.
    """

    points: Floats
    """The shape of each edge in turn, as rows of (x, y)."""
    starts: Ints
    """Edge e has the points from `starts[e]` up to `starts[e + 1]`."""
    junctions: Ints
    """Rows of (tail, head), one for each edge."""
    two_way: Bools
    length: Floats
    """From the start of its edge to each point: km, or the units of a plane."""
    minutes: Floats
    """Between the start of its edge and each point, as (forward, backward). No rows if speeds are unknown."""
    sealed: Bools
    """For each point, whether the stretch after it cannot be joined from beside it, as a tunnel cannot."""

    @property
    def total_length(self) -> float:
        return float(self.length[self.starts[1:] - 1].sum())

    def to_arrays(self) -> Arrays:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        """Compiled code trusts these numbers as indices, so each is checked."""
        points = stored(arrays, "points", np.float64, None, 2)
        junctions = stored(arrays, "junctions", np.int64, None, 2)
        lines = cls(
            points,
            stored(arrays, "starts", np.int64, len(junctions) + 1),
            junctions,
            stored(arrays, "two_way", np.bool_, len(junctions)),
            stored(arrays, "length", np.float64, len(points)),
            stored(arrays, "minutes", np.float64, None, 2),
            stored(arrays, "sealed", np.bool_, len(points)),
        )
        starts = lines.starts
        require(np.isfinite(points).all(), "points")
        require(len(junctions) and junctions.min() >= 0 and junctions.max() < len(points), "junctions")
        require(starts.min() == starts[0] == 0 and starts[-1] == len(points), "starts")
        require((np.diff(starts) > 1).all(), "starts")
        require(len(lines.minutes) in (0, len(points)), "minutes")
        for costs in (lines.length, *(lines.minutes.T if len(lines.minutes) else ())):
            steps = np.delete(np.diff(costs), starts[1:-1] - 1)
            require(np.isfinite(costs).all() and not costs[starts[:-1]].any(), "lengths")
            require((steps >= 0).all(), "lengths")
        return lines


def interpolate(values: Floats, positions: Floats) -> Floats:
    """What is given for each point, interpolated at positions between them."""
    rows = positions.astype(np.int64)
    before = values[rows]
    between: Floats = before + (positions - rows) * (values[np.minimum(rows + 1, len(values) - 1)] - before)
    return between
