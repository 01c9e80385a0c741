"""Where things fall on the page, which is measured in points."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Floats, Shapes, coordinates
from locopt.common.wording import round_steps
from locopt.exports.picture.projections import Azimuthal, EqualEarth, Projection
from locopt.geometry.areas import single_polygons
from locopt.geometry.sphere import KM_PER_DEGREE, cartesian, unwrap_points, wrap
from locopt.plans.lines import drawn_leg
from locopt.plans.plan import Plan
from locopt.problem.tables import landmarks

Box = tuple[float, float, float, float]
"""Left, bottom, right and top."""

_PADDING, _WORLD_PADDING = 1.08, 1.02
_MOST_OF_THE_WORLD = 0.62  # of its width. A view of more shows it whole.
_FURTHEST_CANDIDATE = 1.5  # from the middle, against the furthest market
_BLEED = 6.0  # how far beyond the frame shapes are cut, so that no cut edge shows
_LEAST_KM = 0.1
_LONE_PLACE_KM = 40.0  # the height of a map of one spot
_BEYOND_KM = 1e5  # stands for the antipode, which an azimuthal map cannot place
_STEPS_ACROSS = 150  # a line that is straight in degrees bends on the page, so it is drawn in steps


@dataclass(frozen=True)
class View:
    frame: Box
    projection: Projection
    centre: Floats
    """The point of the flat map that is in the middle of the frame."""
    scale: float
    """Points for one km, or for one unit of a plane."""

    @classmethod
    def of(cls, plan: Plan, areas: Shapes, frame: Box) -> Self:
        """A view of the plan's places, and of as much of its routes and these areas as lies near them."""
        problem = plan.problem
        tables = (problem.markets, plan.storages, plan.closed, *landmarks(problem).values())
        places = np.vstack([coordinates(table) for table in tables])
        if plan.candidates is not None:
            places = np.vstack([places, _among(coordinates(plan.candidates), places, problem.geographic)])
        around = shapely.get_coordinates(shapely.segmentize(areas, 2) if problem.geographic else areas)
        if problem.districts is not None:
            places = np.vstack([places, around])
        supplied = (shapely.get_coordinates(drawn_leg(plan, leg)[1]) for leg in ("inbound", "direct"))
        around = np.vstack([around, *(plan.routes or ()), *supplied])
        if not problem.geographic:
            return cls._fitted(Projection(), places, around, frame)
        view = cls._fitted(azimuthal := Azimuthal.over(places), places, around, frame)
        return (
            view
            if azimuthal.can_show(view.window)
            else cls._fitted(EqualEarth.over(places), places, around, frame)
        )

    @classmethod
    def _fitted(cls, projection: Projection, places: Floats, around: Floats, frame: Box) -> Self:
        places, around = (_flat(projection, xy) for xy in (places, around))
        # The zones fill an allowed region, which may be far larger than the markets' part of it.
        if span := np.ptp(places, axis=0).max():
            around = around.clip(places.min(axis=0) - span / 4, places.max(axis=0) + span / 4)
        xy, room = np.vstack([places, around]), np.subtract(frame[2:], frame[:2])
        xy = np.nan_to_num(xy, posinf=_BEYOND_KM) if projection.name else xy
        units = (np.ptp(xy, axis=0) * _PADDING / room).max() or 1e-4
        if isinstance(projection, EqualEarth) and span > _MOST_OF_THE_WORLD * projection.width:
            return cls(frame, projection, np.zeros(2), room[0] / projection.width / _WORLD_PADDING)
        if projection.name:
            units = max(units, (_LEAST_KM if span else _LONE_PLACE_KM) / room[1])
        return cls(frame, projection, (xy.min(axis=0) + xy.max(axis=0)) / 2, 1 / units)

    @property
    def geographic(self) -> bool:
        return bool(self.projection.name)

    @property
    def width(self) -> float:
        """Across the frame, in km or in the plane's units."""
        return (self.frame[2] - self.frame[0]) / self.scale

    @property
    def points_a_degree(self) -> float:
        """For a degree of arc on the Earth."""
        return self.scale * KM_PER_DEGREE

    @property
    def window(self) -> Box:
        """The part of the flat map in view, and a little more."""
        half = (np.subtract(self.frame[2:], self.frame[:2]) / 2 + _BLEED) / self.scale
        (left, bottom), (right, top) = self.centre - half, self.centre + half
        return left, bottom, right, top

    @cached_property
    def bounds(self) -> Box:
        """A box that holds the ground in view."""
        return self.projection.ground_in(self.window)

    def points(self, xy: Floats) -> Floats:
        return self._on_page(_flat(self.projection, xy))

    def strokes(self, lines: Shapes) -> Shapes:
        """Single lines or rings that lie within `bounds` already."""
        if self.geographic:
            step = np.subtract(self.bounds[2:], self.bounds[:2]) / _STEPS_ACROSS
            in_steps = shapely.transform(lines, lambda xy: xy / step)
            is_long = shapely.length(in_steps) > 1
            in_steps[is_long] = shapely.segmentize(in_steps[is_long], 1)
            lines = shapely.transform(in_steps, lambda xy: xy * step)
        return np.asarray(shapely.transform(lines, lambda xy: self._on_page(self.projection.flat(xy))))

    def surfaces(self, shapes: BaseGeometry | Shapes) -> Shapes:
        """The single polygons of shapes that lie within `bounds` already. They need not be valid."""
        rings, owners = shapely.get_rings(single_polygons(shapes), return_index=True)
        return np.asarray(shapely.polygons(self.strokes(rings), indices=owners) if len(rings) else rings)

    def area(self, shape: BaseGeometry) -> BaseGeometry:
        """The part in view, whole again if it was cut at the date line."""
        shape = shapely.make_valid(shape)
        if self.geographic:
            shape = wrap(shape, self.projection.longitude).intersection(shapely.box(*self.bounds))
        placed = shapely.union_all(single_polygons(shapely.make_valid(self.surfaces(shape))))
        return placed.intersection(shapely.box(*self.frame).buffer(_BLEED))

    def lines(self, lines: Shapes) -> list[Floats]:
        """Each line's points. One that leaves a map of the whole world breaks off, and comes in opposite."""
        xy, line = shapely.get_coordinates(lines, return_index=True)
        placed = self.points(xy)
        if isinstance(self.projection, EqualEarth):
            east = unwrap_points(xy, self.projection.longitude)[:, 0]
            leaps = np.flatnonzero((np.abs(np.diff(east)) > 180) & (np.diff(line) == 0)) + 1
            placed, line = np.insert(placed, leaps, np.nan, axis=0), np.insert(line, leaps, line[leaps])
        return np.split(placed, np.flatnonzero(np.diff(line)) + 1) if len(line) else []

    def _on_page(self, flat: Floats) -> Floats:
        placed: Floats = (flat - self.centre) * self.scale + np.add(self.frame[2:], self.frame[:2]) / 2
        return placed


def _flat(projection: Projection, xy: Floats) -> Floats:
    return projection.flat(unwrap_points(xy, projection.longitude) if projection.name else xy)


def round_length(most: float) -> float:
    """The largest of 1, 2, 5, 10, 20 and so on, or of their tenths, that is no more than `most`."""
    return max((step for step in round_steps(most) if step <= most), default=most)


def _among(candidates: Floats, places: Floats, geographic: bool) -> Floats:
    """Those that are worth the room. One on a distant island would shrink the whole plan."""
    spots = cartesian(places, geographic)
    middle = (spots.min(axis=0) + spots.max(axis=0)) / 2
    radius = np.linalg.norm(spots - middle, axis=1).max() or np.inf
    gaps = np.linalg.norm(cartesian(candidates, geographic) - middle, axis=1)
    return np.asarray(candidates[gaps <= _FURTHEST_CANDIDATE * radius])
