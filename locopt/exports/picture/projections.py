"""From the ground to a flat map. Both projections of the Earth keep areas true, and give km."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from locopt.common.arrays import Floats
from locopt.geometry.sphere import EARTH_RADIUS_KM, Box, cartesian, central_longitude, in_degrees, unwrap

_POINTS_A_SIDE = 50
_CLEAR_OF_ANTIPODE = 10.0  # degrees
_USUAL_MERIDIAN = 11.0  # its opposite runs through the Bering Strait, and cuts no continent


@dataclass(frozen=True)
class Projection:
    """A plane, as it is. The Earth's projections are kinds of it."""

    name: ClassVar[str] = ""
    longitude: float = 0.0
    latitude: float = 0.0

    def flat(self, xy: Floats) -> Floats:
        return xy

    def ground_in(self, window: Box) -> Box:
        """A box on the ground that holds all that falls in this part of the flat map."""
        return window


@dataclass(frozen=True)
class _OfTheEarth(Projection):
    code: ClassVar[str]

    def flat(self, xy: Floats) -> Floats:
        return np.column_stack(
            self._proj((xy[:, 0] - self.longitude).tolist(), xy[:, 1].clip(-90, 90).tolist())
        )

    def ground(self, xy: Floats) -> Floats:
        x, y = self._proj(*xy.T.tolist(), inverse=True)
        return np.column_stack([np.add(x, self.longitude), y])

    @cached_property
    def _proj(self) -> Any:
        import pyproj

        return pyproj.Proj(proj=self.code, lat_0=self.latitude, R=EARTH_RADIUS_KM, over=True)


@dataclass(frozen=True)
class Azimuthal(_OfTheEarth):
    """For a city, a country of any shape, a continent or a pole. Its scale is true at its centre."""

    name = "Lambert azimuthal equal-area"
    code = "laea"

    @classmethod
    def over(cls, places: Floats) -> "Azimuthal":
        """Centred on the middle of the box that holds the places in space, which knows no date line."""
        spots = cartesian(places, geographic=True)
        first = cls(*in_degrees((spots.min(axis=0) + spots.max(axis=0))[None] / 2)[0].tolist())
        flat = first.flat(places).clip(-EARTH_RADIUS_KM, EARTH_RADIUS_KM)
        longitude, latitude = first.ground((flat.min(axis=0) + flat.max(axis=0))[None] / 2)[0]
        return cls(float(longitude), float(latitude))

    def ground_in(self, window: Box) -> Box:
        left, bottom, right, top = window
        corners = np.array([(left, bottom), (right, bottom), (right, top), (left, top)])
        edge = self.ground(np.linspace(corners, np.roll(corners, 1, axis=0), _POINTS_A_SIDE).reshape(-1, 2))
        (west, south), (east, north) = edge.min(axis=0), edge.max(axis=0)
        pole = math.copysign(90.0, self.latitude)
        ((x, y),) = self.flat(np.array([[self.longitude, pole]]))
        if left <= x <= right and bottom <= y <= top:
            return self.longitude - 180, min(south, pole), self.longitude + 180, max(north, pole)
        return west, south, east, north

    def can_show(self, window: Box) -> bool:
        """Whether the window lies within a hemisphere, and its ground well away from the antipode."""
        if not self._reach(window) <= math.sqrt(2):
            return False
        west, south, east, north = self.ground_in(window)
        return (
            east - west < 270 or not south - _CLEAR_OF_ANTIPODE < -self.latitude < north + _CLEAR_OF_ANTIPODE
        )

    def scale_error(self, window: Box) -> float:
        """The most by which a short length in the window is drawn too long, as a share."""
        return 1 / math.sqrt(1 - self._reach(window) ** 2 / 4) - 1

    @staticmethod
    def _reach(window: Box) -> float:
        """From the centre to the farthest corner, in radii of the Earth."""
        return math.hypot(*np.abs(np.reshape(window, (2, 2))).max(axis=0)) / EARTH_RADIUS_KM


@dataclass(frozen=True)
class EqualEarth(_OfTheEarth):
    """For several continents (Šavrič, Patterson and Jenny 2018). Its scale is constant along a parallel."""

    name = "Equal Earth"
    code = "eqearth"

    @classmethod
    def over(cls, places: Floats) -> "EqualEarth":
        middle = central_longitude(places[:, 0])
        is_worldwide = np.ptp(unwrap(places[:, 0], middle)) > 200 and abs(middle) < 60
        return cls(_USUAL_MERIDIAN if is_worldwide else middle)

    @property
    def width(self) -> float:
        """The length of the equator on the flat map."""
        return 2 * float(self.flat(np.array([[self.longitude + 180, 0.0]]))[0, 0])

    def ground_in(self, window: Box) -> Box:
        pole = self.flat(np.array([[self.longitude, 89.9]]))[0, 1]
        south, north = self.ground(np.array([(0, window[1]), (0, window[3])]).clip(-pole, pole))[:, 1]
        return self.longitude - 180, south, self.longitude + 180, north
