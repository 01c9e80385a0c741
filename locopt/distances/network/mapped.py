"""A network of lines on the ground, which each place joins at the nearest point."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from locopt.common.arrays import Bools, Floats, Ints, coordinates, ragged_indices
from locopt.common.messages import remedy
from locopt.common.run import Run
from locopt.common.wording import figure
from locopt.distances.names import in_quotes
from locopt.distances.network.base import Attached, Network
from locopt.distances.network.lines import BACKWARD, FORWARD, Lines, interpolate
from locopt.distances.network.outline import sketch
from locopt.distances.network.paths import Graph, Nodes
from locopt.distances.network.snap import Snapper
from locopt.distances.network.water import Water
from locopt.distances.stored import Arrays, packed, packed_notes, require, stored, stored_notes, unpacked
from locopt.distances.straight import KM_PER_MILE
from locopt.distances.vehicles import VEHICLES
from locopt.errors import InputError
from locopt.geometry.sphere import unwrap

UNITS = {
    "distance": {"km": 1.0, "miles": 1 / KM_PER_MILE, "m": 1000.0},
    "time": {"minutes": 1.0, "hours": 1 / 60, "seconds": 60.0},
}
"""For each measure, its units in one km or one minute. The first is the usual one."""
APPROACH_KMH = 20.0
"""The speed between a place and the network."""

_FAR_KM = {"road": 1.0, "rail": 5.0}
_FAR_SHARE_OF_PLANE = 0.05
_JUST_OUTSIDE = 0.25
"""Of the far distance: the last house of a village may lie beyond the last road."""


@dataclass(eq=False, repr=False)
class MappedNetwork(Network):
    lines: Lines
    geographic: bool
    extent: Floats
    """West, south, east and north of all that the file held. East runs on past 180° where the lines do."""
    travel: str
    measure: str
    unit: str
    source: str
    credit: str = ""
    notes: tuple[str, ...] = ()
    vehicle: str = "car"
    water: Water = field(default_factory=Water)

    most_weight: ClassVar[float] = 1.0
    """The most that `weights` make of one of `costs`."""

    def __str__(self) -> str:
        best = "Quickest" if self.measure == "time" else "Shortest"
        size = f"{figure(self.lines.total_length, 3)} {'km' if self.geographic else 'units'}"
        by = self.travel if self.vehicle == "car" else f"{self.travel} for a {self.vehicle}"
        return f"{best} routes by {by}, in {self.unit}, on {size} of {self.source}"

    @property
    def costs(self) -> tuple[Floats, Floats]:
        """From the start of its edge to each point of the lines, and back, in km or minutes."""
        if self.measure == "time":
            return self.lines.minutes[:, FORWARD], self.lines.minutes[:, BACKWARD]
        return self.lines.length, self.lines.length

    @property
    def weights(self) -> Floats | None:
        """Like `costs`, but for either direction: what routes are chosen by, if not by their costs."""
        return None

    @property
    def pace(self) -> float:
        """The `costs` of one km, or one unit of a plane, between a place and the lines."""
        return 60 / APPROACH_KMH if self.measure == "time" else 1.0

    @property
    def scale(self) -> float:
        """Units in one of `costs`."""
        return UNITS[self.measure][self.unit] if self.geographic or self.measure == "time" else 1.0

    @property
    def has_speeds(self) -> bool:
        return self.geographic and len(self.lines.minutes) > 0

    def farthest(self, limit: float) -> float:
        """The straight distance, in km or the units of a plane, that no trip within this limit exceeds."""
        return limit / self.scale * (self._top_speed if self.measure == "time" else 1.0)

    def in_unit(self, unit: str) -> Self:
        """The same lines on the Earth, measured in another unit of distance or, with speeds, of time."""
        other = replace(self, measure=measure_of(unit), unit=unit)
        vars(other).update(
            {name: made for name, made in vars(self).items() if name in ("_snapper", "_outline")}
        )
        return other

    def snap(self, places: pd.DataFrame, run: Run | None = None) -> tuple[Floats, Floats]:
        """Each place's position on the lines, and its straight distance from there."""
        return self._snapper.snap(coordinates(places), run or Run())

    def remarks(self, places: pd.DataFrame, geographic: bool) -> dict[int, str]:
        self._keys(places, "place", geographic)
        gaps, (west, south, east, north) = self.snap(places)[1], self.extent
        x, y = coordinates(places).T
        x = unwrap(x, (west + east) / 2) if geographic else x
        far = _FAR_KM[self.travel] if geographic else _FAR_SHARE_OF_PLANE * max(east - west, north - south)
        is_outside = ((x < west) | (x > east) | (y < south) | (y > north)) & (gaps > _JUST_OUTSIDE * far)
        unit = "units" if not geographic else "miles" if self.unit == "miles" else "km"
        nearest = f"{unit} from the nearest usable {'road' if self.travel == 'road' else 'railway'}"
        shown = gaps / (KM_PER_MILE if unit == "miles" else 1.0)
        return {
            int(row): f"{'outside the extract, ' if is_outside[row] else ''}{figure(shown[row], 2)} {nearest}"
            for row in np.flatnonzero(is_outside | (gaps > far))
        }

    def outline(self) -> list[Floats]:
        return self._outline

    def to_arrays(self) -> Arrays:
        return (
            self.lines.to_arrays()
            | self.water.to_arrays()
            | {
                "geographic": np.array([self.geographic]),
                "extent": self.extent,
                "words": packed([self.travel, self.measure, self.unit, self.source, self.credit]),
                "notes": packed_notes(self.notes),
                "vehicle": packed([self.vehicle]),
            }
        )

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        lines, geographic = Lines.from_arrays(arrays), bool(stored(arrays, "geographic", np.bool_, 1)[0])
        extent = stored(arrays, "extent", np.float64, 4)
        travel, measure, unit, source, credit = unpacked(arrays, "words", 5)
        (vehicle,) = unpacked(arrays, "vehicle", 1) if "vehicle" in arrays else ("car",)
        require(np.isfinite(extent).all(), "extent")
        require(travel in _FAR_KM and measure in UNITS and vehicle in VEHICLES, "settings")
        require(measure == "distance" or (geographic and len(lines.minutes)), "speeds")
        require(not geographic or unit in UNITS[measure], "unit")
        notes, water = stored_notes(arrays), Water.from_arrays(arrays)
        return cls(lines, geographic, extent, travel, measure, unit, source, credit, notes, vehicle, water)

    @cached_property
    def _snapper(self) -> Snapper:
        return Snapper(self.lines, self.geographic)

    @cached_property
    def _top_speed(self) -> float:
        """In km a minute. From one edge to the next, the running totals fall."""
        km, ways = np.diff(self.lines.length), np.diff(self.lines.minutes, axis=0).T
        return max(float((km[way > 0] / way[way > 0]).max(initial=1 / self.pace)) for way in ways)

    @cached_property
    def _outline(self) -> list[Floats]:
        return sketch(self.lines)

    def _keys(self, places: pd.DataFrame, noun: str, geographic: bool) -> pd.Index:
        if geographic != self.geographic:
            kinds = ["on a flat grid", "on a map of the Earth"]
            fault = f"The network is {kinds[self.geographic]}, but the markets are {kinds[geographic]}."
            advice = "Give both as longitude and latitude, or name their coordinate system"
            raise InputError(remedy(f"{fault} {advice}", "crs", "CODE"))
        x, y = coordinates(places).T
        if (is_blank := np.isnan(x + y)).any():
            unplaced = in_quotes(places["name"][is_blank])
            raise InputError(f"A network needs coordinates. Add those of {unplaced}.")
        return pd.Index(x + 1j * y)

    def _attach(self, places: pd.DataFrame, run: Run) -> Attached:
        return self._cut(places, run)[0]

    def _cut(self, places: pd.DataFrame, run: Run) -> tuple[Attached, Floats]:
        """The lines cut where the places join them; and for each arc, its two positions."""
        positions, gaps = self.snap(places, run)
        nodes, pieces, ends, two_way = _split_edges(self.lines, positions)
        ahead, back = (np.diff(interpolate(costs, pieces))[:, 0] for costs in self.costs)
        ends, pieces = np.vstack([ends, ends[two_way, ::-1]]), np.vstack([pieces, pieces[two_way, ::-1]])
        costs = np.maximum(np.append(ahead, back[two_way]), 0.0) * self.scale
        if self.weights is None:
            graph = Graph.of(ends[:, 0], ends[:, 1], costs, int(ends.max()) + 1)
        else:
            weights = np.abs(np.diff(interpolate(self.weights, pieces)))[:, 0]
            graph = Graph.of(ends[:, 0], ends[:, 1], weights, int(ends.max()) + 1, costs)
        spots, (x, y) = coordinates(places), self.lines.points.T
        joints = np.column_stack([interpolate(x, positions), interpolate(y, positions)])

        def draw(start: int, arcs: Nodes, end: int) -> Floats:
            passed = self.lines.points[_points_passed(pieces[arcs])]
            line = np.vstack([spots[start], joints[start], passed, joints[end], spots[end]])
            if self.geographic:
                line[:, 0] = unwrap(line[:, 0], spots[start, 0])
            is_new = np.append(True, np.diff(line, axis=0).any(axis=1))
            return line[is_new] if is_new.sum() > 1 else line[:2]

        return Attached(graph, nodes, gaps * self.pace * self.scale, draw), pieces


