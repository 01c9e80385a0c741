"""What every siting rule provides, and the ground that several leave together."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Bools, Floats
from locopt.common.run import Run
from locopt.common.settings import Setting
from locopt.geometry.areas import polygons_of
from locopt.geometry.sphere import (
    EARTH_RADIUS_KM,
    WORLD,
    Box,
    box_holding,
    cartesian,
    central_longitude,
    ground_distance,
    grown,
    window,
)

_FOOTHOLD = 1e-7  # degrees, or a centimetre, on each side of a place
ROUNDING_KM = 1e-5
_ROOM = 1.1  # for a centre that is not itself allowed


class SitingRule(ABC):
    """It tests places by itself, and apart from that gives a polygon, which only free placement needs."""

    setting: ClassVar[Setting]

    @property
    @abstractmethod
    def words(self) -> str:
        """What follows "storages stand", such as "on land"."""

    @abstractmethod
    def admits(self, places: Floats, *, lenient: bool = False) -> Bools:
        """Whether a storage may stand on each place. If `lenient`, the rounding of `area` is forgiven."""

    @abstractmethod
    def area(self, box: Box, run: Run) -> BaseGeometry:
        """The ground that it admits: at least all in the box. May raise `OutOfTimeError`."""

    def remarks(self) -> list[str]:
        """What every plan should say of how the rule was understood."""
        return []


def ground_near(
    rules: Sequence[SitingRule], drawn: BaseGeometry | None, served: Floats, run: Run
) -> BaseGeometry:
    """The ground that the rules and the `drawn` area leave, on as much of the Earth as can matter.

    Let every served place lie within R of a centre, and an allowed place at d from it. That is within R + d
    of each of them. So a storage more than 2R + d from the centre would serve all of them better from there.
    """
    centre = np.array([central_longitude(served[:, 0]), (served[:, 1].min() + served[:, 1].max()) / 2])
    needed = 2 * float(_km_from(centre, served).max())
    radius = _ROOM * needed + 1.0
    while True:
        box = grown(box_holding(centre[None]), radius)
        area = window(box) if drawn is None else polygons_of(drawn.intersection(window(box)))
        for rule in rules:
            if not area.is_empty:
                area = polygons_of(area.intersection(rule.area(_narrowed(box, area), run)))
        if area.is_empty:
            enough = 3 * radius
        elif area.intersects(shapely.Point(centre)):
            enough = needed
        else:
            enough = needed + float(_km_from(centre, shapely.get_coordinates(area)).min())
        if enough <= radius or radius >= np.pi * EARTH_RADIUS_KM:
            return area
        radius = enough


def _narrowed(box: Box, area: BaseGeometry) -> Box:
    """To the area in it. One that the date line divides keeps the box's width."""
    west, south, east, north = area.bounds
    return (west, south, east, north) if east - west < box[2] - box[0] else (box[0], south, box[2], north)


def _km_from(centre: Floats, places: Floats) -> Floats:
    return ground_distance(cartesian(places, True), cartesian(centre[None], True), True)


def with_footholds(area: BaseGeometry, places: Floats) -> BaseGeometry:
    """The area, and a speck of ground under each of these places."""
    if len(places) == 0:
        return area
    places = np.unique(places, axis=0)
    specks = shapely.box(*(places - _FOOTHOLD).T, *(places + _FOOTHOLD).T)
    return area.union(shapely.disjoint_subset_union_all(specks).intersection(WORLD))


def is_among(places: Floats, known: Floats, *, lenient: bool = False) -> Bools:
    """Which places are known ones, or if `lenient` stand on the foothold of one."""
    xs = np.append(np.sort(places[:, 0]), np.inf)  # of a million known places, few come near in x alone
    known = known[xs[np.searchsorted(xs, known[:, 0] - 3 * _FOOTHOLD)] <= known[:, 0] + 3 * _FOOTHOLD]
    found: Bools = np.isin(places @ [1, 1j], known @ [1, 1j])
    if lenient and not found.all() and len(known):
        tree = shapely.STRtree(shapely.points(known))
        found[tree.query(shapely.points(places), "dwithin", 2 * _FOOTHOLD)[0]] = True
    return found
