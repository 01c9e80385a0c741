"""Areas that are known only by trying points, traced by marching triangles.

The points are joined in a Delaunay triangulation, which is refined by halving its edges. Every border
crosses an edge whose ends differ, and all areas are cut from that one set of lines, so they tile the ground.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from locopt.common.arrays import Bools, Floats, Ints, Shapes
from locopt.geometry.tiling import dissolve

NOWHERE = -1
"""The label of a point that lies in no area."""

_FRAME = 3.0 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])  # round points that lie within ±1
_SIDES = [[0, 1], [1, 2], [2, 0]]
_LEAST_SHARE = 0.02  # of an edge, between a border and either end
_CORRECTIONS = 4


@dataclass(frozen=True, eq=False)
class Mesh:
    points: Floats
    label: Ints
    margin: Floats
    """How far each point is from having another label, in any one unit. NaN where that is not known."""
    aspect: float = 1.0
    """The length of a unit of x against one of y."""

    def with_points(self, points: Floats, label: Ints, margin: Floats) -> "Mesh":
        """The new points come first, so that they overrule old ones in the same places."""
        points = np.vstack([points, self.points])
        kept = np.unique(points[:, 0] + 1j * points[:, 1], return_index=True)[1]
        label, margin = np.append(label, self.label), np.append(margin, self.margin)
        return replace(self, points=points[kept], label=label[kept], margin=margin[kept])

    def midpoints(self, near: float = 0.0) -> Floats:
        """Of the edges that a border crosses, and of those with an end whose margin is under `near`."""
        count = len(self.points)
        edges = np.sort(self._triangles[:, _SIDES].reshape(-1, 2), axis=1)
        one, other = np.divmod(np.unique(edges[edges[:, 1] < count] @ [count, 1]), count)
        wanted = (self.label[one] != self.label[other]) | (
            np.fmin(self.margin[one], self.margin[other]) < near
        )
        middles: Floats = (self.points[one[wanted]] + self.points[other[wanted]]) / 2
        return middles

    def areas(self, count: int, places: Floats, label: Ints) -> Shapes:
        """The area of each label, perhaps empty, bent where it must be to agree with these places' labels."""
        mesh, areas = self, self._areas(count)
        for correction in range(_CORRECTIONS + 1):
            if not (is_wrong := _misplaced(areas, places, label)).any():
                break
            is_wrong |= correction == _CORRECTIONS
            mesh = mesh.with_points(places[is_wrong], label[is_wrong], np.full(is_wrong.sum(), np.nan))
            areas = mesh._areas(count)
        return areas

    @cached_property
    def _scaling(self) -> tuple[Floats, Floats]:
        """The middle, and the size along each axis, that bring the points within ±1 without distortion."""
        stretch, low, high = np.array([self.aspect, 1.0]), self.points.min(axis=0), self.points.max(axis=0)
        return (low + high) / 2, (((high - low) * stretch).max() / 2 or 1.0) / stretch

    @cached_property
    def _triangles(self) -> Ints:
        """Rows of three points. The corners of a frame follow the points, and close the outermost areas."""
        from scipy.spatial import Delaunay

        middle, size = self._scaling
        return np.asarray(Delaunay(np.vstack([(self.points - middle) / size, _FRAME])).simplices, np.int64)

    def _areas(self, count: int) -> Shapes:
        middle, size = self._scaling
        points = np.vstack([self.points, middle + _FRAME * size])
        label, margin = np.append(self.label, [NOWHERE] * 4), np.append(self.margin, [np.nan] * 4)
        mixed = self._triangles[np.ptp(label[self._triangles], axis=1) > 0]
        faces = shapely.get_parts(
            shapely.polygonize(shapely.linestrings(_borders(points, label, margin, mixed)))
        )
        corners, owner = np.unique(mixed), np.full(len(faces), NOWHERE)
        face, corner = shapely.STRtree(shapely.points(points[corners])).query(faces, "contains")
        owner[face] = label[corners[corner]]
        return dissolve(shapely.make_valid(faces), owner, count)


def lattice(low: Floats, high: Floats, across: int, aspect: float) -> Floats:
    """Points in equilateral triangles that cover a box, `across` of them along its longer side."""
    stretch = np.array([aspect, 1.0])
    steps = ((high - low) * stretch).max() / across * np.array([1, math.sqrt(3) / 2]) / stretch
    column, row = np.indices(np.ceil((high - low) / steps).astype(np.int64) + 4).reshape(2, -1) - 1
    points: Floats = low + np.column_stack([column - row % 2 / 2, row]) * steps
    return points


def _borders(points: Floats, label: Ints, margin: Floats, triangles: Ints) -> Floats:
    """Segments [segment, end, xy]: a triangle's two crossings joined, or all three to their middle."""
    one, other = np.moveaxis(np.sort(triangles[:, _SIDES], axis=2), 2, 0)  # the same from either side
    with np.errstate(invalid="ignore"):
        share = np.nan_to_num(margin[one] / (margin[one] + margin[other]), nan=0.5)
    share = np.clip(share, _LEAST_SHARE, 1 - _LEAST_SHARE)[..., None]
    crossings, is_crossed = points[one] + share * (points[other] - points[one]), label[one] != label[other]
    is_fork = is_crossed.all(axis=1)
    forks = crossings[is_fork]
    spokes = np.stack([forks, np.repeat(forks.mean(axis=1, keepdims=True), 3, axis=1)], axis=2)
    return np.vstack([crossings[is_crossed & ~is_fork[:, None]].reshape(-1, 2, 2), spokes.reshape(-1, 2, 2)])


def _misplaced(areas: Shapes, places: Floats, label: Ints) -> Bools:
    shapely.prepare(areas)
    is_wrong: Bools = (label != NOWHERE) & ~shapely.contains_xy(areas[label], *places.T)
    for area in areas:
        is_wrong[label == NOWHERE] |= shapely.intersects_xy(area, *places[label == NOWHERE].T)
    return is_wrong
