"""Lines and polygons as short text, which `assets/sheets.js` unpacks."""

import base64

import numpy as np
import shapely

from locopt.common.arrays import Floats, Ints, Shapes

_MOST_BYTES = 5


def packed_paths(shapes: Shapes, zooms: Floats, step: float) -> str:
    """For each line or ring: its number of points, its first zoom level in quarters, and then its points.

    A point is the difference from the one before it, in whole steps. Holes run against their shells.
    """
    if len(shapes) == 0:
        return ""
    paths = shapes
    if shapely.get_dimensions(shapes[0]) == 2:
        paths, owners = shapely.get_rings(shapely.orient_polygons(shapes), return_index=True)
        zooms = zooms[owners]
    sizes = shapely.get_num_coordinates(paths)
    points = np.rint(shapely.get_coordinates(paths) / step).astype(np.int64)
    headers = np.column_stack([sizes, np.rint(4 * zooms)]).astype(np.int64)
    pairs = np.insert(np.diff(points, axis=0, prepend=0), sizes.cumsum() - sizes, headers, axis=0)
    return base64.b64encode(_varints(pairs.ravel())).decode()


def _varints(integers: Ints) -> bytes:
    """Zigzag codes (0, −1, 1, −2 …), seven bits a byte from the lowest. The eighth says that more follow."""
    codes = (integers << 1) ^ (integers >> 63)
    rests = codes[:, None] >> 7 * np.arange(_MOST_BYTES)
    needed = rests > 0
    needed[:, 0] = True
    rests = rests[needed]
    return bytes(((rests & 127) | (rests > 127) << 7).astype(np.uint8))