def measure_of(unit: str) -> str:
    return "time" if unit in UNITS["time"] else "distance"


def _split_edges(lines: Lines, positions: Floats) -> tuple[Ints, Floats, Ints, Bools]:
    """Cut the edges at these positions.

    Gives each position's node, and for each piece its two positions, its two nodes and whether it is two-way.
    """
    marks = np.column_stack([lines.starts[:-1], lines.starts[1:] - 1]).ravel().astype(np.float64)
    cuts = np.unique(positions)
    before = np.searchsorted(marks, cuts)
    is_new = marks[before] != cuts
    cuts, before = cuts[is_new], before[is_new]
    # Each cut is written twice, as the end of one piece and the start of the next.
    twice = np.repeat(before, 2)
    marks = np.insert(marks, twice, np.repeat(cuts, 2))
    nodes = np.insert(lines.junctions.ravel(), twice, lines.junctions.max() + 1 + np.arange(len(twice)) // 2)
    two_way = np.insert(lines.two_way, before // 2, lines.two_way[before // 2])
    return nodes[np.searchsorted(marks, positions)], marks.reshape(-1, 2), nodes.reshape(-1, 2), two_way


def _points_passed(pieces: Floats) -> Ints:
    """The rows of the points along pieces that each run from one position to another."""
    start, end = pieces.T
    step = np.where(end > start, 1, -1)
    first, last = np.ceil(start * step).astype(np.int64), np.floor(end * step).astype(np.int64)
    piece, place = ragged_indices(last - first + 1)
    rows: Ints = (first[piece] + place) * step[piece]
    return rows
