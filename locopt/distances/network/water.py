"""The water that an extract shows, kept with its network for maps of a city."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.distances.stored import Arrays, require, stored

_KINDS = ["MultiPolygon", "MultiLineString", "MultiPolygon", "Polygon"]


@dataclass(frozen=True, eq=False)
class Water:
    """Simplified shapes in degrees. Any of them may be empty."""

    lakes: BaseGeometry = field(default_factory=shapely.MultiPolygon)
    """Lakes, reservoirs, docks and the surfaces of wide rivers. Its polygons may overlap."""
    rivers: BaseGeometry = field(default_factory=shapely.MultiLineString)
    """The middle lines of rivers and canals."""
    sea: BaseGeometry = field(default_factory=shapely.MultiPolygon)
    surveyed: BaseGeometry = field(default_factory=shapely.Polygon)
    """The box in which all that is not `sea` is land. Empty if the extract has no whole coast."""

    def to_arrays(self) -> Arrays:
        shapes = shapely.GeometryCollection([self.lakes, self.rivers, self.sea, self.surveyed])
        return {"water": np.frombuffer(shapely.to_wkb(shapes, byte_order=1), np.uint8)}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        if "water" not in arrays:
            return cls()
        shapes = shapely.from_wkb(stored(arrays, "water", np.uint8, None).tobytes(), on_invalid="ignore")
        parts = shapely.get_parts(shapes)
        require([part.geom_type for part in parts] == _KINDS, "water")
        require(np.isfinite(shapely.get_coordinates(shapes)).all(), "water")
        return cls(*parts)
