"""Places, lines and areas as plain lists, for JSON."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.common.arrays import Floats, Shapes, coordinates
from locopt.geometry.areas import single_polygons
from locopt.geometry.circles import circle_of
from locopt.geometry.sphere import central_longitude, unwrap

Data = dict[str, Any]
Polygons = list[list[list[list[float]]]]
"""Parts, of rings, of [x, y]."""


class Frame:
    """Coordinates as the browser gets them: together across the date line, and no finer than needed."""

    def __init__(self, points: Floats, geographic: bool) -> None:
        self.geographic = geographic
        points = points[np.isfinite(points).all(axis=1)]
        self.centre = central_longitude(points[:, 0]) if self.geographic else 0.0
        self.digits = 6
        self.bounds: list[float] | None = None
        if len(points):
            points = self.near(points)
            self.bounds = [*points.min(axis=0).tolist(), *points.max(axis=0).tolist()]
            if not self.geographic:
                self.digits = 7 - int(np.log10(np.ptp(points, axis=0).max() or 1.0))

    @property
    def size(self) -> float:
        return float(np.ptp(np.reshape(self.bounds or [0] * 4, (2, 2)), axis=0).max())

    def near(self, xy: Floats) -> Floats:
        return np.column_stack([unwrap(xy[:, 0], self.centre), xy[:, 1]]) if self.geographic else xy

    def path(self, xy: Floats) -> list[float]:
        """x and y in turn."""
        flat: list[float] = self.near(xy).round(self.digits).ravel().tolist()
        return flat

    def paths(self, lines: Shapes) -> list[list[float]]:
        """The same for many lines, without the bends that are too small to see."""
        lines = shapely.simplify(lines, shapely.length(lines) / 2000, preserve_topology=False)
        flat = self.path(shapely.get_coordinates(lines))
        ends = 2 * shapely.get_num_coordinates(lines).cumsum()
        return [flat[start:end] for start, end in pairwise([0, *ends])]

    def places(self, table: pd.DataFrame) -> Data:
        x, y = map(listed, self.near(coordinates(table)).round(self.digits).T)
        columns = {"id": table.index.tolist(), "name": table["name"].tolist(), "x": x, "y": y}
        return columns | ({"amount": listed(table["demand"].to_numpy(float))} if "demand" in table else {})

    def areas(self, table: pd.DataFrame) -> list[Data]:
        amounts = listed(table["demand"].to_numpy(float)) if "demand" in table else [None] * len(table)
        rows = zip(table.index.tolist(), table["name"], amounts, table["geometry"], strict=True)
        return [
            {"id": key, "name": name, "amount": amount, "polygons": self.polygons(shape)}
            | {"circle": circle_of(shape, geographic=self.geographic)}
            for key, name, amount, shape in rows
        ]

    def outlines(self, shapes: Shapes | list[BaseGeometry]) -> list[Polygons]:
        """Shapes that are only looked at, and so need not be exact."""
        size = self.size
        digits = min(self.digits, 5 - int(np.log10(size))) if self.geographic and size else self.digits
        return [self.polygons(shape, digits) for shape in shapely.simplify(shapes, size * 1e-5)]

    def polygons(self, shape: BaseGeometry, digits: int | None = None) -> Polygons:
        """Editable ones are not rounded, so that shared edges stay shared."""
        parts = []
        for part in single_polygons(shape):
            middle = (part.bounds[0] + part.bounds[2]) / 2
            turn = [360 * round((middle - self.centre) / 360) if self.geographic else 0, 0]
            rings = [shapely.get_coordinates(ring)[:-1] - turn for ring in shapely.get_rings(part)]
            parts.append([(ring if digits is None else ring.round(digits)).tolist() for ring in rings])
        return parts


def listed(values: Floats) -> list[Any]:
    """JSON has null in place of NaN."""
    known = np.isfinite(values)
    cells = values if known.all() else np.where(known, values.astype(object), np.array(None))
    return list(cells.tolist())
