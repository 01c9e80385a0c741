"""The recheck of the ground that storages and candidates stand on."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely
from shapely.affinity import translate

from locopt.common.arrays import Bools, Floats, coordinates
from locopt.plans.check.columns import even_sample
from locopt.plans.check.sites import has_state
from locopt.plans.plan import Plan
from locopt.problem import Problem

_EDGE = 1e-9  # of the polygons' largest coordinate: a place this near to an edge may be on it
_SLIVER = 1e-5  # of that distance squared: a smaller free area is rounding
_MOST_CANDIDATES = 20_000


def ground_faults(plan: Plan) -> Iterator[str]:
    problem = plan.problem
    if not problem.restricted:
        if plan.candidates is not None and has_state(plan.candidates, "forbidden").any():
            yield "a candidate on allowed ground is marked forbidden."
        return
    ground, new = _FeasibleRegion(problem), plan.storages[~plan.storages["existing"]]
    for name in new["name"][ground.bars(coordinates(new))]:
        yield f"{name} stands on ground that is not allowed."
    if plan.candidates is not None:
        stands = problem.sites["existing"].reindex(plan.candidates.index, fill_value=False).to_numpy()
        yield from _state_faults(plan.candidates[~(stands & has_state(plan.candidates, "unused"))], ground)


def _state_faults(candidates: pd.DataFrame, ground: "_FeasibleRegion") -> Iterator[str]:
    places = coordinates(candidates)
    unused, forbidden = (
        places[even_sample(np.flatnonzero(has_state(candidates, state)), _MOST_CANDIDATES)]
        for state in ("unused", "forbidden")
    )
    if ground.is_clear(forbidden).any():
        yield "a candidate on allowed ground is marked forbidden."
    if ground.bars(unused).any():
        yield "a candidate on forbidden ground is marked unused."


class _FeasibleRegion:
    def __init__(self, problem: Problem) -> None:
        shapes = [*problem.forbidden, *([] if problem.region is None else [problem.region])]
        shapes = shapely.transform(
            np.array(shapes, dtype=object), lambda xy: xy
        )  # copies, as threads cannot share prepared shapes
        self.areas = shapes[: len(problem.forbidden)]
        self.region = None if problem.region is None else shapes[-1]
        self.size = _EDGE * np.abs(shapely.bounds(shapes)).max(initial=0.0)
        self.geographic, self.siting = problem.geographic, problem.siting

    def is_clear(self, places: Floats) -> Bools:
        """Which places are allowed, and near no edge of a drawn area."""
        clear = self._is_clear_of_areas(places)
        for rule in self.siting:
            clear &= rule.admits(places)
        return clear

    def _is_clear_of_areas(self, places: Floats) -> Bools:
        clear, obstacles = np.ones(len(places), np.bool_), list(self.areas)
        if self.region is not None:
            shapely.prepare(self.region)
            clear, obstacles = shapely.contains_xy(self.region, *places.T), [*obstacles, self.region.boundary]
        if obstacles:
            tree = shapely.STRtree(shapely.points(places))
            clear[tree.query(obstacles, "dwithin", 2 * self.size)[1]] = False
        return clear

    def bars(self, places: Floats) -> Bools:
        """A place is allowed if some of a tiny square around it is in the region and in no area.

        Siting rules test it as a point, and so share nothing with the polygon that a solver was given.
        """
        barred, areas = ~self._is_clear_of_areas(places), shapely.STRtree(self.areas)
        for row in np.flatnonzero(barred):
            free = self._square(*places[row])
            for area in self.areas[areas.query(free)]:
                free = free.difference(area)
            barred[row] = free.area <= _SLIVER * self.size**2
        for rule in self.siting:
            barred |= ~rule.admits(places, lenient=True)
        return barred

    def _square(self, x: float, y: float) -> shapely.Geometry:
        square = shapely.box(x - self.size, y - self.size, x + self.size, y + self.size)
        if self.geographic:
            copies = shapely.union_all([translate(square, turn) for turn in (-360, 0, 360)])
            square = copies.intersection(shapely.box(-180, -90, 180, 90))
        return square if self.region is None else square.intersection(self.region)
