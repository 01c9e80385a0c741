"""New storages stand within some distance of a road."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Bools, Floats, Shapes
from locopt.common.run import Run
from locopt.common.settings import Setting
from locopt.common.wording import figure
from locopt.distances.base import Distances
from locopt.distances.network import MappedNetwork
from locopt.distances.network.mapped import UNITS
from locopt.distances.network.snap import SegmentIndex
from locopt.geometry.corridor import corridor
from locopt.geometry.sphere import Box, box_holding, cartesian, grown
from locopt.problem.siting.rule import SitingRule
from locopt.world.atlas import RoadKind, theme
from locopt.world.land import COAST_ERROR_KM, on_land

MOST_KM = 500
NEAR_ROAD = Setting(
    "positive",
    "Near a road",
    "New storages stand within this distance of a road: of the given network, or else of the main roads.",
    default=None,
    name="near_road",
)

_LONGEST_DEGREES = 0.25  # of a segment, which is then as straight on the ground as it is in degrees
_BENDING_KM = 0.005  # by which a corridor's edge may bulge, being straight in degrees and not on the ground
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class NearRoad(SitingRule):
    setting = NEAR_ROAD

    distance: float
    unit: str
    network: MappedNetwork | None
    """None for the main roads."""

    @property
    def words(self) -> str:
        road = "main road" if self.network is None else "road" if self.network.travel == "road" else "railway"
        return f"within {figure(self.distance)} {self.unit} of a {road}"

    @property
    def width(self) -> float:
        """In km, or the units of a plane."""
        return self.distance / UNITS["distance"].get(self.unit, 1.0)

    def admits(self, places: Floats, *, lenient: bool = False) -> Bools:
        if len(places) == 0 or len(segments := self._segments(box_holding(places))) == 0:
            return np.zeros(len(places), np.bool_)
        index = SegmentIndex(segments.reshape(-1, 2), 2 * np.arange(len(segments)), self._geographic)
        give = _BENDING_KM if self._geographic else _ROUNDING * np.abs(segments).max()
        limit = self.width * (1 + _ROUNDING) + give * lenient
        allowed: Bools = index.nearest(cartesian(places, self._geographic))[1] <= limit
        return allowed

    def area(self, box: Box, run: Run) -> BaseGeometry:
        return corridor(self._segments(box), self.width, run, geographic=self._geographic)

    @property
    def _geographic(self) -> bool:
        return self.network is None or self.network.geographic

    def _segments(self, box: Box) -> Floats:
        """Rows (x0, y0, x1, y1), of all the roads that can be near to something in the box."""
        if self.network is None:
            roads, box = theme("roads"), grown(box, self.width)
            rows = roads.rows_in(box)
            return _segments_of(roads.shapes(rows[roads.columns["kind"][rows] != RoadKind.FERRY]))
        return self._own_segments

    @cached_property
    def _own_segments(self) -> Floats:
        """A network does not tell a ferry from a motorway, but that it lies over water."""
        assert self.network is not None
        lines = self.network.lines
        rows = np.delete(np.arange(len(lines.points)), lines.starts[1:] - 1)
        segments, sealed = (
            np.hstack([lines.points[rows], lines.points[rows + 1]]),
            np.flatnonzero(lines.sealed[rows]),
        )
        if len(sealed):
            middles, water = (segments[sealed, :2] + segments[sealed, 2:]) / 2, self.network.water
            is_afloat = ~on_land(middles, give_km=COAST_ERROR_KM)
            surfaces = shapely.STRtree(shapely.get_parts([water.sea, water.lakes]))
            is_afloat[surfaces.query(shapely.points(middles), "within")[0]] = True
            segments = np.delete(segments, sealed[is_afloat], axis=0)
        is_long = np.abs(segments[:, 2:] - segments[:, :2]).max(axis=1) > _LONGEST_DEGREES
        if not self._geographic or not is_long.any():
            return segments
        return np.vstack(
            [segments[~is_long], _segments_of(shapely.linestrings(segments[is_long].reshape(-1, 2, 2)))]
        )


def road_unit(roads: Distances, geographic: bool) -> str:
    """That of the trips, if it is a length."""
    if not geographic:
        return "units"
    return roads.unit if roads.unit in UNITS["distance"] else "km"


def _segments_of(lines: Shapes) -> Floats:
    points, line = shapely.get_coordinates(shapely.segmentize(lines, _LONGEST_DEGREES), return_index=True)
    segments: Floats = np.hstack([points[:-1], points[1:]])[line[:-1] == line[1:]]
    return segments
