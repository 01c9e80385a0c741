"""Where a place joins the main roads: at the nearest point that it can get to over land."""

import numpy as np

from locopt.common.arrays import Floats
from locopt.distances.network.lines import Lines, interpolate
from locopt.distances.network.snap import Snapper
from locopt.geometry.sphere import ground_distance, in_degrees
from locopt.world.water import crossings

_RANKS = sorted({round(1.25**power) for power in range(28)})  # of the nearest points, which others are tried
_WATER_WEIGHT = 20.0  # the km over land that are worth going to save one over water


class OverlandSnapper(Snapper):
    """No place boards a ferry at sea. One with water all round takes a short way across it."""

    def __init__(self, lines: Lines) -> None:
        super().__init__(lines, geographic=True)
        self._points = lines.points

    def joints(self, positions: Floats) -> Floats:
        """The longitude and latitude of positions on the lines."""
        return np.column_stack([interpolate(axis, positions) for axis in self._points.T])

    def _nearest(self, spots: Floats) -> Floats:
        roads, places = self._indexes[0], in_degrees(spots)
        found = roads.nearest(spots)
        water = np.diff(crossings(places, self.joints(found[0])))[:, 0]
        if len(wet := np.flatnonzero(water)):
            positions, joints = roads.samples_near(spots[wet], _RANKS)
            each = wet.repeat(len(_RANKS))
            gaps = ground_distance(spots[each], joints, True)
            efforts = _effort(gaps, np.diff(crossings(places[each], self.joints(positions)))[:, 0])
            best = efforts.reshape(len(wet), -1).argmin(axis=1) + len(_RANKS) * np.arange(len(wet))
            is_better = efforts[best] < _effort(found[1, wet], water[wet])
            found[:, wet[is_better]] = positions[best[is_better]], gaps[best[is_better]]
        return found


def _effort(gaps: Floats, share_over_water: Floats) -> Floats:
    return gaps * (1 + _WATER_WEIGHT * share_over_water)
