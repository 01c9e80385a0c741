"""Where `within` and `near_road` let storages stand, if a map can show it. The coast speaks for itself."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.geometry.sphere import KM_PER_DEGREE, wrap
from locopt.maps.frame import Frame, Polygons
from locopt.problem.problem import Problem, permitted_ground

_MOST_CORNERS = 20_000
# As shares of the frame:
_NARROWEST_REACH = 1 / 250  # of a road: any less would only thicken its line
_TOLERANCE = 1 / 3000
_MARGIN = 0.75


def visible_ground(problem: Problem, across: float) -> BaseGeometry | None:
    """For a map so many km across, or units of a plane."""
    if problem.near_road is not None and problem.near_road < _NARROWEST_REACH * across:
        return None
    return permitted_ground(problem)


def permitted_outline(problem: Problem, frame: Frame) -> Polygons:
    ground = visible_ground(problem, frame.size * (KM_PER_DEGREE if problem.geographic else 1.0))
    if ground is None or frame.bounds is None:
        return []
    if problem.geographic:
        ground = wrap(ground, frame.centre)
    if problem.near_road is not None and frame.size:
        ground = shapely.clip_by_rect(
            ground, *(frame.bounds + _MARGIN * frame.size * np.array([-1, -1, 1, 1]))
        )
    sketch = shapely.simplify(ground, _TOLERANCE * frame.size, preserve_topology=False)
    return frame.outlines([sketch])[0] if shapely.get_num_coordinates(sketch) <= _MOST_CORNERS else []
