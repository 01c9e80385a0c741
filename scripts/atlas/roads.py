"""Main roads and ferries, noded: two lines that meet share a point."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from locopt.common.arrays import Bools, Floats, Ints, ragged_indices
from locopt.world.atlas import RoadKind, grid_keys
from scripts.atlas.features import FINE, GRID, Themes, merged, read, reduced, zooms
from scripts.atlas.links import links

LONGEST_STEP = 0.02  # degrees between the points at which a link may join a line


def themes(folder: Path, land: gpd.GeoDataFrame, countries: gpd.GeoDataFrame) -> Themes:
    roads = read(folder, "roads")
    pieces = reduced(roads, FINE, kind=_kinds(roads), zoom=zooms(roads))
    roads, tips = merged(pieces), shapely.get_coordinates(pieces.boundary.array)
    kind = roads["kind"].to_numpy()
    points, line = shapely.get_coordinates(roads.geometry.array, return_index=True)
    points, line, _ = _with_points(points, line, *_crossings(points, line, kind))
    points, line, is_spare = _with_points(points, line, *_steps(points, line))
    joining = links(points, line, kind, np.isin(grid_keys(points), grid_keys(tips)), land, countries)
    joined = shapely.get_coordinates(joining.geometry.array)
    kept = ~is_spare | np.isin(grid_keys(points), grid_keys(joined))
    lines = shapely.linestrings(points[kept], indices=line[kept])
    roads = roads.set_geometry(lines)[shapely.length(lines) > 0]
    return {"roads": roads.set_geometry(roads.remove_repeated_points()), "links": joining}


def _kinds(roads: gpd.GeoDataFrame) -> Ints:
    kinds = {
        RoadKind.FERRY: roads["type"].str.startswith("Ferry") | (roads["featurecla"] == "Ferry"),
        RoadKind.EXPRESSWAY: roads["expressway"] == 1,
        RoadKind.HIGHWAY: roads["type"].isin(["Major Highway", "Beltway", "Bypass"]),
        RoadKind.TRACK: roads["type"] == "Track",
    }
    return np.select(list(kinds.values()), list(kinds), RoadKind.ROAD)


def _crossings(points: Floats, line: Ints, kind: Ints) -> tuple[Ints, Floats]:
    """Each place where a road meets the middle of a segment, with that segment's row. Ferries only cross."""
    rows = np.flatnonzero((np.diff(line) == 0) & (kind[line[:-1]] != RoadKind.FERRY))
    segments = shapely.linestrings(np.stack([points[rows], points[rows + 1]], axis=1))
    one, other = shapely.STRtree(segments).query(segments, "intersects")
    one, other = one[one + 1 < other], other[one + 1 < other]
    places, pair = shapely.get_coordinates(
        shapely.intersection(segments[one], segments[other]), return_index=True
    )
    return rows[np.append(one[pair], other[pair])], np.vstack([places, places])


def _steps(points: Floats, line: Ints) -> tuple[Ints, Floats]:
    """Places that cut long segments into even steps, each with its segment's row."""
    rows = np.flatnonzero(np.diff(line) == 0)
    spans = points[rows + 1] - points[rows]
    counts = (np.hypot(*spans.T) // LONGEST_STEP).astype(np.int64)
    segment, step = ragged_indices(counts)
    shares = (step + 1) / (counts[segment] + 1)
    return rows[segment], points[rows[segment]] + shares[:, None] * spans[segment]


def _with_points(points: Floats, line: Ints, after: Ints, added: Floats) -> tuple[Floats, Ints, Bools]:
    """The lines with points added, on the grid, to the segments in these rows; and which are the new ones."""
    segment = np.append(np.arange(len(points)), after)
    along = np.append(np.full(len(points), -1.0), np.hypot(*(added - points[after]).T))
    order = np.lexsort((along, segment))
    on_grid = np.round(np.vstack([points, added]) / GRID) * GRID
    return on_grid[order], line[segment[order]], order >= len(points)
