"""Shapes that are on the page already, each lot drawn as one path, which keeps a PDF or an SVG small."""

from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Shapes
from locopt.exports.picture.symbols import Style
from locopt.geometry.areas import single_polygons

_TOLERANCE = 0.1


def fill(axes: Axes, shapes: Sequence[BaseGeometry] | Shapes, style: Style) -> None:
    polygons = shapely.orient_polygons(_simplified(single_polygons(np.asarray(shapes, object))))
    _draw(axes, shapely.get_rings(shapely.get_parts(polygons)), style)


def stroke(axes: Axes, lines: Shapes, style: Style) -> None:
    _draw(axes, _simplified(shapely.get_parts(lines)), {"fill": False} | style)


def rounded(lines: Shapes) -> Shapes:
    """The lines with their corners cut (Chaikin 1974), and their ends where they were."""
    smooth = []
    for line in shapely.simplify(lines, 0.5, preserve_topology=False):
        xy = shapely.get_coordinates(line)
        for _ in range(3):
            cuts = np.hstack([0.75 * xy[:-1] + 0.25 * xy[1:], 0.25 * xy[:-1] + 0.75 * xy[1:]])
            xy = np.vstack([xy[:1], cuts.reshape(-1, 2), xy[-1:]])
        smooth.append(shapely.LineString(xy))
    return np.array(smooth, dtype=object)


def _simplified(shapes: Shapes) -> Shapes:
    return np.asarray(shapely.simplify(shapes, _TOLERANCE, preserve_topology=False))


def _draw(axes: Axes, lines: Shapes, style: Style) -> None:
    xy, line = shapely.get_coordinates(lines, return_index=True)
    if len(xy):
        codes = np.where(np.diff(line, prepend=-1) != 0, Path.MOVETO, Path.LINETO)
        axes.add_artist(
            PathPatch(Path(xy, codes), **{"joinstyle": "round", "zorder": 2, "snap": False} | style)
        )
