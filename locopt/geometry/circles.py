"""Areas given by a centre and a radius. They are polygons like any other, and known again by their shape."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.errors import InputError
from locopt.geometry.sphere import EARTH_RADIUS_KM, KM_PER_DEGREE, cartesian, ground_distance

_CORNERS = 360  # so that no edge is nearer to the centre than 99.996% of the radius
_ROUND = 1e-6


class Circle(NamedTuple):
    x: float
    y: float
    radius: float
    """In km over the ground, or in the units of a plane."""

    def polygon(self, *, geographic: bool) -> shapely.Polygon:
        """The first corner is due north, and the middle one due south."""
        if not 0 < self.radius < np.inf:
            raise InputError("A circle needs a radius above zero, so this one was not kept.")
        turn = np.linspace(0, 2 * np.pi, _CORNERS, endpoint=False)
        if not geographic:
            return shapely.Polygon(
                [self.x, self.y] + self.radius * np.column_stack([np.sin(turn), np.cos(turn)])
            )
        if self.radius >= (most := (90 - abs(self.y)) * KM_PER_DEGREE):
            raise InputError(f"That circle would hold a pole. Give it a radius below {int(most):,} km.")
        arc, centre = self.radius / EARTH_RADIUS_KM, np.radians(self.y)
        sine = np.sin(centre) * np.cos(arc) + np.cos(centre) * np.sin(arc) * np.cos(turn)
        east = np.arctan2(np.sin(turn) * np.sin(arc) * np.cos(centre), np.cos(arc) - np.sin(centre) * sine)
        return shapely.Polygon(np.column_stack([self.x + np.degrees(east), np.degrees(np.arcsin(sine))]))


def circle_of(shape: BaseGeometry, *, geographic: bool) -> Circle | None:
    """The circle that this shape was made from, if any."""
    if (
        not isinstance(shape, shapely.Polygon)
        or len(corners := shapely.get_coordinates(shape)) != _CORNERS + 1
    ):
        return None
    centre = (corners[:1] + corners[_CORNERS // 2]) / 2
    radii = ground_distance(cartesian(corners, geographic), cartesian(centre, geographic), geographic)
    if np.ptp(radii) > _ROUND * radii[0]:
        return None
    return Circle(float(centre[0, 0]), float(centre[0, 1]), float(f"{radii[0]:.7g}"))
